"""Filters, sorts and counts the relations inside finished records."""

from typing import Any

from gateway.lists.evaluation import nested
from gateway.lists.visible import meets_markup, visible_rows
from gateway.model.selection import holders_of
from gateway.model.site import Resource
from gateway.pipeline.call import Call
from gateway.pipeline.filtering import positions
from gateway.pipeline.left_out import absent_fields, not_in_records
from gateway.pipeline.view import InnerList
from gateway.tasks.pacing import Pace, aside_if_long
from gateway.wire import jsontext


async def answer_inner(call: Call, resource: Resource, records: list[Any], inner: InnerList) -> None:
    """Apply an inner list to the records, in place. All their items are judged together, under one time limit."""
    holders = holders_of(records, inner.names)
    name = inner.names[-1]
    items = [(number, item) for number, holder in enumerate(holders) for item in _items(holder[name])]
    kept: list[list[Any]] = [[] for _ in holders]
    if inner.plan.is_local:
        items = [items[position] for position in await _order(call, resource, inner, items)]
    for number, item in items:
        kept[number].append(item)
    for holder, own in zip(holders, kept, strict=True):
        if inner.counts:
            holder[name] = {"count": len(own)}
        else:
            holder[name] = own if type(holder[name]) is list else next(iter(own), None)


def _items(value: Any) -> list[Any]:
    if value is None:
        return []
    return value if type(value) is list else [value]


async def _order(call: Call, resource: Resource, inner: InnerList, items: list[tuple[int, Any]]) -> list[int]:
    """The positions of the items that pass the filters, in sorted order."""
    rows = []
    pace = Pace()
    for _, item in items:
        rows.append(jsontext.encode(nested(inner.names, [item])))
        await pace.step()
    if absent := await absent_fields(rows, inner.plan.fields):
        raise not_in_records(absent[0])
    if meets_markup(call.site, resource, inner.plan):
        marked = rows
        rows = await aside_if_long(100 * sum(map(len, rows)), lambda: visible_rows(call.site, resource, marked))
    return await positions(rows, inner.plan, resource, call.language, call.limits)
