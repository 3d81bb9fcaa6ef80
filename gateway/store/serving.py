"""The published texts for an overlay, from memory as far as the store has not changed since."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable, Mapping, Sequence
from math import inf
from time import monotonic
from typing import Any

from gateway.model.site import Resource
from gateway.store import preparing, reading, texts
from gateway.store.read_cache import ReadCache
from gateway.store.texts import Position, Versions, Where
from gateway.texts.edits import PUBLISHED
from gateway.texts.entry import Prepared
from gateway.wire.jsontext import Record


class Serving:
    """`read` runs a query with a connection and more arguments. A look-up first asks the store what has changed.

    `reached` is told each position from which texts are served.
    """

    def __init__(
        self, read: Callable[..., Awaitable[Any]], is_at_hand: Callable[[], bool], reached: Callable[[Position], None]
    ) -> None:
        self._reached = reached
        self._read = read
        self._is_at_hand = is_at_hand
        self._read_cache = ReadCache()
        self._position: Position | None = None
        """The last one that `_read_cache` knows of."""
        self._checked = self._written = -inf
        """When the last finished check began, and when this process last wrote."""
        self._last_check: asyncio.Task[None] | None = None
        self._last_check_began = inf

    def note_write(self) -> None:
        """A request that has written must read its own texts, however long ago it began."""
        self._written = monotonic()

    def is_current(self, since: float) -> bool:
        """Whether it knows of this process's writes, and of all others before a moment on the monotonic clock."""
        return self._checked > max(since, self._written)

    def check_after(self, since: float) -> asyncio.Task[None]:
        """The task that makes it current. All who are too late for the check under way share the next."""

        async def check(earlier: asyncio.Task[None] | None) -> None:
            if earlier and not earlier.done():
                await asyncio.wait([earlier])
            self._last_check_began = monotonic()
            await self._catch_up()

        task = self._last_check
        if task and task.get_loop() is not asyncio.get_running_loop():
            task = None
        if task is None or task.done() or self._last_check_began <= max(since, self._written):
            task = self._last_check = asyncio.create_task(check(task))
            self._last_check_began = inf
            # All of its callers may have left before it fails.
            task.add_done_callback(lambda done: done.cancelled() or done.exception())
        return task

    async def texts(
        self, site: str, resource: Resource, records: Mapping[str, Record], codes: Sequence[str], since: float
    ) -> dict[str, Versions]:
        """By language, and current. What is prepared for a record's very values stands in place of its segments."""
        if not self.is_current(since):
            await (self._catch_up() if self._is_at_hand() else asyncio.shield(self.check_after(since)))
        found = {}
        for code in codes:
            own: Versions = {}
            if made_with := preparing.made_with(resource, code):
                own = await self._prepared(Where(site, resource.name, code, made_with), resource, records)
            if len(own) < len(records):
                others = [record for record in records if record not in own] if own else list(records)
                own |= await self._published(Where(site, resource.name, code, PUBLISHED), others)
            found[code] = own
        if len(found) > 1 and preparing.can_prepare(resource):
            # Segments fall back from one language to the next, each by itself.
            counts = Counter(record for own in found.values() for record in own)
            for code, own in found.items():
                shared = [record for record, one in own.items() if counts[record] > 1 and type(one) is Prepared]
                own |= await self._published(Where(site, resource.name, code, PUBLISHED), shared)
        return found

    async def _published(self, where: Where, ids: list[str]) -> Versions:
        known = self._read_cache.at(where)
        found = {record: version for record in ids if (version := known.get(record))}
        if len(found) < len(ids) and (missing := [record for record in ids if record not in known]):
            position = self._position
            read, size = await self._read(texts.versions, where, missing)
            self._remember(position, where, dict.fromkeys(missing) | read, size)
            found |= read
        return found

    async def _prepared(self, where: Where, resource: Resource, records: Mapping[str, Record]) -> Versions:
        """Preparing is no change to the store, so a record that has nothing fitting is asked for each time."""
        found = preparing.fitting(self._read_cache.at(where), resource, records)
        if len(found) < len(records):
            position = self._position
            missing = [key for key in records if key not in found]
            read, size = await self._read(texts.prepared, where, missing)
            fitting = preparing.fitting(read, resource, records)
            self._remember(position, where, fitting, size)
            found |= fitting
        return found

    def _remember(self, position: Position | None, where: Where, read: dict[str, Any], size: int) -> None:
        """Another look-up may have heard of a later change meanwhile, which these rows could predate."""
        if read and position == self._position:
            self._read_cache.add(where, read, size)

    async def _catch_up(self) -> None:
        began = monotonic()
        seen = self._position
        position = await self._read(texts.position)
        if position != seen:
            self._read_cache.forget(await self._read(reading.versions_changed, seen, position) if seen else None)
            self._position = position
            self._reached(position)
        self._checked = began
