"""Reads records from an upstream: one, a page, or all that a resource has."""

from collections.abc import AsyncIterator, Awaitable, Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from gateway.lists.pages import Page
from gateway.model.settings import Limits
from gateway.model.site import SINGLE, Resource, Site
from gateway.model.source import Endpoint
from gateway.overlay.tree import Wanted, collect, row_language, side_loaded
from gateway.tasks.batches import each
from gateway.upstream import documents
from gateway.upstream.walk import RefusedPage, TooManyPages, larger, walk
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.errors import Outage, Problem
from gateway.wire.jsontext import Record
from gateway.wire.messages import Request, Response

Progress = Callable[[int, int | None], None]
"""Gets how much is done, and how much there is if that is known."""

ACCEPT_JSON = ("accept", "application/json, */*;q=0.8")
_MOST_PAGES = 1_000_000
_MOST_PAGES_OF_ROWS = 1000
_AT_ONCE = 8


def quiet(done: int, total: int | None) -> None:
    """Reports no progress."""


class Get(NamedTuple):
    """A GET that a reader needs answered."""

    resource: Resource
    path: str
    query: q.Query = ()
    endpoint: Endpoint | None = None
    """Set where it asks for translations, not for base records."""

    @property
    def origin(self) -> str | None:
        return self.endpoint.origin if self.endpoint else None

    def request(self, headers: h.Headers) -> Request:
        """Only the site's own upstream gets the caller's `headers`."""
        if self.origin:
            headers = [ACCEPT_JSON, ("accept-encoding", "gzip")]
        own = self.endpoint.headers if self.endpoint else []
        return Request("GET", self.path, self.query, h.overridden(headers, own))


@dataclass(slots=True)
class RecordReader:
    """`fetch` decides as whom it reads, and whether through the cache."""

    site: Site
    limits: Limits
    base_path: str
    """The path that the upstream's links have in front of a resource's."""
    fetch: Callable[[Get], Awaitable[Response]]

    async def page(self, resource: Resource, path: str, query: q.Query, endpoint: Endpoint | None = None) -> Page:
        who, shape = ("The translation endpoint", endpoint.shape) if endpoint else ("The upstream", resource.shape)
        response = await self.fetch(Get(resource, path, query, endpoint))
        try:
            if not response.ok:
                kind = RefusedPage if 400 <= response.status < 500 else Outage
                raise kind(502, f"{who} answered {response.status}.", f"GET {path}")
            body = [] if response.status == 204 else await documents.parsed_aside(response, self.limits)
        finally:
            response.close()
        content = shape.content(body, is_list=True)
        if content is None:
            raise Outage(502, f"{who} sent no list of the configured shape.", f"GET {path}")
        return Page(shape, path, query, response.headers, body, content if isinstance(content, list) else [content])

    async def pages(self, resource: Resource, first: Page, most: int) -> AsyncIterator[Page]:
        """The whole list that begins with `first`, in pages as large as can be had. Raises TooManyPages."""
        get = partial(self.page, resource)
        async for page in walk(await larger(first, get), get, base_path=self.base_path, most_pages=most):
            yield page

    async def rows(self, resource: Resource, endpoint: Endpoint, path: str, query: q.Query) -> list[Record]:
        get = partial(self.page, resource, endpoint=endpoint)
        base_path = "" if endpoint.origin else self.base_path
        pages = walk(await get(path, query), get, base_path=base_path, most_pages=_MOST_PAGES_OF_ROWS)
        try:
            return [row async for page in pages for row in page.records if type(row) is dict]
        except TooManyPages:
            raise Outage(502, f"The translations take more than {_MOST_PAGES_OF_ROWS} pages.") from None

    async def one(self, resource: Resource, record_id: str) -> Record | None:
        """None if the upstream has no such base record."""
        pattern = next((p for p in resource.items if not p.has_id or resource.path_has_id), None)
        if pattern is None:
            return (await self.all(resource)).get(record_id)
        for name in resource.shape.full_ids(record_id, self.site.upstream_locales):
            if (record := await self._item(resource, pattern.fill(name))) is not None:
                found_id = resource.id_of(record) or (record_id if pattern.has_id else SINGLE)
                return record if found_id == record_id else None
        return None

    async def all(
        self, resource: Resource, progress: Progress = quiet, expected: Collection[str] = ()
    ) -> dict[str, Record]:
        """By id. A resource without a list is found in its embeds, and by asking for each `expected` id."""
        wanted: Wanted = {}
        if resource.list_paths:
            await self._collect(resource, wanted, progress, needs_ids=True)
            return wanted.get(resource.name, {})
        for holder in self.site.resources.values():
            if resource in (holder, *self.site.reachable(holder)):
                await self._collect(holder, wanted, progress, needs_ids=False)
        found = wanted.get(resource.name, {})
        if resource.path_has_id and any(pattern.has_id for pattern in resource.items):
            others = [record_id for record_id in expected if record_id not in found]
            records = await each(partial(self.one, resource), others, _AT_ONCE)
            found |= {record_id: record for record_id, record in zip(others, records, strict=True) if record}
        return found

    async def _collect(self, resource: Resource, wanted: Wanted, progress: Progress, *, needs_ids: bool) -> None:
        done = 0
        async for page in self._all_pages(resource):
            collect(self.site, resource, page.records, wanted)
            for other, records in side_loaded(self.site, resource, page.body).items():
                collect(self.site, other, records, wanted)
            done += len(page.records)
            progress(done, page.total)
            if done and needs_ids and not wanted.get(resource.name) and not resource.language_field:
                raise Outage(502, resource.lack_of_ids)
        for pattern in resource.items:
            if not pattern.has_id and (single := await self._item(resource, pattern.fill())):
                collect(self.site, resource, [single], wanted, SINGLE)

    async def _all_pages(self, resource: Resource) -> AsyncIterator[Page]:
        for path in resource.list_paths:
            first = await self.page(resource, path, resource.base_query)
            try:
                async for page in self.pages(resource, first, _MOST_PAGES):
                    yield page
            except TooManyPages:
                raise Outage(502, f"The list of {resource.name} does not end.") from None

    async def _item(self, resource: Resource, path: str) -> Record | None:
        response = await self.fetch(Get(resource, path))
        try:
            if response.status in (404, 410):
                return None
            if response.status in (401, 403):
                advice = "check toolHeaders and upstreamHeaders"
                raise Problem(403, f"The upstream answered {response.status} for {path}; {advice}.")
            if not response.ok:
                raise Outage(502, f"The upstream answered {response.status}.", f"GET {path}")
            content = resource.shape.content(documents.parsed(response, self.limits), is_list=False)
        finally:
            response.close()
        record = next(iter(content), None) if isinstance(content, list) else content
        return record if type(record) is dict and row_language(self.site, resource, record) == "base" else None
