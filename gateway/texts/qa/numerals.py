"""Reads the numbers in a text, as its language writes them."""

import re
from decimal import Decimal
from functools import cache
from typing import NamedTuple
from unicodedata import normalize

from gateway.texts.qa.cldr import Scale, decimal_mark, scales

_SPACE = "[ \u00a0\u202f\u2009]"
DIGITS = rf"\d{{1,24}}(?:[.,'’٫٬]\d{{1,24}}|{_SPACE}\d{{3}}(?!\d)){{0,8}}"
_MYRIADS = {"十": 1, "百": 2, "千": 3, "万": 4, "萬": 4, "億": 8, "亿": 8, "兆": 12}
_MYRIADS |= {"백": 2, "천": 3, "만": 4, "억": 8, "조": 12}
_MYRIAD = f"[{''.join(_MYRIADS)}]"
# The others also begin the names of units, as in 千米, or are words of their own.
_ONLY_MYRIADS = "万萬億亿"
_IN_MYRIADS = rf"(?:{DIGITS} ?{_MYRIAD}{{1,2}}(?: (?=\d{{1,4}}{_MYRIAD}))?){{1,6}}(?:\d,\d{{3}}|\d{{1,4}})?"
_FRACTIONS = {"½": "1/2", "⅓": "1/3", "⅔": "2/3", "¼": "1/4", "¾": "3/4"}
_FRACTION = rf"[{''.join(_FRACTIONS)}]|(?<![/\d])(?:[1-9]/[1-9]|24/7)(?![/\d])"
_MINUS = r"(?<![^\s(\[=])[-−]|−"
_MAYBE_MINUS = r"(?<![a-z\d])[-–]|(?:minus|moins|menos|meno|минус) |マイナス|零下"
_MAYBE_MINUS_AFTER = (
    rf"{_SPACE}?% (?:off|discount)\b|{_SPACE}?(?:°[cf]?|[^\W\d]{{1,10}})? "
    r"(?:below (?:zero|freezing)|unter null|sous zéro|bajo cero|sotto zero|ниже нуля)"
)
_HALF_PAST = re.compile(r"(?<=\d[時点點시]) ?[半반]")
_TENTHS = re.compile(r"(?<![\d.,])(\d)割(?![り合当込])(?:(\d)分)?")
_RANGE = rf"(?:{_SPACE}?(?:[-–~〜～]|to|bis|à|a){_SPACE}?{DIGITS}(?::\d\d)?)"
_HOUR = r"h(?![a-z])|uhr|uur|heure|hora|時(?!間)|[点點시]|час"
_DECADE = r"(?<=0)['’-]?(?:s\b|er|[ех]\b|年代)"
_GROUPED = re.compile(r"(?!0)\d{1,3}(?:(\D)\d{2,3}(?:\1\d{2,3})*)(?<=\d{3})")
_FULL_WIDTH = re.compile("[．，：－／]")


class Numeral(NamedTuple):
    text: str
    values: tuple[Decimal | str, ...]
    """Its own value, and then what else it may stand for: 15 for 3 pm. A string is an hour on the clock's face."""
    parts: tuple["Numeral", ...] = ()
    """Its runs of digits, where it may be a date or a list."""
    is_optional: bool = False
    """Whether a translation may say it with a word that is no number, as "a day" is for "1 day"."""
    is_midnight: bool = False
    is_decade: bool = False

    @property
    def value(self) -> Decimal:
        return Decimal(self.values[0])


class Written(NamedTuple):
    """A number and what stands around it: the groups of `_pattern`."""

    minus: str
    maybe_minus: str
    digits: str
    range: str
    scale: str
    daytime: str
    hour: str
    decade: str
    word: str
    """The space between 0 or 1 and a word."""
    maybe_minus_after: str
    """Such as "% off" or "degrees below zero"."""


def written_in(text: str, tag: str) -> list[Written]:
    """For a text in lower case."""
    text = _FULL_WIDTH.sub(lambda mark: normalize("NFKC", mark[0]), text)
    text = _HALF_PAST.sub("30分", text)
    text = _TENTHS.sub(lambda tenths: f"{tenths[1]}{tenths[2] or 0}%", text)
    return list(map(Written._make, _pattern(tag).findall(text)))


@cache
def _pattern(tag: str) -> re.Pattern[str]:
    words = sorted(scales(tag), key=len, reverse=True)
    scale = "|".join(re.escape(word) + (r"(?=\w{0,3}\b)" if len(word) > 4 else r"\b") for word in words)
    return re.compile(
        # The first part lets it pass over most characters quickly.
        rf"(?=[-−–\dmмマ零{''.join(_FRACTIONS)}])(?:({_MINUS})|({_MAYBE_MINUS}))?"
        rf"({_FRACTION}|{_IN_MYRIADS}|(?!(?<=m)[23]\b){DIGITS})"
        rf"(?=(?:(?::\d\d)?({_RANGE})??{_SPACE}?(?:({scale})|([ap])\.? ?m\b))?)"
        rf"(?=(:\d\d|{_SPACE}?(?:{_HOUR}))?)(?=({_DECADE})?)(?=((?<=(?<!\d)[01٠١۰۱０１]){_SPACE}(?=[^\W\d]))?)"
        rf"(?=({_MAYBE_MINUS_AFTER})?)"
    )


def numbers_of(written: Written, tag: str) -> list[Numeral]:
    """Several for a date, a version or a time of day."""
    digits = written.digits
    if "/" in (fraction := _FRACTIONS.get(digits, digits)):
        above, below = map(_whole, fraction.split("/"))
        return [Numeral(digits, (above.value / below.value,), (above, below), is_optional=True)]
    if re.search(_MYRIAD, digits):
        return [_in_myriads(digits, tag)]
    if len(digits) == 2 and not int(digits):
        # The minutes of a full hour.
        return []
    runs = re.split(r"\D", digits)
    is_time = bool(written.daytime or written.hour) and re.fullmatch(r"\d\d?(?:\.\d\d)?", digits)
    if is_time:
        return [_hour(runs[0], written.daytime), *(_whole(run) for run in runs[1:] if int(run))]
    if (value := value_of(digits, tag)) is None:
        return _one_by_one(digits, tag)
    number = _whole(digits) if len(runs) == 1 else Numeral(digits, (value,), tuple(map(_whole, runs)))
    if written.scale:
        number = _scaled(number, scales(tag)[written.scale], written)
    if written.decade and 1900 <= value < 2100:
        number = number._replace(values=(value, value % 100), is_decade=True)
    if written.minus:
        return [Numeral(f"-{number.text}", tuple(-one for one in number.values if isinstance(one, Decimal)))]
    if written.maybe_minus or written.maybe_minus_after:
        return [number._replace(values=(*number.values, -number.value))]
    return [number._replace(is_optional=bool(written.word) and number.value in (0, 1))]


def value_of(digits: str, tag: str) -> Decimal | None:
    """None if it is not one number. The language decides only where the form leaves a doubt, as in 1,500."""
    if digits.isdecimal():
        return Decimal(digits)
    marks = re.findall(r"\D", digits)
    last = marks[-1]
    if _GROUPED.fullmatch(digits) and (len(marks) > 1 or last not in (decimal_mark(tag), "٫")):
        return Decimal(digits.replace(last, ""))
    whole, _, fraction = digits.rpartition(last)
    if last in ".,٫" and last not in whole and (whole.isdecimal() or _GROUPED.fullmatch(whole)):
        return Decimal(re.sub(r"\D", "", whole) + "." + fraction)
    return None


def _one_by_one(digits: str, tag: str) -> list[Numeral]:
    pieces = re.split(_SPACE, digits)
    if len(pieces) == 1:
        return [_whole(run) for run in re.split(r"\D", digits)]
    return [number for piece in pieces for number in numbers_of(Written("", "", piece, *[""] * 7), tag)]


def _whole(digits: str) -> Numeral:
    value = Decimal(digits)
    return Numeral(digits, (value, f"{value} o'clock") if 1 <= value <= 12 else (value,))


def _hour(digits: str, daytime: str) -> Numeral:
    value = Decimal(digits)
    if daytime == "p" and value < 12:
        return Numeral(digits, (value, value + 12))
    if daytime == "a" and value == 12:
        return Numeral(digits, (value, value + 12, value - 12), is_midnight=True)
    if daytime == "a":
        return Numeral(digits, (value,))
    return Numeral(digits, (value, f"{value - 12} o'clock")) if 12 < value <= 24 else _whole(digits)


def _scaled(number: Numeral, scale: Scale, written: Written) -> Numeral:
    """The first number of "2 to 3 million" may stand for either."""
    scaled = number.value * scale.factor
    if scale.is_certain and not written.range:
        return Numeral(f"{number.text} {written.scale}", (scaled,))
    return number._replace(values=(*number.values, scaled))


def _in_myriads(digits: str, tag: str) -> Numeral:
    """Such as 1億2500万."""
    total = Decimal(0)
    below_a_myriad = Decimal(0)
    values = []
    for run, units in re.findall(rf"({DIGITS}) ?({_MYRIAD}*)", digits):
        value = value_of(run, tag) or Decimal(0)
        values.append(value)
        for unit in units:
            if _MYRIADS[unit] < 4:
                value *= 10 ** _MYRIADS[unit]
            else:
                total += (below_a_myriad + value) * 10 ** _MYRIADS[unit]
                below_a_myriad = value = Decimal(0)
        below_a_myriad += value
    total += below_a_myriad
    may_be_bare = len(values) == 1 and digits[-1] not in _ONLY_MYRIADS
    return Numeral(digits, (total, values[0]) if may_be_bare else (total,))
