"""The glossary's terms in an original."""

from bisect import bisect_right
from operator import attrgetter
from typing import Any

from gateway.model.codes import plain
from gateway.model.fields import Fields
from gateway.model.terms import Occurrence, Term
from gateway.texts.coded import as_coded
from gateway.texts.qa.context import QaContext
from gateway.texts.qa.fixed_parts import fixed_parts, may_have_fixed_parts
from gateway.texts.staleness import visible_text


def occurrences(text: str, qa: QaContext) -> list[Occurrence]:
    """In a text without codes. A word in an address, a placeholder, a tag or a term of `machine.keep` is no term."""
    if qa.glossary is None or not (found := qa.glossary.find(text)):
        return []
    if not may_have_fixed_parts(text, qa.terms):
        return found
    prose = fixed_parts(qa.terms).sub(lambda part: _blanked(part[0], part.start(), found), text)
    return found if prose == text else qa.glossary.find(prose)


def _blanked(part: str, start: int, found: list[Occurrence]) -> str:
    """A fixed part stays if a longer term holds it, as `Node.js server` holds a file's name."""
    if before := bisect_right(found, start, key=attrgetter("start")):
        around = found[before - 1]
        if around.end >= start + len(part) and around.end - around.start > len(part):
            return part
    return "\0" * len(part)


def _terms_in(text: str, qa: QaContext) -> list[Term]:
    """Each once, in the text's order."""
    return list(dict.fromkeys([occurrence.term for occurrence in occurrences(text, qa)]))


def terms_at(fields: Fields, key: str, original: Any, qa: QaContext) -> list[Term]:
    """For the original of any field or segment. A slug is an address, and has none."""
    if qa.glossary is None or key == fields.slug:
        return []
    if (coded := as_coded(fields, key, original)) is not None:
        return _terms_in(plain(coded), qa)
    return _terms_in(visible_text(original), qa) if type(original) is str else []
