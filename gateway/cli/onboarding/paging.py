"""Finds out how an unknown API pages a list, by asking it for pages whose content is known."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple
from urllib.parse import urljoin, urlsplit

from gateway.cli.onboarding.envelopes import members, without
from gateway.cli.onboarding.products.product import Asking, Probe
from gateway.model.field_path import dig
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.jsontext import Record, scalar_text
from gateway.wire.links import linked

_NAMES = {
    "total": r"\w*total(count|items|records|results|elements|entries|docs|hits|rows|size)?"
    r"|\w*(record|item|row|result)s?count"
    r"|(odata)?count|numfound|numresults",
    "pages": r"\w*(total|num)pages|pages|\w*pagecount|lastpage",
    "page": r"(current)?page(number|no|index)?",
    "offset": r"offset|skip|startindex|b?start",
    "size": r"(page|b)?size|perpage|(page)?limit|maxresults|top|take",
    "more": r"has(more|next)(page)?|more",
    "next": r"(odata)?next(page)?(url|uri|link|cursor|token)?|(end)?cursor|continuation(token)?",
    "previous": r"prev(ious)?(page)?(url|uri|link)?",
}
_USUAL = {
    "size": "limit per_page page_size pageSize perPage size _limit _size _per_page $limit $top take count max_results "
    "first rows maxResults "
    "b_size page[size] page[limit] pagination[pageSize]",
    "page": "page _page p pageNumber page[number] pagination[page]",
    "offset": "offset skip start $skip _start _offset from b_start page[offset]",
    "cursor": "cursor after page_token pageToken _next continuation continuationToken next_token token marker",
}
_BACKWARDS = re.compile(r"start|first|prev|before|self|current", re.IGNORECASE)
_URL = re.compile(r"https?:|[/?]")


class _Sign(NamedTuple):
    """A member of the envelope that may be about paging."""

    place: str
    name: str
    value: Any


def kind_of(name: str) -> str | None:
    """What a member, header or parameter with this name says about paging."""
    plain = re.sub(r"[\W_]", "", name.lower())
    # `total` would also take `totalpages` for its own.
    return next((kind for kind in ("pages", *_NAMES) if re.fullmatch(_NAMES[kind], plain)), None)


def is_about_paging(param: q.Param) -> bool:
    return kind_of(param.name) is not None or any(param.name in names.split() for names in _USUAL.values())


def find_paging(first: Probe, place: str, declared: Sequence[str]) -> Asking:
    """Returns the keys of `paging` that ask for a page, a doubt where they are not proved, and a page of one record."""
    records = records_at(first, place)
    signs = _signs(first, place)
    # An envelope often repeats the parameters that it was asked with.
    echoed = (name for _, name, value in members(without(first.body, place)) if type(value) is int)
    others = tuple(dict.fromkeys((*declared, *echoed)))
    size, small = yield from _size_param(first, place, others)
    keys: Record = {}
    if "more" in signs:
        keys["more"] = signs["more"].place
    if size:
        keys["size"] = size
    if (stated := signs.get("size")) and type(stated.value) is int and stated.value > 0:
        keys["defaultSize"] = stated.value
    for way, path, query in _ways(small, place, [name for name in others if name != size]):
        following = records_at((yield path, query), place)
        # An API may take an unknown parameter for a filter, so an empty answer proves nothing.
        is_next = following and (following[0] == records[1] if size else not any(x in records for x in following))
        if is_next and (yield from _holds_for_two(way, first, place, size)):
            return way | keys, "", small
    count = len(records)
    if (sign := signs.get("page") or signs.get("offset")) and sign.name.isidentifier():
        guess = _by_position(kind_of(sign.name) or "page", sign.name, signs)
        return guess | keys, f"no second page came, so paging by {sign.name} is a guess", small
    if keys or signs:
        doubt = "no way to ask for a next page was found, so its end is not proved; add `paging` to the shape"
        return keys, doubt, small
    return {}, f"its {count} records came at once. If the API pages longer lists, add `paging` to the shape", small


def has_signs_of_paging(answer: Probe, place: str) -> bool:
    """A setting such as `page: "about"` or `size: "large"` is no sign."""
    signs = _signs(answer, place)
    has_numbers = any(type(sign.value) in (int, bool) for sign in signs.values())
    has_total = any(kind_of(name.removeprefix("x-")) == "total" for name, _ in answer.headers)
    return has_numbers or has_total or bool(signs.keys() & {"total", "next"} or _next_link(answer, place))


def sign_of_more(page: Probe, place: str, length: int) -> str:
    """What says that records follow this page, which is the last of `length` records that could be had."""
    signs = _signs(page, place)
    if "more" in signs:
        return signs["more"].place if signs["more"].value else ""
    if (sign := signs.get("next")) and sign.value:
        return sign.place
    if (sign := signs.get("pages")) and int(sign.value) > 1 and length == len(records_at(page, place)):
        return sign.place
    return "its link to a next page" if _next_link(page, place) else ""


def _size_param(first: Probe, place: str, others: Sequence[str]) -> Asking:
    """Returns the parameter, and the answer with one record. Without one, None and the first answer."""
    records = records_at(first, place)
    signs = _signs(first, place)
    if len(records) < 2:
        return None, first
    in_link = [
        param.name for param in q.parse(urlsplit(_next_link(first, place)).query) if kind_of(param.name) == "size"
    ]
    named = (*in_link, *_likely_params("size", signs))
    for name in dict.fromkeys((*named, *others)):
        answer = yield first.path, q.replaced(first.query, name, 1)
        if records_at(answer, place) != records[:1]:
            continue
        # A filter such as id=1 gives the first record too.
        if name in named or records_at((yield first.path, q.replaced(first.query, name, 2)), place) == records[:2]:
            return name, answer
    return None, first


def _likely_params(kind: str, signs: dict[str, _Sign]) -> list[str]:
    """The envelope's own name for the size, page or offset, and then the usual ones."""
    usual = _USUAL[kind].split()
    return [signs[kind].name, *usual] if kind in signs else usual


def _holds_for_two(way: Record, first: Probe, place: str, size: str | None) -> Asking:
    """Returns whether the way also leads to the second page of two records.

    In pages of one record, an offset looks like a page number, and a page's first cursor like its last.
    """
    records = records_at(first, place)
    is_from_a_link = way["type"] != "cursor" and way.keys() & {"next", "nextHeader", "linkHeader"}
    if not size or len(records) < 3 or is_from_a_link:
        return True
    query = q.replaced(first.query, size, 2)
    if way["type"] == "cursor":
        position = scalar_text(dig((yield first.path, query).body, way["next"])) or ""
    else:
        position = str(way.get("first", 1) + 1 if way["type"] == "page" else 2)
    return records_at((yield first.path, q.replaced(query, way["param"], position)), place)[:1] == records[2:3]


def _ways(page: Probe, place: str, others: Sequence[str]) -> Iterator[tuple[Record, str, q.Query]]:
    """Keys for `paging`, the likeliest first, each with the request that would give the next page."""
    signs = _signs(page, place)
    count = len(records_at(page, place))
    envelope = [_Sign(*member) for member in members(without(page.body, place))]

    def by_cursor(sign: _Sign) -> Iterator[tuple[Record, str, q.Query]]:
        for name in dict.fromkeys((*_USUAL["cursor"].split(), sign.name, *others)):
            way = {"type": "cursor", "param": name, "next": sign.place}
            yield way, page.path, q.replaced(page.query, name, sign.value)

    def by_position(kind: str, name: str, signs: dict[str, _Sign]) -> Iterator[tuple[Record, str, q.Query]]:
        way: Record = _by_position(kind, name, signs)
        if kind == "page" and "page" not in signs:
            yield way | {"first": 0}, page.path, q.replaced(page.query, name, 1)
        yield way, page.path, q.replaced(page.query, name, way.get("first", 1) + 1 if kind == "page" else count)

    if link := _next_link(page, place):
        target = urlsplit(urljoin(page.path, link))
        query = q.parse(q.encoded(target.query))
        yield _by_link(page, query, count, signs), target.path, q.overridden(page.query, query)
    elif (cursor := signs.get("next")) and type(cursor.value) is str and cursor.value:
        yield from by_cursor(cursor)
    for kind in sorted(("page", "offset"), key=lambda kind: kind not in signs):
        for name in dict.fromkeys(_likely_params(kind, signs)):
            yield from by_position(kind, name, signs)
    for name, kind in ((name, kind) for name in others for kind in ("page", "offset")):
        echo = next((sign for sign in envelope if sign.name == name), None)
        yield from by_position(kind, name, signs | ({kind: echo} if echo else {}))
    strings = (
        x for x in envelope if type(x.value) is str and x.value and " " not in x.value and x != signs.get("next")
    )
    for sign in islice((x for x in strings if not _is_link(x.value) and not _BACKWARDS.search(x.name)), 4):
        yield from by_cursor(sign)


def _by_position(kind: str, name: str, signs: dict[str, _Sign]) -> Record:
    way: Record = {"type": kind, "param": name}
    if sign := signs.get(kind):
        if kind == "page" and sign.value == 0:
            way["first"] = 0
        way["current"] = sign.place
    return way


def _by_link(page: Probe, query: q.Query, count: int, signs: dict[str, _Sign]) -> Record:
    """Where the link has a page number or an offset, several pages can be read at once."""
    new = [param for param in query if kind_of(param.name) != "size" and param.name not in (p.name for p in page.query)]
    way: Record = {"type": "link"} | ({"param": new[0].name} if new else {})
    for param in new:
        if (kind_of(param.name), param.value) in (("page", "1"), ("page", "2"), ("offset", str(count))):
            way = _by_position(kind_of(param.name) or "", param.name, signs)
            if way["type"] == "page" and param.value == "1":
                way["first"] = 0
    if new and way["type"] == "link":
        for place, name, value in members(page.body):
            if kind_of(name) == "next" and value == new[0].value:
                way["cursor"] = place
    if (sign := signs.get("next")) and _is_link(sign.value):
        previous = signs.get("previous")
        return way | {"next": sign.place} | ({"previous": previous.place} if previous else {})
    return way | ({"nextHeader": name} if (name := _next_header(page)) else {"linkHeader": True})


def _signs(answer: Probe, place: str) -> dict[str, _Sign]:
    """The envelope's members that are named as if they were about paging. Of several, a link or else the outermost."""
    found: dict[str, _Sign] = {}
    for path, name, value in members(without(answer.body, place)):
        kind = kind_of(path.split(".")[-2] if name == "href" and "." in path else name)
        is_a_count = kind not in ("total", "pages") or h.whole_number(scalar_text(value)) is not None
        if kind and is_a_count and type(value) not in (list, dict):
            is_better = kind not in found or (_is_link(value) and not _is_link(found[kind].value))
            if is_better:
                found[kind] = _Sign(path, name, value)
    return found


def _next_link(answer: Probe, place: str) -> str:
    sign = _signs(answer, place).get("next")
    if sign and _is_link(sign.value):
        return str(sign.value)
    return h.get(answer.headers, _next_header(answer)) or linked(h.get(answer.headers, "link"), "next") or ""


def _next_header(answer: Probe) -> str:
    links = (name for name, value in answer.headers if _is_link(value))
    return next((name for name in links if kind_of(name.removeprefix("x-")) == "next"), "")


def _is_link(value: Any) -> bool:
    return type(value) is str and _URL.match(value) is not None


def records_at(answer: Probe, place: str) -> list[Any]:
    records = dig(answer.body, place) if answer.is_usable else None
    return records if type(records) is list else []
