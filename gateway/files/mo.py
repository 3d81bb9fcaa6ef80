"""gettext's compiled MO files.

Babel's reader and Python's both fail on headers that gettext accepts, and leave out the system-dependent strings.
"""

import struct
from collections.abc import Iterator

from gateway.files.po import charset_in, language_in, unit_of
from gateway.files.units import Reading, Unit
from gateway.wire.errors import excerpt

_BYTE_ORDERS = {b"\xde\x12\x04\x95": "<", b"\x95\x04\x12\xde": ">"}
_LAST_PIECE = 0xFFFFFFFF


class _Tables:
    """Raises ValueError or struct.error for a damaged file."""

    def __init__(self, data: bytes, limit: int) -> None:
        if data[:4] not in _BYTE_ORDERS:
            raise ValueError("it does not start as one")
        self._data = data
        self._order = _BYTE_ORDERS[data[:4]]
        self._left = limit

    def pairs(self) -> Iterator[tuple[bytes, bytes]]:
        revision, count, originals, translations = self._numbers(4, 4)
        for step in range(0, 8 * count, 8):
            yield self._string(originals + step), self._string(translations + step)
        if revision & 0xFFFF:
            _, macros, count, originals, translations = self._numbers(28, 5)
            for step in range(0, 4 * count, 4):
                yield self._pieced(originals + step, macros), self._pieced(translations + step, macros)

    def _numbers(self, offset: int, count: int) -> tuple[int, ...]:
        return struct.unpack_from(f"{self._order}{count}I", self._data, offset)

    def _string(self, entry: int) -> bytes:
        return self._bytes(*self._numbers(entry, 2))

    def _pieced(self, entry: int, macros: int) -> bytes:
        """A string with macros such as <PRIu64> between its pieces."""
        (start,) = self._numbers(entry, 1)
        (offset,) = self._numbers(start, 1)
        pieces = []
        for position in range(start + 4, len(self._data), 8):
            length, macro = self._numbers(position, 2)
            pieces.append(self._bytes(length, offset))
            offset += length
            if macro == _LAST_PIECE:
                break
            name = self._string(macros + 8 * macro).rstrip(b"\0")
            pieces.append(name if name == b"I" else b"<%b>" % name)
        return b"".join(pieces).removesuffix(b"\0")

    def _bytes(self, length: int, offset: int) -> bytes:
        # Strings may overlap, so a small file can hold any amount of text.
        self._left -= length + 8
        if self._left < 0:
            raise ValueError("its texts come to more than limits.importFile")
        if offset + length > len(self._data):
            raise ValueError("it is cut short")
        return self._data[offset : offset + length]


def read(data: bytes, reading: Reading) -> list[Unit]:
    try:
        pairs = list(_Tables(data, reading.limit).pairs())
    except (ValueError, struct.error) as error:
        cause = "it is cut short" if isinstance(error, struct.error) else error
        raise reading.error(0, f"this is not a readable MO file: {cause}") from None
    header = next((translation for original, translation in pairs if not original), b"")
    charset = reading.encoding or charset_in(header) or "utf-8"
    locale = language_in(header.decode("latin-1"))
    return [_unit(pair, charset, locale, reading) for pair in pairs if pair[0]]


def _unit(pair: tuple[bytes, bytes], charset: str, locale: str | None, reading: Reading) -> Unit:
    """Of plural forms the singular counts, since a field has one value."""
    try:
        original, target = (text.partition(b"\0")[0].decode(charset) for text in pair)
    except LookupError:
        raise reading.error(0, f"{charset!r} is not a known encoding; {reading.remedy}") from None
    except UnicodeError:
        entry = excerpt(pair[0].decode(errors="replace"))
        raise reading.error(0, f"the entry {entry!r} is not {charset.upper()}; {reading.remedy}") from None
    context, _, source = original.rpartition("\x04")
    return unit_of(context, source, target, locale)
