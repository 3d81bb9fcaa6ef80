"""The glossary's terms in a row's original, as the admin page gets them."""

from gateway.model.codes import Role, escape, kind_of, plain, tokenize
from gateway.model.terms import Occurrence, Term
from gateway.texts.qa.context import QaContext
from gateway.texts.qa.occurrences import occurrences
from gateway.translating.editor.forms import Form
from gateway.wire.jsontext import Record


def terms_json(form: Form, original: str, translation: str, qa: QaContext) -> list[Record]:
    """Both texts are as the page shows them. A place counts code points, and of the codes only line breaks."""
    if qa.glossary is None or form is Form.JSON:
        return []
    text = _as_shown(form, original)
    by_term: dict[Term, list[Occurrence]] = {}
    for found in occurrences(text, qa):
        by_term.setdefault(found.term, []).append(found)
    lacking = qa.glossary.lacking(
        dict.fromkeys(by_term, 1), plain(translation) if form is Form.SEGMENT else translation
    )
    return [
        {
            "original": term.original,
            "translation": term.translation,
            "insert": escape(term.translation) if form is Form.SEGMENT else term.translation,
            "note": term.note,
            "isUsed": term not in lacking,
            "places": [[start, end] for _, start, end in own],
        }
        for term, own in by_term.items()
    ]


def _as_shown(form: Form, original: str) -> str:
    if form is Form.LINES:
        # No term reaches from one item into the next.
        return original.replace("\n", "\u2029")
    if form is not Form.SEGMENT:
        return original
    tokens = (token for token in tokenize(original) if token.role is Role.TEXT or kind_of(token.value) == "br")
    return "".join(escape(value) if role is Role.TEXT else " " for role, value in tokens)
