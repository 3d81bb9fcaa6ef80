"""Finds the records in an answer: its own, those that they embed, and those beside them."""

from collections.abc import Sequence
from typing import Any

from gateway.model.field_path import dig
from gateway.model.fields import spread
from gateway.model.site import Resource, Site
from gateway.wire.jsontext import Record, is_record, scalar_text

Wanted = dict[str, dict[str, Record]]
"""Base records by resource name and id."""

_ALL_LANGUAGES = "-1"


def row_language(site: Site, resource: Resource, record: Record) -> str:
    """`base`, `all` or `other`, for tables in which base and translation rows live together."""
    value = dig(record, resource.language_field) if resource.language_field else None
    text = scalar_text(value)
    if not text or text in site.default_marks:
        return "base"
    return "all" if text == _ALL_LANGUAGES else "other"


def embedded(site: Site, resource: Resource, record: Record) -> list[tuple[Resource, Any, Any]]:
    """Each place that may hold other records: their resource, the holder, and the name there."""
    return [(site.resources[name], holder, at) for name, (_, holder, at) in resource.embedded.slots(record)]


def side_loaded(site: Site, resource: Resource, body: Any) -> dict[Resource, list[Any]]:
    """The records that an answer's envelope holds beside its own, by their resource."""
    found: dict[Resource, list[Any]] = {}
    for path, name in resource.side_loads:
        if values := [holder[at] for _, holder, at in path.slots(body)]:
            found.setdefault(site.resources[name], []).extend(spread(values))
    return found


def collect(
    site: Site, resource: Resource, records: Sequence[Any], wanted: Wanted, known_id: str | None = None
) -> None:
    """`known_id` is the id of a record that does not carry its own."""
    if resource.ignores_language:
        return
    records = list(filter(is_record, records))
    if resource.language_field:
        records = [record for record in records if row_language(site, resource, record) == "base"]
    if resource.fields.paths:
        by_id = wanted.setdefault(resource.name, {})
        for record in records:
            if record_id := resource.id_of(record) or known_id:
                earlier = by_id.setdefault(record_id, record)
                if earlier is not record and not earlier.keys() >= record.keys():
                    by_id[record_id] = {**record, **earlier}
    if resource.nests:
        for (name, _), children in resource.embedded.within(records).items():
            collect(site, site.resources[name], children, wanted)


def take_out(resource: Resource, record: Record, hidden: set[int]) -> None:
    """Removes the embedded records whose `id()` is in `hidden`."""
    places = {(id(holder), at): (holder, at, holder[at]) for _, (_, holder, at) in resource.embedded.slots(record)}
    arrays: dict[int, list[Any]] = {}
    for holder, at, value in places.values():
        if type(value) is list:
            arrays[id(value)] = value
        elif id(value) not in hidden:
            continue
        elif type(holder) is list:
            arrays[id(holder)] = holder
        elif holder is record and at in resource.shape.children(record):
            resource.shape.remove_child(record, at)
        else:
            holder[at] = None
    for items in arrays.values():
        items[:] = [item for item in items if id(item) not in hidden]
