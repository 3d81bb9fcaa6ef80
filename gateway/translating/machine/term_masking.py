"""Takes the glossary's terms out of a text, for an engine that cannot be told them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from gateway.model.codes import Role, Token, kind_of
from gateway.texts.qa.context import QaContext
from gateway.texts.qa.occurrences import occurrences

GAP = "\ufdd0"
"""Stands where a term was. Unicode keeps it for such use inside a program."""
_JOINED_BEFORE = re.compile(r"(?<=\w-)")
_JOINED_AFTER = re.compile(r"[-'’]\w")


class TakenTerm(NamedTuple):
    written: str
    rendered: str
    """Its translation, in the form for its place."""


def without_terms(tokens: Sequence[Token], qa: QaContext) -> tuple[list[Token], list[TakenTerm]]:
    """The tokens with a `GAP` for each term, and those terms in order.

    A term stays if the form of its translation is not known, so that no plural becomes a singular. So does one in
    `post's` or `post-war`, whose rest the engine would misread. One that codes divide goes where the innermost of
    them is.
    """
    if qa.glossary is None:
        return list(tokens), []
    characters, depths = _characters(tokens)
    text = "".join(characters)
    taken = []
    for term, start, end in occurrences(text, qa) if GAP not in text else ():
        is_joined = _JOINED_BEFORE.match(text, start) or _JOINED_AFTER.match(text, end)
        if (term.is_kept or not is_joined) and (rendered := qa.glossary.rendered(term, text[start:end])):
            taken.append(TakenTerm(text[start:end], rendered))
            characters[start:end] = [""] * (end - start)
            characters[max(range(start, end), key=depths.__getitem__)] = GAP
    result = []
    position = 0
    for token in tokens:
        end = position + len(_as_read(token))
        result.append(Token(Role.TEXT, "".join(characters[position:end])) if token.role is Role.TEXT else token)
        position = end
    return result, taken


def _characters(tokens: Sequence[Token]) -> tuple[list[str], list[int]]:
    """Those that a reader sees, and within how many pairs of codes each is. A line break has the depth -1."""
    characters: list[str] = []
    depths: list[int] = []
    depth = 0
    for token in tokens:
        depth += {Role.OPEN: 1, Role.CLOSE: -1}.get(token.role, 0)
        characters += _as_read(token)
        depths += [depth if token.role is Role.TEXT else -1] * len(_as_read(token))
    return characters, depths


def _as_read(token: Token) -> str:
    if token.role is Role.TEXT:
        return token.value
    return " " if kind_of(token.value) == "br" else ""
