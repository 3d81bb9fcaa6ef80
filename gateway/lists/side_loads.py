"""The arrays beside a list's records: gathered over a scan, and shared out to the pages that the gateway makes."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from gateway.lists.pages import Page
from gateway.model.field_path import locate
from gateway.model.site import Resource
from gateway.wire import jsontext
from gateway.wire.jsontext import scalar_text

_DEEPEST = 3

Name = tuple[str | None, str]
"""A record's type, where it has one, and its id."""


class Gathered(NamedTuple):
    others: dict[str, dict[bytes, None]]
    """The distinct items of each array, by its dotted place."""
    records: dict[str, dict[Name, bytes]]
    """The arrays of side-loaded records. One moves to `others` once it has an item that its page does not refer to."""

    @property
    def size(self) -> int:
        arrays = (*self.others.values(), *(records.values() for records in self.records.values()))
        return sum(len(item) + 100 for array in arrays for item in array)


def gather(gathered: Gathered, resource: Resource, page: Page) -> None:
    """Adds a page, before its records are changed."""
    places = (slot for path, _ in resource.side_loads for slot in path.slots(page.body))
    loaded = {id(array) for _, holder, at in places for array in (holder, holder[at])}
    arrays = dict(_arrays(page.body, page.records))
    referred = _referred(page.records, _by_name(chain.from_iterable(arrays.values()))) if loaded else {}
    for place, items in arrays.items():
        holds_records = place in gathered.records or id(items) in loaded
        if holds_records and place not in gathered.others and all(_name(item) in referred for item in items):
            encoded = {name: jsontext.encode(item) for name, item in _by_name(items).items()}
            gathered.records.setdefault(place, {}).update(encoded)
        elif items:
            known = gathered.others.setdefault(place, dict.fromkeys(gathered.records.pop(place, {}).values()))
            known.update(dict.fromkeys(map(jsontext.encode, items)))


def share_out(gathered: Gathered, body: Any, records: Sequence[Any]) -> None:
    """Puts the arrays into an envelope: of side-loads, those that its `records` lead to."""
    pool = {name: item for items in gathered.records.values() for name, item in items.items()}
    referred = _referred(records, pool)
    arrays = {
        place: [referred[name] for name in items if name in referred] for place, items in gathered.records.items()
    }
    for place, items in gathered.others.items():
        found = locate(body, place)
        # An array that is the same on all pages may have an item twice.
        if not (found and set(map(jsontext.encode, found[0][found[1]] or ())) == set(items)):
            arrays[place] = list(map(jsontext.decode, items))
    for place, array in arrays.items():
        if array or locate(body, place):
            _put(body, place, array)


def _put(body: Any, place: str, array: list[Any]) -> None:
    """Makes the objects on the way that the body lacks."""
    holder = body
    *parents, name = place.split(".")
    for parent in parents:
        holder = holder.setdefault(parent, {}) if type(holder) is dict else None
    if type(holder) is dict:
        holder[name] = array


def _arrays(value: Any, records: list[Any], path: str = "") -> Iterator[tuple[str, list[Any]]]:
    """An envelope's arrays other than `records`, each with its dotted place."""
    if type(value) is not dict or path.count(".") >= _DEEPEST:
        return
    for name, member in value.items():
        if "." in name or member is records:
            continue
        if type(member) is list:
            yield path + name, member
        else:
            yield from _arrays(member, records, f"{path}{name}.")


def _by_name(items: Iterable[Any]) -> dict[Name, Any]:
    return {name: item for item in items if (name := _name(item))}


def _name(item: Any) -> Name | None:
    if type(item) is not dict or not (item_id := scalar_text(item.get("id", item.get("_id")))):
        return None
    return scalar_text(item.get("type")), item_id


def _referred(records: Sequence[Any], pool: dict[Name, Any]) -> dict[Name, Any]:
    """What the records lead to in the pool, whose items may still be encoded: directly, or through one another."""
    by_id: dict[str, list[Name]] = {}
    for name in pool:
        by_id.setdefault(name[1], []).append(name)
    found: dict[Name, Any] = {}
    waiting = [record for record in records if type(record) is dict] if pool else []
    while waiting:
        members = [value for key, value in waiting.pop().items() if key not in ("id", "_id")]
        for kind, item_id in _references(members):
            for name in by_id.get(item_id, ()):
                if name not in found and (kind is None or name[0] in (kind, None)):
                    found[name] = jsontext.decode(pool[name]) if type(pool[name]) is bytes else pool[name]
                    waiting.append(found[name])
    return found


def _references(value: Any) -> Iterator[Name]:
    """An object with a type and an id names one record. Any other value may be an id, or a URL that ends in one."""
    if (name := _name(value)) and name[0]:
        yield name
    elif type(value) in (dict, list):
        for inner in value.values() if type(value) is dict else value:
            yield from _references(inner)
    elif text := scalar_text(value):
        yield from ((None, text), (None, text.rstrip("/").rpartition("/")[2]))
