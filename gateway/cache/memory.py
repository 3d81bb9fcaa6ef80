"""The entries of one process, bounded in bytes."""

import itertools
import sys
from collections.abc import Iterable
from time import monotonic

from cachetools import LRUCache

from gateway.cache import keys
from gateway.cache.entry import Entry
from gateway.model.cache_tags import EVERYTHING
from gateway.wire.headers import Headers

_MOST_INVALIDATIONS = 20_000
_VaryNames = tuple[str, ...]


def _size(value: Entry | _VaryNames) -> int:
    return value.size() if isinstance(value, Entry) else 400 + sum(map(sys.getsizeof, value))


class Memory:
    """Invalidation only notes when a tag changed. An entry is compared with those notes when it is next wanted,
    which also stops a slow read from storing what a write has outdated meanwhile."""

    def __init__(self, max_bytes: int) -> None:
        self._entries: LRUCache[bytes, Entry | _VaryNames] = LRUCache(max_bytes, getsizeof=_size)
        self._changed: dict[str, float] = {}
        self._forgotten_before = float("-inf")
        self.version = 0
        """Grows with every invalidation."""

    @property
    def bytes_used(self) -> float:
        return self._entries.currsize

    def find(self, key: bytes, headers: Headers) -> Entry | None:
        found = self._entries.get(key)
        if isinstance(found, tuple):
            found = self._entries.get(keys.digest(key, found, keys.variant(found, headers)))
        if not isinstance(found, Entry):
            return None
        if self.is_current(found):
            return found
        self.discard(found)
        return None

    def holds(self, entry: Entry) -> bool:
        """Also marks the entry as recently used."""
        return entry.slot is not None and self._entries.get(entry.slot) is entry and self.is_current(entry)

    def put(self, key: bytes, entry: Entry) -> None:
        if not self.is_current(entry):
            return
        slot = keys.digest(key, entry.vary, entry.variant) if entry.vary else key
        try:
            self._entries[slot] = entry
            if entry.vary:
                self._entries[key] = entry.vary
        except ValueError:
            # It is larger than the whole cache.
            self._entries.pop(slot, None)
        else:
            entry.slot = slot

    def weigh_again(self, entry: Entry) -> None:
        if entry.slot is not None and self.holds(entry):
            try:
                self._entries[entry.slot] = entry
            except ValueError:
                self.discard(entry)

    def discard(self, entry: Entry) -> None:
        if entry.slot is not None and self._entries.get(entry.slot) is entry:
            del self._entries[entry.slot]

    def is_current(self, entry: Entry) -> bool:
        if entry.checked != self.version:
            if self.changed_since(entry.tags, entry.born):
                return False
            entry.checked = self.version
        return True

    def changed_since(self, tags: Iterable[str], moment: float) -> bool:
        changed = self._changed
        return moment <= self._forgotten_before or any(tag in changed and changed[tag] >= moment for tag in tags)

    def invalidate(self, tags: Iterable[str], moment: float | None = None) -> None:
        moment = monotonic() if moment is None else moment
        self.version += 1
        for tag in tags:
            if tag == EVERYTHING:
                self._forgotten_before = max(self._forgotten_before, moment)
            else:
                self._changed[tag] = max(moment, self._changed.pop(tag, moment))
        if len(self._changed) > _MOST_INVALIDATIONS:
            oldest = list(itertools.islice(self._changed, len(self._changed) - _MOST_INVALIDATIONS // 2))
            self._forgotten_before = max(self._forgotten_before, *map(self._changed.pop, oldest))
