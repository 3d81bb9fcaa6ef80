"""GET requests to upstreams, through the cache."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from time import time

from msgspec import Struct

from gateway.cache import keys, policy
from gateway.cache.driver import Cache, CacheLookup
from gateway.cache.entry import CacheEntry
from gateway.cache.validators import CONDITIONS
from gateway.model import cache_tags
from gateway.model.site import Resource
from gateway.pipeline.call import Call
from gateway.pipeline.posted_query import posted_if_long
from gateway.runtime.scan_budget import Meter
from gateway.telemetry.logs import log
from gateway.upstream import documents
from gateway.upstream.client import Hold, Upstream
from gateway.upstream.records import Get
from gateway.upstream.whole import WholeReader
from gateway.wire import codings
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.messages import METHOD_OVERRIDES, Request, Response

_UNCACHED = policy.refused("the cache is off for this request")
_NOT_FOR_READS = CONDITIONS | {
    "accept-encoding",
    "content-length",
    "content-type",
    "content-encoding",
    *METHOD_OVERRIDES,
}


class Fetch(Struct):
    """One upstream response that the cache may hold."""

    call: Call
    upstream: Upstream
    request: Request
    tags: frozenset[str]
    hold: Callable[[Response], Hold]
    rules: policy.Rules | None = None

    def credentials(self) -> frozenset[str]:
        return self.call.credentials(self.request.headers)

    def cache_lookup(self, *key: object) -> CacheLookup:
        call = self.call
        request = self.request
        # Machines that share entries may differ in their settings during an update.
        settings = (call.site.name, call.site.upstream.url, call.site.upstream.host, *(self.rules or ()))
        digest = keys.digest(settings, *call.address, call.visitor_key, request.path, q.text(request.query), *key)
        return CacheLookup(
            digest,
            request.headers,
            self.tags,
            self.produce,
            call.label,
            call.directives,
            bool(self.credentials()),
            is_shared_remotely=True,
        )

    async def produce(self, stale: CacheEntry | None) -> CacheEntry:
        entry = await self._ask(stale)
        if self.call.trace:
            self.call.trace.calls.append((self.request, entry))
        return entry

    async def _ask(self, stale: CacheEntry | None) -> CacheEntry:
        request = self.request
        conditions = policy.validators(stale.response.headers) if stale else []
        if conditions:
            request = replace(request, headers=h.without(request.headers, CONDITIONS) + conditions)
        sent = time()
        response = await self.upstream.send(request, self.call.scope, self.hold)
        if stale and conditions and response.status == 304:
            response.close()
            response = policy.freshened(stale.response, response)
        if (
            self.call.cache is None
            and not h.get(response.headers, "cache-control")
            and not h.get(response.headers, "expires")
        ):
            return CacheEntry(response, _UNCACHED, vary=keys.vary_of(response.headers, True))
        freshness = policy.assess(response, self.credentials(), self.rules, sent, time())
        return CacheEntry(response, freshness, self.tags, keys.vary_of(response.headers, self.rules is not None))


def reading_headers(call: Call) -> h.Headers:
    """The caller's headers, fit for a GET of a whole JSON body."""
    coding = "gzip" if codings.accepts_gzip(call.asked) else "identity"
    headers = [*h.without(call.request.headers, _NOT_FOR_READS), ("accept-encoding", coding)]
    return call.cache.keys.without_analytics(headers) if call.cache else headers


async def fetch_base(
    call: Call, resource: Resource, path: str, query: q.Query, record_id: str | None = None
) -> CacheEntry:
    """A base response, as the caller may see it. It becomes a part of the call's answer."""
    request = Request("GET", path, query, reading_headers(call))
    if call.route and call.route.is_posted:
        request.method = "POST"
    if call.request.method == request.method and call.request.body:
        request.body = call.request.body
        request.headers += [
            header for header in call.request.headers if header[0] in ("content-type", "content-encoding")
        ]
    if call.get_override:
        request = posted_if_long(request, call.get_override)
    depends = cache_tags.of_read(call.site, resource, path, record_id) if call.cache else frozenset[str]()
    return await _part(call, resource, None, request, depends, call.meter)


def reject(call: Call, response: Response) -> None:
    """Takes one of the call's parts out of the cache, where it would fail all callers until it expires."""
    for part in call.parts:
        if call.cache and part.response is response:
            call.cache.reject(part)


def mark_as_garbage(call: Call, part: CacheEntry, reason: str) -> None:
    """For a part that is relayed as it is, unless the last good answer can stand in."""
    log.warning("%s: %s", call.label, reason)
    part.mark_degraded(reason)
    reject(call, part.response)


@dataclass(slots=True)
class CallersReader(WholeReader):
    """It reads as the caller, through the cache. What it reads becomes a part of the call's answer."""

    call: Call
    answers: list[Response]

    def reject(self, response: Response) -> None:
        reject(self.call, response)

    def reject_all(self) -> None:
        """For when its user has failed, and cannot tell on which answer."""
        for response in self.answers:
            self.reject(response)


def keys_in(call: Call) -> q.Query:
    """The parameters with which the caller identifies itself."""
    own = call.site.visitor.param_roots
    return tuple(param for param in call.request.query if h.is_secret(param.root) or param.root in own)


def reader_for(call: Call, credentials: q.Query = ()) -> CallersReader:
    """`credentials` are added to each query for base records."""
    answers: list[Response] = []

    async def fetch(get: Get) -> Response:
        if get.endpoint is None:
            entry = await fetch_base(call, get.resource, get.path, q.overridden(get.query, credentials))
        else:
            request = get.request(reading_headers(call))
            entry = await _part(call, get.resource, get.origin, request, get.endpoint.cache_tags)
        answers.append(entry.response)
        return entry.response

    return CallersReader(call.site, call.limits, call.links.upstream_path, fetch, call, answers)


def is_at_hand(call: Call, resource: Resource, path: str, query: q.Query) -> bool:
    """Whether a list's page would cost no upstream call."""
    fetch = _fetch(call, resource, None, Request("GET", path, query, reading_headers(call)), frozenset())
    return call.cache is not None and call.cache.is_at_hand(_cache_lookup(call.cache, fetch, resource, None))


async def _part(
    call: Call,
    resource: Resource,
    origin: str | None,
    request: Request,
    depends: frozenset[str],
    meter: Meter | None = None,
) -> CacheEntry:
    fetch = _fetch(call, resource, origin, request, depends)
    if call.cache is None:
        if meter:
            await meter.count()
        entry = await fetch.produce(None)
    else:
        lookup = _cache_lookup(call.cache, fetch, resource, origin)
        if meter and not call.cache.is_at_hand(lookup):
            await meter.count()
        entry = (await call.cache.obtain(lookup)).entry
    call.parts.append(entry)
    return entry


def _fetch(call: Call, resource: Resource, origin: str | None, request: Request, depends: frozenset[str]) -> Fetch:
    hold = documents.holding_json(call.limits)
    rules = call.live.rules[resource.name]
    return Fetch(call, call.live.upstream_at(origin), request, depends, hold, rules)


def _cache_lookup(cache: Cache, fetch: Fetch, resource: Resource, origin: str | None) -> CacheLookup:
    return fetch.cache_lookup("part", resource.name, origin, cache.keys.of_declared(fetch.request.headers))
