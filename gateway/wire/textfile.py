"""Decodes users' files, however their editor saved them. It follows marks and never guesses."""

import codecs
from contextlib import suppress

from gateway.wire.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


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
    if declared and not encoding and not data.isascii():
        # Editors save a file as UTF-8 and leave its declaration. Text in a code page is almost never valid UTF-8.
        with suppress(UnicodeDecodeError):
            data.decode()
            declared = None
    encoding = marked_encoding(data) or encoding or declared or "utf-8"
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"{name}: {encoding!r} is not a known encoding; try utf-8 or windows-1252") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}:{line}: byte 0x{data[error.start]:02X} is not {encoding.upper()}; {remedy}") from None
    # DOS tools end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a")
