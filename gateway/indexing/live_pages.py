"""One resource's pages in a running gateway: read again when they may have changed."""

import asyncio
from collections.abc import Collection
from contextlib import suppress
from math import inf
from time import monotonic, time

from cachetools import TTLCache

from gateway.indexing.live import IN_USE_FOR, POLL_SECONDS, SHORTEST_TTL, LiveIndex, report
from gateway.indexing.page_sync import FEW_RECORDS, PageSync, is_short
from gateway.model.site import Resource
from gateway.store.pages import PageRead
from gateway.tasks.background import Tasks
from gateway.telemetry.logs import log
from gateway.wire.errors import InputError, Outage

_FIRST_PAUSE = 5
_REST = 10
"""After a whole read, a resource is left alone for this many times as long as that took, unless it is written to."""


class LivePages:
    """A short resource is read whole each `ttl` while pages are asked for. A long one follows its lists' `indexes`."""

    def __init__(self, resource: Resource, indexes: Collection[LiveIndex]) -> None:
        self.resource = resource
        self.is_read = False
        """As last seen."""
        self._indexes = indexes
        self._ttl = max(resource.ttl, SHORTEST_TTL)
        self._sync: PageSync | None = None
        self._tasks = Tasks()
        self._lanes: dict[str, asyncio.Task[None]] = {}
        self._catalog_age = inf
        self._used_at = -inf
        self._outdated_at = -inf
        self._thorough_at = -inf
        self._rests_until = -inf
        self._retry_at = -inf
        self._failures = 0
        self._refusal = ""
        self._suspects: set[str] = set()
        self._looked_for: TTLCache[str, None] = TTLCache(1000, IN_USE_FOR * self._ttl)

    def note_use(self) -> None:
        self._used_at = time()

    def note_change(self, ids: Collection[str] | None = None) -> None:
        """None stands for records that are not named. A list's index finds those out, and then names them."""
        if ids is None and self._indexes and all(index.stands for index in self._indexes):
            return
        if ids is None or len(self._suspects) + len(ids) > FEW_RECORDS:
            self._outdated_at = time()
        else:
            self._suspects.update(ids)

    def note_unknown(self, ids: Collection[str]) -> None:
        """A visitor has got these records, whose pages are not known. Each is looked for once in a while."""
        if self.is_read and (new := [key for key in ids if key not in self._looked_for]):
            self._looked_for.update(dict.fromkeys(new))
            self.note_change(new)

    async def caught_up(self) -> None:
        """Returns once all that is known to be overdue has been read. Its caller sets the time limit."""
        self.note_use()
        if self._sync is None:
            return
        read = await self._sync.last_read()
        for index in self._indexes if read and not is_short(read) else ():
            await index.checked()
        # Work that was under way may have begun too early.
        for _ in range(2):
            if work := self._start_what_is_due(self._sync, read, 2 * self._ttl):
                await asyncio.wait(work)
                read = await self._sync.last_read()
        self.is_read = read is not None

    async def run(self, sync: PageSync, catalog_age: float) -> None:
        self._sync = sync
        self._catalog_age = catalog_age
        self._lanes = {}
        try:
            while True:
                with suppress(Outage, InputError):
                    self._start_what_is_due(sync, await sync.last_read(), self._ttl)
                await asyncio.sleep(POLL_SECONDS)
        finally:
            self._sync = None
            await self._tasks.cancel()

    def _start_what_is_due(self, sync: PageSync, read: PageRead | None, age: float) -> list[asyncio.Task[None]]:
        """Returns the work that a request would wait for."""
        self.is_read = read is not None
        self._lanes = {lane: task for lane, task in self._lanes.items() if not task.done()}
        if read and not is_short(read) and self._is_in_use:
            for index in self._indexes:
                index.note_length()
        if time() < self._retry_at:
            return []
        if self._suspects and read and is_short(read):
            self._suspects = set()
            self._outdated_at = time()
        if self._suspects and read and "some" not in self._lanes:
            self._lanes["some"] = self._tasks.start(self._read_some(sync))
        is_due = self._is_due(read, age)
        if is_due and "all" not in self._lanes:
            self._lanes["all"] = self._tasks.start(self._read_all(sync))
        waits_for_all = is_due and (read is None or is_short(read))
        return [task for lane, task in self._lanes.items() if lane == "some" or waits_for_all]

    @property
    def _is_in_use(self) -> bool:
        return time() - self._used_at < IN_USE_FOR * self._ttl

    def _is_due(self, read: PageRead | None, age: float) -> bool:
        now = time()
        if read is None or now - read.read_at > self._catalog_age:
            return True
        is_outdated = read.read_at < self._outdated_at
        if not is_short(read):
            return is_outdated and now > self._rests_until
        return is_outdated or (self._is_in_use and now - read.read_at > age and now > self._rests_until)

    async def _read_all(self, sync: PageSync) -> None:
        try:
            async with sync.reading():
                read = await sync.last_read()
                if not self._is_due(read, self._ttl):
                    return
                began = monotonic()
                is_thorough = read is None or time() - self._thorough_at > self._catalog_age
                refusal = await sync.read_all(is_thorough=is_thorough)
        except Exception as error:
            self._failed(sync, error)
            return
        self.is_read = True
        self._failures = 0
        self._rests_until = time() + _REST * (monotonic() - began)
        self._thorough_at = time() if is_thorough else self._thorough_at
        if refusal and refusal != self._refusal:
            log.warning("%s: %s", sync.site.name, refusal)
        self._refusal = refusal

    async def _read_some(self, sync: PageSync) -> None:
        suspects = self._suspects
        self._suspects = set()
        try:
            await sync.read_some(suspects)
        except Exception as error:
            self._suspects |= suspects
            self._failed(sync, error)

    def _failed(self, sync: PageSync, error: Exception) -> None:
        report(f"{sync.site.name}: the pages of {self.resource.name}", "reading failed, and is tried again", error)
        self._retry_at = time() + min(_FIRST_PAUSE * 2**self._failures, self._ttl * IN_USE_FOR)
        self._failures = min(self._failures + 1, 20)
