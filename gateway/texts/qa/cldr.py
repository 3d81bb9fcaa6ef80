"""What CLDR knows of how a language writes numbers, as Babel and ICU have it. Both are loaded when first needed."""

from __future__ import annotations

import re
from contextlib import suppress
from decimal import Decimal
from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple

from gateway.model.locales import essentials

if TYPE_CHECKING:
    from babel import Locale

_ROMAN_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_MONTHS = 12
_SHORT_WORD = 3
_UNITS = (
    *("length-meter", "length-kilometer", "length-centimeter", "length-mile", "length-inch"),
    *("mass-kilogram", "mass-gram", "mass-pound", "volume-liter", "duration-day", "concentr-percent"),
)


class Scale(NamedTuple):
    """A word that multiplies the number before it, such as "million"."""

    factor: Decimal
    is_certain: bool
    """An abbreviation may also be a unit, as `m` is."""


@cache
def locale_of(tag: str) -> Locale:
    """The nearest that Babel has, or else English."""
    from babel import Locale, UnknownLocaleError

    language, script, region = essentials(tag)
    for parts in ((language, script, region), (language, script), (language,)):
        with suppress(UnknownLocaleError, ValueError):
            return Locale.parse("_".join(filter(None, parts)))
    return Locale("en")


def knows(tag: str) -> bool:
    """Whether `locale_of` gives that very language."""
    return locale_of(tag).language == essentials(tag)[0]


def written(value: Decimal, tag: str, *, is_grouped: bool) -> str:
    """In the digits 0 to 9, with that language's separators and all of the value's decimals."""
    from babel.numbers import format_decimal

    whole, _, fraction = f"{value:f}".partition(".")
    if is_grouped:
        whole = format_decimal(int(whole), locale=locale_of(tag))
    return whole + decimal_mark(tag) + fraction if fraction else whole


@cache
def unit_names(tag: str) -> tuple[str, ...]:
    """Of units that are often counted in fractions, in the singular and the plural, in lower case."""
    from babel.units import format_unit

    phrases = (format_unit(count, unit, locale=locale_of(tag)) for unit in _UNITS for count in (1, 2))
    return tuple({re.sub(r"\d", "", phrase).strip().lower() for phrase in phrases})


@cache
def decimal_mark(tag: str) -> str:
    from babel.numbers import get_decimal_symbol

    return get_decimal_symbol(locale_of(tag))


@cache
def scales(tag: str) -> dict[str, Scale]:
    """By their words, in lower case."""
    found = {"k": Scale(Decimal(10**3), False), "bn": Scale(Decimal(10**9), False)}
    for length in ("short", "long"):
        for patterns in locale_of(tag).compact_decimal_formats.get(length, {}).values():
            for magnitude, pattern in patterns.items():
                word = " ".join(pattern.suffix[0].replace("'", "").lower().split()).rstrip(".")
                if word and (zeros := pattern.pattern.partition(";")[0].count("0")):
                    factor = Decimal(int(magnitude) // 10 ** (zeros - 1))
                    found[word] = Scale(factor, length == "long" and len(word) >= _SHORT_WORD)
    return found


def is_spelled_out(value: Decimal, text: str, tag: str) -> bool:
    """Whether a text in lower case has the number as a word, a Roman numeral or the name of a month."""
    if value < 0 or value != value.to_integral_value() or len(str(int(value)).rstrip("0")) > 2:
        return False
    words = _words_for(int(value), tag)
    if words is None:
        return value <= _MONTHS
    return any(word in text and re.search(_as_word(word), text) for word in words)


def names_midnight(text: str, tag: str) -> bool:
    """For a text in lower case."""
    periods = locale_of(tag).day_periods["format"]
    word = periods["wide"].get("midnight") or periods["abbreviated"].get("midnight")
    return word is not None and word.lower() in text


def _as_word(word: str) -> str:
    """A longer word may have an ending. In a script without capitals, other words may be joined to it."""
    if word == word.upper():
        return re.escape(word)
    if set(word) <= set("ivx"):
        return rf"(?<!\w){word}(?:e|er|ème)?(?!\w)"
    end = r"(?!\w)" if len(word) <= _SHORT_WORD else ""
    return rf"(?<!\w){re.escape(word)}{end}"


@lru_cache(maxsize=1024)
def _words_for(number: int, tag: str) -> frozenset[str] | None:
    """In each case and gender, and as an ordinal. None on a platform without ICU."""
    try:
        import icu
    except ImportError:
        return None
    locale = locale_of(tag)
    rules = icu.RuleBasedNumberFormat(icu.URBNFRuleSetTag.SPELLOUT, icu.Locale(str(locale)))
    words = set()
    for index in range(rules.getNumberOfRuleSetNames()):
        rules.setDefaultRuleSet(rules.getRuleSetName(index))
        # ICU has Arabic numbers in one gender, whose ending the other lacks.
        words.add(rules.format(float(number)).replace("\u00ad", "").removesuffix("ة"))
    words.update(word for word, scale in scales(tag).items() if scale.is_certain and scale.factor == number)
    if 1 < number < 40:
        words.add("x" * (number // 10) + _ROMAN_UNITS[number % 10])
    if 1 <= number <= _MONTHS:
        for widths in locale.months.values():
            words.update(widths[width][number].rstrip(".") for width in ("wide", "abbreviated"))
    return frozenset(word.lower() for word in words if not re.search(r"\d", word))
