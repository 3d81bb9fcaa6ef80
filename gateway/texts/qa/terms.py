"""The glossary's terms that a translation lacks."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from gateway.model.codes import plain
from gateway.model.fields import Fields
from gateway.model.terms import Term
from gateway.texts.coded import as_coded
from gateway.texts.edits import Stored
from gateway.texts.qa.context import QaContext
from gateway.texts.qa.findings import Finding, Kind, Pair
from gateway.texts.qa.fixed_parts import without_fixed_parts
from gateway.texts.qa.occurrences import occurrences
from gateway.texts.staleness import visible_text


def lacking_terms(pair: Pair) -> Iterator[Finding]:
    glossary = pair.qa.glossary
    if glossary is None or not (occurring := glossary.occurring(pair.original)):
        return
    lacking = glossary.lacking(occurring, pair.translation)
    # To tell which words are in addresses and the like takes longer than all else here, and seldom matters.
    prose = without_fixed_parts(pair.original, pair.qa.terms) if lacking else pair.original
    if prose != pair.original and not _agree_on(lacking, occurring, glossary.occurring(prose)):
        occurring = Counter(found.term for found in occurrences(pair.original, pair.qa))
        lacking = glossary.lacking(occurring, pair.translation)
    for term, times in lacking.items():
        if times:
            clause = f"it has the term {term.translation!r} less often than the original has {term.original!r}"
            yield Finding(Kind.REPEATED_TERM, clause)
        elif term.is_kept:
            yield Finding(Kind.TERM, f"it lacks the term {term.original!r}, which is to be kept", term.original)
        else:
            yield Finding(Kind.TERM, f"it lacks the term {term.translation!r} for {term.original!r}")


def _agree_on(terms: Iterable[Term], one: Mapping[Term, int], other: Mapping[Term, int]) -> bool:
    return all(one[term] == other.get(term) for term in terms)


def lacking_terms_in_document(pair: Pair) -> Iterator[Finding]:
    if pair.qa.glossary is not None:
        yield from lacking_terms(Pair(visible_text(pair.original), visible_text(pair.translation), pair.qa))


def lacks_a_term(fields: Fields, key: str, original: Any, translation: Any, qa: QaContext) -> bool:
    """For a segment, a string or an array of strings, without the other checks."""
    if qa.glossary is None or key == fields.slug:
        return False
    before = as_coded(fields, key, original)
    after = as_coded(fields, key, translation)
    return bool(before and after and any(lacking_terms(Pair(plain(before), plain(after), qa))))


def predates_a_term(fields: Fields, stored: Stored, qa: QaContext) -> bool:
    """Whether it lacks a term, and the glossary has changed since it was written."""
    if qa.glossary is None or stored.written_at >= qa.glossary.changed_at:
        return False
    return lacks_a_term(fields, stored.address.field, stored.original, stored.value, qa)


def without_kept_terms(text: str, qa: QaContext) -> str:
    parts = []
    start = 0
    for found in occurrences(text, qa):
        if found.term.is_kept:
            parts.append(text[start : found.start])
            start = found.end
    return " ".join((*parts, text[start:]))
