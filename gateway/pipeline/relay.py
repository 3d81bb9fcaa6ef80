"""Requests that get no overlay: cached as RFC 9111 allows, and otherwise streamed."""

from dataclasses import replace
from time import time

from gateway.cache import keys, policy
from gateway.cache.driver import Cache, CacheLookup
from gateway.cache.entry import CacheEntry, CacheOutcome
from gateway.cache.validators import CONDITIONS
from gateway.model import cache_tags
from gateway.model.site import Site
from gateway.pipeline.call import Call
from gateway.pipeline.fetch import Fetch
from gateway.upstream.client import Hold, hold_small, is_open_ended
from gateway.wire import headers as h
from gateway.wire.messages import Response, Stream

# A chunked body or another caller's fetch that takes longer may be a live stream or a long poll.
_PATIENCE_FOR_BODY = 0.5
_PATIENCE_FOR_OTHERS = 3
_LONGEST_PATH = 200


async def relay(call: Call) -> CacheOutcome | None:
    """A read by way of the cache. None if only the upstream can answer it."""
    request = call.request
    cache = call.cache
    if cache is None or request.body or request.stream:
        return None
    if cache.storable_paths.get(place_of(call.site, call.request.path)) is False and not call.directives.only_if_cached:
        return None
    conditions = {name for name, _ in request.headers if name in CONDITIONS}
    if conditions & {"if-match", "if-unmodified-since"}:
        return None
    lookup = _cache_lookup(call, cache)
    # A path keeps getting its analytics and consent cookies, until it has shown that its answer is for everybody.
    if lookup.headers != request.headers and lookup.key not in cache.had_lifetime:
        return None
    if request.method == "HEAD" or conditions:
        # Their answers cannot be stored, but a stored one can serve them, or be revalidated for them.
        stored = cache.stored(lookup)
        if stored and policy.is_reusable(stored.freshness, call.directives, time()):
            return CacheOutcome(stored, "hit", True)
        revalidates = stored and request.method == "GET" and policy.validators(stored.response.headers)
        if not revalidates or "range" in conditions:
            return None
    sent = time()
    outcome = await cache.obtain(lookup)
    response = outcome.entry.response
    if response.stream is not None:
        keep_copy(call, response, sent)
    elif not outcome.reused:
        _note_path(cache, call, response, outcome.entry.freshness)
        _note(cache, lookup, outcome.entry.freshness)
    return outcome


def keep_copy(call: Call, response: Response, sent: float) -> None:
    """Store an answer that goes past the cache, if that is allowed, once its body has gone by."""
    if copy := observe(call, response, sent):
        copy.add(response.body)
        if response.stream is None:
            copy.finish()
        else:
            response.stream = _Copied(response.stream, copy)


class Copy:
    """Gathers a body on its way to the client, and stores the response if it ends within `limits.cacheEntry`."""

    def __init__(self, cache: Cache, key: bytes, entry: CacheEntry, most_bytes: int) -> None:
        self._cache = cache
        self._key = key
        self._entry = entry
        self._most_bytes = most_bytes
        self._body: bytearray | None = bytearray()

    def add(self, chunk: bytes) -> None:
        if self._body is not None:
            self._body += chunk
            if len(self._body) > self._most_bytes:
                self._body = None

    def finish(self) -> None:
        entry = self._entry
        body = self._body
        self._body = None
        if body is not None and h.content_length(entry.response.headers) in (None, len(body)):
            entry.response.body = bytes(body)
            self._cache.memory.put(self._key, entry)
            if self._cache.remote and entry.slot:
                self._cache.remote.put(self._key, entry)


class _Copied:
    def __init__(self, stream: Stream, copy: Copy) -> None:
        self._stream = stream
        self._copy = copy

    async def read(self) -> bytes:
        if chunk := await self._stream.read():
            self._copy.add(chunk)
        else:
            self._copy.finish()
        return chunk

    def close(self) -> None:
        self._stream.close()


def is_known_to_cache(call: Call) -> bool:
    """Whether earlier answers to this read give the cache anything to do."""
    if call.cache is None:
        return False
    if not call.cache.storable_paths.get(place_of(call.site, call.request.path)):
        return call.directives.only_if_cached
    lookup = _cache_lookup(call, call.cache)
    return (
        lookup.key in call.cache.had_lifetime or call.directives.only_if_cached or call.cache.stored(lookup) is not None
    )


def observe(call: Call, response: Response, sent: float) -> Copy | None:
    """Learn from the head of an answer that goes past the cache. Returns a way to store it, if that is allowed."""
    cache = call.cache
    if cache is None or call.request.method != "GET":
        return None
    freshness = policy.assess(response, call.credentials(call.request.headers), None, sent, time())
    if not _note_path(cache, call, response, freshness):
        return None
    lookup = _cache_lookup(call, cache)
    request = call.request
    if response.status not in (206, 304):
        _note(cache, lookup, freshness)
    if (
        freshness.refusal
        or call.directives.no_store
        or lookup.headers != request.headers
        or request.body
        or request.stream
    ):
        return None
    if is_open_ended(response) or (h.content_length(response.headers) or 0) > call.limits.cache_entry:
        return None
    vary = keys.vary_of(response.headers, declared=False)
    head = Response(response.status, list(response.headers))
    entry = CacheEntry(head, freshness, lookup.tags, vary, variant=keys.variant(vary, lookup.headers), born=call.began)
    return Copy(cache, lookup.key, entry, call.limits.cache_entry)


def _cache_lookup(call: Call, cache: Cache) -> CacheLookup:
    def hold(response: Response) -> Hold:
        now = time()
        if policy.assess(response, call.credentials(request.headers), None, now, now).refusal:
            return hold_small(response)
        return Hold(call.limits.cache_entry, _PATIENCE_FOR_BODY if h.content_length(response.headers) is None else None)

    request = call.request
    if (headers := cache.keys.without_analytics(request.headers)) is not request.headers:
        request = replace(request, headers=headers)
    depends = frozenset({call.site.name, cache_tags.url(call.site.name, request.path)})
    fetch = Fetch(call, call.upstream, request, depends, hold)
    lookup = fetch.cache_lookup("relayed", cache.keys.of_undeclared(request.headers))
    lookup.may_be_stale = True
    lookup.patience = _PATIENCE_FOR_OTHERS
    return lookup


def place_of(site: Site, path: str) -> tuple[str, str]:
    """The key in `Cache.storable_paths`."""
    return site.name, path[:_LONGEST_PATH]


def _note_path(cache: Cache, call: Call, response: Response, freshness: policy.Freshness) -> bool:
    """Tells whether any answer at the path has been storable. Until one is, its requests skip the cache."""
    place = place_of(call.site, call.request.path)
    if freshness.refusal is None:
        cache.storable_paths[place] = True
        return True
    if (known := cache.storable_paths.get(place)) is None and response.status == 200:
        cache.storable_paths[place] = False
    return bool(known)


def _note(cache: Cache, lookup: CacheLookup, freshness: policy.Freshness) -> None:
    if freshness.refusal is None and freshness.fresh_until > time():
        cache.had_lifetime[lookup.key] = True
    elif not lookup.credentialed:
        cache.had_lifetime.pop(lookup.key, None)
