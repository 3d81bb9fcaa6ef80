"""Recognizes a list's shape, or describes it as a mapping."""

from collections.abc import Iterator, Mapping
from typing import Any

from gateway.cli.onboarding.products.product import Probe
from gateway.model.selection import objects_in
from gateway.model.shape import Shape, first_place
from gateway.wire.jsontext import Record

_DEEPEST = 3
_USUAL_PLACES = ("data", "items", "results", "records", "rows", "docs", "objects", "content", "value", "entries")


def known_shape(shapes: Mapping[str, Shape], body: Any) -> str | None:
    """The shape with an envelope that has the most in common with this one."""
    likeness = {name: _likeness(shape, body) for name, shape in shapes.items()}
    best = max(likeness, key=likeness.__getitem__)
    return best if likeness[best] else None


def _likeness(shape: Shape, body: Any) -> int:
    """0 for a body of another shape. Otherwise, the more of the shape's places it has, the higher."""
    records = shape.content(body, is_list=True)
    if type(body) is not dict or type(records) is not list:
        return 0
    counts = [(place,) for place in (shape.page_count, shape.page_number) if place]
    places = [shape.total, shape.size, *shape.links.values(), *counts]
    signs = sum(first_place(body, candidates) is not None for candidates in places)
    # Names like `results` and `total` are common, so the body must have something more telling.
    has_unusual_id = shape.id != "id" and any(type(record) is dict and shape.id in record for record in records[:1])
    is_paged_alike = signs >= 2 and ("next" in body or "view" in body)
    has_prefixed_names = any(":" in name for name in body)
    return signs + 1 if has_unusual_id or is_paged_alike or has_prefixed_names else 0


def records_of(shape: Shape, answer: Probe, *, is_list: bool = True) -> list[Record]:
    """A refusal has none."""
    return objects_in([shape.content(answer.body, is_list)]) if answer.is_usable else []


def members(value: Any, path: str = "", depth: int = 0) -> Iterator[tuple[str, str, Any]]:
    """Each member's path, name and value, the outermost first."""
    if type(value) is dict and depth < _DEEPEST:
        yield from ((path + name, name, item) for name, item in value.items())
        for name, item in value.items():
            yield from members(item, f"{path}{name}.", depth + 1)


def is_usual_place(name: str) -> bool:
    return name.lower() in _USUAL_PLACES


def records_place(body: Any) -> str | None:
    """Where the array of records is: one with a usual name, or else the longest. "" is the body itself."""
    if type(body) is list:
        return ""
    arrays = {
        path: (bool(value) and is_usual_place(name), len(value), is_usual_place(name))
        for path, name, value in members(body)
        if type(value) is list and all(type(item) is dict for item in value)
    }
    return max(arrays, key=arrays.__getitem__, default=None)


def rows_without_names(body: Any) -> str | None:
    """The place of a table whose rows are arrays."""
    usual = ((path, value) for path, name, value in members(body) if is_usual_place(name))
    return next((path for path, value in usual if type(value) is list and value and type(value[0]) is list), None)


def record_place(body: Any, id_field: str) -> str:
    if type(body) is dict and id_field in body:
        return ""
    return next((path for path, _, value in members(body) if any(id_field in x for x in objects_in([value]))), "")


def without(body: Any, place: str) -> Any:
    """The envelope alone: the body with an empty object at the place of its records."""
    if type(body) is not dict or not place:
        return {}
    name, _, rest = (place, "", "") if place in body else place.partition(".")
    return {key: without(value, rest) if key == name else value for key, value in body.items()}


def scalars_in(value: Any) -> Iterator[Any]:
    """All values at any depth that are neither objects nor arrays."""
    if type(value) in (dict, list):
        for inner in value.values() if type(value) is dict else value:
            yield from scalars_in(inner)
    else:
        yield value


def layout(value: Any, path: str = "") -> set[str]:
    """The paths of all members, by which two answers can be compared."""
    if type(value) is dict:
        return {
            found for name, inner in value.items() for found in (f"{path}.{name}", *layout(inner, f"{path}.{name}"))
        }
    return {found for inner in value for found in layout(inner, path)} if type(value) is list else set()
