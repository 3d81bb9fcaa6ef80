"""Lists that the gateway pages itself, because the upstream alone cannot get them right."""

from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from gateway.cache.entry import CacheEntry
from gateway.lists import window as windows
from gateway.lists.envelope import fill_envelope
from gateway.lists.pages import Page
from gateway.lists.planning import Plan
from gateway.lists.side_loads import share_out
from gateway.lists.unnamed_numbers import put_unnamed
from gateway.lists.window import Paged
from gateway.model.site import Resource, Route
from gateway.pipeline.base_records import BaseRecords, read_base, upstream_query
from gateway.pipeline.call import Call
from gateway.pipeline.fetch import is_at_hand
from gateway.pipeline.localize import fields_needed, localize_list
from gateway.pipeline.ordering import order_of
from gateway.pipeline.scan import Scan, scan
from gateway.runtime.scan_budget import OverBudget
from gateway.tasks.pacing import Pace
from gateway.upstream.walk import RefusedQuery
from gateway.wire import jsontext
from gateway.wire import query as q
from gateway.wire.errors import Outage, Problem
from gateway.wire.headers import Headers
from gateway.wire.links import escaped
from gateway.wire.messages import Response

APPROXIMATE = ("x-locale-paging", "approximate")
_FAR_PAGE = 100_000


class _TooLong(Problem):
    """The list is past a scan's limits."""


async def exact_page(call: Call, route: Route, plan: Plan) -> BaseRecords | None:
    """The page with its records finished, or the upstream's refusal. None where only page by page is possible."""
    resource = route.resource
    query = resource.shape.counted(upstream_query(route, plan.rest))
    base = await _first_page(call, route, plan, query)
    if base is None or not isinstance(base.content, list):
        return base
    first = Page(resource.shape, call.request.path, base.query, base.response.headers, base.body, base.content)
    paged = await _paged(call, route, first, plan, query)
    if paged is None:
        return None
    window = paged.window
    if window.is_past_last_page and (refusal := await refusal_past_end(call, route, first, window)):
        return refusal
    if paged.beside:
        share_out(paged.beside, first.body, paged.records)
    is_sure = put_unnamed(first, window, len(paged.records), {path.text for path, _ in resource.side_loads})
    headers = fill_page(call, first, window, paged.records)
    is_exact = is_sure and not paged.is_approximate
    base.response = Response(base.response.status, headers if is_exact else [*headers, APPROXIMATE])
    return base


def note_use(call: Call, route: Route, page: Page, page_size: int = 0) -> None:
    """The list's index is built once it is seen to be long, and follows the upstream while the list is asked for."""
    if index := call.live.indexes.get(route.pattern.text):
        index.note_use(page.total, call.live.scan_budgets[route.resource.name].page_size or page_size)


async def _paged(call: Call, route: Route, first: Page, plan: Plan, query: q.Query) -> Paged | None:
    """By an index that is exact for this request, else by a scan, and past a scan's limits by any index."""
    index = call.live.indexes.get(route.pattern.text)
    if index is None:
        return await _scanned(call, route.resource, first, plan, query)
    # SQLAlchemy is loaded only where a store is used.
    from gateway.pipeline.indexed import proposal

    note_use(call, route, first)
    proposed = await proposal(call, index, first, plan)
    try:
        if proposed and proposed.is_exact and (paged := await proposed.page(query)):
            return paged
    except OverBudget:
        if _needs_own_paging(call, route.resource, plan):
            raise
        return None
    last_resort = proposed if proposed and not proposed.is_exact else None
    try:
        if paged := await _scanned(call, route.resource, first, plan, query):
            return paged
    except (OverBudget, _TooLong):
        if last_resort and (paged := await last_resort.page(query)):
            return paged
        raise
    finally:
        note_use(call, route, first, first.span)
    with suppress(OverBudget):
        return await last_resort.page(query) if last_resort else None
    return None


async def _scanned(call: Call, resource: Resource, first: Page, plan: Plan, query: q.Query) -> Paged | None:
    collection = await _collection(call, resource, first, plan)
    if collection is None:
        return None
    rows = collection.payload.rows
    order = await order_of(call, resource, collection, plan) if plan.is_local else range(len(rows))
    window = windows.window_of(first, query, len(order), collection.payload.longest_page)
    records = []
    pace = Pace()
    for position in order[window.offset : window.offset + window.size]:
        records.append(jsontext.decode(rows[position]))
        await pace.step()
    return Paged(window, records, collection.payload.beside, is_approximate=collection.payload.has_gaps)


def _needs_own_paging(call: Call, resource: Resource, plan: Plan) -> bool:
    """The upstream would not understand the gateway's own cursor."""
    return plan.is_binding or windows.has_own_cursor(resource.shape, call.request.query)


async def _first_page(call: Call, route: Route, plan: Plan, query: q.Query) -> BaseRecords | None:
    """The start of the upstream's list, or its refusal of the query. None if there is no list to page."""
    resource = route.resource
    shape = route.resource.shape
    if route.is_posted or shape.skips_unseen(query):
        return None
    if windows.continues_upstream(shape, query):
        if plan.is_binding:
            raise Problem(400, "This cursor is from another sort or filter; start again without it.")
        return None
    start = windows.at_start(shape, query)
    if start != query and not plan.is_binding and _is_wasted_call(call, route, query, start):
        return None
    if not windows.is_well_positioned(shape, query):
        if not (verdict := await read_base(call, route, query, overlays=True)).response.ok:
            return verdict
        verdict.response.close()
    compared = (name for name in plan.fields if name.partition(".")[0] not in call.view.own_fields)
    needed = (*compared, *plan.searched(resource), *fields_needed(call, resource))
    base = await read_base(call, route, start, overlays=True, needed=needed)
    if isinstance(base.content, list):
        return base
    if base.response.ok and plan.is_binding:
        base.response.close()
        raise Problem(400, "Translated fields can be sorted and filtered only where the upstream sends a JSON list.")
    return None if base.content else base


def _is_wasted_call(call: Call, route: Route, query: q.Query, start: q.Query) -> bool:
    """Whether to spare the call for the first page. Past the scan budget, a later one is mostly served as it comes."""
    resource = route.resource
    if (index := call.live.indexes.get(route.pattern.text)) and index.stands:
        return False
    if not call.live.scan_budgets[resource.name].is_spent or windows.has_own_cursor(resource.shape, query):
        return False
    return not is_at_hand(call, resource, call.request.path, start)


async def refusal_past_end(call: Call, route: Route, first: Page, window: windows.Window) -> BaseRecords | None:
    """What the upstream says to a page past the end of its own list, if that is an error."""
    if not (first.shape.refuses_past_end and window.paging and window.paging.param):
        return None
    if not (window.total or first.shape.refuses_past_empty):
        return None
    query = q.replaced(first.query, window.paging.param, max(_FAR_PAGE, first.least_total + 2))
    answer = await read_base(call, route, query, overlays=True)
    if 400 <= answer.response.status < 500:
        return answer
    answer.response.close()
    return None


async def _collection(call: Call, resource: Resource, first: Page, plan: Plan) -> CacheEntry | None:
    """An entry whose payload is a Scan of all finished records. None for a plain list that is not to be scanned."""

    async def finish(scanning: Call, records: list[Any]) -> list[Any]:
        await localize_list(scanning, resource, records)
        return list(map(jsontext.encode_to_keep, records))

    if call.view.versions == ():
        return CacheEntry(Response(200), call.parts[0].freshness, payload=Scan([]))
    try:
        collection = await scan(call, resource, first, "records", finish, bounded=plan.is_local)
    except OverBudget:
        if _needs_own_paging(call, resource, plan):
            raise
        return None
    except RefusedQuery as refusal:
        if not plan.is_binding:
            return None
        why = "To sort or filter by translated fields, the whole list must be read, but the upstream refuses a page"
        said = f" ({refusal.said})" if refusal.said else ""
        raise Problem(400, f"{why} of this query{said}.") from None
    if exceeded := collection.payload.exceeded:
        if plan.is_binding:
            raise _TooLong(400, f"Sorting or filtering by translated fields is limited to {exceeded}.")
        return None
    if collection.degraded and plan.where:
        raise Outage(503, "The translations cannot be read at the moment, so they cannot be searched.")
    return collection


def fill_page(call: Call, first: Page, window: windows.Window, records: list[Any]) -> Headers:
    """Turn the first page's body into that of the asked page, and return its headers."""
    origin = call.address.origin if first.shape.link_header or _links_are_absolute(first) else ""

    def url_for(offset: int) -> str:
        query = window.query_for(call.request.query, offset)
        return escaped(q.target(origin + call.links.upstream_path + first.path, query))

    headers = fill_envelope(first, window, records, url_for)
    first.shape.restate(first.body, call.request.query)
    return headers


def _links_are_absolute(first: Page) -> bool:
    links = list(filter(None, map(first.link, first.shape.links)))
    return not links or bool(urlsplit(links[0]).netloc)
