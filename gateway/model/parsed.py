"""Values of a format, parsed once and remembered, and the keys of their segments."""

import re
import threading
from collections import Counter
from hashlib import blake2b
from typing import Any, NamedTuple

from cachetools import LRUCache

from gateway.model.segments import Document, Segment, TextFormat, TooLarge
from gateway.wire import jsontext

SUFFIX = r"#[0-9a-f]{10}(?:-\d+)?"
"""Follows the field's key in a segment's: a digest of the original, and a count for repeats."""

_AT_END = re.compile(rf"{SUFFIX}(?:~\d+)?$")
_BYTES_PER_CHARACTER = 12


class Parsed(NamedTuple):
    document: Document | None
    """None for a value of the wrong type, or one that is too large."""
    segments: dict[str, Segment]
    """By the suffixes of their keys, in reading order."""
    size: int
    refusal: str = ""
    """Why it is too large."""

    @property
    def is_of_format(self) -> bool:
        """Whether the value is of the type that the format reads."""
        return self.document is not None or bool(self.refusal)


_remembered = LRUCache[tuple[TextFormat, str | bytes], Parsed](32 * 1024 * 1024, getsizeof=lambda known: known.size)
_lock = threading.Lock()


def parsed(text_format: TextFormat, value: Any) -> Parsed:
    spelled = value if type(value) is str else jsontext.encode(value)
    with _lock:
        known = _remembered.get((text_format, spelled))
    if known is None:
        # The document may keep parts of the value, which its record's later steps are free to change.
        known = _parse(text_format, jsontext.copy(value), 500 + _BYTES_PER_CHARACTER * len(spelled))
        with _lock:
            if known.size <= _remembered.maxsize:
                _remembered[text_format, spelled] = known
    return known


def _parse(text_format: TextFormat, value: Any, size: int) -> Parsed:
    try:
        document = text_format.parse(value)
    except TooLarge as error:
        return Parsed(None, {}, size, str(error))
    counts = Counter[str]()
    segments = {}
    for segment in document.segments if document else ():
        digest = blake2b(segment.text.encode(errors="surrogatepass"), digest_size=5).hexdigest()
        counts[digest] += 1
        segments[f"#{digest}" if counts[digest] == 1 else f"#{digest}-{counts[digest]}"] = segment
    return Parsed(document, segments, size)


def field_key(key: str) -> str:
    """A segment's key without its suffix. Any other key stays as it is."""
    return _AT_END.sub("", key)
