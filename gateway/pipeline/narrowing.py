"""Applies a filter or sort that only the upstream knows to the index's matches. It reads the smaller set."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace
from functools import partial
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


def has_other_clauses(call: Call, resource: Resource, first: Page) -> bool:
    """Whether the upstream gets a parameter that may filter or sort."""
    own = call.site.visitor.param_roots
    params = first.shape.unadorned(unpaged(first.shape, first.query))
    return any(param.name and param.root not in own and param not in resource.base_query for param in params)


async def narrowed_matches(
    call: Call, resource: Resource, first: Page, plan: Plan, state: IndexState, order: Sequence[int], needed: int
) -> Matches:
    """At least the first `needed` of those in `order` that the upstream's list has. Raises TooManyPages."""
    total = first.total or 0
    has_all = total == state.total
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
    return Matches(found.numbers, len(order)) if has_all else found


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
        async for page in self._reader.pages_from(self._resource, start, most_calls(self._call, self._resource)):
            ids = self._ids_on([page])
            known = await self._call.live.store.read(records.known, self._state.list, ids)
            numbers = (known[key].number for key in ids if key in known)
            found.update(dict.fromkeys(filter(matching.__contains__, numbers)))
            if len(found) >= needed:
                break
        return Matches([number for number in order if number in found] if is_sorted else list(found), len(found))

    async def arranged(self, numbers: Sequence[int]) -> list[int]:
        names = await self._call.live.store.read(records.ids_of, self._state.list, numbers)
        by_id = {names[number]: number for number in numbers if number in names}
        by_ids = self._first.shape.by_ids
        ids = by_ids.allowed(self._first.query, list(by_id)) if by_ids else []
        pages = await self._reader.listed_by_ids(self._resource, self._first, ids)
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
    runs = list(filter(None, runs))
    while len(runs) > 1:
        runs = await each(partial(_merged, arrange, max(size // 2, 1), needed), list(slices(runs, 2)), _AT_ONCE)
    return Matches(runs[0] if runs else [], len(found))


async def _merged(arrange: _Arrange, at_once: int, needed: int, pair: Sequence[list[int]]) -> list[int]:
    """The first of two runs that are each in the upstream's order. Only the upstream can compare their records."""
    merged: list[int] = []
    runs = [run[:needed] for run in pair]
    while len(runs := list(filter(None, runs))) > 1 and len(merged) < needed:
        asked = [number for run in runs for number in run[:at_once]]
        answer = await arrange(asked)
        # What follows the last asked record of a run may come after more of that run.
        lasts = {run[at_once - 1] for run in runs if len(run) > at_once}
        end = next((place + 1 for place, number in enumerate(answer) if number in lasts), len(answer))
        merged += answer[:end]
        done = set(asked).difference(answer[end:])
        runs = [[number for number in run if number not in done] for run in runs]
    return [*merged, *(number for run in runs for number in run)][:needed]
