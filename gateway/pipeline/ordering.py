"""Finds the order of a scan's records for one sort and filter, and caches it beside the scan."""

import asyncio
from array import array
from collections.abc import Sequence

from gateway.cache.entry import CacheEntry, derived
from gateway.lists.planning import Plan
from gateway.lists.visible import meets_markup, visible_rows
from gateway.model.site import Resource
from gateway.pipeline.call import Call
from gateway.pipeline.filtering import positions
from gateway.pipeline.left_out import refuse_blind_search, refuse_left_out
from gateway.pipeline.scan import cached
from gateway.tasks.batches import slices
from gateway.wire.messages import Response

_ROWS_AT_ONCE = 20


async def order_of(call: Call, resource: Resource, collection: CacheEntry, plan: Plan) -> Sequence[int]:
    """The positions of the matching records, sorted."""

    async def make() -> CacheEntry:
        await refuse_left_out(call, resource, collection.payload.rows, plan)
        await refuse_blind_search(call, resource, collection.payload.rows, plan)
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
