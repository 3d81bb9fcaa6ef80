"""Carries invalidations to and from the other processes that serve the same sites."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

from gateway.model.cache_tags import EVERYTHING
from gateway.tasks.background import POLL_SECONDS, Tasks
from gateway.telemetry.logs import log
from gateway.wire.errors import InputError, Outage

if TYPE_CHECKING:
    from gateway.store.service import Store

_MOST_UNSENT = 5000
_ALARM_SECONDS = 0.5


class ChangeLog:
    """Writes this process's changed cache tags to the store, and polls it for the others', which go to `heard`.

    `covered` tells whether the tags also reach the others by another way.
    """

    def __init__(
        self, store: Store, heard: Callable[[Collection[str]], None], covered: Callable[[], bool] = lambda: False
    ) -> None:
        self._covered = covered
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
        """While a long write keeps the tags waiting, an alarm stands in for them, and for those that follow."""
        if not (self._unsent and self.is_up):
            return
        owed = self._take_unsent()
        sending = asyncio.create_task(self._send(set(owed)))
        try:
            while not sending.done():
                await asyncio.wait([sending], timeout=_ALARM_SECONDS)
                if not sending.done() and not self._covered():
                    owed = await self._raise_alarm(owed)
        finally:
            sending.cancel()
        if not sending.result():
            self.announce(owed)

    def _take_unsent(self) -> set[str]:
        tags = self._unsent
        self._unsent = set()
        return tags

    async def _send(self, tags: set[str]) -> bool:
        try:
            await self.store.announce(tags)
        except (Outage, InputError):
            return False
        return True

    async def _raise_alarm(self, owed: set[str]) -> set[str]:
        """Returns what is still owed."""
        later = self._take_unsent()
        if owed or later:
            try:
                await self.store.raise_alarm()
            except (Outage, InputError):
                self.announce(later)
                return owed
        return set()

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
