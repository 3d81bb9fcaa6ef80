"""Page numbers and flags in an envelope that the shape does not name. A name and the first page's value tell each."""

import re
from collections.abc import Iterator
from typing import Any

from gateway.lists.pages import Page
from gateway.lists.window import Window
from gateway.wire.jsontext import Record

_DEEPEST = 4
_NEXT = re.compile(r"next(page(number)?|offset)?")
_PREVIOUS = re.compile(r"prev(ious)?(page(number)?|offset)?")
_HAS_NEXT = re.compile(r"(has)?(next|more)(pages?)?")
_HAS_PREVIOUS = re.compile(r"(has)?prev(ious)?(page)?")
_IS_FIRST = re.compile(r"(is)?first(page)?")
_IS_LAST = re.compile(r"(is)?last(page)?")
_NUMBER = re.compile(r"(current)?page(number|index|no)?|number|current")
_OFFSET = re.compile(r"offset|skip|start")
_COUNTER = re.compile(r"pagingcounter|from|start")
_PAGES = re.compile(r"(total|num|nb)?pages|pagecount|lastpage")
_LENGTH = re.compile(r"count|numberofelements")
_TOTAL = re.compile(r"total(docs|items|elements|results|records|count)?|(filter)?count|nbhits")
_ABOUT_THE_LIST = re.compile(r"meta(data)?|pagination|paging|page(info)?|info|links")


def put_unnamed(first: Page, window: Window, length: int, side_loads: set[str]) -> bool:
    """Makes them those of the window's page, which has `length` records. False if a count may be wrong."""
    named = _named_places(first)
    is_sure = True
    for path, holder in _holders(first, first.body, "", side_loads):
        values = {_folded(name): value for name, value in holder.items()}
        changes = _positions(values, first, window, length)
        is_about_list = not path or changes or _ABOUT_THE_LIST.fullmatch(_folded(path[:-1].rpartition(".")[2]))
        counts = _counts(values, first, window, length) if is_about_list else {}
        for name, value in holder.items():
            key = _folded(name)
            if path + name in named:
                continue
            holder[name] = changes.get(key, counts.get(key, value))
            if is_about_list and _is_doubtful(key, value, values, counts) and value != window.total:
                is_sure = False
    return is_sure


def _named_places(first: Page) -> set[str | None]:
    shape = first.shape
    links = (path for paths in shape.links.values() for path in paths)
    numbers = (shape.page_count, shape.page_number, shape.offset, shape.page_length)
    return {*shape.total, *shape.size, *links, *numbers, shape.more, shape.cursor}


def _holders(first: Page, value: Any, path: str, side_loads: set[str]) -> Iterator[tuple[str, Record]]:
    """The envelope's objects, each with its path and a closing dot."""
    if type(value) is dict and path.count(".") < _DEEPEST and path[:-1] not in side_loads:
        yield path, value
        for name, inner in value.items():
            yield from _holders(first, inner, f"{path}{name}.", side_loads)


def _folded(name: str) -> str:
    return name.lower().replace("_", "").replace("-", "")


def _positions(values: Record, first: Page, window: Window, length: int) -> Record:
    """The new values of the members that say where a page is, by their folded names."""
    start = window.paging.first if window.paging else 1
    has_next = window.neighbours["next"] is not None
    found = _neighbours(values, first, window)
    flags = (
        (_HAS_NEXT, has_next),
        (_HAS_PREVIOUS, window.offset > 0),
        (_IS_FIRST, window.offset == 0),
        (_IS_LAST, not has_next),
    )
    numbers = (
        (_NUMBER, start, window.number),
        (_NUMBER, 1 - start, window.number + 1 - 2 * start),
        (_OFFSET, 0, window.offset),
        (_COUNTER, 1, window.offset + 1),
    )
    for name, value in values.items():
        for pattern, flag in flags:
            if type(value) is bool and pattern.fullmatch(name):
                found[name] = flag
        for pattern, old, new in numbers:
            if type(value) is int and value == old and pattern.fullmatch(name):
                found[name] = new
    if "from" in found and values.get("to") == len(first.records):
        found["to"] = window.offset + length
    return found


def _neighbours(values: Record, first: Page, window: Window) -> Record:
    """The numbers or offsets of the next and the previous page."""
    following = next(filter(_NEXT.fullmatch, values), "")
    previous = next(filter(_PREVIOUS.fullmatch, values), "")
    shown = values.get(following)
    start = window.paging.first if window.paging else 1
    by_offset = window.paging is not None and window.paging.type == "offset" and "page" not in following
    if type(shown) is int:
        is_known = shown == (first.span if by_offset else start + 1)
    else:
        # A null under a bare `next` may as well stand for a link.
        is_known = shown is None and following.endswith(("page", "offset"))
    if not is_known or values.get(previous):
        return {}
    absent = values.get(previous)
    found = {}
    for name, offset in ((following, window.neighbours["next"]), (previous, window.neighbours["previous"])):
        if offset is None:
            found[name] = absent
        else:
            found[name] = offset if by_offset else offset // max(window.size, 1) + start
    return found


def _counts(values: Record, first: Page, window: Window, length: int) -> Record:
    """The new numbers of records and pages, by their folded names."""
    found = {}
    is_one_of_several = first.has_more(len(first.records), 1) is not False
    for name, value in values.items():
        if type(value) is not int or (name == "totalcount" and "filtercount" in values):
            continue
        if _PAGES.fullmatch(name):
            found[name] = max(window.page_count, int(name == "lastpage"))
        elif _LENGTH.fullmatch(name) and value == len(first.records) and is_one_of_several:
            found[name] = length
        elif _TOTAL.fullmatch(name) and value >= len(first.records):
            found[name] = window.total
    return found


def _is_doubtful(name: str, value: Any, values: Record, counts: Record) -> bool:
    """A `total_count` may be that of the whole table, whatever the filter. Another count may be anything."""
    if name == "totalcount":
        return "filtercount" not in values
    return type(value) is int and name not in counts and ("count" in name or "total" in name) and "pag" not in name
