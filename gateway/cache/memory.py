"""The entries of one process, bounded in bytes."""

import itertools
import sys
from collections import OrderedDict
from collections.abc import Iterable
from time import monotonic

from gateway.cache import keys
from gateway.cache.entry import CacheEntry
from gateway.model.cache_tags import EVERYTHING
from gateway.wire.headers import Headers

_MOST_INVALIDATIONS = 20_000
_VaryNames = tuple[str, ...]


class Memory:
    """Invalidation only notes when a tag changed. An entry is compared with those notes when it is next wanted,
    which also stops a slow read from storing what a write has outdated meanwhile."""

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        self._entries: OrderedDict[bytes, tuple[CacheEntry | _VaryNames, int]] = OrderedDict()
        """Each with its size, the least recently used first."""
        self._changed: dict[str, float] = {}
        self._forgotten_before = float("-inf")
        self.bytes_used = 0
        self.version = 0
        """Grows with every invalidation."""

    def find(self, key: bytes, headers: Headers) -> CacheEntry | None:
        if (found := self._get(key)) is None:
            return None
        if isinstance(found, tuple):
            found = self._get(keys.digest(key, found, keys.variant(found, headers)))
        if not isinstance(found, CacheEntry):
            return None
        if self.is_current(found):
            return found
        self.discard(found)
        return None

    def holds(self, entry: CacheEntry) -> bool:
        """Also marks the entry as recently used."""
        return entry.slot is not None and self._get(entry.slot) is entry and self.is_current(entry)

    def put(self, key: bytes, entry: CacheEntry) -> None:
        if not self.is_current(entry):
            return
        slot = keys.digest(key, entry.vary, entry.variant) if entry.vary else key
        if self._set(slot, entry, entry.size()):
            entry.slot = slot
            if entry.vary:
                self._set(key, entry.vary, 400 + sum(map(sys.getsizeof, entry.vary)))

    def weigh_again(self, entry: CacheEntry) -> None:
        if entry.slot is not None and self.holds(entry):
            self._set(entry.slot, entry, entry.size())

    def discard(self, entry: CacheEntry) -> None:
        if entry.slot is not None and self._get(entry.slot) is entry:
            self.bytes_used -= self._entries.pop(entry.slot)[1]

    def _get(self, key: bytes) -> CacheEntry | _VaryNames | None:
        if key not in self._entries:
            return None
        self._entries.move_to_end(key)
        return self._entries[key][0]

    def _set(self, key: bytes, value: CacheEntry | _VaryNames, size: int) -> bool:
        """False if it is larger than the whole cache."""
        if key in self._entries:
            self.bytes_used -= self._entries.pop(key)[1]
        if size > self._max_bytes:
            return False
        self._entries[key] = value, size
        self.bytes_used += size
        while self.bytes_used > self._max_bytes:
            _, (_, oldest_size) = self._entries.popitem(last=False)
            self.bytes_used -= oldest_size
        return True

    def is_current(self, entry: CacheEntry) -> bool:
        if entry.checked != self.version:
            if self.changed_since(entry.tags, entry.born):
                return False
            entry.checked = self.version
        return True

    def changed_since(self, tags: Iterable[str], moment: float) -> bool:
        changed = self._changed
        return moment <= max([self._forgotten_before, *map(changed.__getitem__, changed.keys() & tags)])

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
