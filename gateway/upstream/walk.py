"""Follows an endpoint's paging to the end."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import suppress
from urllib.parse import urljoin, urlsplit

from gateway.lists.pages import Page, positioned
from gateway.tasks.batches import each
from gateway.wire import paths
from gateway.wire import query as q
from gateway.wire.errors import Outage

GetPage = Callable[[str, q.Query], Awaitable[Page]]

_AT_ONCE = 4
_FEW_EMPTY_PAGES = 3
_MOST_EMPTY_PAGES = 1000
"""In a row, where nothing but a link says that more follows."""
_FAR_OFFSET = 10**8


class TooManyPages(Exception):
    pass


class RefusedPage(Outage):
    """The endpoint answered with a 4xx status."""


class MissingPage(RefusedPage):
    """The endpoint answered 404."""


class RefusedQuery(RefusedPage):
    """The endpoint has found fault with the query, and may have `said` why."""

    def __init__(self, detail: str, cause: str, said: str) -> None:
        super().__init__(502, detail, cause)
        self.said = said


async def larger(first: Page, get: GetPage) -> Page:
    """The first page again, as large as the upstream will make it, if more pages follow."""
    paging = first.paging
    largest = first.shape.max_size
    if paging is None or paging.size is None or first.has_more(len(first.records), 1) is False:
        return first
    # Some upstreams refuse a size that is too large, where others cut it down.
    sizes = [size for size in dict.fromkeys((largest, min(largest, 100))) if first.span < size]
    queries = [positioned(first.query, paging, 0, size) for size in sizes]
    if sizes and q.last(first.query, paging.size) is not None:
        queries.append(q.without(first.query, (paging.size,)))
    for query in queries:
        with suppress(RefusedPage):
            page = await get(first.path, query)
            return page if page.span >= first.span else first
    return first


async def walk(first: Page, get: GetPage, *, base_path: str, most_pages: int) -> AsyncIterator[Page]:
    """Yield `first` and all pages after it. An upstream's links choose the path and query, never the host."""
    page = first
    paging = first.paging
    # What came back is the size that the upstream really grants, whatever was asked for.
    size = first.span
    seen = len(first.records)
    number = 1
    empty_pages = 0
    yield first
    while paging and (more := page.has_more(seen, number)) is not False:
        if paging.type in ("link", "cursor") or (not size and page.link("next")):
            targets = [_following(page, paging.param, base_path)]
            count = number + 1
        elif paging.type == "page" and paging.param and first.link("next") and first.total is None:
            # The size stays as it was asked for, since the first page may lack records that were left out.
            count = max(page.page_count or 0, number + 1)
            numbers = range(number, min(count, number + _AT_ONCE * 2))
            targets = [(first.path, q.replaced(first.query, paging.param, paging.first + n)) for n in numbers]
        elif size:
            count = max(-(-(page.total or 0) // size), page.page_count or 0, number + 1)
            numbers = range(number, min(count, number + _AT_ONCE * 2))
            targets = [(first.path, positioned(first.query, paging, n * size, size)) for n in numbers]
        else:
            return
        if count > most_pages:
            raise TooManyPages
        try:
            pages = await each(lambda target: get(*target), targets, _AT_ONCE)
        except MissingPage:
            # Where nothing has said that more follows, this is how some lists end.
            if more is None:
                return
            raise
        for following in pages:
            # Where the first page was short, smaller pages overlap with it.
            may_overlap = (
                paging.type == "page"
                and number <= _AT_ONCE * 2
                and following.link("next") not in (None, page.link("next"))
            )
            if following.records and following.records in (page.records, first.records) and not may_overlap:
                if more is None:
                    return
                raise Outage(502, "The upstream ignores the paging parameters of the resource's shape.")
            empty_pages = 0 if following.records or following.has_omitted else empty_pages + 1
            if not (following.records or await _leads_on(page, following, number, empty_pages, get)):
                return
            page = following
            seen = seen + len(page.records)
            number = number + 1
            yield page
            # Pages from the cache come without a pause.
            await asyncio.sleep(0)


async def _leads_on(before: Page, empty: Page, number: int, empty_pages: int, get: GetPage) -> bool:
    """Whether records may follow an empty page. Some upstreams link to a next page for ever."""
    if empty.next_cursor or (empty.shape.counts_hidden(empty.path) and number + 1 < (empty.page_count or 0)):
        return True
    if empty.link("next") in (None, before.link("next")):
        return False
    if empty_pages >= _MOST_EMPTY_PAGES:
        raise Outage(502, f"The upstream's list has {empty_pages} empty pages in a row, and does not end.")
    paging = empty.paging
    if empty_pages == _FEW_EMPTY_PAGES and paging and paging.param and paging.type in ("page", "offset"):
        with suppress(RefusedPage):
            far = await get(empty.path, q.replaced(empty.query, paging.param, _FAR_OFFSET))
            return not far.link("next")
    return True


def _following(page: Page, cursor_param: str | None, base_path: str) -> tuple[str, q.Query]:
    if cursor_param and page.next_cursor:
        return page.path, q.replaced(page.query, cursor_param, page.next_cursor)
    link = urlsplit(urljoin(base_path + page.path, page.link("next") or ""))
    path = paths.below(paths.normalized(paths.encoded(link.path)), base_path)
    return path or page.path, q.parse(q.encoded(link.query))
