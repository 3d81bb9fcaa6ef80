"""Refuses a sort, filter or search by a field that the upstream's list leaves out.

Some APIs also omit a field wherever it is empty. The records' items tell the two cases apart.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from gateway.lists.evaluation import values_at
from gateway.lists.planning import Plan
from gateway.model.criteria import Compare, Search, leaves
from gateway.model.selection import gap, holders_of
from gateway.model.site import Resource, Route
from gateway.pipeline.base_records import read_base
from gateway.pipeline.call import Call
from gateway.pipeline.fetch import keys_in
from gateway.pipeline.filtering import batches_of
from gateway.tasks.batches import each
from gateway.tasks.pacing import Pace
from gateway.wire import jsontext
from gateway.wire import query as q
from gateway.wire.errors import Outage, Problem

_MOST_ITEMS = 10
_AT_ONCE = 4


async def refuse_left_out(call: Call, resource: Resource, rows: list[bytes], plan: Plan) -> None:
    """For the fields that are compared or sorted by. A filter needs proof that a field is unused; a sort does not."""
    absent = await absent_fields(rows, plan.fields)
    if not absent:
        return
    for field in absent:
        if field not in resource.fields or resource.reads_items or resource.tool_query:
            raise not_in_records(_as_asked(field, call.request.query))
    items = await _some_items(call, resource, rows)
    compared = {leaf.field for leaf in leaves(plan.where) if isinstance(leaf, Compare)}
    for field in absent:
        if holders_of(items, _names(field)) or (field in compared and len(items) < len(rows)):
            raise not_in_records(_as_asked(field, call.request.query))


async def refuse_blind_search(call: Call, resource: Resource, rows: list[bytes], plan: Plan) -> None:
    """For the fields that a search names. Where it names none, it looks in those that the list has."""
    named = [field for leaf in leaves(plan.where) if isinstance(leaf, Search) for field in leaf.fields]
    if absent := await absent_fields(rows, named):
        items = await _some_items(call, resource, rows)
        for field in absent:
            if any(values_at(items, _names(field))):
                raise not_in_records(field, "; the resource's `search` can name other fields")


async def absent_fields(rows: list[bytes], fields: Sequence[str]) -> list[str]:
    """Those of the fields that no row has, although it has the object that would hold them, or an id in its place."""
    if not fields:
        return []
    unseen = list(fields)
    lacking: set[str] = set()
    pace = Pace()
    for _, records in batches_of(rows):
        unseen = [field for field in unseen if not holders_of(records, _names(field))]
        if not unseen:
            break
        lacking.update(field for field in unseen if gap(records, _names(field)) or _ends_in_id(records, _names(field)))
        await pace.step()
    return [field for field in unseen if field in lacking]


def not_in_records(field: str, advice: str = "") -> Problem:
    return Problem(400, f"{field!r} is not in the records of this list, so in this language it cannot be used{advice}.")


def _names(field: str) -> list[str]:
    return [name for name in field.split(".") if not name.isdigit()] or [field]


def _ends_in_id(records: list[Any], names: list[str]) -> bool:
    """Whether the path leads through a relation that is not expanded."""
    on_the_way = (value for depth in range(1, len(names)) for value in values_at(records, names[:depth]))
    return any(value and type(value) in (int, str) for value in on_the_way)


def _as_asked(field: str, query: q.Query) -> str:
    """The field as the query names it, which may be without the start of its path, such as JSON:API's `attributes`."""
    asked = " ".join(f"{x.name} {x.value}" for x in query).replace("__", ".")
    names = field.split(".")
    ends = (".".join(names[start:]) for start in range(min(2, len(names))))
    return next((end for end in ends if end in asked), field)


async def _some_items(call: Call, resource: Resource, rows: list[bytes]) -> list[Any]:
    """The items of all rows of a short list, or of rows from all over a long one, as far as the caller gets them."""
    pattern = next((pattern for pattern in resource.items if pattern.has_id), None)
    if pattern is None:
        return []
    credentials = keys_in(call)

    async def item_of(row: bytes) -> Any:
        record = jsontext.decode(row)
        name = resource.name_in_path(record) if type(record) is dict else None
        if name is None:
            return None
        probing = call.fork(request=replace(call.request, path=pattern.fill(name)))
        item = await read_base(probing, Route(resource, pattern, False, name), credentials, overlays=True)
        item.response.close()
        if item.response.status >= 500:
            raise Outage(502, f"The upstream answered {item.response.status}.", f"GET {probing.request.path}")
        return item.content

    step = -(-len(rows) // _MOST_ITEMS)
    return [item for item in await each(item_of, rows[::step], _AT_ONCE) if item]
