"""Decodes users' files, however their editor saved them. It follows marks and never guesses."""

import codecs
import io
from collections.abc import Iterator
from contextlib import suppress

from gateway.wire.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_PIECE = 1 << 18
_END_MARK = "\x1a"
"""DOS tools end a file with Ctrl-Z."""


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even = data[0:400:2].count(0)
    odd = data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) // 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode(
    data: bytes, name: str, encoding: str | None = None, remedy: str = "save it as UTF-8", declared: str | None = None
) -> str:
    """A byte-order mark decides the encoding, else the user's `encoding`, else the one that the file has `declared`."""
    encoding = _encoding_of(data, encoding, declared)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise _unknown_encoding(name, encoding) from None
    except UnicodeDecodeError as error:
        raise _wrong_byte(data, error.start, name, encoding, remedy) from None
    return text.lstrip("\ufeff").removesuffix(_END_MARK)


def _encoding_of(data: bytes, encoding: str | None, declared: str | None) -> str:
    if declared and declared.lower() != "utf-8" and not encoding and not data.isascii():
        # Editors save a file as UTF-8 and leave its declaration. Text in a code page is almost never valid UTF-8.
        with suppress(UnicodeDecodeError):
            data.decode()
            declared = None
    return marked_encoding(data) or encoding or declared or "utf-8"


def pieces(data: bytes, name: str, encoding: str | None, remedy: str, declared: str | None) -> Iterator[str]:
    """Decodes as `decode` does, but a piece at a time."""
    source = io.BytesIO(data)
    text = _opened(source, name, _encoding_of(data, encoding, declared), newline="")
    try:
        piece = text.read(_PIECE).lstrip("\ufeff")
        while following := text.read(_PIECE):
            yield piece
            piece = following
    except UnicodeDecodeError as error:
        at = source.tell() - len(error.object) + error.start
        raise _wrong_byte(data, at, name, text.encoding, remedy) from None
    yield piece.removesuffix(_END_MARK)


def _opened(source: io.BytesIO, name: str, encoding: str, newline: str | None) -> io.TextIOWrapper:
    try:
        codec = codecs.lookup(encoding).name
        # Only a whole text is decoded without its byte-order mark.
        lacks_mark = codec in ("utf-16", "utf-32") and not marked_encoding(source.getvalue())
        return io.TextIOWrapper(source, f"{codec}-le" if lacks_mark else encoding, newline=newline)
    except LookupError:
        raise _unknown_encoding(name, encoding) from None


def lines(data: bytes, name: str, encoding: str | None, remedy: str) -> Iterator[str]:
    """Decodes as `decode` does, but a line at a time. Each line break becomes a line feed."""
    encoding = _encoding_of(data, encoding, None)
    source = io.BytesIO(data)
    text = _opened(source, name, encoding, newline=None)
    try:
        line = text.readline().lstrip("\ufeff")
        for following in text:
            yield line
            line = following
    except UnicodeDecodeError as error:
        at = source.tell() - len(error.object) + error.start
        raise _wrong_byte(data, at, name, encoding, remedy) from None
    if line := line.removesuffix(_END_MARK):
        yield line


def _unknown_encoding(name: str, encoding: str) -> InputError:
    return InputError(f"{name}: {encoding!r} is not a known encoding; try utf-8 or windows-1252")


def _wrong_byte(data: bytes, at: int, name: str, encoding: str, remedy: str) -> InputError:
    line = data.count(b"\n", 0, at) + 1
    return InputError(f"{name}:{line}: byte 0x{data[at]:02X} is not {encoding.upper()}; {remedy}")
