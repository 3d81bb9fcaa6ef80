"""Applies a filter or sort that only the upstream knows to the index's matches. It reads the smaller set."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from gateway.cache.directives import NO_DIRECTIVES
from gateway.indexing.reading import MOST_IDS
from gateway.lists.pages import Page, positioned
from gateway.lists.planning import Plan
from gateway.lists.window import unpaged
from gateway.model.site import Resource
from gateway.pipeline.call import Call
from gateway.pipeline.fetch import reader_for
from gateway.pipeline.scan import most_calls
from gateway.runtime.scan_budget import FREE_CALLS, Meter
from gateway.store.index import records
from gateway.store.index.lists import IndexState
from gateway.tasks.batches import each, slices
from gateway.upstream.walk import TooManyPages
from gateway.wire.jsontext import is_record

_AT_ONCE = 4

_Arrange = Callable[[Sequence[int]], Awaitable[list[int]]]
"""Gives those of some records that the upstream's list has, in its order."""


class Matches(NamedTuple):
    numbers: Sequence[int]
    """The first of them, or all."""
    total: int
    is_approximate: bool = False


def has_other_clauses(call: Call, resource: Resource, first: Page) -> bool:
    """Whether the upstream gets a parameter that may filter or sort."""
    own = call.site.visitor.param_roots
    params = first.shape.unadorned(unpaged(first.shape, first.query))
    others = (param for param in params if param.root not in own and param not in resource.base_query)
    return not all(map(first.shape.is_idle, others))


async def narrowed_matches(
    call: Call, resource: Resource, first: Page, plan: Plan, state: IndexState, order: Sequence[int], needed: int
) -> Matches:
    """At least the first `needed` of those in `order` that the upstream's list has. Raises TooManyPages."""
    total = first.total or state.total
    has_all = first.total == state.total
    if not order or (has_all and plan.sort):
        return Matches(order, len(order))
    size = min(state.page_size, MOST_IDS)
    share = min(1, needed / len(order)) if has_all else 1
    calls_to_walk = total * share / state.page_size
    calls_by_id = len(order) / size * (1 if plan.sort else 2)
    by_ids = first.shape.by_ids
    goes_by_id = calls_by_id < calls_to_walk and by_ids is not None and by_ids.goes_with(first.query)
    calls = calls_by_id if goes_by_id else calls_to_walk
    if calls > most_calls(call, resource):
        raise TooManyPages
    meter = Meter(call.live.scan_budgets[resource.name], may_be_long=calls > FREE_CALLS, is_free=False)
    # A client's no-cache must not make the upstream list everything again.
    upstream = _UpstreamsList(call.but(directives=NO_DIRECTIVES, meter=meter), resource, first, state)
    found = None
    try:
        if goes_by_id:
            found = await _by_id(upstream.arranged, order, size, 0 if plan.sort else needed)
        else:
            found = await upstream.walked(order, needed if has_all else len(order), is_sorted=bool(plan.sort))
    finally:
        meter.close(is_finished=found is not None)
    if not has_all:
        return found
    if len(found.numbers) >= min(needed, len(order)):
        return found._replace(total=len(order))
    # The upstream's pages have left some out.
    return Matches(list(dict.fromkeys((*found.numbers, *order))), len(order), is_approximate=True)


class _UpstreamsList:
    """The caller's list, read for its ids."""

    def __init__(self, call: Call, resource: Resource, first: Page, state: IndexState) -> None:
        self._call = call
        self._resource = resource
        self._reader = reader_for(call)
        self._paging = first.paging or first.shape.pagings[0]
        self._first = replace(first, query=first.shape.for_ids(first.query))
        self._state = state

    async def walked(self, order: Sequence[int], needed: int, *, is_sorted: bool) -> Matches:
        query = positioned(unpaged(self._first.shape, self._first.query), self._paging, 0, self._state.page_size)
        start = await self._reader.page(self._resource, self._first.path, query)
        matching = set(order)
        found: dict[int, None] = {}
        seen: set[str] = set()
        repeats = False
        async for page in self._reader.pages_from(self._resource, start, most_calls(self._call, self._resource)):
            ids = self._ids_on([page])
            # A sort with many ties may give the same record on several pages, and others on none.
            repeats = repeats or not seen.isdisjoint(ids)
            seen.update(ids)
            known = await self._call.live.store.read(records.known, self._state.list, ids)
            numbers = (known[key].number for key in ids if key in known)
            found.update(dict.fromkeys(filter(matching.__contains__, numbers)))
            if len(found) >= needed:
                break
        numbers_found = [number for number in order if number in found] if is_sorted else list(found)
        return Matches(numbers_found, len(found), is_approximate=repeats)

    async def arranged(self, numbers: Sequence[int]) -> list[int]:
        names = await self._call.live.store.read(records.ids_of, self._state.list, numbers)
        by_id = {names[number]: number for number in numbers if number in names}
        pages = await self._reader.listed_by_ids(self._resource, self._first, list(by_id))
        return [by_id[key] for key in self._ids_on(pages) if key in by_id]

    def _ids_on(self, pages: Sequence[Page]) -> list[str]:
        listed = (record for page in pages for record in page.records if is_record(record))
        return list(dict.fromkeys(filter(None, map(self._resource.id_of, listed))))


async def _by_id(arrange: _Arrange, order: Sequence[int], size: int, needed: int) -> Matches:
    """The first `needed` come in the upstream's order. With 0, all keep the order that they have."""
    runs = await each(arrange, list(slices(order, size)), _AT_ONCE)
    found = {number for run in runs for number in run}
    if not needed:
        return Matches([number for number in order if number in found], len(found))
    merges = [_Merge(arrange, size, run) for run in runs if run]
    while len(merges) > 1:
        merges = [_Merge(arrange, size, [], pair) for pair in slices(merges, 2)]
    return Matches(await merges[0].first(needed) if merges else [], len(found))


class _Merge:
    """Records in the upstream's order: those that are `ready`, and then those of up to two `parts`.

    Only the upstream can compare records. It gets the same questions for every page, so that ties fall alike.
    """

    def __init__(self, arrange: _Arrange, size: int, ready: list[int], parts: Sequence["_Merge"] = ()) -> None:
        self._arrange = arrange
        self._at_once = max(size // 2, 1)
        self._ready = ready
        self._parts = list(parts)

    async def first(self, count: int) -> list[int]:
        while len(self._ready) < count and self._parts:
            await self._advance()
        return self._ready[:count]

    async def _advance(self) -> None:
        heads = [await part.first(self._at_once) for part in self._parts]
        asked = [number for head in heads for number in head]
        answer = await self._arrange(asked) if len(heads) > 1 else asked
        # What follows the last of a head may come after more of that part.
        lasts = {head[-1] for head in heads if len(head) == self._at_once and len(heads) > 1}
        end = next((place + 1 for place, number in enumerate(answer) if number in lasts), len(answer))
        self._ready += answer[:end]
        done = set(asked).difference(answer[end:])
        for part in self._parts:
            part._ready = [number for number in part._ready if number not in done]
        self._parts = [part for part in self._parts if part._ready or part._parts]
