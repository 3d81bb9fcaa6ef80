"""What the store gave lately for serving, bounded in bytes."""

import random
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from gateway.store.texts import Where

_MOST_BYTES = 40 * 1024 * 1024
_PER_RECORD = 1200
_SHARE_KEPT_WHEN_FULL = 1 / 16

Known = dict[str, Any]
"""Texts by record. None stands for a record that has none."""


class Recent:
    """The oldest reads go first. It is for one thread.

    Once full, it keeps only some new reads, by chance. What is often read soon gets in, while a crawl through a large
    store neither pushes all else out nor pays for keeping what it never reads again.
    """

    def __init__(self) -> None:
        self._known: dict[Where, Known] = {}
        self._reads: deque[tuple[Known, Sequence[str], int]] = deque()
        self._size = 0

    def at(self, where: Where) -> Mapping[str, Any]:
        return self._known.get(where, {})

    def add(self, where: Where, read: Known, json_size: int) -> None:
        size = json_size + _PER_RECORD * len(read) + sum(map(len, read))
        if self._size + size > _MOST_BYTES and random.random() > _SHARE_KEPT_WHEN_FULL:
            return
        known = self._known.setdefault(where, {})
        known |= read
        self._reads.append((known, list(read), size))
        self._size += size
        while self._size > _MOST_BYTES:
            holder, oldest, size = self._reads.popleft()
            self._size -= size
            for record in oldest:
                holder.pop(record, None)

    def forget(self, versions: Iterable[Sequence[str]] | None) -> None:
        """Each is a site, a resource, a language and a record. None stands for all."""
        if versions is None:
            self._known, self._reads, self._size = {}, deque(), 0
            return
        for *place, record in versions:
            for where, known in self._known.items():
                if list(where[:3]) == place:
                    known.pop(record, None)
