"""The live objects of one site: its upstream and its sources."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Collection, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import urlsplit

from cachetools import LRUCache

from gateway.cache.policy import Rules
from gateway.model import cache_tags
from gateway.model.config import Config
from gateway.model.localized import Localized
from gateway.model.settings import CacheSettings
from gateway.model.site import Resource, Site, SourceSpec
from gateway.model.source import NamedSource, Source
from gateway.runtime.changed import Changed
from gateway.runtime.late_writes import LateWrites
from gateway.runtime.scan_budget import ScanBudget
from gateway.sources.inline import InlineSource
from gateway.sources.store import StoreSource
from gateway.tasks.background import POLL_SECONDS, Tasks
from gateway.telemetry.metrics import Metrics
from gateway.upstream.client import Upstream
from gateway.upstream.inprocess import InProcessTransport
from gateway.upstream.network import NetworkTransport
from gateway.upstream.transport import NoUpstream, Transport
from gateway.wire import paths
from gateway.wire.errors import InputError
from gateway.wire.forwarded import bare_host, without_root_dot
from gateway.wire.headers import Headers
from gateway.wire.jsontext import Record

if TYPE_CHECKING:
    from gateway.indexing.directory import Directory
    from gateway.indexing.live import LiveIndex
    from gateway.indexing.live_pages import LivePages
    from gateway.store.service import Store


class Shared(NamedTuple):
    """What the sites of one configuration have in common."""

    config: Config
    metrics: Metrics
    transport: Transport | None
    """Stands in for every site's upstream."""
    get_store: Callable[[], Store]
    invalidate: Callable[[Collection[str]], Awaitable[None]]
    late_writes: LateWrites


class Grant(NamedTuple):
    """The CORS headers that the upstream last gave an origin, and when on the monotonic clock."""

    headers: Headers
    moment: float


class LiveSite:
    def __init__(self, site: Site, shared: Shared) -> None:
        self.site = site
        self.limits = shared.config.limits
        self.registry = shared.config.registry
        self.served_from = shared.config.served_from
        self.metrics = shared.metrics
        self.invalidate = shared.invalidate
        self.late_writes = shared.late_writes
        self.changed = Changed(site, self._tell_indexes)
        self._get_store = shared.get_store
        self.rules = {name: _rules(resource, shared.config.cache) for name, resource in site.resources.items()}
        self.warnings: list[str] = []
        self.mistakes: list[str] = []

        settings = site.upstream
        url = urlsplit(site.upstream.url or "")
        self.timeout = settings.timeout or self.limits.upstream_timeout
        self.upstream = self._upstream(shared.transport or _transport_to(site))
        hosts = [bare_host(host, url.scheme) for host in (url.netloc, settings.host) if host]
        self.upstream_hosts = tuple(dict.fromkeys([*hosts, *map(without_root_dot, hosts)]))
        self._url_path = url.path
        self._other_origins: dict[str, Upstream] = {}

        self.sources = {
            resource.name: [made for spec in resource.sources if (made := self._source(spec, resource))]
            for resource in site.resources.values()
        }
        hides = any(source.hides for sources in self.sources.values() for _, source in sources)
        self.strip_inline = self._strip_inline if hides else None
        self._inline = {
            name: found
            for name, sources in self.sources.items()
            if (found := [source for _, source in sources if isinstance(source, InlineSource)])
        }
        self.bring_out = self._bring_out if self._inline else None
        self.bring_out_if_hidden = self._bring_out_if_hidden if hides else None
        self.scan_budgets = {name: ScanBudget(self.limits.scans_per_minute) for name in site.resources}
        self.grants: LRUCache[tuple[str, str], Grant] = LRUCache(2048)
        """By origin, and resource or path."""
        self.learned: dict[object, str] = {}
        """Facts that a dialect has found out about the upstream, such as the form of its ids."""

    @property
    def store(self) -> Store:
        return self._get_store()

    @cached_property
    def indexes(self) -> dict[str, LiveIndex]:
        """By path, for the lists that get one once they are long."""
        site = self.site
        resources = [resource for resource in site.resources.values() if resource.can_be_indexed]
        if not (resources and any(not language.is_default for language in site.offered)):
            return {}
        # SQLAlchemy is loaded only where a store is used.
        from gateway.indexing.layout import IndexLayout
        from gateway.indexing.live import LiveIndex

        return {
            pattern.text: LiveIndex(IndexLayout(site, resource, pattern.fill(), self.registry.hooks), self.served_from)
            for resource in resources
            for pattern in resource.lists
            if not pattern.has_id
        }

    @cached_property
    def pages(self) -> dict[str, LivePages]:
        """By resource."""
        if not self.site.addressed:
            return {}
        from gateway.indexing.live_pages import LivePages

        return {
            resource.name: LivePages(resource, [x for x in self.indexes.values() if x.layout.resource is resource])
            for resource in self.site.addressed
        }

    @cached_property
    def directory(self) -> Directory | None:
        """Set with `website`."""
        if self.site.website is None:
            return None
        from gateway.indexing.directory import Directory

        return Directory(self.site, self.site.website, self._get_store, self.pages.values())

    def note_purge(self, resource: str, ids: Collection[str] | None = None) -> None:
        """None stands for all of its records, which are then read again."""
        self.changed.add(resource, ids)
        for index in self.indexes.values():
            if ids is None and index.layout.resource.name == resource:
                index.note_purge()

    def hides_records(self, resource: Resource) -> bool:
        """Whether the store marks any of the resource's records as having no default version."""
        return resource.is_writable and (self.site.name, resource.name) in self._get_store().without_default

    def base_path(self, scope: Mapping[str, Any]) -> str:
        """The path that the upstream sees in front of a resource's."""
        in_process = isinstance(self.upstream.transport, InProcessTransport)
        return paths.encoded(scope.get("root_path", "").rstrip("/")) if in_process else self._url_path

    def upstream_at(self, origin: str | None) -> Upstream:
        """None stands for the site's own."""
        if origin is None:
            return self.upstream
        if origin not in self._other_origins:
            self._other_origins[origin] = self._upstream(NetworkTransport(origin))
        return self._other_origins[origin]

    def watch_sources(self, tasks: Tasks, forget: Callable[[Collection[str]], None]) -> None:
        async def refresh(source: Source) -> None:
            if await source.refresh():
                self.changed.add(source.resource.name)
                whole = cache_tags.resource(self.site.name, source.resource.name)
                # What a plugin has read from the upstream may have changed too.
                forget([cache_tags.translations_of(whole) if source.is_built_in else whole])

        for sources in self.sources.values():
            for _, source in sources:
                if type(source).refresh is not Source.refresh:
                    tasks.repeat(POLL_SECONDS, partial(refresh, source))

    async def close(self) -> None:
        for upstream in (self.upstream, *self._other_origins.values()):
            await upstream.transport.close()
        for sources in self.sources.values():
            for _, source in sources:
                await source.close()

    def _tell_indexes(self, resource: str, ids: Collection[str] | None) -> None:
        for index in self.indexes.values():
            if index.layout.resource.name == resource:
                index.note_change(ids)
        if resource in self.pages:
            self.pages[resource].note_change(ids)

    def _upstream(self, transport: Transport) -> Upstream:
        return Upstream(transport, self.timeout, self.limits, partial(self.metrics.upstream, self.site.name))

    def _bring_out(self, resource: Resource, record: Record, keeps_translations: bool = False) -> None:
        for source in self._inline.get(resource.name, ()):
            source.bring_out(record, keeps_translations=keeps_translations)

    def _bring_out_if_hidden(self, resource: Resource, record: Record) -> None:
        for source in self._inline.get(resource.name, ()):
            if source.hides:
                source.bring_out(record)

    def _strip_inline(self, localized: Localized) -> None:
        for _, source in self.sources[localized.resource.name]:
            if source.hides:
                source.strip(localized.record)

    def _source(self, spec: SourceSpec, resource: Resource) -> NamedSource | None:
        try:
            source = self.registry.sources[spec.name](spec.options, resource, self.site)
            self.warnings += [f"{spec.place}: {warning}" for warning in source.prepare(self.limits)]
        except Exception as error:
            reason = error if isinstance(error, InputError | OSError) else self.registry.blame(error)
            self.mistakes.append(f"{spec.place}: {reason}")
            return None
        if isinstance(source, StoreSource):
            source.get_store = self._get_store
        return NamedSource(spec.name, source)


def _rules(resource: Resource, cache: CacheSettings | None) -> Rules:
    return Rules(resource.ttl, cache.override, cache.stale_while_revalidate, cache.stale_if_error) if cache else Rules()


def _transport_to(site: Site) -> Transport:
    settings = site.upstream
    if not settings.url:
        return NoUpstream()
    ca_bundle = site.folder / settings.ca_bundle if settings.ca_bundle else None
    return NetworkTransport(settings.url, settings.host, ca_bundle, settings.keep_alive)
