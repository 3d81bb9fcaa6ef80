"""The live objects that serve one configuration."""

from collections.abc import Collection
from urllib.parse import urlsplit

from gateway.cache.driver import Cache
from gateway.cache.policy import Rules
from gateway.config.site import Config, Resource, Site
from gateway.tasks import Tasks
from gateway.upstream.client import Upstream
from gateway.upstream.network import NetworkTransport
from gateway.upstream.transport import Transport
from gateway.wire.forwarded import bare_host


class Runtime:
    """`transport` stands in for every site's upstream, as the wrapped app does in middleware mode."""

    def __init__(self, config: Config, transport: Transport | None = None) -> None:
        self.config = config
        self.limits = config.limits
        self.tasks = Tasks()
        self.cache = Cache(config.cache, config.limits.waiting_requests, self.tasks) if config.cache else None
        self.sites = {site.name: SiteRuntime(site, self, transport) for site in config.sites}

    async def invalidate(self, tags: Collection[str]) -> None:
        if self.cache:
            self.cache.memory.invalidate(tags)

    async def close(self) -> None:
        await self.tasks.cancel()
        for site in self.sites.values():
            await site.close()


class SiteRuntime:
    def __init__(self, site: Site, runtime: Runtime, transport: Transport | None) -> None:
        settings = site.upstream
        self.site = site
        self.runtime = runtime
        self.timeout = settings.timeout or runtime.limits.upstream_timeout
        ca_bundle = site.folder / settings.ca_bundle if settings.ca_bundle else None
        transport = transport or NetworkTransport(settings.url or "", settings.host, ca_bundle)
        self.upstream = Upstream(transport, self.timeout, runtime.limits)
        url = urlsplit(settings.url or "")
        self.upstream_path = url.path
        self.upstream_hosts = tuple(bare_host(host, url.scheme) for host in (url.netloc, settings.host) if host)
        self.sources = {
            resource.name: [(spec.name, spec.kind(spec.options, resource, site)) for spec in resource.sources]
            for resource in site.resources.values()
        }
        self._others: dict[str, Upstream] = {}

    def other_origin(self, origin: str) -> Upstream:
        if origin not in self._others:
            self._others[origin] = Upstream(NetworkTransport(origin), self.timeout, self.runtime.limits)
        return self._others[origin]

    def rules(self, resource: Resource) -> Rules:
        cache = self.runtime.config.cache
        if cache is None:
            return Rules()
        return Rules(resource.ttl, cache.override, cache.stale_while_revalidate, cache.stale_if_error)

    async def close(self) -> None:
        for upstream in (self.upstream, *self._others.values()):
            await upstream.transport.close()
        for sources in self.sources.values():
            for _, source in sources:
                await source.close()
