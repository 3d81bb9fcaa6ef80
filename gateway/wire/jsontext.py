"""JSON that comes out with the numbers spelled as they went in."""

import gc
import json
import re
import threading
from collections.abc import Callable
from operator import attrgetter
from typing import Any

import msgspec

from gateway.wire.memo import remembering
from gateway.wire.textfile import marked_encoding

Record = dict[str, Any]
is_record: Callable[[Any], bool] = dict.__instancecheck__
"""For `filter`, which then runs no Python for each value."""


class Number(float):
    """A float that remembers its spelling, such as 1.10 or 1e400."""

    __slots__ = ("spelling",)

    def __init__(self, text: str) -> None:
        self.spelling = msgspec.Raw(text)

    def __str__(self) -> str:
        return bytes(self.spelling).decode()


class _Scratch(threading.local):
    def __init__(self) -> None:
        self.buffer = bytearray()


class TooDeep(ValueError):
    pass


# Prices and the like recur, and a look-up costs a fifth of making one.
_number = remembering(Number)
_decode = msgspec.json.Decoder(float_hook=_number).decode
_encoder = msgspec.json.Encoder(enc_hook=attrgetter("spelling"))
_encode = _encoder.encode
_scratch = _Scratch()
_LARGEST_SCRATCH = 256 * 1024
_MINUS_ZERO = re.compile(rb"-0[,\]}\s]")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_IN_NO_ESCAPE = bytes(set(_NOT_STRUCTURE) - set(b"\\/bfnrtu"))
_ONE_BRACKET = bytes.maketrans(b"{}", b"[]")
_HOLDERS = frozenset({dict, list})
_STRING = re.compile(rb'"[^"]*"')


def is_json_type(media_type: str) -> bool:
    return media_type.endswith(("/json", "+json", "/x-json"))


def decode(data: bytes, charset: str | None = None, depth: int | None = None) -> Any:
    """Raises ValueError for what is not JSON, and its subclass TooDeep past `depth`."""
    if data[:1] not in b"[{" or data[1:2] == b"\0" or charset not in (None, "utf-8"):
        data = _as_utf8(data, charset)
    if depth is not None and deeper_than(data, depth):
        raise TooDeep(f"it is nested deeper than {depth} levels")
    try:
        if not _MINUS_ZERO.search(data):
            try:
                return _decode(data)
            except msgspec.MsgspecError:
                pass
        # The standard library also reads NaN, -0 and lone surrogates.
        return json.loads(data.decode(), parse_float=Number, parse_int=_integer, parse_constant=Number)
    except RecursionError:
        raise TooDeep("it is nested too deeply") from None


def decoder_for(kind: Any) -> Callable[[bytes], Any]:
    """A decoder that builds values of the type `kind`. It is for stored JSON, which it has checked before storing."""
    return msgspec.json.Decoder(kind, float_hook=_number).decode


def encode(value: Any) -> bytes:
    try:
        return _encode(value)
    except UnicodeEncodeError:
        return _escaped(value).encode()


def encode_to_keep(value: Any) -> bytes:
    """For what goes into the cache. The result of `encode` may take twice its length in memory."""
    buffer = _scratch.buffer
    try:
        _encoder.encode_into(value, buffer)
        return bytes(buffer)
    except UnicodeEncodeError:
        return _escaped(value).encode()
    finally:
        if len(buffer) > _LARGEST_SCRATCH:
            buffer.clear()


def copy(value: Any) -> Any:
    if type(value) is dict:
        return {key: copy(item) for key, item in value.items()}
    return [copy(item) for item in value] if type(value) is list else value


def put_beside(holder: Record, name: str, more: Record) -> None:
    """Add the members of `more` to `holder`, right after its member `name`."""
    members = [(key, value) for key, value in holder.items() if key not in more]
    holder.clear()
    for key, value in members:
        holder[key] = value
        if key == name:
            holder.update(more)


def scalar_text(value: Any) -> str | None:
    """A string or number as text, so that the id 1 equals the id "1". None for anything else."""
    kind = type(value)
    if kind is str or kind is int:
        return str(value)
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else str(value)
    return None


def _as_utf8(data: bytes, charset: str | None) -> bytes:
    try:
        return data.decode(marked_encoding(data) or charset or "utf-8").lstrip("\ufeff").encode()
    except LookupError:
        return data


def _integer(text: str) -> int | Number:
    # Python refuses to convert integers of thousands of digits.
    return Number(text) if text == "-0" or len(text) > 4000 else int(text)


def deeper_than(data: bytes, depth: int) -> bool:
    """Tells it without parsing, which could overflow the stack in an app that has raised the recursion limit."""
    if b"\\" in data:
        # What may follow a backslash stays for now, so that each escape keeps its two bytes.
        data = data.translate(None, _IN_NO_ESCAPE).replace(b"\\\\", b"").replace(b'\\"', b"")
    brackets = data.translate(_ONE_BRACKET, _NOT_STRUCTURE).replace(b'""', b"")
    if b'"' in brackets:
        brackets = _STRING.sub(b"", brackets)
    for _ in range(depth):
        if b"[]" not in brackets:
            return brackets.count(b"[") > depth
        brackets = brackets.replace(b"[]", b"")
    return b"[" in brackets


def nests_deeper(value: Any, depth: int) -> bool:
    """As `deeper_than`, for a parsed value. Its time does not grow with the length of the strings."""
    members = [value]
    for _ in range(depth):
        # The garbage collector lists their members in one call. What it does not track has no holder inside.
        if not (holders := [member for member in filter(gc.is_tracked, members) if type(member) in _HOLDERS]):
            return False
        members = gc.get_referents(*holders)
    return not _HOLDERS.isdisjoint(map(type, members))


def _escaped(value: Any) -> str:
    """JSON in ASCII, for a value with lone surrogates, which UTF-8 cannot hold."""
    if isinstance(value, dict):
        return "{" + ",".join(f"{json.dumps(key)}:{_escaped(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ",".join(map(_escaped, value)) + "]"
    return json.dumps(value) if isinstance(value, str) else _encode(value).decode()
