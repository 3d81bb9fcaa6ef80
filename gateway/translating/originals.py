"""Reads base records from the upstream: one, or all that a resource has."""

from collections.abc import AsyncIterator, Callable, Collection

from gateway.lists.pages import Page
from gateway.model.site import Resource
from gateway.overlay.tree import Wanted, collect, row_language
from gateway.pipeline import documents
from gateway.pipeline.base_records import SINGLE
from gateway.pipeline.call import Call
from gateway.pipeline.fetch import fetch_base, fetch_page
from gateway.tasks.batches import each
from gateway.upstream.walk import TooManyPages, larger, walk
from gateway.wire import query as q
from gateway.wire.errors import Outage, Problem
from gateway.wire.jsontext import Record

Progress = Callable[[int, int | None], None]
"""Gets how much is done, and how much there is if that is known."""

_MOST_PAGES = 1_000_000
_AT_ONCE = 8


def quiet(done: int, total: int | None) -> None:
    """Reports no progress."""


async def read_original(call: Call, resource: Resource, record_id: str) -> Record | None:
    """None if the upstream has no such base record."""
    pattern = next((p for p in resource.items if not p.has_id or resource.path_has_id), None)
    if pattern is None:
        return (await read_originals(call, resource)).get(record_id)
    for name in resource.shape.full_ids(record_id, call.site.upstream_locales):
        record = await _item(call, resource, pattern.fill(name))
        if record is not None:
            return (
                record if (resource.id_of(record) or (record_id if pattern.has_id else SINGLE)) == record_id else None
            )
    return None


async def read_originals(
    call: Call, resource: Resource, progress: Progress = quiet, expected: Collection[str] = ()
) -> dict[str, Record]:
    """By id. A resource without a list is found in its embeds, and by asking for each `expected` id."""
    site = call.site
    wanted: Wanted = {}
    holders = (
        [resource] if _lists(resource) else [r for r in site.resources.values() if resource in (r, *site.reachable(r))]
    )
    for holder in holders:
        done = 0
        async for page in _pages(call, holder):
            collect(site, holder, page.records, wanted)
            done += len(page.records)
            progress(done, page.total)
            if done and holder is resource and not wanted.get(resource.name) and not resource.language_field:
                raise Outage(
                    502, f"The records of {resource.name} have no field {resource.id_field!r}; check id and shape."
                )
        for pattern in holder.items:
            if not pattern.has_id and (single := await _item(call, holder, pattern.fill())):
                collect(site, holder, [single], wanted, SINGLE)
    found = wanted.get(resource.name, {})
    if not _lists(resource) and resource.path_has_id and any(pattern.has_id for pattern in resource.items):
        others = [record_id for record_id in expected if record_id not in found]
        records = await each(lambda record_id: read_original(call, resource, record_id), others, _AT_ONCE)
        found |= {record_id: record for record_id, record in zip(others, records, strict=True) if record}
    return found


def _lists(resource: Resource) -> list[str]:
    return [pattern.fill() for pattern in resource.lists if not pattern.has_id]


async def _pages(call: Call, resource: Resource) -> AsyncIterator[Page]:
    async def get(path: str, query: q.Query) -> Page:
        return await fetch_page(call.fork(), resource, path, query)

    for path in _lists(resource):
        first = await get(path, resource.base_query)
        try:
            async for page in walk(
                await larger(first, get), get, base_path=call.links.upstream_path, most_pages=_MOST_PAGES
            ):
                yield page
        except TooManyPages:
            raise Outage(502, f"The list of {resource.name} does not end.") from None


async def _item(call: Call, resource: Resource, path: str) -> Record | None:
    response = (await fetch_base(call.fork(), resource, path, ())).response
    try:
        if response.status in (404, 410):
            return None
        if response.status in (401, 403):
            raise Problem(
                403, f"The upstream answered {response.status} for {path}; check toolHeaders and upstreamHeaders."
            )
        if not response.ok:
            raise Outage(502, f"The upstream answered {response.status}.", f"GET {path}")
        content = resource.shape.content(documents.parsed(response, call.limits), is_list=False)
    finally:
        response.close()
    record = next(iter(content), None) if isinstance(content, list) else content
    return record if type(record) is dict and row_language(call.site, resource, record) == "base" else None
