"""Finds a long list's present order from its former one, by reading few of its pages.

Between two pages that have been read, the list is taken to be as it was if the same number of records lay there before.
Otherwise the page in the middle is read.
"""

from collections.abc import Collection, Sequence
from itertools import pairwise


class Reordering:
    """`moved` are the records that are new or may have moved. Pages count from 0, and have `size` ids each."""

    def __init__(self, former: Sequence[str], moved: Collection[str], total: int, size: int) -> None:
        self.pages: dict[int, list[str]] = {}
        """The caller adds those that are `wanted`."""
        self._moved = set(moved)
        self._steady = [key for key in former if key not in self._moved]
        self._places = {key: place for place, key in enumerate(self._steady)}
        self._total = total
        self._size = size
        self._count = -(-total // size)
        self._likely = {0, *(place // size for place, key in enumerate(former) if key in self._moved)}

    def wanted(self) -> list[int]:
        """The pages to read next. Empty once the order is known."""
        unread = [number for number in range(self._count) if number not in self.pages]
        if likely := [number for number in unread if number in self._likely]:
            return likely
        if middles := [(a + b) // 2 for a, b in self._gaps() if self._between(a, b) is None]:
            return middles
        # A record that has come may stand where another has gone.
        return unread if self._moved.difference(*self.pages.values()) else []

    def order(self) -> list[str]:
        between = {a: self._between(a, b) or [] for a, b in self._gaps()}
        # A list that changes while it is read may show a record twice.
        return list(dict.fromkeys(key for n in sorted(self.pages) for key in (*self.pages[n], *between.get(n, ()))))

    def _gaps(self) -> list[tuple[int, int]]:
        """The pages on either side of each run of unread ones."""
        return [(a, b) for a, b in pairwise([*sorted(self.pages), self._count]) if b > a + 1]

    def _between(self, before: int, after: int) -> list[str] | None:
        """The records between two pages, if the former order can tell."""
        left = self._steady_on(before)
        right = self._steady_on(after) if after < self._count else [len(self._steady)]
        room = min(after * self._size, self._total) - (before + 1) * self._size
        if not (left and right) or right[0] - left[-1] - 1 != room:
            return None
        return self._steady[left[-1] + 1 : right[0]]

    def _steady_on(self, page: int) -> list[int]:
        return [self._places[key] for key in self.pages[page] if key in self._places]
