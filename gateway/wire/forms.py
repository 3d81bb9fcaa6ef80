"""Forms and queries as the objects that servers make of them: `seo[title]`, `seo.title` and `tags[]` are nested."""

import re
from collections.abc import Iterable
from contextlib import suppress
from email.parser import BytesParser
from email.utils import collapse_rfc2231_value
from typing import Any
from urllib.parse import unquote_to_bytes

from gateway.wire import jsontext
from gateway.wire.jsontext import Record

MOST_FIELDS = 20_000
_MOST_LEVELS = 20
_PIECE = 16 * 1024
_NAME = re.compile(r"[^\[\].]+")

Pairs = list[tuple[str, str]]


class TooManyFields(ValueError):
    pass


def names_in(name: str) -> list[str]:
    """`faq`, `0` and `question` for `faq[0][question]` or `faq.0.question`."""
    return _NAME.findall(name[:1000])[:_MOST_LEVELS] or [name]


def urlencoded(body: bytes, charset: str | None) -> Pairs:
    if body.count(b"&") >= MOST_FIELDS:
        raise TooManyFields
    fields = (field.partition(b"=") for field in body.replace(b"+", b" ").split(b"&") if field)
    return [(_text(_unquoted(name), charset), _text(_unquoted(value), charset)) for name, _, value in fields]


def _unquoted(data: bytes) -> bytes:
    """Decodes percent-escapes piece by piece, since one long call would keep all other threads waiting."""
    pieces = []
    start = 0
    while start < len(data):
        end = start + _PIECE
        # An escape must not be cut in two.
        if end < len(data) and (escape := data.find(b"%", end - 2, end)) >= 0:
            end = escape
        pieces.append(unquote_to_bytes(data[start:end]))
        start = end
    return b"".join(pieces)


def multipart(body: bytes, content_type: str) -> Pairs:
    """The name and text of each part. Files are included, since browsers send a JSON part as a file."""
    if body.count(b"\n--") > MOST_FIELDS:
        raise TooManyFields
    pairs = []
    try:
        message = BytesParser().parsebytes(f"Content-Type: {content_type}\r\n\r\n".encode("latin-1") + body)
        for part in message.walk():
            # The parser takes headers for ASCII, and gives other bytes back only from the raw ones.
            disposition = next((v for n, v in part.raw_items() if n.lower() == "content-disposition"), "")
            del part["content-disposition"]
            part["content-disposition"] = disposition.encode(errors="surrogateescape").decode(errors="replace")
            name = part.get_param("name", "", "content-disposition")
            data = part.get_payload(decode=True)
            if isinstance(data, bytes):
                pairs.append((collapse_rfc2231_value(name), _text(data, part.get_content_charset())))
    except RecursionError:
        raise TooManyFields from None
    return pairs


def _text(data: bytes, charset: str | None) -> str:
    with suppress(LookupError, ValueError):
        return data.decode(charset or "utf-8", errors="replace")
    return data.decode(errors="replace")


def nested(pairs: Iterable[tuple[str, str]], depth: int) -> Record:
    """A value that is a JSON object or array is read as one, down to `depth` levels."""
    root = _Node()
    for name, text in pairs:
        node = root
        for step in names_in(name):
            node = node.members.get(step) or node.members.setdefault(step, _Node())
        node.values.append(embedded_json(text, depth))
        node.is_array = node.is_array or name.endswith("[]")
    return {name: node.value() for name, node in root.members.items()}


def embedded_json(text: str, depth: int) -> Any:
    """The object or array that a text spells, or else the text."""
    if text.lstrip()[:1] in ("{", "["):
        with suppress(ValueError):
            return jsontext.decode(text.encode(errors="replace"), depth=depth)
    return text


def _is_index(name: str) -> bool:
    return len(name) < 10 and name.isascii() and name.isdigit()


class _Node:
    """All that a form sends under one name: values, and deeper names."""

    def __init__(self) -> None:
        self.members: dict[str, _Node] = {}
        self.values: list[Any] = []
        self.is_array = False

    def value(self) -> Any:
        """Where a name is used in several ways, an array holds them all, so that none is overlooked."""
        values = list(self.values)
        if self.members and all(map(_is_index, self.members)):
            return values + [self.members[name].value() for name in sorted(self.members, key=int)]
        if self.members:
            values.append({name: node.value() for name, node in self.members.items()})
        return values if self.is_array or len(values) > 1 else values[0]
