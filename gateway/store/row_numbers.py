"""Where SQLite had each record's row the last time."""

from collections.abc import Hashable, Iterable
from itertools import repeat

# About 100 bytes each.
_MOST = 250_000


class RowNumbers:
    """In a large store, walking the index for each record takes as long as all the rest of a read.

    A number is only a hint: a write may have moved the row, and given its number to another.
    """

    def __init__(self) -> None:
        self._by_hash: dict[int, int] = {}

    def of(self, where: Hashable, ids: Iterable[str]) -> list[int]:
        """For those of the records that have one."""
        return list(filter(None, map(self._by_hash.get, map(hash, zip(repeat(where), ids)))))

    def note(self, where: Hashable, numbers: Iterable[tuple[str, int]]) -> None:
        if len(self._by_hash) >= _MOST:
            self._by_hash.clear()
        self._by_hash.update((hash((where, record)), number) for record, number in numbers)
