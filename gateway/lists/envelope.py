"""Turns what stands around the upstream's first page into what belongs around a page that the gateway has made."""

from collections.abc import Callable, Mapping
from typing import Any

from gateway.lists.pages import Page
from gateway.lists.window import Window
from gateway.model.field_path import dig, locate
from gateway.model.shape import Shape, first_place
from gateway.wire import headers as h
from gateway.wire.links import paging_rels, without_paging


def fill_envelope(first: Page, window: Window, records: list[Any], url_for: Callable[[int], str]) -> h.Headers:
    """Make `first.body` the asked page, changing only what the upstream's envelope has. Returns the headers."""
    urls = {rel: None if offset is None else url_for(offset) for rel, offset in window.neighbours.items()}
    _put_numbers(first.shape, first.body, window, len(records))
    _put_links(first.shape, first.body, {**urls, "self": url_for(window.offset)})
    first.records[:] = records
    return _headers(first.shape, first.headers, window, urls)


def _put_numbers(shape: Shape, body: Any, window: Window, length: int) -> None:
    numbers = [
        (shape.page_count, window.page_count),
        (shape.page_number, window.number),
        (shape.offset, window.offset),
        (shape.page_length, length),
        *((path, window.total) for path in shape.total),
    ]
    for path, number in numbers:
        if path and (place := locate(body, path)):
            holder, name = place
            holder[name] = str(number) if type(holder[name]) is str else number
    if shape.more and (place := locate(body, shape.more)):
        place[0][place[1]] = window.next_cursor is not None
    if shape.cursor:
        _put(body, (shape.cursor,), window.next_cursor, writes_null=True)


def _put_links(shape: Shape, body: Any, urls: Mapping[str, str | None]) -> None:
    # A first page that has `previous` shows that this upstream writes null for a missing link.
    writes_null = bool(first_place(body, shape.links.get("previous", ()))) or "previous" not in shape.links
    for rel, candidates in shape.links.items():
        if rel in ("previous", "next") or first_place(body, candidates):
            # Where a missing link is an object with `href`, the whole object is removed.
            places = candidates if urls.get(rel) else tuple(path.removesuffix(".href") for path in candidates)
            _put(body, places, urls.get(rel), writes_null)


def _put(body: Any, candidates: tuple[str, ...], value: str | None, writes_null: bool) -> None:
    if place := first_place(body, candidates):
        if value is None and not writes_null:
            del place[0][place[1]]
        else:
            place[0][place[1]] = value
    elif value is not None:
        for parent, _, name in (path.rpartition(".") for path in candidates):
            if type(holder := dig(body, parent)) is dict:
                holder[name] = value
                return


def _headers(shape: Shape, headers: h.Headers, window: Window, urls: Mapping[str, str | None]) -> h.Headers:
    for name, number in ((shape.total_header, window.total), (shape.page_count_header, window.page_count)):
        if name and h.get(headers, name) is not None:
            headers = h.replaced(headers, name, str(number))
    if name := shape.next_header:
        headers = h.replaced(headers, name, urls["next"]) if urls["next"] else h.without(headers, (name,))
    if not shape.link_header or (given := h.get(headers, "link")) is None:
        return headers
    rels = {"previous", "next", *paging_rels(given)} if urls["previous"] or urls["next"] else ()
    own = [f'<{url}>; rel="{rel.replace("previous", "prev")}"' for rel, url in urls.items() if url and rel in rels]
    links = ", ".join((*without_paging(given), *own))
    return h.replaced(headers, "link", links) if links else h.without(headers, ("link",))
