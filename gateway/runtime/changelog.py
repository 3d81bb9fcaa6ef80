"""Carries invalidations to and from the other processes that serve the same sites."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

from gateway.model.cache_tags import EVERYTHING
from gateway.tasks.background import POLL_SECONDS, Tasks
from gateway.telemetry.logs import log
from gateway.wire.errors import InputError, Outage

if TYPE_CHECKING:
    from gateway.store.service import Store

_MOST_UNSENT = 5000


class ChangeLog:
    """Writes this process's changed cache tags to the store, and polls it for the others', which go to `heard`."""

    def __init__(self, store: Store, heard: Callable[[Collection[str]], None]) -> None:
        self.store = store
        self._heard = heard
        self._unsent: set[str] = set()
        self.is_up = True

    async def start(self, tasks: Tasks) -> None:
        # Nothing is cached yet, so nothing need be forgotten.
        try:
            await self.store.news()
        except (Outage, InputError) as error:
            self._lost(error)
        tasks.repeat(POLL_SECONDS, self._poll)
        # Apart from the polling, since a long import keeps writers waiting.
        tasks.repeat(POLL_SECONDS / 4, self.flush)

    def announce(self, tags: Collection[str]) -> None:
        self._unsent.update(tags)
        if len(self._unsent) > _MOST_UNSENT:
            self._unsent = {EVERYTHING}

    async def flush(self) -> None:
        if self._unsent and self.is_up:
            tags = self._unsent
            self._unsent = set()
            try:
                await self.store.announce(tags)
            except (Outage, InputError):
                self.announce(tags)

    async def _poll(self) -> None:
        try:
            tags = await self.store.news()
        except (Outage, InputError) as error:
            self._lost(error)
            return
        if not self.is_up:
            log.info("the store is back")
        self.is_up = True
        if tags is None:
            self._heard((EVERYTHING,))
        elif tags:
            self._heard(tags)

    def _lost(self, error: Outage | InputError) -> None:
        if self.is_up:
            log.warning("%s", error.log_text() if isinstance(error, Outage) else error)
        self.is_up = False
