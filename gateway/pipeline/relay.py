"""Requests that get no overlay: cached as RFC 9111 allows, and otherwise streamed."""

from dataclasses import replace
from time import time

from gateway.cache import keys, policy
from gateway.cache.driver import Cache, Want
from gateway.cache.entry import Entry, Outcome
from gateway.cache.validators import CONDITIONS
from gateway.model import cache_tags
from gateway.pipeline.call import Call
from gateway.pipeline.fetch import Fetch
from gateway.upstream.client import Hold, hold_small
from gateway.wire import headers as h
from gateway.wire.messages import Response

# A chunked body or another caller's fetch that takes longer may be a live stream or a long poll.
_PATIENCE_FOR_BODY = 0.5
_PATIENCE_FOR_OTHERS = 3


async def relay(call: Call) -> Outcome | None:
    """A read by way of the cache. None if only the upstream can answer it."""
    request, cache = call.request, call.cache
    conditions = {name for name, _ in request.headers if name in CONDITIONS}
    if cache is None or request.body or request.stream or conditions & {"if-match", "if-unmodified-since"}:
        return None
    want = _want(call, cache)
    # A path keeps getting its analytics and consent cookies, until it has shown that its answer is for everybody.
    if want.headers != request.headers and want.key not in cache.had_lifetime:
        return None
    if request.method == "HEAD" or conditions:
        # Their answers cannot be stored, but a stored one can serve them, or be revalidated for them.
        stored = cache.stored(want)
        if stored and policy.is_reusable(stored.freshness, call.demands, time()):
            return Outcome(stored, "hit", True)
        revalidates = stored and request.method == "GET" and policy.validators(stored.response.headers)
        if not revalidates or "range" in conditions:
            return None
    outcome = await cache.obtain(want)
    if not outcome.reused:
        _note(cache, want, outcome.entry.freshness)
    return outcome


def is_known_to_cache(call: Call) -> bool:
    """Whether earlier answers to this read give the cache anything to do."""
    if call.cache is None:
        return False
    want = _want(call, call.cache)
    return want.key in call.cache.had_lifetime or call.demands.only_if_cached or call.cache.stored(want) is not None


def observe(call: Call, response: Response, sent: float) -> Entry | None:
    """Learn from an answer that went past the cache. Returns an entry for it, if it may be stored."""
    cache = call.cache
    if cache is None or call.request.method != "GET":
        return None
    want = _want(call, cache)
    freshness = policy.assess(response, cache.keys.credentials(want.headers), None, sent, time())
    if response.status not in (206, 304):
        _note(cache, want, freshness)
    if freshness.refusal or call.demands.no_store or want.headers != call.request.headers:
        return None
    vary = keys.vary_of(response.headers, declared=False)
    return Entry(response, freshness, want.tags, vary, variant=keys.variant(vary, want.headers), born=call.began)


def keep(call: Call, entry: Entry) -> None:
    """Store what `observe` returned, once it has its body."""
    if cache := call.cache:
        key = _want(call, cache).key
        cache.memory.put(key, entry)
        if cache.remote and entry.slot:
            cache.remote.put(key, entry)


def _want(call: Call, cache: Cache) -> Want:
    def hold(response: Response) -> Hold:
        now = time()
        if policy.assess(response, fetch.credentials(), None, now, now).refusal:
            return hold_small(response)
        return Hold(call.limits.cache_entry, _PATIENCE_FOR_BODY if h.content_length(response.headers) is None else None)

    request = replace(call.request, headers=cache.keys.without_analytics(call.request.headers))
    depends = frozenset({call.site.name, cache_tags.url(call.site.name, request.path)})
    fetch = Fetch(call, call.upstream, request, depends, hold)
    want = fetch.want("relayed", cache.keys.of_undeclared(request.headers))
    want.may_be_stale, want.patience = True, _PATIENCE_FOR_OTHERS
    return want


def _note(cache: Cache, want: Want, freshness: policy.Freshness) -> None:
    if freshness.refusal is None and freshness.fresh_until > time():
        cache.had_lifetime[want.key] = True
    elif not want.credentialed:
        cache.had_lifetime.pop(want.key, None)
