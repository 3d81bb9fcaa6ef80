"""Finds out how an unknown API pages a list, by asking it for pages whose content is known."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from urllib.parse import urljoin, urlsplit

from gateway.cli.onboarding.envelopes import members, without
from gateway.cli.onboarding.products.product import Answer, Asking
from gateway.model.field_path import dig
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.jsontext import Record, scalar_text
from gateway.wire.links import linked

_NAMES = {
    "total": r"\w*total(count|items|records|results|elements|entries|docs|hits)?|\w*(record|item|row|result)s?count"
    r"|(odata)?count|numfound|numresults",
    "pages": r"\w*(total|num)pages|pages|\w*pagecount|lastpage",
    "page": r"(current)?page(number|no|index)?",
    "offset": r"offset|skip|startindex|b?start",
    "size": r"(page|b)?size|perpage|(page)?limit|maxresults|top|take",
    "more": r"has(more|next)(page)?|more",
    "next": r"(odata)?next(page)?(url|uri|link|cursor|token)?|cursor",
    "previous": r"prev(ious)?(page)?(url|uri|link)?",
}
_USUAL = {
    "size": "limit per_page page_size pageSize perPage size _limit _size _per_page $limit $top take count max_results "
    "b_size page[size] page[limit] pagination[pageSize]",
    "page": "page _page p pageNumber page[number] pagination[page]",
    "offset": "offset skip start $skip _start _offset from b_start page[offset]",
    "cursor": "cursor after page_token pageToken _next",
}
_URL = re.compile(r"https?:|[/?]")


class _Sign(NamedTuple):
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


def find_paging(first: Answer, place: str) -> Asking:
    """Returns the keys of `paging`, or None, and a remark where they could not be proved."""
    records = dig(first.body, place)
    size, small = yield from _size_param(first, place)
    keys: Record = _counts(small, place) | _counts(first, place) | ({"size": size} if size else {})
    stated = _signs(first, place).get("size")
    if stated and type(stated.value) is int and stated.value > 0:
        keys["defaultSize"] = stated.value
    for way, path, query in _ways(small, place):
        following = _records((yield path, query), place)
        # An API may take an unknown parameter for a filter, so an empty answer proves nothing.
        if following and (following[0] == records[1] if size else not any(x in records for x in following)):
            return way | keys, ""
    signs, count = _signs(first, place), len(records)
    if (sign := signs.get("page") or signs.get("offset")) and sign.name.isidentifier():
        guess = _by_position(kind_of(sign.name) or "page", sign.name, signs)
        return guess | keys, f"its {count} records fit on one page, so paging by {sign.name} is a guess"
    if keys or signs:
        advice = "no way to ask for a next page was found; add it under `paging` before the list grows"
        return keys or None, advice
    return None, f"its {count} records came at once. If the API pages longer lists, add `paging` to the shape"


def _size_param(first: Answer, place: str) -> Asking:
    """Returns the parameter, and the answer with one record. Without one, None and the first answer."""
    records, signs = _records(first, place), _signs(first, place)
    in_link = [
        param.name for param in q.parse(urlsplit(_next_link(first, place)).query) if kind_of(param.name) == "size"
    ]
    names = dict.fromkeys((*in_link, *(sign.name for sign in [signs.get("size")] if sign), *_USUAL["size"].split()))
    for name in names if len(records) > 1 else ():
        answer = yield first.path, q.replaced(first.query, name, 1)
        if _records(answer, place) == records[:1]:
            return name, answer
    return None, first


def _ways(page: Answer, place: str) -> Iterator[tuple[Record, str, q.Query]]:
    """Keys for `paging`, the likeliest first, each with the request that would give the next page."""
    signs, count = _signs(page, place), len(_records(page, place))
    if link := _next_link(page, place):
        target = urlsplit(urljoin(page.path, link))
        query = q.parse(q.encoded(target.query))
        yield _by_link(page, query, count, signs), target.path, q.overridden(page.query, query)
    elif (cursor := signs.get("next")) and type(cursor.value) is str and cursor.value:
        for name in dict.fromkeys((*_USUAL["cursor"].split(), cursor.name)):
            yield (
                {"type": "cursor", "param": name, "next": cursor.place},
                page.path,
                q.replaced(page.query, name, cursor.value),
            )
    for kind in sorted(("page", "offset"), key=lambda kind: kind not in signs):
        for name in dict.fromkeys((*(sign.name for sign in [signs.get(kind)] if sign), *_USUAL[kind].split())):
            way: Record = _by_position(kind, name, signs)
            if kind == "page" and "page" not in signs:
                yield way | {"first": 0}, page.path, q.replaced(page.query, name, 1)
            yield way, page.path, q.replaced(page.query, name, way.get("first", 1) + 1 if kind == "page" else count)


def _by_position(kind: str, name: str, signs: dict[str, _Sign]) -> Record:
    way: Record = {"type": kind, "param": name}
    if sign := signs.get(kind):
        way |= {"first": 0} if kind == "page" and sign.value == 0 else {}
        way["current"] = sign.place
    return way


def _by_link(page: Answer, query: q.Query, count: int, signs: dict[str, _Sign]) -> Record:
    """Where the link has a page number or an offset, several pages can be read at once."""
    new = [param for param in query if kind_of(param.name) != "size" and param.name not in (p.name for p in page.query)]
    way: Record = {"type": "link"} | ({"param": new[0].name} if new else {})
    for param in new:
        if (kind_of(param.name), param.value) in (("page", "1"), ("page", "2"), ("offset", str(count))):
            way = _by_position(kind_of(param.name) or "", param.name, signs)
            way |= {"first": 0} if way["type"] == "page" and param.value == "1" else {}
    for place, name, value in members(page.body) if new and way["type"] == "link" else ():
        if kind_of(name) == "next" and value == new[0].value:
            way["cursor"] = place
    if (sign := signs.get("next")) and _is_link(sign.value):
        previous = signs.get("previous")
        return way | {"next": sign.place} | ({"previous": previous.place} if previous else {})
    return way | ({"nextHeader": name} if (name := _next_header(page)) else {"linkHeader": True})


def _counts(answer: Answer, place: str) -> Record:
    signs = _signs(answer, place)
    keys: Record = {kind: signs[kind].place for kind in ("total", "pages", "more") if kind in signs}
    for name, value in answer.headers:
        if (kind := kind_of(name)) in ("total", "pages") and kind not in keys and h.whole_number(value) is not None:
            keys[f"{kind}Header"] = name
    return keys


def _signs(answer: Answer, place: str) -> dict[str, _Sign]:
    """The envelope's members that are named as if they were about paging. Of several, a link or else the outermost."""
    found: dict[str, _Sign] = {}
    for path, name, value in members(without(answer.body, place)):
        kind = kind_of(path.split(".")[-2] if name == "href" and "." in path else name)
        is_a_count = kind not in ("total", "pages") or h.whole_number(scalar_text(value)) is not None
        if kind and is_a_count and type(value) not in (list, dict):
            is_better = kind not in found or (_is_link(value) and not _is_link(found[kind].value))
            found |= {kind: _Sign(path, name, value)} if is_better else {}
    return found


def _next_link(answer: Answer, place: str) -> str:
    sign = _signs(answer, place).get("next")
    if sign and _is_link(sign.value):
        return str(sign.value)
    return h.get(answer.headers, _next_header(answer)) or linked(h.get(answer.headers, "link"), "next") or ""


def _next_header(answer: Answer) -> str:
    links = (name for name, value in answer.headers if _is_link(value))
    return next((name for name in links if kind_of(name.removeprefix("x-")) == "next"), "")


def _is_link(value: Any) -> bool:
    return type(value) is str and _URL.match(value) is not None


def _records(answer: Answer, place: str) -> list[Any]:
    records = dig(answer.body, place) if answer.is_usable else None
    return records if type(records) is list else []
