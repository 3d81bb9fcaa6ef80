"""Texts as a search sees them, and the words that differ between two."""

import re
from typing import Any, Literal

from rapidfuzz.distance import Indel

from gateway.lists.folding import folded, spellings_in
from gateway.model.codes import plain
from gateway.texts.comparing import UNSPACED
from gateway.texts.staleness import visible_text

Run = tuple[Literal["same", "del", "ins"], str]

_MARKS = "\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0900-\u0963\u0966-\u0dff"
_TOKEN = re.compile(rf"</?[a-z]+[0-9]+/?>|\s+|(?:[^\W{UNSPACED}]|[{_MARKS}])+|.", re.DOTALL)
_CODE_NUMBER = re.compile("[0-9]+")
_TELLING = re.compile(rf"[{UNSPACED}]{{2,3}}|(?:[^\W{UNSPACED}]|[{_MARKS}]){{3,40}}")
_UNFOLDED_QUOTES = (("«", "»"), ("« ", " »"), ("»", "«"), ("「", "」"))
"""Folding makes the other quotes straight."""
_OPENING_QUOTE = re.compile(r'(?<![^\s(\'])"(?=\S)|"(?=[^"\s][^"]*"[^"]*$)')
"""One that starts a word or, as in scripts without spaces, the last pair."""
_MOST_TOKENS = 20_000
_TELLING_WORDS = 8


def searchable(value: Any, tag: str, *, is_segment: bool = False) -> str:
    """A value's visible text, folded by the rules of its language."""
    if type(value) is not str or "<" in value or "&" in value:
        value = plain(value) if is_segment and type(value) is str else visible_text(value)
    return folded(value.strip(), tag)


def sought(search: str, tag: str) -> str:
    """A search, folded. Quotes around all of it only mark a phrase, and straight ones stand for any others."""
    spellings = []
    for spelling in spellings_in(folded(search, tag)):
        if phrase := re.fullmatch(r'"([^"]+)"', spelling):
            spellings.append(phrase[1])
        else:
            spellings += [spelling, *(_with_quotes(spelling, *pair) for pair in _UNFOLDED_QUOTES)]
    return "\n".join(dict.fromkeys(spellings))


def _with_quotes(text: str, opening: str, closing: str) -> str:
    return _OPENING_QUOTE.sub(opening, text).replace('"', closing)


def telling_words(text: str) -> list[str]:
    """The longest first, since they tend to be the rarest."""
    return sorted(dict.fromkeys(_TELLING.findall(text)), key=len, reverse=True)[:_TELLING_WORDS]


def changes(before: str, after: str) -> list[Run]:
    """Word by word. Scripts without spaces go by the character."""
    old = _TOKEN.findall(before)
    new = _TOKEN.findall(after)
    start = _common(old, new)
    end = _common(old[start:][::-1], new[start:][::-1])
    middle = _differences(old[start : len(old) - end], new[start : len(new) - end])
    runs: list[Run] = [("same", "".join(new[:start])), *middle, ("same", "".join(new[len(new) - end :]))]
    return [run for run in runs if run[1]]


def _unnumbered(tokens: list[str]) -> list[str]:
    """A new link gives all later codes other numbers, which is no change to them."""
    return [_CODE_NUMBER.sub("", token) if token[0] == "<" else token for token in tokens]


def _common(one: list[str], other: list[str]) -> int:
    pairs = enumerate(zip(one, other, strict=False))
    return next((at for at, (a, b) in pairs if a != b), min(len(one), len(other)))


def _differences(old: list[str], new: list[str]) -> list[Run]:
    if max(len(old), len(new)) > _MOST_TOKENS:
        return [("del", "".join(old)), ("ins", "".join(new))]
    runs: list[Run] = []
    removed = added = ""
    for step in Indel.opcodes(_unnumbered(old), _unnumbered(new)):
        before = "".join(old[step.src_start : step.src_end])
        after = "".join(new[step.dest_start : step.dest_end])
        # A space between two changed words is part of the change.
        if step.tag == "equal" and not before.isspace():
            runs += [("del", removed), ("ins", added), ("same", after)]
            removed = added = ""
        else:
            removed = removed + before
            added = added + after
    return [*runs, ("del", removed), ("ins", added)]
