"""Whether a date has got another month."""

import re
from collections.abc import Iterator
from functools import cache

from gateway.texts.qa.cldr import locale_of
from gateway.texts.qa.findings import Finding, Kind, Pair

_NUMBER_BEFORE = re.compile(r"\d(?:\.|st|nd|rd|th|er)?\s?(?:of |de )?\Z|\d[年년]\s?\Z")
_NUMBER_AFTER = re.compile(r"[.,]?\s?(?:of |de )?\d")
_NEARBY = 8


def changed_month(pair: Pair) -> Iterator[Finding]:
    """For texts in lower case. A name such as "may" is also a word, so one must be lost and another added."""
    before = _months_in(pair.original, pair.qa.source)
    if not any(before.values()):
        return
    after = _months_in(pair.translation, pair.qa.target)
    lost = [name for month, name in before.items() if name and month not in after]
    added = [name for month, name in after.items() if name and month not in before]
    if lost and added:
        yield Finding(Kind.NUMBER, f"it has the month {added[0]} where the original has {lost[0]}")


def has_date(text: str, tag: str) -> bool:
    """Whether a text in lower case names a month beside a number."""
    return any(_months_in(text, tag).values())


def _months_in(text: str, tag: str) -> dict[int, str]:
    """The months that a text names. Only those beside a number have their name here."""
    found: dict[int, str] = {}
    for match in _pattern(tag).finditer(text):
        month = _months(tag)[match[0]]
        start = match.start()
        if _NUMBER_BEFORE.search(text, max(0, start - _NEARBY), start) or _NUMBER_AFTER.match(text, match.end()):
            found[month] = match[0]
        else:
            found.setdefault(month, "")
    return found


@cache
def _months(tag: str) -> dict[str, int]:
    """By their names, in lower case."""
    found = {}
    for widths in locale_of(tag).months.values():
        for width in ("wide", "abbreviated"):
            for month, name in widths[width].items():
                found[name.lower().rstrip(".")] = month
    return {name: month for name, month in found.items() if not name.isdigit()}


@cache
def _pattern(tag: str) -> re.Pattern[str]:
    names = sorted(_months(tag), key=len, reverse=True)
    return re.compile("|".join(map(_as_word, names)))


def _as_word(name: str) -> str:
    """A name such as 3月 stands between other characters without a space."""
    if name[0].isdigit():
        return rf"(?<!\d){re.escape(name)}"
    return rf"(?<![^\W\d]){re.escape(name)}(?![^\W\d])"
