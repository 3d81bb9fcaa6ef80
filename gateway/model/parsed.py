"""Values of a format, parsed once and remembered, and the keys of their segments."""

import re
import threading
from collections import Counter
from collections.abc import Container, Sequence
from typing import Any, NamedTuple

from cachetools import LRUCache

from gateway.model.recut import RecutDocument, Translated, digest_of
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

    @property
    def may_be_recut(self) -> bool:
        """Whether release 0.2.0 may have given it other segments."""
        return self._recut is not None

    def cut_for(self, layers: Sequence[Translated]) -> "Parsed":
        return self._with(self._recut.cut_for(layers)) if self._recut else self

    def cut_as_before(self) -> "Parsed":
        return self._with(self._recut.cut_as_before()) if self._recut else self

    def with_letterless(self) -> "Parsed":
        return self._with(self._recut.with_letterless()) if self._recut else self

    @property
    def _recut(self) -> RecutDocument | None:
        document = self.document
        return document if isinstance(document, RecutDocument) and document.may_be_recut else None

    def _with(self, document: Document) -> "Parsed":
        return self._replace(document=document, segments=_by_suffix(document))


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
    found = Parsed(document, _by_suffix(document) if document else {}, size)
    # It may come to hold its former cutting too.
    return found._replace(size=2 * size) if found.may_be_recut else found


def _by_suffix(document: Document) -> dict[str, Segment]:
    digests = [digest_of(segment.text) for segment in document.segments]
    last: Container[int] = ()
    if isinstance(document, RecutDocument) and document.may_be_recut and len(set(digests)) < len(digests):
        # A repeat that was no segment before must not take the key, and so the translation, of one that was.
        last = document.gained()
    counts = Counter[str]()
    suffixes = {}
    for position in sorted(range(len(digests)), key=last.__contains__):
        digest = digests[position]
        counts[digest] += 1
        suffixes[position] = f"#{digest}" if counts[digest] == 1 else f"#{digest}-{counts[digest]}"
    return {suffixes[position]: segment for position, segment in enumerate(document.segments)}


def digest_in(key: str) -> str:
    """The digest in a segment's key, or in its suffix."""
    return key.rpartition("#")[2][:10]


def field_key(key: str) -> str:
    """A segment's key without its suffix. Any other key stays as it is."""
    return _AT_END.sub("", key)
