"""A search of all types, as WordPress has. Each type's own list is searched, and the results are merged."""

from collections.abc import Awaitable, Callable, Container, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Protocol, runtime_checkable

from gateway.cache.entry import CacheEntry
from gateway.lists import window as windows
from gateway.lists.pages import Page
from gateway.model.site import Resource, Route
from gateway.pipeline.base_records import BaseRecords, read_base
from gateway.pipeline.call import Call
from gateway.pipeline.exact import APPROXIMATE, fill_page, refusal_past_end
from gateway.upstream import documents
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.errors import Outage, Problem
from gateway.wire.jsontext import Record
from gateway.wire.messages import Response

Build = Callable[[Call, Route], Awaitable[CacheEntry]]
"""Makes the finished answer to a read."""

_DEEPEST = 2000


class _Search(Protocol):
    """A shape's reading of one request. `shapes/wordpress.py` has one, and explains each member."""

    @property
    def embeds(self) -> bool: ...
    @property
    def for_upstream(self) -> q.Query: ...
    def covers(self, roots: Container[str]) -> bool: ...
    def wants(self, record: Record) -> bool: ...
    def for_list(self, page: int) -> q.Query: ...
    def for_embeds(self, ids: Sequence[int]) -> q.Query: ...
    def merged(self, lists: Sequence[Sequence[Record]]) -> Iterator[Record]: ...
    def result(self, record: Record, embed: Record | None, path: str) -> Record: ...


@runtime_checkable
class _SearchingShape(Protocol):
    def site_search(self, path: str, query: q.Query) -> _Search | None: ...


@dataclass
class _Found:
    """What one resource's list finds."""

    resource: Resource
    total: int
    is_approximate: bool
    records: list[Record] = field(default_factory=list)


async def search_site(call: Call, route: Route, build: Build) -> BaseRecords | None:
    """The finished page, or the upstream's refusal. None where this is no such search, or only the upstream's."""
    shape = route.resource.shape
    asked = call.request.query
    if route.resource.fields.paths or not (call.language.chain and isinstance(shape, _SearchingShape)):
        return None
    if (search := shape.site_search(route.pattern.text, asked)) is None:
        return None
    resources = [x for x in call.site.resources.values() if x.url and x.list_paths and search.covers(x.fields.roots)]
    if not (resources and windows.is_well_positioned(shape, asked)):
        return None
    # The upstream judges the parameters, and gives the headers.
    base = await read_base(call, route, windows.at_start(shape, search.for_upstream), overlays=True)
    if not isinstance(base.content, list):
        return base
    first = Page(shape, call.request.path, base.query, base.response.headers, base.body, base.content)

    lists = _Lists(call, search, build)
    found = [await lists.start(resource) for resource in resources]
    found = [each for each in found if each.records and search.wants(each.records[0])]
    window = windows.window_of(first, asked, sum(each.total for each in found))
    if window.is_past_last_page and (refusal := await refusal_past_end(call, route, first, window)):
        return refusal
    end = min(window.offset + window.size, window.total)
    if end > _DEEPEST:
        raise Problem(400, f"In this language, a search of all types gives its first {_DEEPEST} results.")
    for each in found:
        await lists.read_on(each, end)
    page = list(islice(search.merged([each.records for each in found]), window.offset, end))
    embeds = await lists.embeds(found, page) if search.embeds else {}
    headers = fill_page(call, first, window, [search.result(x, embeds.get(x["id"]), first.path) for x in page])
    if any(each.is_approximate for each in found):
        headers.append(APPROXIMATE)
    base.response = Response(base.response.status, headers)
    return base


@dataclass
class _Lists:
    call: Call
    search: _Search
    build: Build

    async def start(self, resource: Resource) -> _Found:
        """A list that this caller may not read finds nothing."""
        records, headers = await self._read(resource, self.search.for_list(1))
        total = h.whole_number(h.get(headers, resource.shape.total_header or "")) or len(records)
        return _Found(resource, total, APPROXIMATE in headers, records)

    async def read_on(self, found: _Found, count: int) -> None:
        number = 1
        while len(found.records) < min(count, found.total):
            number += 1
            records, _ = await self._read(found.resource, self.search.for_list(number))
            if not records:
                return
            found.records += records

    async def embeds(self, found: list[_Found], page: list[Record]) -> dict[int, Record]:
        """By id. All types of post share their ids, and so do all taxonomies."""
        shown = {record["id"] for record in page}
        embeds: dict[int, Record] = {}
        for each in found:
            if ids := [record["id"] for record in each.records if record["id"] in shown]:
                records, _ = await self._read(each.resource, self.search.for_embeds(ids))
                embeds |= {record["id"]: record for record in records}
        return embeds

    async def _read(self, resource: Resource, query: q.Query) -> tuple[list[Record], h.Headers]:
        call = self.call
        path = resource.list_paths[0]
        route = Route(resource, next(x for x in resource.lists if not x.has_id), is_list=True)
        keys = tuple(param for param in call.request.query if param.root in call.site.visitor.param_roots)
        request = replace(call.request, path=path, query=(*query, *keys))
        entry = await self.build(call.fork(request=request, route=route), route)
        call.parts.append(entry)
        call.degraded |= entry.degraded
        response = entry.response
        try:
            if response.status in (401, 403, 404):
                return [], []
            if response.status == 400:
                raise Problem(400, f"The list of {resource.name} refuses this search; ask it for the reason.")
            records = await documents.parsed_aside(response, call.limits) if response.ok else None
        finally:
            response.close()
        if type(records) is not list:
            raise Outage(502, f"The list of {resource.name} cannot be searched at the moment.")
        return [record for record in records if type(record) is dict and "id" in record], response.headers
