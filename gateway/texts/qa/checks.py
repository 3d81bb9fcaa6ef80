"""The one function that checks a translation. To add a check, list it here, and its kind in `texts/policy.py`."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from gateway.model.codes import has_text, plain
from gateway.model.fields import Fields
from gateway.texts.coded import as_coded
from gateway.texts.entry import UNKNOWN
from gateway.texts.qa.codes import segment_errors
from gateway.texts.qa.context import QaContext
from gateway.texts.qa.encoding import damage
from gateway.texts.qa.findings import Finding, Kind, Pair
from gateway.texts.qa.fixed_parts import added_addresses, lost_parts
from gateway.texts.qa.harm import harm
from gateway.texts.qa.length import odd_length
from gateway.texts.qa.markup import changed_markup
from gateway.texts.qa.placeholders import lost_placeholders
from gateway.texts.staleness import is_blank

Check = Callable[[Pair], Iterable[Finding]]

TEXT_CHECKS: tuple[Check, ...] = (damage, changed_markup, added_addresses, lost_parts, odd_length)
"""For a segment, a string, or an array of strings."""
DOCUMENT_CHECKS: tuple[Check, ...] = (damage, changed_markup)
"""For a whole HTML or Markdown document that cannot be split into segments."""

_OVER_A_BLANK = (
    "its original is blank, so all who get that blank will read it, even if the upstream hides a text behind it"
)


def check(fields: Fields, key: str, original: Any, translation: Any, qa: QaContext) -> list[Finding]:
    """All that may be wrong with the translation of a field or segment, the gravest first."""
    found: dict[str, Finding] = {}
    for finding in _findings(fields, key, original, translation, qa):
        found.setdefault(finding.subject or finding.clause, finding)
    return list(found.values())


def _findings(fields: Fields, key: str, original: Any, translation: Any, qa: QaContext) -> Iterator[Finding]:
    if harmful := list(harm(fields.format_of(key), None if original is UNKNOWN else original, translation)):
        yield from harmful
    elif translation == original:
        return
    elif original is UNKNOWN or is_blank(original):
        if type(translation) is str:
            yield from damage(Pair("", translation))
        if is_blank(original) and not is_blank(translation):
            yield Finding(Kind.BLANK_ORIGINAL, _OVER_A_BLANK)
    elif (before := as_coded(fields, key, original)) and (after := as_coded(fields, key, translation)) is not None:
        pair = Pair(plain(before), plain(after), qa)
        yield from segment_errors(before, after) if fields.is_segment(key) else lost_placeholders(pair)
        if has_text(pair.translation):
            yield from (finding for one in TEXT_CHECKS for finding in one(pair))
    elif type(original) is str and type(translation) is str and translation:
        yield from (finding for one in DOCUMENT_CHECKS for finding in one(Pair(original, translation)))
