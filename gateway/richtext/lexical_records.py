"""The records that Payload puts into a Lexical document. Each is an id or a whole record, as `depth` asks."""

from collections.abc import Callable
from operator import is_
from typing import Any

from gateway.model.segments import MAX_DEPTH
from gateway.wire.jsontext import copy

_Replace = Callable[[str, Any], Any]
"""Gets the name of a relation and what stands there, and gives what is to stand there."""

_NODE_MEMBERS = ("root", "children", "fields")
_IDS = (int, str)


def records_in(value: Any) -> list[Any]:
    return [record for _, record in _by_relation(value)]


def without_records(value: Any) -> Any:
    return _replaced(value, lambda _, item: _id_of(item), "", 0)


def with_records(value: Any, present: Any) -> Any:
    known = {(relation, record["id"]): record for relation, record in _by_relation(present)}
    used: set[int] = set()

    def replace(relation: str, item: Any) -> Any:
        own_id = _id_of(item)
        record = known.get((relation, own_id)) if type(own_id) in _IDS else None
        if record is None:
            return own_id
        if id(record) in used:
            # Later steps change each record in place.
            return copy(record)
        used.add(id(record))
        return record

    return _replaced(value, replace, "", 0)


def _by_relation(value: Any) -> list[tuple[str, Any]]:
    found = []

    def note(relation: str, item: Any) -> Any:
        if _has_id(item):
            found.append((relation, item))
        return item

    _replaced(value, note, "", 0)
    return found


def _has_id(item: Any) -> bool:
    return type(item) is dict and type(item.get("id")) in _IDS


def _id_of(item: Any) -> Any:
    return item["id"] if _has_id(item) else item


def _is_record(item: dict[str, Any]) -> bool:
    """A block's relation to one collection has no `relationTo`. Only timestamps tell its record from an array's row."""
    return "createdAt" in item and "updatedAt" in item and _has_id(item)


def _replaced(value: Any, replace: _Replace, field: str, depth: int) -> Any:
    """What does not change is shared with `value`. `field` names the place within a node's `fields`, if it is there."""
    if depth > 2 * MAX_DEPTH:
        return value
    if type(value) is list:
        items = [_replaced(item, replace, field, depth + 1) for item in value]
        return value if all(map(is_, items, value)) else items
    if type(value) is not dict or _is_record(value):
        return replace(field, value) if field else value
    result = value
    for name in value if field else _NODE_MEMBERS:
        if name in value and not (name == "value" and "relationTo" in value):
            member = _replaced(value[name], replace, _field_of(value, name, field), depth + 1)
            if member is not value[name]:
                result = result | {name: member}
    if "relationTo" in value and "value" in value:
        member = replace(f"{field or value.get('type')}:{value['relationTo']}", value["value"])
        if member is not value["value"]:
            result = result | {"value": member}
    return result


def _field_of(holder: dict[str, Any], name: str, field: str) -> str:
    if not field:
        return str(holder.get("type")) if name == "fields" else ""
    return "" if name == "root" else f"{holder.get('blockType', field)}.{name}"
