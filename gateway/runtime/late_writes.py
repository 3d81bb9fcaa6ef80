"""Writes that the gateway has stopped waiting for, and that the upstream may yet carry out."""

import asyncio
from collections.abc import Awaitable, Callable, Collection
from time import monotonic

from gateway.tasks.background import Tasks

_WATCHED_SECONDS = 60
_EVERY = 1
_MOST_TAGS = 2000


class LateWrites:
    """A read in the meantime caches the old record again. So for a while, it is invalidated each second."""

    def __init__(self, tasks: Tasks, invalidate: Callable[[Collection[str]], Awaitable[None]]) -> None:
        self._tasks = tasks
        self._invalidate = invalidate
        self._until: dict[str, float] = {}
        self._watching: asyncio.Task[None] | None = None

    def expect(self, tags: Collection[str]) -> None:
        if len(self._until) < _MOST_TAGS:
            self._until |= dict.fromkeys(tags, monotonic() + _WATCHED_SECONDS)
        if self._watching is None or self._watching.done():
            self._watching = self._tasks.start(self._watch())

    async def _watch(self) -> None:
        while self._until:
            await asyncio.sleep(_EVERY)
            tags = list(self._until)
            now = monotonic()
            self._until = {tag: until for tag, until in self._until.items() if until > now}
            await self._invalidate(tags)
