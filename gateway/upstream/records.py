"""Reads the pages of an upstream's lists."""

from collections.abc import AsyncIterator, Awaitable, Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from gateway.lists.pages import Page
from gateway.model.settings import Limits
from gateway.model.site import Resource, Site
from gateway.model.source import Endpoint
from gateway.upstream import documents, refusals
from gateway.upstream.walk import RefusedPage, RefusedQuery, TooManyPages, larger, walk
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.errors import Outage
from gateway.wire.jsontext import Record
from gateway.wire.messages import Request, Response

Progress = Callable[[int, int | None], None]
"""Gets how much is done, and how much there is if that is known."""

ACCEPT_JSON = ("accept", "application/json, */*;q=0.8")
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
