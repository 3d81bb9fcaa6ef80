"""Tells a list's total, its number of pages and a page's own count apart by how they behave, whatever their names."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from gateway.cli.onboarding.envelopes import members, without
from gateway.cli.onboarding.paging import kind_of, records_at
from gateway.cli.onboarding.products.product import Probe
from gateway.wire import headers as h
from gateway.wire.jsontext import Record, scalar_text

_NOT_OF_THE_LIST = re.compile(r"took|time|elapsed|duration|limit|quota|content-length|(\b|_)(age|ms|id)$", re.I)
_PAGES_THAT_AGREE = 4
"""Only so many pages must state the same total, since a busy list may grow while the rest is walked."""


class Walked(NamedTuple):
    pages: Sequence[Probe]
    """Pages of several sizes. The first is the one that comes unasked."""
    length: int
    """How many different records they have."""
    is_whole: bool
    """Whether no further page could be had."""


class _Number(NamedTuple):
    place: str
    is_header: bool
    values: list[int | None]
    """On each page."""
    of_nothing: int | None
    """In a search that finds nothing."""

    @property
    def kind(self) -> str | None:
        return kind_of(self.place.rpartition(".")[2])


def find_counts(walked: Walked, place: str, nothing: Probe | None) -> Record:
    """The keys of `paging` that name numbers. `nothing` answers a search that finds no record."""
    pages = [page for page in walked.pages if records_at(page, place)]
    sizes = [len(records_at(page, place)) for page in pages]
    numbers = _numbers(pages, place, nothing)
    keys: dict[str, Any] = {}
    total = None
    for suffix, is_header in (("", False), ("Header", True)):
        totals = [x for x in numbers if x.is_header == is_header and _is_total(x, walked, sizes[0])]
        if best := max(totals, key=lambda x: (x.values[0] == walked.length, "total" in x.place.lower()), default=None):
            keys[f"total{suffix}"] = best.place
            total = total or best.values[0]
    for number in (x for x in numbers if x.place not in keys.values()):
        if _is_page_count(number, sizes, total or walked.length, is_exact=bool(total) or walked.is_whole):
            keys.setdefault("pagesHeader" if number.is_header else "pages", number.place)
        elif _is_page_length(number, sizes):
            keys.setdefault("count", number.place)
    return keys


def unexplained(pages: Sequence[Probe], place: str, known: Sequence[Any]) -> list[str]:
    """The envelope's numbers, flags and arrays that differ between these answers, and are not `known`."""
    envelopes = [
        {path: value for path, name, value in members(without(page.body, place)) if not _is_aside(path, name, known)}
        for page in pages
    ]
    return [
        path
        for path, value in envelopes[0].items()
        if type(value) in (int, bool, list) and any(other.get(path, value) != value for other in envelopes)
    ]


def _is_aside(path: str, name: str, known: Sequence[Any]) -> bool:
    """The page size is the upstream's own on every page, and so are its timings."""
    return path in known or name in known or kind_of(name) == "size" or _NOT_OF_THE_LIST.search(name) is not None


def _is_total(number: _Number, walked: Walked, first_size: int) -> bool:
    """A number named like a total is one even if fewer records were found. The proof then fails with both numbers."""
    value = number.values[0]
    if value is None or value < walked.length or len(set(number.values[:_PAGES_THAT_AGREE])) > 1 or number.of_nothing:
        return False
    if number.kind == "total":
        return True
    if number.kind or _NOT_OF_THE_LIST.search(number.place):
        return False
    falls_to_zero = number.of_nothing == 0
    if not walked.is_whole:
        return falls_to_zero
    return value == walked.length and (falls_to_zero or value > first_size)


def _is_page_count(number: _Number, sizes: list[int], total: int, *, is_exact: bool) -> bool:
    """The number of pages is known for the first page's size, and for a page of one record that comes second."""
    is_tried = sizes[1:2] == [1] and sizes[0] > 1
    if not (number.kind == "pages" or (is_tried and is_exact and number.kind in (None, "total"))):
        return False
    expected = [-(-total // size) for size in sizes[: 2 if is_tried else 1]]
    pairs = zip(number.values, expected, strict=False)
    return all(value == count if is_exact else (value or 0) >= count for value, count in pairs)


def _is_page_length(number: _Number, sizes: list[int]) -> bool:
    is_telling = number.kind == "total" or (number.kind in (None, "pages") and len(set(sizes)) > 1)
    return is_telling and number.values == sizes and not number.is_header and not number.of_nothing


def _numbers(pages: Sequence[Probe], place: str, nothing: Probe | None) -> list[_Number]:
    def numbers_in(answer: Probe) -> dict[tuple[str, bool], int]:
        texts = {(path, False): scalar_text(value) for path, _, value in members(without(answer.body, place))}
        texts |= {(name, True): value for name, value in answer.headers}
        return {key: number for key, text in texts.items() if (number := h.whole_number(text)) is not None}

    found = list(map(numbers_in, pages))
    empty = numbers_in(nothing) if nothing else {}
    return [_Number(*key, [page.get(key) for page in found], empty.get(key)) for key in (found[0] if found else ())]
