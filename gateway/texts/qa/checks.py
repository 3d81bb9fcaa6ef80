"""The one function that checks a translation. To add a check, list it here, and its kind in `texts/policy.py`."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from gateway.model.codes import has_text, plain
from gateway.model.fields import Fields
from gateway.texts.coded import as_coded
from gateway.texts.entry import UNKNOWN
from gateway.texts.qa.codes import segment_errors, uncoded_line_break
from gateway.texts.qa.commentary import added_commentary
from gateway.texts.qa.context import QaContext
from gateway.texts.qa.encoding import damage
from gateway.texts.qa.findings import Finding, Kind, Pair
from gateway.texts.qa.fixed_parts import added_addresses, added_marks, lost_parts
from gateway.texts.qa.harm import harm
from gateway.texts.qa.icu_syntax import Message, message_in
from gateway.texts.qa.labels import with_labels_as_words
from gateway.texts.qa.length import lost_items, lost_sentence, odd_length
from gateway.texts.qa.markup import changed_markup, emptied
from gateway.texts.qa.messages import MALFORMED, changed_arguments, original_message, without_arguments
from gateway.texts.qa.numbers import changed_numbers
from gateway.texts.qa.placeholders import lost_placeholders
from gateway.texts.qa.repetition import echo, repeated_words
from gateway.texts.qa.slugs import unfit_for_an_address
from gateway.texts.qa.terms import lacking_terms, lacking_terms_in_document
from gateway.texts.staleness import is_blank

Check = Callable[[Pair], Iterable[Finding]]

CONTENT_CHECKS: tuple[Check, ...] = (damage, added_addresses, lacking_terms)
"""For a segment, a string, or an array of strings. They get an ICU message with all of its forms."""
WORDING_CHECKS: tuple[Check, ...] = (
    lost_parts,
    added_marks,
    added_commentary,
    repeated_words,
    odd_length,
    lost_sentence,
    echo,
)
"""For the same texts. They get one form of an ICU message."""
DOCUMENT_CHECKS: tuple[Check, ...] = (damage, emptied, changed_markup, changed_numbers, lacking_terms_in_document)
"""For a whole HTML or Markdown document that cannot be split into segments."""
SLUG_CHECKS: tuple[Check, ...] = (damage, unfit_for_an_address)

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
    elif key == fields.slug and type(translation) is str:
        yield from _run(SLUG_CHECKS, Pair(original if type(original) is str else "", translation, qa))
    elif translation == original:
        if coded := as_coded(fields, key, original):
            yield from _run((echo, lacking_terms), Pair(plain(coded), plain(coded), qa))
    elif original is UNKNOWN or is_blank(original):
        if type(translation) is str:
            yield from damage(Pair("", translation))
        if is_blank(original) and not is_blank(translation):
            yield Finding(Kind.BLANK_ORIGINAL, _OVER_A_BLANK)
    elif (before := as_coded(fields, key, original)) and (after := as_coded(fields, key, translation)) is not None:
        pair = Pair(plain(before), plain(after), qa)
        yield from segment_errors(before, after) if fields.is_segment(key) else lost_placeholders(pair)
        if has_text(pair.translation):
            yield from lost_items(original, translation)
            yield from _in_text(pair)
        if fields.is_segment(key):
            yield from uncoded_line_break(before, after)
    elif type(original) is str and type(translation) is str and translation:
        yield from _run(DOCUMENT_CHECKS, Pair(original, translation, qa))


def _in_text(pair: Pair) -> Iterator[Finding]:
    pair, changed_labels = with_labels_as_words(pair)
    if (before := original_message(pair)) is None:
        yield from _run((*CONTENT_CHECKS, changed_markup, *WORDING_CHECKS, changed_numbers), pair)
    elif (after := message_in(pair.translation)) is None:
        yield MALFORMED
        yield from _run(CONTENT_CHECKS, pair)
    else:
        yield from _in_message(before, after, pair.qa)
    yield from changed_labels


def _in_message(before: Message, after: Message, qa: QaContext) -> Iterator[Finding]:
    def as_pair(original: str, translation: str) -> Pair:
        return Pair(without_arguments(original, before, after), without_arguments(translation, before, after), qa)

    all_forms = as_pair(before.all_forms, after.all_forms)
    yield from changed_arguments(before, after, qa.target)
    yield from _run(CONTENT_CHECKS, all_forms)
    yield from changed_markup(all_forms, counts=False)
    yield from _run(WORDING_CHECKS, as_pair(before.usual_form, after.usual_form))
    yield from changed_numbers(all_forms)


def _run(checks: Iterable[Check], pair: Pair) -> Iterator[Finding]:
    for one in checks:
        yield from one(pair)
