"""Cuts a text into sentences and words, roughly, and in any script."""

import re

from gateway.model.locales import primary

_WITHOUT_SPACES = "\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff"
_HAS_NO_SPACES = re.compile(f"[{_WITHOUT_SPACES}]")
_WORD = re.compile(r"\w+")
_WORD_OR_CHARACTER = re.compile(rf"[{_WITHOUT_SPACES}]|[^\W{_WITHOUT_SPACES}]+")
_CLOSERS = "[\"'”“’»«)]{0,3}"
_GAP = re.compile(rf"[.!?؟।。！？](?:(?<=[。！？])[」』）]?\s*+(?=\S)|{_CLOSERS}\s++(?=[¿¡\"'“„«(]?([^\W_])))")
# Any other word before a full stop may be an abbreviation: Dr., e.g., J.
_LAST_WORD = re.compile(r"(?:\w{4}|(?<![\w.])[^\W\dA-ZÀ-ÞА-Я]{2,3}|[^\w\s.])\Z")
_SHORT_WORD = re.compile(r"(?<!\w)[^\W\d]{1,3}\Z")
"""Before a number it is an abbreviation: no. 7, vol. 2."""
_ORDINALS_HAVE_A_STOP = frozenset("bs cs da de et fi hr hu is lv nb nn no pl sk sl sr tr".split())


def words_of(text: str) -> list[str]:
    """In lower case. In a script without spaces, each character counts as one."""
    pattern = _WORD_OR_CHARACTER if _HAS_NO_SPACES.search(text) else _WORD
    return pattern.findall(text.lower())


def may_have_sentences(text: str) -> bool:
    """Whether it may have more than one."""
    return _GAP.search(text) is not None


def sentences_of(text: str, tag: str) -> list[str]:
    found = []
    start = 0
    for gap in _GAP.finditer(text):
        if (gap[1] or "").islower():
            continue
        before = text[max(0, gap.start() - 5) : gap.start()]
        if gap[0][0] != "." or _is_full_stop(before, gap[1] or "", tag):
            found.append(text[start : gap.end()])
            start = gap.end()
    return [*found, text[start:]]


def _is_full_stop(before: str, following: str, tag: str) -> bool:
    if following.isdigit() and _SHORT_WORD.search(before):
        return False
    if before[-1:].isdigit() and primary(tag) not in _ORDINALS_HAVE_A_STOP:
        return True
    return _LAST_WORD.search(before) is not None
