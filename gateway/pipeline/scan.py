"""Reads a whole collection from the upstream, and caches what is made of it."""

import asyncio
from collections.abc import Awaitable, Callable
from time import time
from typing import Any, NamedTuple

from gateway.cache import keys, policy
from gateway.cache.directives import NO_DEMANDS
from gateway.cache.driver import Want
from gateway.cache.entry import Entry, derived
from gateway.lists.pages import Page
from gateway.lists.window import unpaged
from gateway.model.site import Resource
from gateway.pipeline.call import Call
from gateway.pipeline.fetch import reader_for, reading_headers
from gateway.upstream.walk import TooManyPages
from gateway.wire import query as q
from gateway.wire.messages import Response

_LIMIT, _LIMIT_UNCACHED = 20_000, 1_000
_BATCH = 1000
_PER_ROW = 120

Digest = Callable[[Call, list[Any]], Awaitable[list[Any]]]
"""Turns a batch of base records into the rows to keep: bytes, or tuples of text."""


class Scan(NamedTuple):
    rows: list[Any]
    exceeded: str | None = None
    """The limit that ended the scan early, in words."""


async def cached(call: Call, key: object, make: Callable[[], Awaitable[Entry]]) -> Entry:
    """Get or make a result that depends on the call's parts so far, and add it to them."""
    if call.cache is None or not _can_be_cached(call):
        entry = await make()
    else:
        headers = reading_headers(call)
        digest = keys.digest(call.site.name, call.address, call.cache.keys.of_declared(headers), key)
        credentialed = bool(call.cache.keys.credentials(headers))
        want = Want(digest, headers, call.parts[0].tags, lambda _: make(), call.label, credentialed=credentialed)
        entry = (await call.cache.obtain(want)).entry
    call.parts.append(entry)
    call.degraded = call.degraded or entry.degraded
    return entry


async def scan(call: Call, resource: Resource, first: Page, purpose: str, digest: Digest, *, bounded: bool) -> Entry:
    """The entry's payload is a Scan. Unless `bounded`, a list that came whole in `first` may have any length."""

    async def make() -> Entry:
        # A client's no-cache must not make the upstream list everything again.
        own = call.fork(parts=list(call.parts), demands=NO_DEMANDS)
        whole = not bounded and first.has_more(len(first.records), 1) is False
        result = await _read(own, resource, first, digest, whole)
        entry = derived(Response(200), own.parts)
        entry.response.headers = policy.restricted([], entry.freshness, [p.response.headers for p in own.parts], time())
        entry.payload = result
        entry.payload_size = sum(
            _PER_ROW + (len(row) if type(row) is bytes else 3 * len(str(row))) for row in result.rows
        )
        # Its first page was read before the scan began.
        entry.born = call.began
        if own.degraded:
            entry.mark_degraded()
        return entry

    key = (purpose, bounded, first.path, q.text(unpaged(first.shape, first.query)), call.language.code, call.variant)
    return await cached(call, key, make)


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
    most_pages = call.limits.scan_calls if cacheable or resource.scan_limit else max(1, call.limits.scan_calls // 10)
    rows: list[Any] = []
    batch: list[Any] = []
    seen: set[str] = set()
    count = 0
    try:
        async for page in reader_for(call).pages(resource, first, most_pages):
            count += len(page.records)
            if refusal := exceeded(max(count, page.least_total)):
                return refusal
            # A record that is added meanwhile pushes another onto the next page, where it shows again.
            ids = [resource.id_of(record) if type(record) is dict else None for record in page.records]
            batch += [record for record, record_id in zip(page.records, ids, strict=True) if record_id not in seen]
            seen.update(filter(None, ids))
            while len(batch) >= _BATCH:
                rows += await digest(call, batch[:_BATCH])
                del batch[:_BATCH]
                cacheable = cacheable and not any(part.freshness.refusal for part in call.parts)
                await asyncio.sleep(0)
    except TooManyPages:
        return Scan([], f"{most_pages} upstream calls (scanLimit and limits.scanCalls)")
    return Scan(rows + await digest(call, batch))
