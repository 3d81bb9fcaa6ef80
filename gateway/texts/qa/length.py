"""Whether a translation is much shorter or longer than its original."""

import re
from collections.abc import Iterator
from unicodedata import east_asian_width

from gateway.texts.qa.findings import Finding, Kind, Pair

_SENTENCE_END = re.compile(r"[.!?…؟।。！？][\s\"'”’»«)\]」』]*$")
_MAYBE_WIDE = re.compile("[^\x00-\u10ff]")
_SHORT = 30


def odd_length(pair: Pair) -> Iterator[Finding]:
    old = pair.original.splitlines()
    new = pair.translation.splitlines()
    lines = zip(old, new, strict=True) if len(old) == len(new) else [(pair.original, pair.translation)]
    if any(_is_cut(before, after) for before, after in lines):
        yield Finding(Kind.LENGTH, "it looks cut short")
    elif _width(pair.translation) > 3 * _width(pair.original) + 2 * _SHORT:
        yield Finding(Kind.LENGTH, "it is far longer than the original")


def _is_cut(before: str, after: str) -> bool:
    """Languages differ in length, so a text that still ends as a sentence may be much shorter."""
    if (width := _width(before)) < _SHORT:
        return False
    if _SENTENCE_END.search(before[-20:]) and not _SENTENCE_END.search(after[-20:]):
        least_share = 0.75
    else:
        least_share = 0.55 if width > 6 * _SHORT else 0.35
    return _width(after) < least_share * width


def _width(text: str) -> float:
    """A Chinese, Japanese or Korean character says about as much as two or three letters."""
    return len(text) + 1.5 * sum(east_asian_width(c) == "W" for c in _MAYBE_WIDE.findall(text))
