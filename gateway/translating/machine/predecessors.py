"""Gives each piece of an edited text the part of the former text that it follows."""

import re
from collections.abc import Iterator

from rapidfuzz import fuzz, process

from gateway.model.codes import Role, tokenize
from gateway.model.engine import Predecessor
from gateway.translating.machine.masking import Masked

_LEAST_LIKENESS = 50
_MOST_LINES = 200


def by_piece(coded: str, masked: Masked, former: Predecessor, most_bytes: int) -> dict[str, Predecessor]:
    """`former` is coded text. Lines are paired only where the former translation has as many as its original."""
    # A code's number tells its position, so after an edit it may stand for another link.
    has_same_codes = _codes(former.original) == _codes(coded)
    originals, translations = (masked.lines_of(text, with_codes=has_same_codes) for text in former)
    if len(masked.pieces) == 1:
        found = {masked.pieces[0]: Predecessor(" ".join(originals), " ".join(translations))}
    elif len(originals) == len(translations) <= _MOST_LINES:
        found = dict(_nearest(masked.pieces, originals, translations))
    else:
        found = {}
    return {piece: one for piece, one in found.items() if all(0 < len(text.encode()) <= most_bytes for text in one)}


def _nearest(pieces: list[str], originals: list[str], translations: list[str]) -> Iterator[tuple[str, Predecessor]]:
    for piece in pieces:
        if best := process.extractOne(piece, originals, scorer=fuzz.ratio, score_cutoff=_LEAST_LIKENESS):
            yield piece, Predecessor(best[0], translations[best[2]])


def _codes(coded: str) -> list[str]:
    return [token.value for token in tokenize(coded) if token.role is not Role.TEXT]


def is_unrevised(piece: str, answer: str, predecessor: Predecessor) -> bool:
    """Whether the engine has given back the former translation, although the original's words have changed."""
    return _words(answer) == _words(predecessor.translation) and _words(piece) != _words(predecessor.original)


def _words(markup: str) -> list[str]:
    return re.findall(r"[^\s.,!]+", re.sub("<[^<>]*>", "", markup).lower())
