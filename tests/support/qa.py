"""What the checks say of one text."""

from gateway.model.field_path import FieldPath
from gateway.model.fields import Fields
from gateway.richtext.html import Html
from gateway.texts.qa.checks import check
from gateway.texts.qa.context import QaContext

FIELDS = Fields([FieldPath("title"), FieldPath("body", Html())])
SEGMENT = "body#0123456789"


def clauses(original, translation, key="title", terms=(), source="en", target="de"):
    qa = QaContext(terms, source, target)
    return [finding.clause for finding in check(FIELDS, key, original, translation, qa)]
