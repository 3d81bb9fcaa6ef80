"""Whether a translation is much shorter or longer than its original."""

import re
from collections.abc import Iterable, Iterator
from typing import Any
from unicodedata import east_asian_width

from gateway.model.locales import primary
from gateway.texts.qa.findings import Finding, Kind, Pair
from gateway.texts.qa.sentences import may_have_sentences, sentences_of

_SENTENCE_END = re.compile(r"[.!?…؟।。！？][\s\"'”’»«)\]」』]*$")
_MAYBE_WIDE = re.compile("[^\x00-\u10ff]")
_SHORT = 30
_SHORTER = "its length"
_USUAL_WIDTH = {"fr": 1.24, "ja": 1.21, "de": 1.18, "el": 1.17, "es": 1.16, "ca": 1.15, "it": 1.15, "ro": 1.13}
_USUAL_WIDTH |= {"nl": 1.11, "pt": 1.1, "pl": 1.1, "bg": 1.09, "hu": 1.09, "ru": 1.08, "ar": 0.8, "zh": 0.74}
"""Against English: the medians of the longer messages in the catalogs of GTK, GLib and APT. Most others are near 1."""
_LEAST_OF_USUAL = 0.8
_WITHOUT_FULL_STOPS = ("th", "lo")


def odd_length(pair: Pair) -> Iterator[Finding]:
    usual = min(1, _usual_share(pair))
    if any(_is_cut(before, after, usual) for before, after in _lines(pair)):
        yield Finding(Kind.LENGTH, "it looks cut short", _SHORTER)
    elif _width(pair.translation) > 3 * _width(pair.original) + 2 * _SHORT:
        yield Finding(Kind.LENGTH, "it is far longer than the original")


def lost_sentence(pair: Pair) -> Iterator[Finding]:
    """Translators join sentences, so a text must also be shorter than is usual for its language."""
    if not may_have_sentences(pair.original) or primary(pair.qa.target) in _WITHOUT_FULL_STOPS:
        return
    usual = _usual_share(pair)

    def has_fewer(before: str, after: str) -> bool:
        count = len(sentences_of(before, pair.qa.source))
        return count > 1 and len(sentences_of(after, pair.qa.target)) < count

    def is_short(before: str, after: str) -> bool:
        return _width(after) < _LEAST_OF_USUAL * usual * _width(before)

    # The whole text comes first, since its lines may only be wrapped otherwise.
    if has_fewer(pair.original, pair.translation) and any(is_short(*x) and has_fewer(*x) for x in _lines(pair)):
        yield Finding(Kind.LENGTH, "it seems to lack a sentence", _SHORTER)


def _usual_share(pair: Pair) -> float:
    """How long a translation is against its original, between these two languages."""
    return _USUAL_WIDTH.get(primary(pair.qa.target), 1) / _USUAL_WIDTH.get(primary(pair.qa.source), 1)


def _lines(pair: Pair) -> Iterable[tuple[str, str]]:
    old = pair.original.splitlines()
    new = pair.translation.splitlines()
    return zip(old, new, strict=True) if len(old) == len(new) else [(pair.original, pair.translation)]


def lost_items(original: Any, translation: Any) -> Iterator[Finding]:
    """For an array of strings."""
    if type(original) is list and type(translation) is list:
        before = sum(1 for item in original if item.strip())
        after = sum(1 for item in translation if item.strip())
        if after < before:
            yield Finding(Kind.LENGTH, f"it has only {after} of the original's {before} items")


def _is_cut(before: str, after: str, usual: float) -> bool:
    """Languages differ in length, so a text that still ends as a sentence may be much shorter."""
    if (width := _width(before)) < _SHORT:
        return False
    if _SENTENCE_END.search(before[-20:]) and not _SENTENCE_END.search(after[-20:]):
        least_share = 0.75
    else:
        least_share = 0.55 if width > 6 * _SHORT else 0.35
    return _width(after) < least_share * usual * width


def _width(text: str) -> float:
    """A Chinese, Japanese or Korean character says about as much as two or three letters."""
    return len(text) + 1.5 * sum(east_asian_width(c) == "W" for c in _MAYBE_WIDE.findall(text))
