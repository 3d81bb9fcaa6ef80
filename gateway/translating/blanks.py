"""Translations of a blank original, which are served to all who get that blank: also where it hides a text."""

from collections.abc import Iterable

from gateway.model.site import Resource
from gateway.texts.edits import Edit
from gateway.texts.staleness import is_blank
from gateway.wire.jsontext import Record

WARNING = "its original is blank, so all who get that blank will read it, even if the upstream hides a text behind it"
REFUSAL = (
    "the upstream withholds its original, so the translation would show to those who may not read it; "
    "import it from a file that has the original too"
)


def over_blanks(edits: Iterable[Edit]) -> list[str]:
    """The keys of the edits that put a text in place of a blank."""
    return [edit.address.field for edit in edits if is_blank(edit.original) and not is_blank(edit.value)]


def withheld(resource: Resource, record: Record | None) -> set[str]:
    """The keys of the places of which the upstream itself says that it holds their text back."""
    return {key for key, holder, _ in resource.fields.slots(record or {}) if resource.shape.withholds(holder)}
