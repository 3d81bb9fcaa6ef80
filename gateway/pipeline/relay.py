"""Requests that get no overlay: cached as RFC 9111 allows, and otherwise streamed."""

from time import time

from gateway.cache import policy
from gateway.cache.entry import Outcome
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

    def hold(response: Response) -> Hold:
        now = time()
        if policy.assess(response, fetch.credentials(), None, now, now).refusal:
            return hold_small(response)
        return Hold(call.limits.cache_entry, _PATIENCE_FOR_BODY if h.content_length(response.headers) is None else None)

    depends = frozenset({call.site.name, cache_tags.url(call.site.name, request.path)})
    fetch = Fetch(call, call.upstream, request, depends, hold)
    want = fetch.want("relayed", cache.keys.of_undeclared(request.headers))
    want.may_be_stale, want.patience = True, _PATIENCE_FOR_OTHERS
    if request.method == "HEAD" or conditions:
        # Their answers cannot be stored, but a stored one can serve them, or be revalidated for them.
        stored = cache.stored(want)
        if stored and policy.is_reusable(stored.freshness, call.demands, time()):
            return Outcome(stored, "hit", True)
        revalidates = stored and request.method == "GET" and policy.validators(stored.response.headers)
        if not revalidates or "range" in conditions:
            return None
    return await cache.obtain(want)
