"""The live objects that serve one configuration."""

from __future__ import annotations

import asyncio
from collections.abc import Collection
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from gateway.cache.driver import Cache
from gateway.cache.shortcuts import Shortcuts
from gateway.config.report import ConfigError
from gateway.model import cache_tags
from gateway.model.config import Config
from gateway.runtime.changelog import ChangeLog
from gateway.runtime.late_writes import LateWrites
from gateway.runtime.login_throttle import LoginThrottle
from gateway.runtime.site import LiveSite, Shared
from gateway.tasks.background import POLL_SECONDS, Tasks
from gateway.telemetry.metrics import Metrics
from gateway.upstream.transport import Transport
from gateway.wire.errors import Outage

if TYPE_CHECKING:
    # Redis and SQLAlchemy are slow to load, so they are loaded only where they are used.
    from gateway.cache.redis import RedisLink
    from gateway.store.service import Store


class Runtime:
    """`transport` stands in for every site's upstream, as the wrapped app does in middleware mode.

    Raises ConfigError where a source cannot be set up.
    """

    def __init__(self, config: Config, transport: Transport | None = None, metrics: Metrics | None = None) -> None:
        self.config = config
        self.metrics = metrics or Metrics()
        self.limits = config.limits
        self.tasks = Tasks()
        self.cache = Cache(config.cache, config.limits.waiting_requests, self.tasks) if config.cache else None
        late_writes = LateWrites(self.tasks, self.invalidate)
        shared = Shared(config, self.metrics, transport, lambda: self.store, self.invalidate, late_writes)
        self.sites = {site.name: LiveSite(site, shared) for site in config.sites}
        if mistakes := [mistake for live in self.sites.values() for mistake in live.mistakes]:
            raise ConfigError("\n".join(mistakes))
        self.warnings = [*config.warnings, *(warning for live in self.sites.values() for warning in live.warnings)]
        self.shortcuts = Shortcuts(config, self.cache) if self.cache else None
        self.change_log: ChangeLog | None = None
        self._sibling_log: ChangeLog | None = None
        self.redis: RedisLink | None = None
        self.login_throttle = LoginThrottle()
        self.busy = 0
        """Requests under way."""
        self.successor: Runtime | None = None
        """The runtime that replaced this one in a reload. It is told of the writes that finish here."""

    @property
    def cache_bytes(self) -> float:
        return self.cache.memory.bytes_used if self.cache else 0

    @cached_property
    def store(self) -> Store:
        from gateway.store.service import Store

        return Store(self.config.store, self.forget)

    def prepare_store(self) -> None:
        """A store from a newer release is refused at once. One that is away may come back.

        No connection stays open, since a server may fork after this.
        """
        if self.config.uses_store:
            try:
                with suppress(Outage):
                    self.store.open()
            finally:
                self.__dict__.pop("store").close()

    async def start(self) -> None:
        if self.config.uses_store:
            self.change_log = ChangeLog(self.store, self.forget, self._has_redis)
            await self.change_log.start(self.tasks)
        if self.config.sibling_log:
            from gateway.store.service import Store

            self._sibling_log = ChangeLog(Store(self.config.sibling_log, is_disposable=True), self.forget)
            await self._sibling_log.start(self.tasks)
        if self.cache and self.cache.settings.redis:
            from gateway.cache.redis import RedisLink

            self.cache.remote = self.redis = RedisLink(
                self.cache.settings.redis, self.tasks, self.forget, self._has_shared_log
            )
            await self.redis.start()
        for live in self.sites.values():
            live.watch_sources(self.tasks, self.forget)

    def forget(self, tags: Collection[str], moment: float | None = None) -> None:
        """Invalidate in this process."""
        if self.cache:
            self.cache.memory.invalidate(tags, moment)
        for name, live in self.sites.items():
            if live.directory and (cache_tags.addresses(name) in tags or name in tags or cache_tags.EVERYTHING in tags):
                live.directory.forget()
        if self.successor:
            self.successor.forget(tags, moment)

    async def invalidate(self, tags: Collection[str]) -> None:
        """Invalidate in this process at once, and in the others soon."""
        self.forget(tags)
        if self.change_log and (self.cache or any(site.website for site in self.config.sites)):
            self.change_log.announce(tags)
        if self._sibling_log:
            self._sibling_log.announce(tags)
        if self.redis:
            await self.redis.announce(tags)

    def _has_redis(self) -> bool:
        return bool(self.redis and self.redis.is_up)

    def _has_shared_log(self) -> bool:
        return bool(self.change_log and self.change_log.is_up and self.store.is_shared_by_machines)

    async def close_when_idle(self) -> None:
        try:
            while self.busy:
                await asyncio.sleep(POLL_SECONDS)
        finally:
            await self.close()

    def begin_closing(self) -> None:
        """Work in a store that is not done within a few seconds from now is given up."""
        for change_log in (self.change_log, self._sibling_log):
            if change_log:
                change_log.store.begin_closing()

    async def close(self) -> None:
        self.begin_closing()
        await self.tasks.cancel()
        if self.change_log:
            await self.change_log.flush()
        if self._sibling_log:
            await self._sibling_log.flush()
            await asyncio.to_thread(self._sibling_log.store.close)
        if self.redis:
            await self.redis.close()
        self.change_log = self._sibling_log = self.redis = None
        for live in self.sites.values():
            await live.close()
        if store := self.__dict__.pop("store", None):
            await asyncio.to_thread(store.close)
