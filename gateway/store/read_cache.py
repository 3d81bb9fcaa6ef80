"""What the store gave lately for serving, bounded in bytes."""

import random
from collections import OrderedDict, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from gateway.store.texts import Where

_MOST_BYTES = 40 * 1024 * 1024
_PER_RECORD = 1200
_SHARE_KEPT_WHEN_FULL = 1 / 16

Known = dict[str, Any]
"""Texts by record. None stands for a record that has none."""


@dataclass(slots=True)
class _Part:
    """What is known of one resource in one language."""

    known: Known = field(default_factory=dict)
    sizes: OrderedDict[str, int] = field(default_factory=OrderedDict)
    """By record, the oldest read first."""
    size: int = 0


class ReadCache:
    """The oldest reads of the largest part go first, so a small resource that many embed stays. It is for one thread.

    Once full, that part keeps only some new reads, by chance. What is often read soon gets in, while a crawl through a
    large store neither pushes all else out nor pays for keeping what it never reads again. With a million texts, that
    serves a seventh more misses.
    """

    def __init__(self) -> None:
        self._parts: defaultdict[Where, _Part] = defaultdict(_Part)
        self._size = 0

    def at(self, where: Where) -> Mapping[str, Any]:
        return self._parts[where].known

    def add(self, where: Where, read: Known, json_size: int) -> None:
        part = self._parts[where]
        size = json_size + _PER_RECORD * len(read) + sum(map(len, read))
        if self._size + size > _MOST_BYTES and part is self._largest() and random.random() > _SHARE_KEPT_WHEN_FULL:
            return
        for record, texts in read.items():
            self._drop(part, record)
            part.known[record] = texts
            part.sizes[record] = (share := size // len(read))
            part.size += share
            self._size += share
        while self._size > _MOST_BYTES:
            largest = self._largest()
            self._drop(largest, next(iter(largest.sizes)))

    def forget(self, versions: Iterable[Sequence[str]] | None) -> None:
        """Each is a site, a resource, a language and a record. None stands for all."""
        if versions is None:
            self._parts.clear()
            self._size = 0
            return
        for *place, record in versions:
            for where, part in self._parts.items():
                if list(where[:3]) == place:
                    self._drop(part, record)

    def _largest(self) -> _Part:
        return max(self._parts.values(), key=attrgetter("size"))

    def _drop(self, part: _Part, record: str) -> None:
        if record in part.known:
            del part.known[record]
            size = part.sizes.pop(record)
            part.size -= size
            self._size -= size
