"""Reads a list as a visitor would get it."""

from collections.abc import AsyncIterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from time import time
from typing import Any

from gateway.cache.directives import directives, timestamp
from gateway.indexing.layout import IndexLayout
from gateway.lists.pages import Page, positioned
from gateway.model.settings import Limits
from gateway.model.shape import Paging
from gateway.model.site import Site
from gateway.tasks.batches import slices
from gateway.texts.edits import is_storable
from gateway.upstream.client import Upstream
from gateway.upstream.documents import holding_json
from gateway.upstream.records import Get, RecordReader
from gateway.upstream.tool_reader import ToolReader
from gateway.upstream.walk import RefusedQuery, TooManyPages, larger
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.errors import Outage
from gateway.wire.jsontext import Record, is_record
from gateway.wire.messages import Response

FEW_PAGES = 10
"""A list of no more pages is scanned."""
MOST_IDS = 100
_MOST_PAGES = 1_000_000
_YEAR = 365 * 86400
_OVERLAP = 10
"""Seconds by which a change may be older than the moment at which the upstream begins to show it."""


class NotIndexed(Exception):
    """Says why a list gets no index."""


class ShortList(NotIndexed):
    pass


class VisitorsFetcher:
    """Asks the upstream as a visitor, past the cache. It raises NotIndexed for what is not theirs to keep."""

    def __init__(
        self, site: Site, limits: Limits, upstream: Upstream, scope: Mapping[str, Any], base_path: str
    ) -> None:
        self.site = site
        self.limits = limits
        self.base_path = base_path
        self.calls = 0
        self._upstream = upstream
        self._scope = scope
        self._headers = h.overridden(site.own_headers(), list(site.visitor.headers))

    async def fetch(self, get: Get) -> Response:
        request = get._replace(query=q.overridden(get.query, self.site.visitor.query)).request(self._headers)
        self.calls += 1
        response = await self._upstream.send(request, self._scope, holding_json(self.limits))
        if reason := _why_not_public(response):
            response.close()
            raise NotIndexed(reason)
        return response

    def whole_reader(self) -> ToolReader:
        """It adds the `tool_query` of the resource that it is given."""
        return ToolReader(self.site, self.limits, self.base_path, self.fetch)


class VisitorsReader:
    """Reads one list for its index."""

    def __init__(self, layout: IndexLayout, fetcher: VisitorsFetcher) -> None:
        self._path = layout.path
        self._resource = replace(layout.resource, tool_query=layout.resource.selecting_query)
        self._whole = fetcher.whole_reader()
        bare = RecordReader(fetcher.site, fetcher.limits, fetcher.base_path, fetcher.fetch)
        self._bare_page = partial(bare.page, self._resource)

    async def head(self, paging: Paging, size: int) -> Page:
        """The first page, with little but the ids."""
        query = self._resource.shape.for_ids(self._resource.base_query)
        return _counted(await self._bare_page(self._path, positioned(query, paging, 0, size)))

    async def examined(self) -> Page:
        """The longest head that can be had, of a list that is long and whose upstream heeds `byIds` and `changed`."""
        shape = self._resource.shape
        query = shape.for_ids(self._resource.base_query)
        usual = shape.pagings[0]
        first = None if usual.default_size else await self._bare_page(self._path, query)
        if first is None or first.total is None:
            # Some upstreams page and count only when they are asked to.
            first = await self._bare_page(self._path, positioned(query, usual, 0, usual.default_size or FEW_PAGES))
        head = await larger(_counted(first), self._bare_page)
        if not is_long(head.total, page_size(head)):
            raise ShortList(f"it has no more than {FEW_PAGES} pages")
        sample = self.ids_on(head)[-1:]
        for key, query, expected in (
            ("byIds", shape.by_ids.query(sample) if shape.by_ids else (), sample),
            ("changed", shape.changed_since(time() + 10 * _YEAR), []),
        ):
            try:
                page = await self._bare_page(self._path, shape.restricted(head.query, query))
            except RefusedQuery:
                raise NotIndexed(f"the upstream refuses the query of `{key}`") from None
            if self.ids_on(page) != expected:
                raise NotIndexed(f"the upstream does not heed the query of `{key}`")
        return head

    async def ids_at(self, head: Page, size: int, number: int) -> list[str]:
        """Those on a page, counted from 0."""
        query = positioned(head.query, paging_of(head), number * size, size)
        return self.ids_on(await self._bare_page(self._path, query))

    async def records(self, head: Page, size: int, since: float | None = None) -> AsyncIterator[dict[str, Record]]:
        """A page at a time: all, or those that have changed since a time."""
        resource = self._resource
        query = head.shape.restricted(resource.base_query, () if since is None else head.shape.changed_since(since))
        first = await self._whole.page(resource, self._path, positioned(query, paging_of(head), 0, size))
        try:
            async for page in self._whole.pages_from(resource, first, _MOST_PAGES):
                yield self._by_id(page)
        except TooManyPages:
            raise Outage(502, f"The list of {resource.name} does not end.") from None

    async def with_ids(self, head: Page, size: int, ids: Sequence[str]) -> AsyncIterator[dict[str, Record]]:
        """Those of them that the list has."""
        first = replace(head, query=self._resource.base_query)
        for some in slices(ids, min(size, MOST_IDS)):
            for page in await self._whole.listed_by_ids(self._resource, first, some):
                yield self._by_id(page)

    def ids_on(self, page: Page) -> list[str]:
        return list(self._by_id(page))

    def _by_id(self, page: Page) -> dict[str, Record]:
        by_ids = page.shape.by_ids
        found = {}
        for record in page.records:
            key = self._resource.id_of(record) if is_record(record) else None
            if not (key and is_storable(key) and by_ids and by_ids.can_name(key)):
                raise NotIndexed("one of its records has no id by which it can be asked for")
            found[key] = record
        return found


def _why_not_public(response: Response) -> str:
    if response.status in (401, 403):
        return f"the upstream answers {response.status} to a visitor; if it needs a key, name it under upstream.visitor"
    is_private = response.ok and "private" in directives(h.get(response.headers, "cache-control"))
    return "the upstream marks it as private" if is_private else ""


def _counted(head: Page) -> Page:
    if head.total is None:
        raise NotIndexed("the upstream gives no total")
    return head


def paging_of(head: Page) -> Paging:
    paging = head.paging
    if paging is None or paging.type not in ("page", "offset"):
        raise NotIndexed("it is paged neither by number nor by offset")
    return paging


def is_long(total: int | None, size: int) -> bool:
    """Larger pages do not make a list shorter, since a scan that cannot be cached ends at 1,000 records."""
    return (total or 0) > FEW_PAGES * min(size, MOST_IDS)


def page_size(head: Page) -> int:
    """A list that counts hidden records may have a short first page."""
    if head.shape.counts_hidden(head.path) and head.paging:
        return h.whole_number(q.last(head.query, head.paging.size)) or 1
    return max(head.span, 1)


def covered_until(head: Page, began: float) -> float:
    """The time from which to ask for the changes that follow a read. The upstream's clock may be behind."""
    return min(began, timestamp(h.get(head.headers, "date")) or began) - _OVERLAP
