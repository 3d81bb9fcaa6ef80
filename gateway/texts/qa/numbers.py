"""Whether a translation has the numbers of its original. They are compared by value."""

import html
import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice

from gateway.texts.qa.cldr import is_spelled_out, locale_of, names_midnight
from gateway.texts.qa.currencies import changed_currency
from gateway.texts.qa.findings import Finding, Kind, Pair
from gateway.texts.qa.months import changed_month
from gateway.texts.qa.numerals import Numeral, Written, numbers_of, written_in

_DIGIT = re.compile(r"\d")
_SIGN_OF_MARKUP = re.compile(r"[%{<&/]")
# Placeholders, tags and URLs have checks of their own.
_NOT_PROSE = re.compile(
    r"(?<!\d)%(?:\d+\$)?[-+#0']*[\d*]*(?:\.[\d*]+\$?)?(?=[a-z])|\{\w+\}|</?[a-z][^<>]*>|https?://[!-;=?-~]+"
)
_LANGUAGE_DECIDES = re.compile(r"[.,]\d{3}")
_OFTEN_WORDS = frozenset((*range(13), 16, 24, 50, 100))
"""What a translation may write for words such as "May", "twice", "hexadecimal", "all day", "half" and "fully"."""
_MOST_LOOK_UPS = 20
"""Each reads the whole text."""
_MOST_FINDINGS = 5


class _Side:
    """One of the two texts, with those of its numbers that have not been found in the other."""

    def __init__(self, text: str, tag: str, written: list[Written]) -> None:
        self.text = text
        self.tag = tag
        self.unmatched: Counter[Numeral] = Counter()
        for one, count in Counter(written).items():
            for number in numbers_of(one, tag):
                self.unmatched[number] += count
        self.values = {number.value for number in self.unmatched}
        self._look_ups = 0

    def has_in_words(self, number: Numeral) -> bool:
        self._look_ups += 1
        if self._look_ups > _MOST_LOOK_UPS:
            return False
        if number.is_midnight and names_midnight(self.text, self.tag):
            return True
        if number.is_decade and is_spelled_out(number.value % 100, self.text, self.tag):
            return True
        return is_spelled_out(number.value, self.text, self.tag)

    def may_omit(self, number: Numeral) -> bool:
        """Arabic and some others say "two" by a word's ending."""
        return number.is_optional or (number.value == 2 and "two" in locale_of(self.tag).plural_form.tags)


def changed_numbers(pair: Pair) -> Iterator[Finding]:
    if not (_DIGIT.search(pair.original) or _DIGIT.search(pair.translation)):
        return
    prose = Pair(_prose(pair.original), _prose(pair.translation), pair.qa)
    before = written_in(prose.original, pair.qa.source)
    after = written_in(prose.translation, pair.qa.target)
    if before != after or any(one.scale or _LANGUAGE_DECIDES.search(one.digits) for one in before):
        original = _Side(prose.original, pair.qa.source, before)
        translation = _Side(prose.translation, pair.qa.target, after)
        for clause in islice(_differences(original, translation), _MOST_FINDINGS):
            yield Finding(Kind.NUMBER, clause)
    yield from changed_currency(prose)
    yield from changed_month(prose)


def _prose(text: str) -> str:
    if not _SIGN_OF_MARKUP.search(text):
        return text.lower()
    return html.unescape(_NOT_PROSE.sub("\0", text.lower()))


def _differences(original: _Side, translation: _Side) -> Iterator[str]:
    _match(original, translation)
    _take_apart(original, translation)
    _take_apart(translation, original)
    _match(original, translation)
    added = [one for one in translation.unmatched if one.value not in original.values]
    added = [one for one in added if not original.has_in_words(one)]
    lost = []
    excused = []
    for one in original.unmatched:
        if one.value in translation.values or translation.may_omit(one) or translation.has_in_words(one):
            excused.append(one)
        else:
            lost.append(one)
    # A number that seems to be said otherwise has been changed, if a new one has come.
    for old, new in zip([*lost, *excused], added, strict=False):
        if old.text == new.text:
            yield f"its {new.text} means another number than in the original's language"
        else:
            yield f"it has {new.text} where the original has {old.text}"
    for one in lost[len(added) :]:
        yield f"it loses the number {one.text}"
    for one in added[len(lost) + len(excused) :]:
        if not (one.is_optional or one.value in _OFTEN_WORDS):
            yield f"it adds the number {one.text}"


def _match(original: _Side, translation: _Side) -> None:
    """Takes out the numbers that both have: first by their own values, then by what else they may stand for."""
    for most_values in (1, None):
        by_value: dict[Decimal | str, list[Numeral]] = {}
        for number in translation.unmatched:
            for value in number.values[:most_values]:
                by_value.setdefault(value, []).append(number)
        for number in original.unmatched:
            for other in (other for value in number.values[:most_values] for other in by_value.get(value, ())):
                count = min(original.unmatched[number], translation.unmatched[other])
                original.unmatched[number] -= count
                translation.unmatched[other] -= count
        original.unmatched = +original.unmatched
        translation.unmatched = +translation.unmatched


def _take_apart(side: _Side, other: _Side) -> None:
    """24.12 is two numbers, if the other text has both."""
    values = {value for number in other.unmatched for value in number.values}
    for number in [number for number in side.unmatched if number.parts]:
        missing = [part for part in number.parts if values.isdisjoint(part.values)]
        if len(missing) < len(number.parts) and all(map(other.has_in_words, missing)):
            count = side.unmatched.pop(number)
            for part in number.parts:
                side.unmatched[part] += count
