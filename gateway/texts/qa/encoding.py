"""The traces that a wrong encoding leaves in a text."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from gateway.texts.qa.findings import Finding, Kind, Pair
from gateway.wire.errors import excerpt

_NO_LETTERS = re.compile(r"[\W\d]*")
_FOR_LETTERS = re.compile(r"(?<!\S)\?{3}|\?[a-z]++(?![\w\[%.-]{0,40}[=&\"')])")
"""Not `?` at the end of a sentence, or at the start of a URL's query."""
_LETTER = re.compile(r"[^\W\d]")
_LEAD_BYTE = re.compile("[Â-ô]")
_AS_LATIN_1 = {ord(sign): byte for byte in range(0x80, 0xA0) if (sign := bytes([byte]).decode("cp1252", "ignore"))}
"""Bytes that were read as Windows-1252 or as Latin-1."""

LOST = "it has lost characters in another encoding; a file keeps them as UTF-8, or as a workbook"


def damage(pair: Pair) -> Iterator[Finding]:
    text = pair.translation
    if has_lost_characters(pair.original, text):
        yield Finding(Kind.LOST_CHARACTERS, LOST)
    elif "?" in text and _FOR_LETTERS.search(text) and not _FOR_LETTERS.search(pair.original):
        yield Finding(Kind.ENCODING, "it has question marks where letters may have been; a file keeps them as UTF-8")
    elif _LEAD_BYTE.search(text):
        with suppress(UnicodeError):
            meant = text.translate(_AS_LATIN_1).encode("latin-1").decode()
            yield Finding(Kind.ENCODING, f"it may be {excerpt(meant)!r}, read in a wrong encoding")


def has_lost_characters(original: Any, translation: Any) -> bool:
    """A program that saves in a code page writes `?` for what that lacks; one that cannot decode writes U+FFFD."""
    if type(translation) is not str:
        return False
    known = original if type(original) is str and original else "text"
    if "??" in translation and _NO_LETTERS.fullmatch(translation):
        return _LETTER.search(known) is not None and "??" not in known
    return "\ufffd" in translation and "\ufffd" not in known


def shares_a_loss(present: Any, original: Any, translation: Any) -> bool:
    """Whether the file's original has `?` for characters of the upstream's `present` text, as has its translation."""
    if not (type(present) is type(original) is type(translation) is str) or "?" not in original:
        return False
    has_more_marks = min(original.count("?"), translation.count("?")) > present.count("?")
    (in_file, wide_in_file) = _ascii_part(original)
    (upstream, wide_upstream) = _ascii_part(present)
    return has_more_marks and in_file == upstream and wide_in_file < wide_upstream


def _ascii_part(text: str) -> tuple[bytes, int]:
    """Without question marks and spaces. Also how many characters are beyond ASCII."""
    part = text.encode("ascii", "ignore")
    return part.translate(None, b"? \t\r\n"), len(text) - len(part)
