"""Tells whether an import does exactly what its trial run has shown."""

from collections.abc import Iterable
from hashlib import blake2b
from typing import Any

from gateway.texts.edits import Edit, Stored
from gateway.texts.entry import UNKNOWN
from gateway.translating.importing.summary import Summary
from gateway.wire import jsontext
from gateway.wire.errors import Problem

_BYTES = 16


class Fingerprint:
    """A digest of what an import writes, replaces and reports, in any order. `expected` is that of its trial."""

    def __init__(self, expected: str | None) -> None:
        self._expected = expected
        self._sum = 0

    def __str__(self) -> str:
        return f"{self._sum:x}"

    def add_texts(self, written: Iterable[Edit], replaced: Iterable[Stored]) -> None:
        for edit in written:
            self._add([*edit.address, edit.value, None if edit.original is UNKNOWN else edit.original])
        for text in replaced:
            self._add([*text.address, text.value])

    def finish(self, summary: Summary) -> None:
        """Raises a Problem if this is not the import that was expected."""
        self._add([summary.new, summary.changed, summary.unchanged, summary.drafts, summary.skipped])
        for lines in summary.lines().values():
            for line in lines:
                self._add(line)
        if self._expected not in (None, str(self)):
            raise Problem(412, "The translations or their originals have changed since the trial.")

    def _add(self, value: Any) -> None:
        digest = blake2b(jsontext.encode(value), digest_size=_BYTES).digest()
        self._sum = (self._sum + int.from_bytes(digest)) % 256**_BYTES
