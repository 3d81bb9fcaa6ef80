"""Reads a whole collection from the upstream, and caches what is made of it."""

from collections.abc import Awaitable, Callable
from functools import partial
from time import time
from typing import Any, NamedTuple

from gateway.cache import keys, policy
from gateway.cache.directives import NO_DIRECTIVES
from gateway.cache.driver import CacheLookup
from gateway.cache.entry import CacheEntry, UseCount, derived
from gateway.lists.pages import Page
from gateway.lists.side_loads import Gathered, gather
from gateway.lists.window import unpaged
from gateway.model import cache_tags
from gateway.model.site import Resource
from gateway.pipeline.call import Call
from gateway.pipeline.fetch import reader_for, reading_headers
from gateway.runtime.scan_budget import FREE_CALLS, Meter
from gateway.tasks.pacing import Batches
from gateway.upstream.walk import TooManyPages
from gateway.wire import jsontext
from gateway.wire import query as q
from gateway.wire.messages import Response

_LIMIT = 20_000
_LIMIT_UNCACHED = 1_000
_BYTES_PER_ROW = 120

Digest = Callable[[Call, list[Any]], Awaitable[list[Any]]]
"""Turns a batch of base records into the rows to keep: bytes, or tuples of text."""


class Scan(NamedTuple):
    rows: list[Any]
    exceeded: str | None = None
    """The limit that ended the scan early, in words."""
    beside: Gathered | None = None
    longest_page: int = 0
    has_gaps: bool = False
    """Whether the upstream's pages repeated some records and lacked others, as a sort with many ties may."""


async def cached(call: Call, key: object, make: Callable[[], Awaitable[CacheEntry]]) -> CacheEntry:
    """Get or make a result that depends on the call's parts so far, and add it to them."""
    if call.cache is None or not _can_be_cached(call):
        entry = await make()
    else:
        headers = reading_headers(call)
        lookup = CacheLookup(
            _cache_key(call, key),
            headers,
            cache_tags.of_overlaid(call.parts[0].tags),
            lambda _: make(),
            call.label,
            credentialed=bool(call.credentials(headers)),
            ends_with_callers=True,
        )
        entry = (await call.cache.obtain(lookup)).entry
    call.parts.append(entry)
    call.degraded = call.degraded or entry.degraded
    return entry


async def scan(
    call: Call, resource: Resource, first: Page, purpose: str, digest: Digest, *, bounded: bool
) -> CacheEntry:
    """The entry's payload is a Scan. Unless `bounded`, a list that came whole in `first` may have any length.

    Raises OverBudget, a 503 with Retry-After, where it would need more of the upstream than the budget has left.
    """
    budget = call.live.scan_budgets[resource.name]
    key = (purpose, bounded, first.path, q.text(unpaged(first.shape, first.query)), call.language.code, call.variant)

    async def make() -> CacheEntry:
        name = _cache_key(call, key) if _can_be_cached(call) else None
        is_renewal = name is not None and budget.is_in_demand(name)
        meter = Meter(budget, may_be_long=_may_be_long(first, budget.page_size), is_free=is_renewal)
        # A client's no-cache must not make the upstream list everything again.
        own = call.fork(parts=list(call.parts), directives=NO_DIRECTIVES, meter=meter)
        whole = not bounded and first.has_more(len(first.records), 1) is False
        result = None
        try:
            result = await _read(own, resource, first, digest, whole)
        finally:
            meter.close(is_finished=result is not None)
        entry = _entry(own, result)
        # Its first page was read before the scan began.
        entry.born = call.began
        if name and len(own.parts) > FREE_CALLS:
            if meter.calls or name not in budget.tallies:
                budget.tallies[name] = UseCount()
            entry.tallies += (budget.tallies[name],)
        return entry

    return await cached(call, key, make)


def most_calls(call: Call, resource: Resource) -> int:
    """To the upstream, for one list."""
    calls = call.limits.scan_calls
    return calls if resource.scan_limit or _can_be_cached(call) else max(1, calls // 10)


def _entry(scanning: Call, result: Scan) -> CacheEntry:
    entry = derived(Response(200), scanning.parts)
    entry.tags = cache_tags.of_overlaid(entry.tags)
    entry.response.headers = policy.restricted(
        [], entry.freshness, [part.response.headers for part in scanning.parts], time()
    )
    entry.payload = result
    entry.payload_size = sum(
        _BYTES_PER_ROW + (len(row) if type(row) is bytes else 3 * len(str(row))) for row in result.rows
    )
    entry.payload_size += result.beside.size if result.beside else 0
    if scanning.degraded:
        entry.mark_degraded()
    return entry


def _cache_key(call: Call, key: object) -> bytes:
    caller = call.cache.keys.of_declared(reading_headers(call)) if call.cache else None
    return keys.digest(call.site.name, call.address, call.visitor_key, caller, ascii(key))


def _may_be_long(first: Page, page_size: int) -> bool:
    is_counted = first.total is not None or first.page_count is not None
    return not is_counted or first.least_total > FREE_CALLS * max(page_size, len(first.records))


def _can_be_cached(call: Call) -> bool:
    freshness = policy.combined([part.freshness for part in call.parts])
    return call.cache is not None and freshness.refusal is None and freshness.fresh_until > time()


async def _read(call: Call, resource: Resource, first: Page, digest: Digest, whole: bool) -> Scan:
    def exceeded(count: int) -> Scan | None:
        limit = resource.scan_limit or (_LIMIT if cacheable else _LIMIT_UNCACHED)
        why = "" if resource.scan_limit or cacheable else ", which is lower where the list cannot be cached"
        return Scan([], f"{limit} records (scanLimit{why})") if count > limit and not whole else None

    cacheable = _can_be_cached(call)
    if refusal := exceeded(first.least_total):
        return refusal
    most_pages = most_calls(call, resource)
    rows: list[Any] = []
    batch: list[Any] = []
    seen: set[str] = set()
    beside = Gathered({}, {})
    count = 0
    total = first.total or 0
    checked = 0
    longest_page = 0
    budget = call.live.scan_budgets[resource.name]
    batches = Batches(len(jsontext.encode(first.records[:1])))
    try:
        async for page in reader_for(call).pages(resource, first, most_pages):
            count += len(page.records)
            total = min(total, page.total or 0)
            longest_page = max(longest_page, len(page.records))
            budget.page_size = max(budget.page_size, longest_page)
            if refusal := exceeded(max(count, page.least_total)):
                return refusal
            gather(beside, resource, page)
            # A record that is added meanwhile pushes another onto the next page, where it shows again.
            ids = [resource.id_of(record) if type(record) is dict else None for record in page.records]
            batch += [record for record, record_id in zip(page.records, ids, strict=True) if record_id not in seen]
            seen.update(filter(None, ids))
            while len(batch) >= (size := batches.size):
                rows += await batches.run(partial(digest, call), batch[:size])
                del batch[:size]
            cacheable = cacheable and not any(part.freshness.refusal for part in call.parts[checked:])
            checked = len(call.parts)
    except TooManyPages:
        return Scan([], f"{most_pages} upstream calls (scanLimit and limits.scanCalls)")
    has_gaps = 0 < len(seen) < min(count, total)
    return Scan(rows + await digest(call, batch), beside=beside, longest_page=longest_page, has_gaps=has_gaps)
