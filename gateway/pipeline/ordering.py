"""Finds the order of a scan's records for one sort and filter, and caches it beside the scan."""

import asyncio
from array import array
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from gateway.cache.entry import CacheEntry, derived
from gateway.lists.planning import Plan
from gateway.lists.visible import meets_markup, visible_rows
from gateway.model.selection import holders_of
from gateway.model.site import Resource, Route
from gateway.pipeline.base_records import read_base
from gateway.pipeline.call import Call
from gateway.pipeline.filtering import absent_fields, not_in_records, positions
from gateway.pipeline.scan import cached
from gateway.tasks.batches import slices
from gateway.wire import jsontext
from gateway.wire import query as q
from gateway.wire.messages import Response

_ROWS_AT_ONCE = 20


async def order_of(call: Call, resource: Resource, collection: CacheEntry, plan: Plan) -> Sequence[int]:
    """The positions of the matching records, sorted."""

    async def make() -> CacheEntry:
        await _refuse_absent_fields(call, resource, collection.payload.rows, plan)
        is_plain = not meets_markup(call.site, resource, plan)
        rows = collection.payload.rows if is_plain else await _visible(call, resource, collection)
        entry = derived(Response(200), [collection])
        entry.payload = array("I", await positions(rows, plan, resource, call.language, call.limits))
        entry.born = collection.born
        entry.payload_size = 4 * len(entry.payload)
        return entry

    # The positions are valid for this one scan only, so its start time is part of the key.
    key = ("order", collection.slot, collection.born, plan.where, plan.sort)
    order: Sequence[int] = (await (cached(call, key, make) if collection.slot else make())).payload
    return order


async def _refuse_absent_fields(call: Call, resource: Resource, rows: list[bytes], plan: Plan) -> None:
    """Refuses a sort or filter by a field that the list leaves out.

    A translatable field that no record happens to use is allowed. It is told by the first record's item lacking it too.
    """
    for field in await absent_fields(rows, plan.fields):
        may_be_unused = field in resource.fields and not (resource.reads_items or resource.tool_query)
        if not may_be_unused or await _is_in_item(call, resource, jsontext.decode(rows[0]), field):
            raise not_in_records(_as_asked(field, call.request.query))


def _as_asked(field: str, query: q.Query) -> str:
    """The field as the query names it, which may be without the start of its path, such as JSON:API's `attributes`."""
    asked = " ".join(f"{x.name} {x.value}" for x in query).replace("__", ".")
    names = field.split(".")
    ends = (".".join(names[start:]) for start in range(min(2, len(names))))
    return next((end for end in ends if end in asked), field)


async def _is_in_item(call: Call, resource: Resource, record: Any, field: str) -> bool:
    pattern = next((pattern for pattern in resource.items if pattern.has_id), None)
    name = resource.name_in_path(record) if type(record) is dict else None
    if pattern is None or name is None:
        return False
    probing = call.fork(request=replace(call.request, path=pattern.fill(name)))
    item = await read_base(probing, Route(resource, pattern, False, name), (), overlays=True)
    item.response.close()
    return bool(holders_of(item.records, field.split(".")))


async def _visible(call: Call, resource: Resource, collection: CacheEntry) -> list[bytes]:
    """A scan's rows without their markup. All sorts and searches of that scan share them."""

    async def make() -> CacheEntry:
        entry = derived(Response(200), [collection])
        rows = collection.payload.rows
        entry.payload = []
        entry.born = collection.born
        for some in slices(rows, _ROWS_AT_ONCE):
            entry.payload += await asyncio.to_thread(visible_rows, call.site, resource, some)
        entry.payload_size = sum(map(len, entry.payload))
        return entry

    key = ("visible", collection.slot, collection.born)
    rows: list[bytes] = (
        await (cached(call.fork(parts=list(call.parts)), key, make) if collection.slot else make())
    ).payload
    return rows
