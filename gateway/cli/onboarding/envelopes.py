"""Recognizes a list's shape, or describes it as a mapping."""

import re
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from gateway.model.field_path import locate
from gateway.model.shape import Shape, first_place
from gateway.wire.jsontext import Record

_DEEPEST = 3
_NAMES = {
    "total": r"total(count|items|records|results|elements|entries)?|count|(record|item)count|numfound",
    "pages": r"(total|num)?pages|pagecount|lastpage",
    "page": r"(current)?page(number|no)?",
    "offset": r"offset|skip|start",
    "size": r"(page)?size|perpage|limit",
    "more": r"has(more|next)(page)?|more",
    "next": r"(odata)?next(page)?(url|link|cursor|token)?|cursor",
    "previous": r"prev(ious)?(page)?(url|link)?",
}


def known_shape(shapes: Mapping[str, Shape], body: Any) -> str | None:
    """The shape with an envelope that has the most in common with this one."""

    def likeness(shape: Shape) -> int:
        records = shape.content(body, is_list=True)
        if type(body) is not dict or type(records) is not list:
            return 0
        places = [
            shape.total,
            shape.size,
            *shape.links.values(),
            *((p,) for p in (shape.page_count, shape.page_number) if p),
        ]
        signs = sum(first_place(body, candidates) is not None for candidates in places)
        # Names like `results` and `total` are common, so the records must have the shape's id, or be paged its way.
        identified = all(type(record) is dict and shape.id in record for record in records[:1])
        distinctive = shape.id != "id" and identified and bool(records)
        return (
            signs + 1
            if distinctive or (signs and body.keys() & {"next", "view"} and signs >= 2) or ":" in "".join(body)
            else 0
        )

    best = max(shapes, key=lambda name: likeness(shapes[name]))
    return best if likeness(shapes[best]) else None


def _members(value: Any, path: str = "", depth: int = 0) -> Iterator[tuple[str, str, Any]]:
    """Each member's path, name and value, the outermost first."""
    if type(value) is dict and depth < _DEEPEST:
        yield from ((path + name, name, item) for name, item in value.items())
        for name, item in value.items():
            yield from _members(item, f"{path}{name}.", depth + 1)


def records_place(body: Any) -> str | None:
    """Where the longest array of objects is. "" is the body itself."""
    if type(body) is list:
        return ""
    arrays = {
        path: len(v) for path, _, v in _members(body) if type(v) is list and all(type(item) is dict for item in v)
    }
    return max(arrays, key=arrays.__getitem__, default=None)


def record_place(body: Any, id_field: str) -> str:
    if type(body) is dict and id_field in body:
        return ""
    return next((path for path, _, value in _members(body) if type(value) is dict and id_field in value), "")


def paging_guesses(body: Any) -> list[Record]:
    """Settings for `paging`, the likeliest first. Only asking for the second page can tell which holds."""
    found: dict[str, tuple[str, str]] = {}
    for path, name, value in _members(body):
        for kind, pattern in _NAMES.items():
            if type(value) not in (list, dict) and re.fullmatch(pattern, re.sub(r"[\W_]", "", name.lower())):
                found.setdefault(kind, (path, name))
    places: Record = {kind: found[kind][0] for kind in ("total", "pages", "more") if kind in found}
    size = {"size": found["size"][1]} if "size" in found else {}
    following = _value(body, found.get("next"))
    if type(following) is str and re.match(r"https?:|[/?]", following):
        places |= {kind: found[kind][0] for kind in ("next", "previous") if kind in found}
        params = [name for name, _ in parse_qsl(urlsplit(following).query)]
        linked = [
            {"type": kind, "param": name}
            for name in params
            for kind in ("page", "offset")
            if re.fullmatch(_NAMES[kind], name.lower())
        ]
        position = next(
            (name for name in params if not re.fullmatch(_NAMES["size"], re.sub(r"\W|_", "", name.lower()))), None
        )
        return [
            {**way, **size, **places}
            for way in (*linked, {"type": "link", **({"param": position} if position else {})})
        ]
    if type(following) is str and following:
        cursors = ("cursor", "after", "page_token", "pageToken", found["next"][1])
        return [{"type": "cursor", "param": name, **size, **places, "next": found["next"][0]} for name in cursors]
    guesses: list[Record] = []
    for kind, names in (("page", ("page",)), ("offset", ("offset", "skip", "start"))):
        if kind in found:
            first = {"first": 0} if kind == "page" and _value(body, found[kind]) == 0 else {}
            ways = (
                {"type": kind, "param": name, **first, "current": found[kind][0]}
                for name in dict.fromkeys((found[kind][1], *names))
            )
            guesses[:0] = ways
        else:
            guesses += [{"type": kind, "param": name} for name in names]
    return [{**way, **size, **places} for way in guesses]


def _value(body: Any, member: tuple[str, str] | None) -> Any:
    place = locate(body, member[0]) if member else None
    return place[0][place[1]] if place else None
