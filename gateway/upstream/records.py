"""Reads the pages of an upstream's lists."""

from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from gateway.lists.pages import Page, positioned
from gateway.lists.window import unpaged
from gateway.model.settings import Limits
from gateway.model.site import Resource, Site
from gateway.model.source import Endpoint
from gateway.upstream import documents, refusals
from gateway.upstream.walk import MissingPage, RefusedPage, RefusedQuery, TooManyPages, larger, walk
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.errors import Outage
from gateway.wire.jsontext import Record
from gateway.wire.messages import Request, Response

Progress = Callable[[int, int | None], None]
"""Gets how much is done, and how much there is if that is known."""

_MOST_PAGES_OF_ROWS = 1000


def quiet(done: int, total: int | None) -> None:
    """Reports no progress."""


class Get(NamedTuple):
    """A GET that a reader needs answered."""

    resource: Resource
    path: str
    query: q.Query = ()
    endpoint: Endpoint | None = None
    """Set where it asks for translations, not for base records."""
    body: bytes = b""
    """Set for a GraphQL query, which goes by POST."""

    @property
    def origin(self) -> str | None:
        return self.endpoint.origin if self.endpoint else None

    def request(self, headers: h.Headers) -> Request:
        """Only the site's own upstream gets the caller's `headers`."""
        if self.origin:
            headers = [h.ACCEPT_JSON, ("accept-encoding", "gzip")]
        if self.body:
            return Request(
                "POST", self.path, self.query, h.replaced(headers, "content-type", "application/json"), self.body
            )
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

    async def get(self, get: Get) -> tuple[Response, Get]:
        """The answer, and what was asked in the end."""
        return await self.fetch(get), get

    def account(self, asked: Get, response: Response) -> str:
        """Describes a failed call for the log. A client's query stays out, since it may hold a key."""
        return f"GET {asked.path}"

    def reject(self, response: Response) -> None:
        """Is told of each answer that is of no use. A reader with a cache must not keep it."""

    async def page(self, resource: Resource, path: str, query: q.Query, endpoint: Endpoint | None = None) -> Page:
        who, shape = ("The translation endpoint", endpoint.shape) if endpoint else ("The upstream", resource.shape)
        response, asked = await self.get(Get(resource, path, query, endpoint))
        try:
            if not response.ok:
                detail = f"{who} answered {response.status}."
                cause = self.account(asked, response)
                if response.status in (400, 422) and not endpoint:
                    said = self.site.visitor.masked(refusals.message_in(response, self.limits))
                    raise RefusedQuery(detail, cause, said)
                if response.status == 404:
                    raise MissingPage(502, detail, cause)
                raise (RefusedPage if 400 <= response.status < 500 else Outage)(502, detail, cause)
            body = [] if response.status == 204 else await documents.parsed_aside(response, self.limits)
            if (content := shape.content(body, is_list=True)) is None:
                raise Outage(502, f"{who} sent no list of the configured shape.", self.account(asked, response))
        except Outage:
            self.reject(response)
            raise
        finally:
            response.close()
        return Page(shape, path, query, response.headers, body, content if isinstance(content, list) else [content])

    async def pages(self, resource: Resource, first: Page, most: int) -> AsyncIterator[Page]:
        """The whole list that begins with `first`, in pages as large as can be had. Raises TooManyPages."""
        async for page in self.pages_from(resource, await larger(first, partial(self.page, resource)), most):
            yield page

    def pages_from(self, resource: Resource, first: Page, most: int) -> AsyncIterator[Page]:
        """As `pages`, but all of the first one's size."""
        return walk(first, partial(self.page, resource), base_path=self.base_path, most_pages=most)

    async def listed_by_ids(self, resource: Resource, first: Page, ids: Sequence[str]) -> list[Page]:
        """The part of the list that begins with `first` which has these records. One page should hold them."""
        by_ids = resource.shape.by_ids
        paging = first.paging
        if not (by_ids and paging and ids):
            return []
        query = first.shape.restricted(unpaged(first.shape, first.query), by_ids.query(ids))
        start = await self.page(resource, first.path, positioned(query, paging, 0, len(ids)))
        if (start.total or 0) > len(ids):
            raise Outage(502, f"The upstream ignores the parameter that byIds names for {resource.name}.")
        if len(start.records) >= len(ids):
            return [start]
        return [page async for page in self.pages_from(resource, start, len(ids) + 1)]

    async def rows(self, resource: Resource, endpoint: Endpoint, path: str, query: q.Query) -> list[Record]:
        get = partial(self.page, resource, endpoint=endpoint)
        base_path = "" if endpoint.origin else self.base_path
        pages = walk(await get(path, query), get, base_path=base_path, most_pages=_MOST_PAGES_OF_ROWS)
        try:
            return [row async for page in pages for row in page.records if type(row) is dict]
        except TooManyPages:
            raise Outage(502, f"The translations take more than {_MOST_PAGES_OF_ROWS} pages.") from None
