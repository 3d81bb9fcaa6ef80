"""The routes for a site's front end: its languages, the record at an address, and the sitemap."""

import asyncio
from collections.abc import AsyncGenerator
from typing import TYPE_CHECKING

from starlette.requests import Request
from starlette.responses import Response

from gateway.addresses import sitemap
from gateway.addresses.pages import WebPage
from gateway.admin.visit import Visit, json_answer
from gateway.model.language import Language, direction_of
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.errors import Outage, Problem

if TYPE_CHECKING:
    from gateway.indexing.directory import Directory

_PAGES_AT_ONCE = 500
_XML = "application/xml; charset=utf-8"


async def languages(visit: Visit, request: Request) -> Response:
    roots = _directory(visit, request).website.roots
    return json_answer(
        [
            {
                "code": language.code,
                "hreflang": visit.site.hreflangs[language.code],
                "title": language.title,
                "direction": direction_of(language.tag),
                "base": _base(visit, language),
                "website": roots[language.code].url,
                "default": language.is_default,
            }
            for language in visit.site.offered
        ]
    )


async def resolve(visit: Visit, request: Request) -> Response:
    directory = _directory(visit, request)
    if not (url := request.query_params.get("url")):
        raise Problem(400, "Name the page's address, as in resolve?url=/de/kontakt/")
    own = (root for root in directory.website.roots.values() if root.host == visit.address.host)
    if url.startswith("/") and not url.startswith("//") and (root := next(own, None)):
        url = root.origin + url
    is_read = await directory.caught_up()
    found = await directory.located(url)
    if found is None:
        raise Problem(404, "No page has this address.") if is_read else _not_read()
    page = found.page
    return json_answer(
        {"resource": page.resource, "id": page.record, "language": found.language.code, "url": found.url}
    )


async def get_sitemap(visit: Visit, request: Request) -> Response:
    from gateway.store import page_lookups

    directory = _directory(visit, request)
    if not await directory.caught_up():
        raise _not_read()
    site = visit.site
    store = visit.live.store
    most = sitemap.most_urls(len(site.offered))
    in_a_part = most // len(site.offered)
    count = await store.read(page_lookups.count_pages, site)
    parts = -(-count // in_a_part)
    if (part := request.query_params.get("part")) is not None:
        if not 1 <= (number := h.whole_number(part) or 0) <= parts:
            raise Problem(404, f"The sitemap has the parts 1 to {parts}.")
        return _streamed(request, _entries(visit, directory, (number - 1) * in_a_part, in_a_part))
    others = site.offered[1:] if parts > 1 else ()
    if count + sum([await store.read(page_lookups.count_translated, site, other) for other in others]) <= most:
        return _streamed(request, _entries(visit, directory, 0, count))
    own = f"{visit.address.origin}{visit.address.mount}{site.path}/_gateway/sitemap.xml"
    urls = (q.target(own, q.replaced(_query(request), "part", number)) for number in range(1, parts + 1))
    return Response(sitemap.index_of(urls), media_type=_XML)


async def _entries(visit: Visit, directory: "Directory", start: int, count: int) -> AsyncGenerator[bytes]:
    from gateway.store import page_lookups

    yield sitemap.START.encode()
    after: WebPage | int = start
    while count > 0:
        pages, known = await visit.live.store.read_pages(
            page_lookups.listed, visit.site, after, min(count, _PAGES_AT_ONCE)
        )
        if not pages:
            break
        if text := "".join(entry for page in pages for entry in sitemap.entries(known, directory.website, page)):
            yield text.encode()
        after = pages[-1]
        count -= len(pages)
    yield sitemap.END.encode()


def _streamed(request: Request, chunks: AsyncGenerator[bytes]) -> Response:
    """The server sends the body that it finds in the request's state."""
    request.state.stream = _Generated(chunks)
    return Response(media_type=_XML)


class _Generated:
    def __init__(self, chunks: AsyncGenerator[bytes]) -> None:
        self._chunks = chunks
        self._next: asyncio.Task[bytes] | None = None

    async def read(self) -> bytes:
        self._next = self._next or asyncio.ensure_future(anext(self._chunks, b""))
        chunk = await asyncio.shield(self._next)
        self._next = None
        return chunk

    def close(self) -> None:
        if self._next:
            self._next.cancel()


def _directory(visit: Visit, request: Request) -> "Directory":
    directory = visit.live.directory if visit.site.enabled else None
    if directory is None:
        raise Problem(404, "The gateway has no such route. It needs `website` in sites.yaml.")
    if not (visit.user or visit.site.visitor.is_carried_by(h.decoded(request.headers.raw), _query(request))):
        raise Problem(
            401, "Send the credentials that upstream.visitor names.", headers=[("www-authenticate", "Bearer")]
        )
    return directory


def _query(request: Request) -> q.Query:
    return q.parse(q.encoded(request.scope["query_string"].decode("latin-1")))


def _base(visit: Visit, language: Language) -> str:
    """Where the API is in this language."""
    if language.host:
        return f"{language.scheme or visit.address.scheme}://{language.host}{language.path}/"
    return f"{visit.address.mount}{language.path}/"


def _not_read() -> Outage:
    return Outage(503, "The site's pages have not all been read from the upstream yet.")
