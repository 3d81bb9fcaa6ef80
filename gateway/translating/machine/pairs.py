"""Puts pairs of codes back on their words, for an engine whose tags stay put while the words move."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from rapidfuzz.distance import Prefix

_TAG = re.compile(r'</g>|<g id="\d+">')
_AROUND_TAGS = re.compile(rf"((?:\s*(?:{_TAG.pattern})\s*)+)")
_SINGLE = re.compile(r'<x id="\d+"/>')
_AROUND_ELEMENTS = re.compile(rf"((?:\s*(?:{_TAG.pattern}|{_SINGLE.pattern})\s*)+)")
_WITHOUT_SPACES = "\u3040-\u30ff\u3400-\u9fff"
# `\w` lacks the vowel signs of Hebrew, Arabic, Thai and the scripts of India.
_VOWEL_SIGNS = "\u0591-\u05bd\u064b-\u065f\u0900-\u0963\u0980-\u0eff"
_LETTERS = rf"[{_WITHOUT_SPACES}]|(?:[^\W{_WITHOUT_SPACES}]|[{_VOWEL_SIGNS}])+"
_WORD = re.compile(rf"<x [^<>]*>|{_LETTERS}")
_TOKEN = re.compile(rf"<[^<>]*>|&#?\w+;|{_LETTERS}|.", re.DOTALL)
_SMALL_WORD = 3
"""Letters. Articles and the like change with the words around them."""
_ENDING = 3


class _Pair(NamedTuple):
    tag: str
    span: range
    """Of the tokens inside it."""
    inner: list["_Pair"]


def have_same_tags(piece: str, answer: str) -> bool:
    return _TAG.findall(piece) == _TAG.findall(answer)


def has_all_singles(piece: str, answer: str) -> bool:
    return sorted(_SINGLE.findall(piece)) == sorted(_SINGLE.findall(answer))


def phrases(piece: str) -> dict[str, str]:
    """The words of each pair, by its opening tag. A pair around all words, or around no letter, is left out."""
    tokens, pairs = _parsed(piece)
    found = {pair.tag: _text(tokens, pair.span).strip() for pair in _all(pairs)}
    return {tag: text for tag, text in found.items() if _has_letters(text) and _words(text) != _words(piece)}


def realigned(piece: str, answer: str, alone: Mapping[str, str]) -> tuple[str, bool]:
    """The answer with each pair around its words, and whether all were found. One that was not is left empty.

    `alone` has the translation of each of the piece's `phrases`.
    """
    wanted = {tag: _words(alone[text]) for tag, text in phrases(piece).items()}
    tokens, pairs = _parsed(answer)
    placed = _placed(pairs, range(len(tokens)), tokens, wanted)
    is_whole = all(pair.span for pair in _all(placed) if pair.tag in wanted)
    return _written(tokens, range(len(tokens)), placed), is_whole


def stretches(piece: str, answer: str) -> list[str]:
    """The texts between its tags, and also between its single elements if the answer has not kept those."""
    return [part for part in _cut(piece, answer)[::2] if _has_letters(part)]


def _cut(piece: str, answer: str) -> list[str]:
    return (_AROUND_TAGS if has_all_singles(piece, answer) else _AROUND_ELEMENTS).split(piece)


def stitched(piece: str, answer: str, alone: Mapping[str, str]) -> str | None:
    """The piece with each of its `stretches` translated by itself. None if one came back empty or untranslated."""
    parts = _cut(piece, answer)
    in_answer = set(_words(answer))
    for at, part in enumerate(parts):
        if at % 2 or not _has_letters(part):
            continue
        new = alone[part].strip()
        # A name is also unchanged in the answer for the whole piece.
        if not _has_letters(new) or (_words(new) == _words(part) and not in_answer.issuperset(_words(part))):
            return None
        # The engine takes each stretch for the start of a sentence.
        parts[at] = new[0].lower() + new[1:] if part[0].islower() else new
    return "".join(parts)


def _parsed(markup: str) -> tuple[list[str], list[_Pair]]:
    """Its tokens without the pairs' tags, and the outermost pairs."""
    tokens: list[str] = []
    opened = [_Pair("", range(0), [])]
    for token in _TOKEN.findall(markup):
        if not _TAG.match(token):
            tokens.append(token)
        elif token != "</g>":
            opened.append(_Pair(token, range(len(tokens), len(tokens)), []))
        elif len(opened) > 1:
            pair = opened.pop()
            opened[-1].inner.append(pair._replace(span=range(pair.span.start, len(tokens))))
    return tokens, opened[0].inner


def _all(pairs: Sequence[_Pair]) -> Iterator[_Pair]:
    for pair in pairs:
        yield pair
        yield from _all(pair.inner)


def _placed(pairs: Sequence[_Pair], room: range, tokens: Sequence[str], wanted: Mapping[str, list[str]]) -> list[_Pair]:
    """Each at the nearest free place that has its words. Those with no words to look for have the first choice."""
    placed = []
    free = set(room)
    for pair in sorted(pairs, key=lambda pair: pair.tag in wanted):
        places = _places(pair.span, room, tokens, wanted[pair.tag]) if pair.tag in wanted else [pair.span]
        span = next((place for place in places if place and free.issuperset(place)), range(room.stop, room.stop))
        free.difference_update(span)
        placed.append(_Pair(pair.tag, span, _placed(pair.inner, span, tokens, wanted)))
    return sorted(placed, key=lambda pair: pair.span.start)


def _places(present: range, room: range, tokens: Sequence[str], words: Sequence[str]) -> Iterator[range]:
    starts = [at for at in room if _WORD.match(tokens[at])]
    others = (range(first, last + 1) for first, last in zip(starts, starts[len(words) - 1 :], strict=False))
    for span in (present, *sorted(others, key=lambda span: abs(span.start - present.start))) if words else ():
        if _agree(_words(" ".join(tokens[span.start : span.stop])), words):
            yield span


def _agree(found: Sequence[str], wanted: Sequence[str]) -> bool:
    """Whether they are the same words, in any order and with any ending."""
    if any(len(word) > _SMALL_WORD for word in wanted):
        has_small = any(len(word) <= _SMALL_WORD for word in wanted)
        found = [word for word in found if len(word) > _SMALL_WORD or not has_small]
        wanted = [word for word in wanted if len(word) > _SMALL_WORD]
    return len(found) == len(wanted) and all(map(_is_alike, sorted(found), sorted(wanted)))


def _is_alike(one: str, other: str) -> bool:
    return one == other or Prefix.similarity(one, other) >= max(_SMALL_WORD, max(len(one), len(other)) - _ENDING)


def _written(tokens: Sequence[str], room: range, pairs: Sequence[_Pair]) -> str:
    parts = []
    at = room.start
    for pair in pairs:
        parts += [*tokens[at : pair.span.start], pair.tag, _written(tokens, pair.span, pair.inner), "</g>"]
        at = pair.span.stop
    return "".join((*parts, *tokens[at : room.stop]))


def _text(tokens: Sequence[str], span: range) -> str:
    return "".join(tokens[span.start : span.stop])


def _words(markup: str) -> list[str]:
    return [token.lower() for token in _TOKEN.findall(markup) if _WORD.match(token)]


def _has_letters(markup: str) -> bool:
    return any(word[0] != "<" and any(map(str.isalpha, word)) for word in _words(markup))
