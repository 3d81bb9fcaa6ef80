"""Answers from memory where the policy allows it, and lets callers who miss at once share one fetch."""

import asyncio
from collections.abc import Awaitable, Callable
from time import monotonic, time
from typing import Protocol

from cachetools import LRUCache
from msgspec import Struct
from msgspec.structs import replace

from gateway.cache import keys, policy
from gateway.cache.directives import NO_DIRECTIVES, RequestDirectives
from gateway.cache.entry import CacheEntry, CacheOutcome
from gateway.cache.memory import Memory
from gateway.model.settings import CacheSettings
from gateway.tasks.background import Tasks
from gateway.telemetry.logs import log
from gateway.wire.errors import ClientLeft, Outage, Problem
from gateway.wire.headers import Headers

Produce = Callable[[CacheEntry | None], Awaitable[CacheEntry]]
"""Makes a new entry, given the stale one if there is any."""


class CacheLookup(Struct):
    key: bytes
    headers: Headers
    tags: frozenset[str]
    """The cache tags that are known before the entry is made."""
    produce: Produce
    label: str
    """The request's name in the log."""
    directives: RequestDirectives = NO_DIRECTIVES
    credentialed: bool = False
    may_be_stale: bool = False
    """Whether a stale entry may answer. Only finished responses allow it, not the parts that they are made of."""
    patience: float | None = None
    """How long to wait for another caller's fetch."""
    is_shared_remotely: bool = False
    """Whether it is shared through Redis. Only an upstream's own responses are, being the same on every machine."""
    ends_with_callers: bool = False
    """Whether making it stops once nobody waits for it."""


class Remote(Protocol):
    async def get(self, key: bytes) -> CacheEntry | None: ...

    def put(self, key: bytes, entry: CacheEntry) -> None: ...

    def discard(self, key: bytes) -> None: ...


class _Flight(Struct):
    task: asyncio.Task[CacheEntry]
    born: float
    callers: int = 0
    leader: asyncio.Future[None] | None = None
    """What the caller who began it waits for. Waiting for the task itself would cancel it when that caller leaves."""

    def land(self, _: object) -> None:
        if self.leader and not self.leader.done():
            self.leader.set_result(None)


class Cache:
    def __init__(self, settings: CacheSettings, most_waiting: int, tasks: Tasks) -> None:
        self.settings = settings
        self.keys = keys.Keys(settings)
        self.memory = Memory(settings.max_bytes)
        self.remote: Remote | None = None
        self._tasks = tasks
        self._room = most_waiting
        self._flights: dict[bytes, _Flight] = {}
        # Callers do not queue behind each other for what could not be shared last time.
        self._unshared: LRUCache[bytes, bool] = LRUCache(4096)
        self.had_lifetime: LRUCache[bytes, bool] = LRUCache(16384)
        """The keys of relayed requests whose last answer could be reused."""
        self.storable_paths: LRUCache[tuple[str, str], bool] = LRUCache(16384)
        """By site and path of relayed requests: whether any answer so far could be stored."""

    def stored(self, lookup: CacheLookup) -> CacheEntry | None:
        entry = self.memory.find(lookup.key, lookup.headers)
        return entry if entry and (entry.freshness.public or not lookup.credentialed) else None

    def is_at_hand(self, lookup: CacheLookup) -> bool:
        """Whether it is fresh in memory, or another caller is fetching it."""
        stored = self.stored(lookup)
        if stored and policy.is_reusable(stored.freshness, lookup.directives, time()):
            return True
        return lookup.key in self._flights and not lookup.credentialed

    def reject(self, entry: CacheEntry) -> None:
        """For an entry that proved to be of no use once it was read."""
        self.memory.discard(entry)
        if self.remote and entry.remote_key:
            self.remote.discard(entry.remote_key)
            entry.remote_key = None

    async def obtain(self, lookup: CacheLookup) -> CacheOutcome:
        stale = self.stored(lookup)
        now = time()
        if stale and policy.is_reusable(stale.freshness, lookup.directives, now):
            return CacheOutcome(stale, "hit", True)
        if (
            stale
            and lookup.may_be_stale
            and lookup.directives is NO_DIRECTIVES
            and now < stale.freshness.revalidate_until
        ):
            refresh = None if lookup.key in self._flights else self._refresh(lookup, stale)
            return CacheOutcome(stale, f"hit; ttl={int(stale.freshness.fresh_until - now) - 1}", True, refresh)
        if lookup.directives.only_if_cached:
            raise Problem(504, "The request says only-if-cached, and the answer is not in the cache.")

        reason = "fwd=miss" if stale is None else "fwd=stale" if now >= stale.freshness.fresh_until else "fwd=request"
        rescue = stale if stale and lookup.may_be_stale and now < stale.freshness.error_until else None
        try:
            entry, collapsed = await self._share(lookup, stale)
        except Outage as outage:
            if rescue is None:
                raise
            log.warning("%s: served stale: %s", lookup.label, outage.log_text())
            return CacheOutcome(rescue, f"{reason}; detail=stale-if-error", True)
        if rescue and _has_failed(entry):
            entry.response.close()
            if not entry.degraded:
                log.warning("%s: served stale: the upstream answered %s", lookup.label, entry.response.status)
            return CacheOutcome(rescue, f"{reason}; detail=stale-if-error", True)
        if entry.from_remote and not _has_failed(entry):
            return CacheOutcome(entry, "hit; detail=redis", True)
        return CacheOutcome(entry, reason + ("; collapsed" if collapsed else "; stored" if entry.slot else ""))

    async def _share(self, lookup: CacheLookup, stale: CacheEntry | None) -> tuple[CacheEntry, bool]:
        if lookup.credentialed or lookup.directives.no_store or lookup.key in self._unshared:
            return await self._make(lookup, stale, monotonic()), False
        arrived = monotonic()
        # What is outdated or must be revalidated serves only those who asked before its fetch began.
        # The others share the next one.
        for _ in range(2):
            flight = self._flights.get(lookup.key)
            if flight is None or self.memory.changed_since(lookup.tags, flight.born):
                return await self._lead(lookup, self._launch(lookup, stale)), False
            entry = await self._follow(lookup, flight)
            if not (entry and entry.freshness.shareable and entry.variant == keys.variant(entry.vary, lookup.headers)):
                break
            usable = _has_failed(entry) or policy.is_reusable(entry.freshness, lookup.directives, time())
            if entry.born > arrived or (usable and self.memory.is_current(entry)):
                return entry, True
            stale = self.stored(lookup)
        return await self._make(lookup, stale, monotonic()), False

    def _launch(self, lookup: CacheLookup, stale: CacheEntry | None) -> _Flight:
        """The fetch is a task of its own, so that it outlives a caller who leaves."""

        async def fly() -> CacheEntry:
            try:
                return await self._make(lookup, stale, born)
            finally:
                if self._flights.get(lookup.key) is flight:
                    del self._flights[lookup.key]

        born = monotonic()
        flight = self._flights[lookup.key] = _Flight(self._tasks.start(fly()), born)
        flight.task.add_done_callback(flight.land)
        return flight

    def _refresh(self, lookup: CacheLookup, stale: CacheEntry) -> asyncio.Task[CacheEntry]:
        flight = self._launch(lookup, stale)
        # The cache itself waits for this one.
        flight.callers += 1
        flight.task.add_done_callback(lambda task: _log_refresh(lookup, task))
        return flight.task

    async def _lead(self, lookup: CacheLookup, flight: _Flight) -> CacheEntry:
        flight.callers += 1
        flight.leader = flight.task.get_loop().create_future()
        try:
            await flight.leader
        except asyncio.CancelledError:
            flight.task.add_done_callback(_close_unread)
            raise
        finally:
            self._leave(lookup, flight)
        return flight.task.result()

    async def _follow(self, lookup: CacheLookup, flight: _Flight) -> CacheEntry | None:
        if self._room <= 0:
            raise Outage(503, "Too many requests are waiting for the upstream (limits.waitingRequests).")
        self._room -= 1
        flight.callers += 1
        try:
            done, _ = await asyncio.wait([flight.task], timeout=lookup.patience)
        finally:
            self._room += 1
            self._leave(lookup, flight)
        if not done or flight.task.cancelled() or isinstance(flight.task.exception(), ClientLeft):
            return None
        return flight.task.result()

    def _leave(self, lookup: CacheLookup, flight: _Flight) -> None:
        flight.callers -= 1
        if lookup.ends_with_callers and not flight.callers:
            flight.task.cancel()
            if self._flights.get(lookup.key) is flight:
                del self._flights[lookup.key]

    async def _make(self, lookup: CacheLookup, stale: CacheEntry | None, born: float) -> CacheEntry:
        remote = self.remote if lookup.is_shared_remotely else None
        if remote and (theirs := await remote.get(lookup.key)) and self._suits(theirs, lookup):
            theirs.remote_key = lookup.key
            self.memory.put(lookup.key, theirs)
            return theirs
        entry = await lookup.produce(stale)
        if entry.response.stream is not None:
            entry = replace(entry, freshness=policy.refused("it is streamed"))
        entry.born = entry.born or born
        entry.variant = keys.variant(entry.vary, lookup.headers)
        if _has_failed(entry) and stale and time() < stale.freshness.error_until:
            return entry
        if entry.freshness.shareable:
            self._unshared.pop(lookup.key, None)
        elif not lookup.credentialed and not _has_failed(entry):
            self._unshared[lookup.key] = True
        if entry.freshness.refusal is None and not lookup.directives.no_store:
            self.memory.put(lookup.key, entry)
            if remote and entry.slot:
                entry.remote_key = lookup.key
                remote.put(lookup.key, entry)
        elif stale and not _has_failed(entry):
            self.memory.discard(stale)
        return entry

    def _suits(self, entry: CacheEntry, lookup: CacheLookup) -> bool:
        allowed = (entry.freshness.public or not lookup.credentialed) and entry.variant == keys.variant(
            entry.vary, lookup.headers
        )
        return (
            allowed and self.memory.is_current(entry) and policy.is_reusable(entry.freshness, lookup.directives, time())
        )


def _has_failed(entry: CacheEntry) -> bool:
    return entry.degraded or entry.response.status in policy.FAILURES


def _close_unread(task: asyncio.Task[CacheEntry]) -> None:
    if not task.cancelled() and task.exception() is None:
        task.result().response.close()


def _log_refresh(lookup: CacheLookup, task: asyncio.Task[CacheEntry]) -> None:
    _close_unread(task)
    if not task.cancelled() and (error := task.exception()):
        log.warning(
            "%s: refresh failed: %s", lookup.label, error.log_text() if isinstance(error, Outage) else repr(error)
        )
