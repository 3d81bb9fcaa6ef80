"""How alike two texts are, in a time that grows in step with their length.

A regular expression holds the interpreter's lock until it returns, also in a thread. So long texts go in windows.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from rapidfuzz import fuzz

UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
"""The letters of the scripts that have no spaces between words, for a character class."""
_WINDOW = 20_000
_LONGEST_BY_LETTERS = 2000
"""An edit distance takes the product of two lengths."""
_SENTENCE_END = re.compile(r"(?<=[.!?…؟।])\s+|(?<=[。！？])|\n")
_WORD = re.compile(r"\w{1,16}")


def windows(text: str, before: str = " ") -> Iterator[tuple[int, int]]:
    """The starts and ends of stretches that a pattern is quick on. Each ends at a `before`, if one is near."""
    start = 0
    while start < len(text):
        end = text.find(before, start + _WINDOW, start + 2 * _WINDOW)
        end = end if end > 0 else min(start + 2 * _WINDOW, len(text))
        yield start, end
        start = end


def matches(pattern: re.Pattern[str], text: str) -> Iterator[re.Match[str]]:
    for start, end in windows(text):
        yield from pattern.finditer(text, start, end)


def sentences(text: str) -> Iterator[str]:
    """A line's end counts as a sentence's."""
    start = 0
    for end in matches(_SENTENCE_END, text):
        if sentence := text[start : end.start()].strip():
            yield sentence
        start = end.end()
    if rest := text[start:].strip():
        yield rest


def likeness(before: str, after: str, least: float = 0) -> float:
    """From 0 to 100, for visible texts. Below `least` it is 0. Long ones go by the pairs of words that they share."""
    if min(len(before), len(after)) <= _LONGEST_BY_LETTERS and max(len(before), len(after)) <= 5 * _LONGEST_BY_LETTERS:
        return fuzz.ratio(before, after, score_cutoff=least)
    if 200 * min(len(before), len(after)) < max(least, 10) * (len(before) + len(after)):
        return 0
    old = _word_pairs(before)
    new = _word_pairs(after)
    shared = sum(min(count, new[pair]) for pair, count in old.items())
    score = 200 * shared / max(1, old.total() + new.total())
    return score if score >= least else 0


def _word_pairs(text: str) -> Counter[int]:
    pairs = Counter[int]()
    for start, end in windows(text):
        pairs.update(map(hash, pairwise(_WORD.findall(text, start, end))))
    return pairs
