"""Markup around the whole of a text, such as the link around a title in a list of posts."""

from collections.abc import Iterable
from typing import NamedTuple

from gateway.model.codes import Role, Token, kind_of, tokenize, untokenize


class Frame(NamedTuple):
    names: tuple[str, ...] = ()
    """The pairs of codes around the text, from the outside in. They have the first numbers."""

    def around(self, bare: str) -> str:
        """The codes inside get the numbers that they have in this frame."""
        if not self.names:
            return bare
        opening = (Token(Role.OPEN, name) for name in self.names)
        closing = (Token(Role.CLOSE, name) for name in reversed(self.names))
        return untokenize([*opening, *_shifted(tokenize(bare), len(self.names)), *closing])

    def inside(self, coded: str) -> str | None:
        """The inverse of `around`. None if the frame is not around the whole of this text."""
        if not self.names:
            return coded
        tokens = tokenize(coded)
        depth = len(self.names)
        inner = tokens[depth:-depth]
        if any(token.role is not Role.TEXT and _number(token.value) <= depth for token in inner):
            return None
        bare = untokenize(_shifted(inner, -depth))
        return bare if bare and self.around(bare) == coded else None


def unframed(coded: str) -> tuple[Frame, str]:
    """A coded text's frame, which may be empty, and the bare text in it."""
    if not (coded.startswith("<") and coded.endswith(">")):
        return Frame(), coded
    tokens = tokenize(coded)
    names = []
    for first, last in zip(tokens, reversed(tokens), strict=True):
        if first.role is not Role.OPEN or last != Token(Role.CLOSE, first.value):
            break
        names.append(first.value)
    frame = Frame(tuple(names))
    bare = frame.inside(coded)
    if bare is None:
        return Frame(), coded
    return frame, bare


def _shifted(tokens: Iterable[Token], by: int) -> list[Token]:
    shifted = []
    for role, value in tokens:
        if role is not Role.TEXT:
            value = f"{kind_of(value)}{_number(value) + by}"
        shifted.append(Token(role, value))
    return shifted


def _number(name: str) -> int:
    return int(name.removeprefix(kind_of(name)))
