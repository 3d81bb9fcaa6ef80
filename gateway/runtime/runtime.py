"""The live objects that serve one configuration."""

from __future__ import annotations

import asyncio
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from gateway.cache.driver import Cache
from gateway.cache.policy import Rules
from gateway.cache.shortcuts import Shortcuts
from gateway.config.report import ConfigError
from gateway.model import cache_tags
from gateway.model.site import Config, Resource, Site, SourceSpec
from gateway.model.source import Source
from gateway.overlay.tree import Localized
from gateway.runtime.changelog import ChangeLog
from gateway.tasks.background import POLL_SECONDS, Tasks
from gateway.telemetry.metrics import Metrics
from gateway.upstream.client import Upstream
from gateway.upstream.inprocess import InProcessTransport
from gateway.upstream.network import NetworkTransport
from gateway.upstream.transport import NoUpstream, Transport
from gateway.wire import paths
from gateway.wire.errors import InputError, Outage
from gateway.wire.forwarded import bare_host

if TYPE_CHECKING:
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
        self.warnings = list(config.warnings)
        self.mistakes: list[str] = []
        self.tasks = Tasks()
        self.cache = Cache(config.cache, config.limits.waiting_requests, self.tasks) if config.cache else None
        self.sites = {site.name: SiteRuntime(site, self, transport) for site in config.sites}
        if self.mistakes:
            raise ConfigError("\n".join(self.mistakes))
        self.shortcuts = Shortcuts(config, self.cache) if self.cache else None
        self.change_log: ChangeLog | None = None
        self.redis: RedisLink | None = None
        self.busy = 0
        """Requests under way."""
        self.successor: Runtime | None = None
        """After a reload, it must still hear of the writes that were under way here."""

    @property
    def cache_bytes(self) -> float:
        return self.cache.memory.bytes_used if self.cache else 0

    @cached_property
    def store(self) -> Store:
        from gateway.store.service import Store

        return Store(self.config.store, self.forget)

    def open_store(self) -> None:
        """A store from a newer release is refused at once. One that is away may come back."""
        if self.config.uses_store:
            with suppress(Outage):
                self.store.open()

    async def start(self) -> None:
        if self.config.uses_store:
            self.change_log = ChangeLog(self.store, self.forget)
            await self.change_log.start(self.tasks)
        if self.cache and self.cache.settings.redis:
            from gateway.cache.redis import RedisLink

            self.cache.remote = self.redis = RedisLink(
                self.cache.settings.redis, self.tasks, self.forget, self._has_shared_log
            )
            await self.redis.start()
        for site in self.sites.values():
            site.watch_sources()

    def forget(self, tags: Collection[str], moment: float | None = None) -> None:
        """Invalidate in this process."""
        if self.cache:
            self.cache.memory.invalidate(tags, moment)
        if self.successor:
            self.successor.forget(tags, moment)

    async def invalidate(self, tags: Collection[str]) -> None:
        """Invalidate in this process at once, and in the others soon."""
        self.forget(tags)
        if self.change_log and self.cache:
            self.change_log.announce(tags)
        if self.redis:
            await self.redis.announce(tags)

    def _has_shared_log(self) -> bool:
        return bool(self.change_log and self.change_log.is_up and self.store.is_shared_by_machines)

    async def close_when_idle(self) -> None:
        try:
            while self.busy:
                await asyncio.sleep(POLL_SECONDS)
        finally:
            await self.close()

    async def close(self) -> None:
        await self.tasks.cancel()
        if self.change_log:
            await self.change_log.flush()
        if self.redis:
            await self.redis.close()
        self.change_log = self.redis = None
        for site in self.sites.values():
            await site.close()
        if store := self.__dict__.pop("store", None):
            await asyncio.to_thread(store.close)


class SiteRuntime:
    def __init__(self, site: Site, runtime: Runtime, transport: Transport | None) -> None:
        settings = site.upstream
        self.site = site
        self.runtime = runtime
        self.timeout = settings.timeout or runtime.limits.upstream_timeout
        ca_bundle = site.folder / settings.ca_bundle if settings.ca_bundle else None
        transport = transport or (
            NetworkTransport(settings.url, settings.host, ca_bundle) if settings.url else NoUpstream()
        )
        self.upstream = self._upstream(transport)
        url = urlsplit(settings.url or "")
        self._url_path = url.path
        self.upstream_hosts = tuple(bare_host(host, url.scheme) for host in (url.netloc, settings.host) if host)
        self.sources = {
            resource.name: [(spec.name, made) for spec in resource.sources if (made := self._source(spec, resource))]
            for resource in site.resources.values()
        }
        hides = any(source.hides for sources in self.sources.values() for _, source in sources)
        self.strip_inline = self._strip_inline if hides else None
        self.learned: dict[object, str] = {}
        """What a dialect has found out about the upstream."""
        self._others: dict[str, Upstream] = {}

    def hides_records(self, resource: Resource) -> bool:
        """Whether the store marks any of the resource's records as having no default version."""
        return resource.is_writable and (self.site.name, resource.name) in self.runtime.store.without_default

    def base_path(self, scope: Mapping[str, Any]) -> str:
        """The path that the upstream sees in front of a resource's."""
        in_process = isinstance(self.upstream.transport, InProcessTransport)
        return paths.encoded(scope.get("root_path", "").rstrip("/")) if in_process else self._url_path

    def other_origin(self, origin: str) -> Upstream:
        if origin not in self._others:
            self._others[origin] = self._upstream(NetworkTransport(origin))
        return self._others[origin]

    def rules(self, resource: Resource) -> Rules:
        cache = self.runtime.config.cache
        if cache is None:
            return Rules()
        return Rules(resource.ttl, cache.override, cache.stale_while_revalidate, cache.stale_if_error)

    def watch_sources(self) -> None:
        for name, sources in self.sources.items():
            for _, source in sources:
                if type(source).refresh is not Source.refresh:
                    self._watch(source, cache_tags.resource(self.site.name, name))

    async def close(self) -> None:
        for upstream in (self.upstream, *self._others.values()):
            await upstream.transport.close()
        for sources in self.sources.values():
            for _, source in sources:
                await source.close()

    def _upstream(self, transport: Transport) -> Upstream:
        return Upstream(
            transport, self.timeout, self.runtime.limits, partial(self.runtime.metrics.upstream, self.site.name)
        )

    def _strip_inline(self, localized: Localized) -> None:
        for _, source in self.sources[localized.resource.name]:
            if source.hides:
                source.strip(localized.record)

    def _watch(self, source: Source, tag: str) -> None:
        async def step() -> None:
            if await source.refresh():
                self.runtime.forget([tag])

        self.runtime.tasks.repeat(POLL_SECONDS, step)

    def _source(self, spec: SourceSpec, resource: Resource) -> Source | None:
        try:
            source = spec.kind(spec.options, resource, self.site)
            self.runtime.warnings += [f"{spec.place}: {warning}" for warning in source.prepare(self.runtime.limits)]
        except Exception as error:
            reason = error if isinstance(error, InputError | OSError) else self.runtime.config.registry.blame(error)
            self.runtime.mistakes.append(f"{spec.place}: {reason}")
            return None
        return source
