"""The page that a client asks for, when the gateway does the paging."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from gateway.lists.pages import Page, named_paging, paging_of
from gateway.lists.side_loads import Gathered
from gateway.model.field_path import dig
from gateway.model.shape import Paging, Shape
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.jsontext import scalar_text

_OWN_CURSOR = "lg."
_OWN_PARAM = "_offset"
_ALL = 10**9


def _position_param(paging: Paging) -> str:
    return paging.param or _OWN_PARAM


def continues_upstream(shape: Shape, query: q.Query) -> bool:
    """Whether the query has one of the upstream's own cursors, whose place in the list is not known."""
    cursors = (q.last(query, paging.param) for paging in shape.pagings if paging.type in ("link", "cursor"))
    return any(cursor and not cursor.startswith(_OWN_CURSOR) for cursor in cursors)


def has_own_cursor(shape: Shape, query: q.Query) -> bool:
    """Whether the query continues a list that the gateway has paged."""
    return any((q.last(query, _position_param(paging)) or "").startswith(_OWN_CURSOR) for paging in shape.pagings)


def is_well_positioned(shape: Shape, query: q.Query) -> bool:
    """Whether the page number or offset is plainly valid. Only the upstream can tell if another is a mistake."""
    for paging in shape.pagings:
        if paging.type in ("page", "offset") and (text := q.last(query, paging.param)) is not None:
            number = h.whole_number(text)
            if number is None or (paging.type == "page" and number < paging.first):
                return False
    return True


def at_start(shape: Shape, query: q.Query) -> q.Query:
    """The same query for the first page."""
    query = q.without(query, {param.name for param in shape.other_positions_in(query)})
    for paging in shape.pagings:
        if paging.end and paging.size and (size := _size_by_end(paging, query)) is not None:
            query = q.replaced(q.without(query, (paging.end,)), paging.size, size)
        if paging.type in ("link", "cursor"):
            query = q.without(query, (_position_param(paging),))
        elif paging.param:
            start = str(paging.first if paging.type == "page" else 0)
            if q.last(query, paging.param) not in (None, start):
                query = q.replaced(query, paging.param, start)
    return query


def unpaged(shape: Shape, query: q.Query) -> q.Query:
    return q.without(query, {name for paging in shape.pagings for name in (paging.param, paging.size, paging.end)})


def _size_by_end(paging: Paging, query: q.Query) -> int | None:
    end = h.whole_number(q.last(query, paging.end))
    return None if end is None else max(0, end - (h.whole_number(q.last(query, paging.param)) or 0))


@dataclass(frozen=True)
class Window:
    paging: Paging | None
    offset: int
    size: int
    total: int

    @property
    def page_count(self) -> int:
        return -(-self.total // max(self.size, 1))

    @property
    def is_past_last_page(self) -> bool:
        """An empty list still has a first page."""
        return self.paging is not None and self.paging.type == "page" and self.offset >= max(self.total, 1)

    @property
    def number(self) -> int:
        return self.offset // max(self.size, 1) + (self.paging.first if self.paging else 1)

    @property
    def neighbours(self) -> dict[str, int | None]:
        """The offset of each linked page."""
        return {
            "first": 0,
            "previous": max(0, self.offset - self.size) if self.offset else None,
            "next": self.offset + self.size if self.size and self.offset + self.size < self.total else None,
            "last": max(0, self.page_count - 1) * self.size,
        }

    @property
    def next_cursor(self) -> str | None:
        return None if (offset := self.neighbours["next"]) is None else f"{_OWN_CURSOR}{offset}"

    def query_for(self, query: q.Query, offset: int) -> q.Query:
        if (paging := self.paging) is None:
            return query
        positions = {"page": offset // max(self.size, 1) + paging.first, "offset": offset}
        return q.replaced(query, _position_param(paging), positions.get(paging.type, f"{_OWN_CURSOR}{offset}"))


class Paged(NamedTuple):
    """A page that the gateway has made."""

    window: Window
    records: list[Any]
    beside: Gathered | None
    is_approximate: bool = False


def window_of(first: Page, query: q.Query, total: int, longest: int = 0) -> Window:
    """`first` is the upstream's first page for this query. It shows the page size that the upstream really grants.

    `longest` is the most records that any of its pages has had.
    """
    shape = first.shape
    paging = first.paging if first.link("next") else paging_of(shape, query)
    if (named := named_paging(shape, query)) and named.prevails:
        paging = named
    if paging is None:
        return Window(None, 0, _ALL, total)
    position = q.last(query, _position_param(paging))
    size = _page_size(first, paging, longest, is_positioned=position is not None)
    number = h.whole_number((position or "").removeprefix(_OWN_CURSOR))
    if paging.type != "page":
        return Window(paging, number or 0, size, total)
    pages_before = (total - 1) // max(size, 1) if position == "last" else (number or 0) - paging.first
    return Window(paging, max(0, pages_before) * size, size, total)


def _page_size(first: Page, paging: Paging, longest: int, *, is_positioned: bool) -> int:
    """A page that others follow is full. For a list's only page, the envelope, the query or the shape must tell."""
    shape = first.shape
    length = first.span
    asked = h.whole_number(q.last(first.query, paging.size))
    if first.has_more(length, 1) is not False:
        # If the upstream grants longer pages, it has left records out of this one.
        return max(length, min(asked, longest)) if asked and longest > length else length or longest
    stated = next(filter(None, (h.whole_number(scalar_text(dig(first.body, place))) for place in shape.size)), None)
    default = shape.default_size or (paging.default_size if is_positioned else None)
    return max(length, stated or asked or default or _ALL)
