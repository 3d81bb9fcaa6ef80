"""What one page of an upstream's list says about the others."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from gateway.model.field_path import dig, locate
from gateway.model.shape import Paging, Shape, first_place
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.jsontext import scalar_text
from gateway.wire.links import linked


@dataclass(slots=True)
class Page:
    shape: Shape
    path: str
    query: q.Query
    headers: h.Headers
    body: Any
    records: list[Any]

    @property
    def total(self) -> int | None:
        if place := first_place(self.body, self.shape.total):
            return h.whole_number(scalar_text(place[0][place[1]]))
        return h.whole_number(h.get(self.headers, self.shape.total_header)) if self.shape.total_header else None

    @property
    def page_count(self) -> int | None:
        if self.shape.page_count_header:
            return h.whole_number(h.get(self.headers, self.shape.page_count_header))
        return h.whole_number(scalar_text(dig(self.body, self.shape.page_count))) if self.shape.page_count else None

    @property
    def least_total(self) -> int:
        """How many records the list has at least, going by its first page."""
        return max(self.total or 0, ((self.page_count or 1) - 1) * len(self.records), len(self.records))

    @property
    def next_cursor(self) -> str | None:
        return scalar_text(dig(self.body, self.shape.cursor)) if self.shape.cursor else None

    def link(self, rel: str) -> str | None:
        if place := first_place(self.body, self.shape.links.get(rel, ())):
            return scalar_text(place[0][place[1]]) or None
        if rel == "next" and self.shape.next_header:
            return h.get(self.headers, self.shape.next_header) or None
        return linked(h.get(self.headers, "link"), rel) if self.shape.link_header else None

    @property
    def paging(self) -> Paging | None:
        """Of the shape's ways to page, the one that this upstream uses."""
        if self.shape.offset and locate(self.body, self.shape.offset):
            by_offset = (paging for paging in self.shape.pagings if paging.type == "offset")
            return next(by_offset, None) or paging_of(self.shape, self.query)
        following = q.parse(urlsplit(self.link("next") or "").query)
        return paging_of(self.shape, self.query + following)

    @property
    def span(self) -> int:
        """How many positions of the list it covers. An upstream may leave forbidden records out after paging."""
        paging = self.paging if self.link("next") else None
        if paging is None or paging.type != "offset":
            return len(self.records)
        following = q.parse(urlsplit(self.link("next") or "").query)
        start, end = (h.whole_number(q.last(query, paging.param)) or 0 for query in (self.query, following))
        return max(len(self.records), end - start)

    @property
    def has_omitted(self) -> bool:
        """Whether it says that it has left records out, as Drupal does."""
        return bool(dig(self.body, "meta.omitted"))

    def has_more(self, seen: int, number: int) -> bool | None:
        """Whether records follow, given how many came so far and on how many pages. None if only asking will tell."""
        if not self.shape.pagings:
            return False
        if self.shape.more and (more := dig(self.body, self.shape.more)) is not None:
            return bool(more)
        if self.next_cursor or (self.link("next") and self.records):
            return True
        if self.link("next"):
            # Some upstreams link to a next page for ever, so an empty one goes by the total, if there is one.
            return self.has_omitted or self.total is None or seen < self.total
        if (total := self.total) is not None and not self.shape.counts_hidden(self.path):
            return seen < total
        if (count := self.page_count) is not None:
            return number < count
        return None if self.shape.may_not_count and self.records else False


def paging_of(shape: Shape, query: q.Query) -> Paging | None:
    """The way to page that the query names by its position or else its size. By default, the shape's first."""
    names = {param.name for param in query}
    by_size = (paging for paging in shape.pagings if paging.size in names)
    return named_paging(shape, query) or next(by_size, None) or next(iter(shape.pagings), None)


def named_paging(shape: Shape, query: q.Query) -> Paging | None:
    """The way to page whose parameter is in the query. Of several, one that `prevails` wins unless its value is 0."""
    named = [paging for paging in shape.pagings if q.last(query, paging.param) is not None]
    prevailing = (paging for paging in named if paging.prevails and q.last(query, paging.param) != "0")
    return next(prevailing, None) or next(iter(named), None)


def positioned(query: q.Query, paging: Paging, offset: int, size: int | None) -> q.Query:
    """The query for the page that starts at `offset`."""
    if paging.size and size:
        query = q.replaced(query, paging.size, size)
    if paging.param and paging.type == "page":
        return q.replaced(query, paging.param, offset // (size or 1) + paging.first)
    return q.replaced(query, paging.param, offset) if paging.param and paging.type == "offset" else query
