"""The content of a TMX segment: its text, and its inline codes with the markup that they stand for."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple
from xml.etree.ElementTree import Element

from gateway.files.xliff_inline import CHARACTER
from gateway.model.codes import Role, Token, merged

_ROLES = {"bpt": Role.OPEN, "ept": Role.CLOSE, "ph": Role.SINGLE, "it": Role.SINGLE, "ut": Role.SINGLE}


class Piece(NamedTuple):
    role: Role
    text: str
    """For a code: its markup, as far as the file gives it."""
    x: str = ""
    """Links a code with the same one in another language."""
    i: str = ""
    """Links the start of a pair with its end."""
    kind: str = ""


def pieces_of(element: Element) -> Iterator[Piece]:
    """`hi` only highlights its words, and the text of a `sub` is a part of its code's markup."""
    yield Piece(Role.TEXT, element.text or "")
    for child in element:
        kind = child.get("type") or child.get("pos", "")
        if character := _character(kind):
            yield Piece(Role.TEXT, character)
        elif child.tag in _ROLES:
            yield Piece(_ROLES[child.tag], "".join(child.itertext()), child.get("x", ""), child.get("i", ""), kind)
        else:
            yield from pieces_of(child)
        yield Piece(Role.TEXT, child.tail or "")


def with_markup(pieces: Sequence[Piece]) -> str:
    return "".join(piece.text for piece in pieces)


def tokens_of(source: Sequence[Piece], target: Sequence[Piece]) -> tuple[list[Token], list[Token]]:
    """A code has the same name in both. It is the code's position in the source."""
    starts = {at: piece for at, piece in enumerate(source) if piece.role in (Role.OPEN, Role.SINGLE)}
    counterparts = _counterparts(starts, target)
    return _tokens(source, {at: at for at in starts}), _tokens(target, counterparts)


def _counterparts(starts: dict[int, Piece], target: Sequence[Piece]) -> dict[int, int]:
    """Tools may leave out `x`, and number `i` anew in each language, so the surest sign is tried first."""
    found: dict[int, int] = {}
    for members in (("x",), ("i", "kind", "text"), ("kind", "text"), ("i", "kind")):
        taken = set(found.values())
        free: dict[tuple[object, ...], list[int]] = {}
        for at, piece in reversed(starts.items()):
            if at not in taken and (piece.x or "x" not in members):
                free.setdefault(_signs(piece, members), []).append(at)
        for at, piece in enumerate(target):
            alike = free.get(_signs(piece, members))
            if alike and at not in found and not _contradict(piece, starts[alike[-1]]):
                found[at] = alike.pop()
    return found


def _contradict(one: Piece, other: Piece) -> bool:
    return bool(one.x and other.x) and one.x != other.x


def _signs(piece: Piece, members: Sequence[str]) -> tuple[object, ...]:
    return piece.role, *(getattr(piece, member) for member in members)


def _tokens(pieces: Sequence[Piece], numbers: dict[int, int]) -> list[Token]:
    tokens = []
    opened: dict[str, str] = {}
    for at, piece in enumerate(pieces):
        if piece.role is Role.TEXT:
            tokens.append(Token(Role.TEXT, piece.text))
        elif piece.role is Role.CLOSE:
            tokens.append(Token(Role.CLOSE, opened.pop(piece.i, f"#end {piece.i}")))
        else:
            name = f"#{numbers[at]}" if at in numbers else "#unknown"
            tokens.append(Token(piece.role, name))
            if piece.role is Role.OPEN:
                opened[piece.i] = name
    return merged(tokens)


def _character(kind: str) -> str:
    """One that XML cannot hold, if the code stands for such."""
    if kind.startswith(CHARACTER):
        with suppress(ValueError, OverflowError):
            return chr(int(kind.removeprefix(CHARACTER), 16))
    return ""
