"""Gives a translation the numbers of a new original that differs from the old one in nothing else.

No reader may get a wrong number, so whatever might be a date, a time, a version, an ordinal or a range is left alone.
"""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple
from unicodedata import category

from gateway.model.codes import plain
from gateway.texts.comparing import UNSPACED
from gateway.texts.qa import cldr
from gateway.texts.qa.context import QaContext
from gateway.texts.qa.currencies import has_amount
from gateway.texts.qa.findings import Pair
from gateway.texts.qa.months import has_date
from gateway.texts.qa.numbers import changed_numbers
from gateway.texts.qa.numerals import DIGITS, value_of, written_in

Pattern = tuple[str, ...]
"""The stretches of a coded text between its numbers. Texts that differ only in numbers have the same."""

_NUMBER = re.compile(rf"</?[a-z]+[0-9]+/?>|({DIGITS})")
"""A code's number is passed over."""
_LONGEST_TEXT = 5000
_MOST_NUMBERS = 20
_LONGEST_NUMBER = 20
_NEARBY = 24
_LIKE_MARKS = str.maketrans("\u00a0\u202f\u2009’", "   '")
_WITHOUT_DIRECTION = dict.fromkeys(map(ord, "\u061c\u200e\u200f\u2066\u2067\u2068\u2069"))
_MAY_PRECEDE = re.compile(rf"(?:\A|(?<!\d)[\s：]|[(“„«‘≈、。，；！？（）「」【】\n{UNSPACED}])\Z")
_MAY_FOLLOW = re.compile(
    rf"\Z|\s(?!\d)|[%％‰٪°)”“»、。；（）「」【】！？\n{UNSPACED}]|[.,;:!?…،؟，](?![\w–—-])|/[^\W\d]"
)
_CJK_BEFORE = re.compile(r"[第年月時时点點]\s?\Z")
_CJK_AFTER = re.compile(r"\s?[つ年月日号時时点點分割折成]")
"""Dates, times and tenths, and a counter that ends at nine."""
_ORDINAL_DOT = re.compile(r"\.\s+\S")
_UNIT_SYMBOL = r"[%‰°]|(?:[kcm]?m|[km]?g|[cm]?l|k?wh?|[kmgt]b|lbs?|oz)\b"


class _Figure(NamedTuple):
    """A run of digits and separators in a coded text."""

    digits: str
    start: int
    end: int


class _ParsedNumber(NamedTuple):
    value: Decimal
    """With as many decimals as are written."""
    is_grouped: bool

    @property
    def has_fraction(self) -> bool:
        return "." in f"{self.value:f}"


def without_numbers(coded: str) -> Pattern:
    return _between(coded, _numbers(coded))


def wording(translation: str, tag: str) -> tuple[Pattern, tuple[str, ...]]:
    """Its pattern and its numbers' plural categories. Translations that have the same serve for the same originals."""
    numbers = _numbers(translation)
    values = (_read(number.digits, tag) for number in numbers[:_MOST_NUMBERS])
    categories = tuple(cldr.locale_of(tag).plural_form(one.value) if one else "" for one in values)
    return _between(translation, numbers), categories


def renumbered(old: str, translation: str, new: str, qa: QaContext) -> str | None:
    """The translation of `old` as one of `new`. All are coded texts. None if there is any doubt."""
    if max(len(old), len(translation)) > _LONGEST_TEXT or not (cldr.knows(qa.source) and cldr.knows(qa.target)):
        return None
    before = _numbers(old)
    after = _numbers(new)
    if len(before) > _MOST_NUMBERS or _between(old, before) != _between(new, after):
        return None
    counterparts = _counterparts(before, translation, qa)
    if counterparts is None:
        return None
    replacements = {}
    for was, now, translated in zip(before, after, counterparts, strict=True):
        if was.digits == now.digits:
            continue
        if not _may_change(old, was, translation, translated, qa):
            return None
        digits = _replacement(new, now, translated, qa)
        if digits is None:
            return None
        replacements[translated] = digits
    result = translation
    for number in sorted(replacements, key=lambda number: -number.start):
        result = result[: number.start] + replacements[number] + result[number.end :]
    if any(changed_numbers(Pair(plain(new), plain(result), qa))):
        return None
    return result


def _numbers(coded: str) -> list[_Figure]:
    return [_Figure(match[1], *match.span()) for match in _NUMBER.finditer(coded) if match[1]]


def _between(coded: str, numbers: Sequence[_Figure]) -> Pattern:
    starts = [0, *(number.end for number in numbers)]
    ends = [*(number.start for number in numbers), len(coded)]
    return tuple(coded[start:end] for start, end in zip(starts, ends, strict=True))


def _counterparts(numbers: Sequence[_Figure], translation: str, qa: QaContext) -> list[_Figure] | None:
    """Where the translation has each of the original's numbers. None unless it has each once, and no others."""
    translated = _numbers(translation)
    by_value = {_identity(number, qa.target): number for number in translated}
    wanted = [_identity(number, qa.source) for number in numbers]
    if not (len(translated) == len(by_value) == len(wanted) and by_value.keys() == set(wanted)):
        return None
    if any(_has_letter_joined(translation, number) for number in translated):
        return None
    return [by_value[identity] for identity in wanted]


def _identity(number: _Figure, tag: str) -> Decimal | str:
    """Its value. What is no number in that language, such as 1.2.3, is the same only if it is copied."""
    parsed = _read(number.digits, tag)
    return parsed.value if parsed else number.digits


def _read(digits: str, tag: str) -> _ParsedNumber | None:
    """None unless it is written just as that language writes a number, in the digits 0 to 9."""
    value = value_of(digits, tag) if len(digits) <= _LONGEST_NUMBER else None
    if value is None:
        return None
    for is_grouped in (False, True):
        if cldr.written(value, tag, is_grouped=is_grouped).translate(_LIKE_MARKS) == digits.translate(_LIKE_MARKS):
            return _ParsedNumber(value, is_grouped)
    return None


def _may_change(old: str, was: _Figure, translation: str, translated: _Figure, qa: QaContext) -> bool:
    """Whether both texts have it as a number that stands by itself, and nothing else in the translation says it."""
    parsed = _read(was.digits, qa.source)
    if parsed is None or not (_stands_alone(old, was, qa.source) and _stands_alone(translation, translated, qa.target)):
        return False
    if _ORDINAL_DOT.match(_around(translation, translated)[1]) and not _ORDINAL_DOT.match(_around(old, was)[1]):
        return False
    return not cldr.is_spelled_out(parsed.value, plain(translation).lower(), qa.target)


def _replacement(new: str, now: _Figure, translated: _Figure, qa: QaContext) -> str | None:
    """The new number as the translation's language writes it. None if the words around it might not fit."""
    present = _read(now.digits, qa.source)
    former = _read(translated.digits, qa.target)
    if present is None or former is None or not _stands_alone(new, now, qa.source):
        return None
    plural_category = cldr.locale_of(qa.target).plural_form
    if plural_category(present.value) != plural_category(former.value):
        return None
    # Version 2 may become 2.1, which no language writes with a comma.
    gains_fraction = present.has_fraction and not former.has_fraction
    changes_mark = cldr.decimal_mark(qa.source) != cldr.decimal_mark(qa.target)
    if gains_fraction and changes_mark and not _is_measure(new, now, qa.source):
        return None
    return cldr.written(present.value, qa.target, is_grouped=present.is_grouped)


def _around(coded: str, number: _Figure) -> tuple[str, str]:
    """The visible text before it and after it."""
    before = plain(coded[: number.start]).translate(_WITHOUT_DIRECTION)
    after = plain(coded[number.end :]).translate(_WITHOUT_DIRECTION)
    return before[-_NEARBY:], after[:_NEARBY]


def _phrase(coded: str, number: _Figure) -> str:
    """The number with the words beside it, up to the next digits, in lower case."""
    before, after = _around(coded, number)
    return (re.split(r"\d", before)[-1] + number.digits + re.split(r"\d", after)[0]).lower()


def _has_letter_joined(coded: str, number: _Figure) -> bool:
    """In a script without spaces, letters always stand beside a number."""
    before, after = _around(coded, number)
    return bool(re.search(rf"[^\W{UNSPACED}]", before[-1:] + after[:1]))


def _stands_alone(coded: str, number: _Figure, tag: str) -> bool:
    """False for a part of a word, an address, a range, a date or a time, and beside a sign."""
    before, after = _around(coded, number)
    if not (_MAY_PRECEDE.search(before) or _is_currency_sign(before[-1])):
        return False
    if not (_MAY_FOLLOW.match(after) or _is_currency_sign(after[0])):
        return False
    if before[-1:].isnumeric() or after[:1].isnumeric() or _CJK_BEFORE.search(before) or _CJK_AFTER.match(after):
        return False
    phrase = _phrase(coded, number)
    found = written_in(phrase, tag)
    if len(found) != 1 or found[0].digits != number.digits:
        return False
    return not (found[0].daytime or found[0].hour or has_date(phrase, tag))


def _is_currency_sign(character: str) -> bool:
    return category(character) == "Sc"


def _is_measure(coded: str, number: _Figure, tag: str) -> bool:
    """Whether a currency or a unit stands beside it."""
    before, after = _around(coded, number)
    beside = before.rstrip()[-1:] + after.lstrip()[:1]
    if any(map(_is_currency_sign, beside)) or has_amount(_phrase(coded, number)):
        return True
    words = after.lstrip().lower()
    return bool(re.match(_UNIT_SYMBOL, words)) or words.startswith(cldr.unit_names(tag))
