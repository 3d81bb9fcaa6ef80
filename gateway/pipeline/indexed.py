"""A page of a long list, by its index. The index proposes the records, and the upstream decides on each."""

import asyncio
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from gateway.cache.entry import CacheEntry, derived
from gateway.indexing.live import LiveIndex
from gateway.indexing.querying import IndexQuery
from gateway.indexing.reading import MOST_IDS, is_long
from gateway.lists.pages import Page
from gateway.lists.planning import Plan
from gateway.lists.side_loads import Gathered, gather
from gateway.lists.visible import meets_markup, visible_rows
from gateway.lists.window import Paged, window_of
from gateway.model.criteria import Search, leaves
from gateway.model.selection import OWN_MEMBERS
from gateway.model.site import Resource
from gateway.pipeline.call import Call
from gateway.pipeline.fetch import reader_for
from gateway.pipeline.filtering import positions
from gateway.pipeline.intake import is_from_visitor
from gateway.pipeline.left_out import absent_fields
from gateway.pipeline.localize import localize_list
from gateway.pipeline.narrowing import Matches, has_other_clauses, narrowed_matches
from gateway.pipeline.scan import cached
from gateway.store.index import lists, records
from gateway.store.index.lists import IndexState
from gateway.tasks.batches import each, slices
from gateway.texts.edits import is_storable
from gateway.upstream.walk import RefusedQuery, TooManyPages
from gateway.wire import jsontext
from gateway.wire import query as q
from gateway.wire.errors import Outage
from gateway.wire.jsontext import is_record
from gateway.wire.messages import Response

_SPARE = 30
"""Records beyond a page, from which it is filled up."""
_AT_ONCE = 4


@dataclass(frozen=True)
class Proposal:
    """An index that stands, for one request."""

    call: Call
    index: LiveIndex
    state: IndexState
    first: Page
    plan: Plan
    is_exact: bool
    """Whether it is current, and the caller is a visitor who gets no drafts. If not, a scan is better."""

    @property
    def _resource(self) -> Resource:
        return self.index.layout.resource

    async def page(self, query: q.Query) -> Paged | None:
        """`query` has the client's paging. None where the index cannot answer after all."""
        try:
            order = await self._order()
            if order is None:
                return None
            return await self._page_of(await self._narrowed(order, query), query)
        except (TooManyPages, RefusedQuery):
            return None

    async def _order(self) -> Sequence[int] | None:
        """The numbers of the matching records. None if they lack a field, which only a scan can explain."""
        call = self.call
        plan = self.plan

        async def make() -> CacheEntry:
            entry = derived(Response(200), call.parts[:1])
            async with self.index.turns:
                asking = IndexQuery(
                    call.live.store, self.index.layout, self.state.list, call.language, call.limits.filter_time
                )
                shown = await asking.shown()
                if not await _lacks_a_field(asking, shown, plan):
                    entry.payload = array("I", await asking.order(shown, plan))
                    entry.payload_size = 4 * len(entry.payload)
            return entry

        key = ("index", self.state.settings, self.state.stamp, call.language.code, plan.where, plan.sort)
        order: Sequence[int] | None = (await cached(call, key, make)).payload
        return order

    async def _narrowed(self, order: Sequence[int], query: q.Query) -> Matches:
        first = self.first
        by_ids = first.shape.by_ids
        if by_ids and (ids := by_ids.excluded(first.query)):
            known = await self.call.live.store.read(records.known, self.state.list, list(filter(is_storable, ids)))
            excluded = {one.number for one in known.values()}
            order = [number for number in order if number not in excluded]
            first = replace(first, query=tuple(param for param in first.query if param.root != by_ids.excluding))
        if not has_other_clauses(self.call, self._resource, first):
            return Matches(order, len(order))
        window = window_of(self.first, query, len(order), self.state.page_size)
        needed = window.offset + window.size + _SPARE
        return await narrowed_matches(self.call, self._resource, first, self.plan, self.state, order, needed)

    async def _page_of(self, matches: Matches, query: q.Query) -> Paged:
        window = window_of(self.first, query, matches.total, self.state.page_size)
        beside = Gathered({}, {})
        found: list[Any] = []
        end = window.offset
        last = min(window.offset + window.size + _SPARE, len(matches.numbers))
        wanted = window.size
        while len(found) < window.size and end < last:
            found += await self._confirmed(matches.numbers[end : end + wanted], beside)
            end = min(end + wanted, last)
            wanted = last - end
        lost = max(0, end - window.offset - len(found))
        window = window_of(self.first, query, matches.total - lost, self.state.page_size)
        is_short = len(found) < min(window.size, window.total - window.offset)
        return Paged(window, found[: window.size], beside, is_short or matches.is_approximate or not self.is_exact)

    async def _confirmed(self, numbers: Sequence[int], beside: Gathered) -> list[Any]:
        """The finished records, of those that the caller gets and that still match."""
        call = self.call
        resource = self._resource
        names = await call.live.store.read(records.ids_of, self.state.list, list(numbers))
        ids = [names[number] for number in numbers if number in names]
        reader = reader_for(call)
        by_id: dict[str | None, Any] = {}
        groups = list(slices(ids, min(self.state.page_size, MOST_IDS)))
        for pages in await each(lambda some: reader.listed_by_ids(resource, self.first, some), groups, _AT_ONCE):
            for page in pages:
                gather(beside, resource, page)
                by_id |= {resource.id_of(record): record for record in page.records if is_record(record)}
        found = [by_id[key] for key in ids if key in by_id]
        await localize_list(call, resource, found)
        if call.degraded and self.plan.where:
            raise Outage(503, "The translations cannot be read at the moment, so they cannot be searched.")
        if self.plan.is_local:
            found = [found[position] for position in await self._judged(found)]
        if self.is_exact and len(found) < len(ids):
            self.index.note_change(set(ids).difference(map(resource.id_of, found)))
        return found

    async def _judged(self, found: list[Any]) -> list[int]:
        call = self.call
        rows = list(map(jsontext.encode, found))
        if meets_markup(call.site, self._resource, self.plan):
            rows = await asyncio.to_thread(visible_rows, call.site, self._resource, rows)
        return await positions(rows, self.plan, self._resource, call.language, call.limits)


async def proposal(call: Call, index: LiveIndex, first: Page, plan: Plan) -> Proposal | None:
    """None if the list is short, or its index does not stand or cannot answer this request."""
    resource = index.layout.resource
    if first.has_more(len(first.records), 1) is False or not _is_answerable(call, resource, first, plan):
        return None
    try:
        state = await call.live.store.read(lists.state, call.site.name, index.layout.settings)
        if not (state and state.stands) or not (first.total is None or is_long(first.total, state.page_size)):
            return None
        is_visitor = is_from_visitor(call) and call.previewer is None
        is_whole = is_visitor and not has_other_clauses(call, resource, first)
        state, is_current = await index.caught_up(state, first.total if is_whole else None)
    except Outage:
        return None
    return Proposal(call, index, state, first, plan, is_exact=is_visitor and is_current) if state.stands else None


def _is_answerable(call: Call, resource: Resource, first: Page, plan: Plan) -> bool:
    view = call.view
    if call.language.is_default or (call.site.visitor and not call.is_keyed):
        return False
    if view.drafts or view.keeps_untranslated or view.versions is not None:
        return False
    if resource.shape.by_ids is None or resource.shape.by_ids.is_in(first.query):
        return False
    for names in (tuple(field.split(".")) for field in (*plan.fields, *plan.searched(resource))):
        if names[0] in view.own_fields or any(path.leads_to(names) for path, _ in resource.embeds):
            return False
    looks_everywhere = any(isinstance(leaf, Search) and leaf.everywhere for leaf in leaves(plan.where))
    has_more = view.codes or any(map(resource.embedded.slots, filter(is_record, first.records)))
    return not (looks_everywhere and has_more)


async def _lacks_a_field(asking: IndexQuery, shown: Sequence[int], plan: Plan) -> bool:
    named = (field for leaf in leaves(plan.where) if isinstance(leaf, Search) for field in leaf.fields)
    absent = [*plan.fields, *(field for field in named if field != OWN_MEMBERS)]
    # One record mostly shows that they are all there.
    for among in (shown[:1], shown):
        async for rows in asking.rows(among if absent else ()):
            absent = await absent_fields([row.encode() for row in rows.values()], absent)
            if not absent:
                break
    return bool(absent and shown)
