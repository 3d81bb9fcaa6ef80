"""Records as a reader sees them: what search, filters and sorting go by."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from gateway.lists.planning import Plan
from gateway.model.criteria import Search, leaves
from gateway.model.segments import TooLarge
from gateway.model.site import Resource, Site
from gateway.wire import jsontext


def meets_markup(site: Site, resource: Resource, plan: Plan) -> bool:
    """Whether a sort or a condition may look at a field that has a format."""
    paths = [path for other in (resource, *site.reachable(resource)) for path in other.fields.formatted]
    names = {name for field in plan.fields for name in field.split(".")}
    searches = any(isinstance(leaf, Search) for leaf in leaves(plan.where))
    return any(searches or not names.isdisjoint(path.names) for path in paths)


def visible_rows(site: Site, resource: Resource, rows: Sequence[bytes]) -> list[bytes]:
    records = [jsontext.decode(row) for row in rows]
    for record in records:
        strip_markup(site, resource, record)
    return [jsontext.encode(record) for record in records]


def strip_markup(site: Site, resource: Resource, record: Any) -> None:
    """In place, each value with a format becomes its visible text. That of a blank document is empty.

    A tree's text is put into an array, so that a search of a record's plain members still passes it by.
    """
    if type(record) is not dict:
        return
    for key, holder, at in resource.fields.slots(record):
        if (path := resource.fields.path_of(key)) and path.format:
            # These are read once for each scan, so they would only crowd the remembered documents out.
            with suppress(TooLarge):
                if document := path.format.parse(holder[at]):
                    holder[at] = document.visible_text if type(holder[at]) is str else [document.visible_text]
    for name, (_, holder, at) in resource.embedded.slots(record):
        for inner in holder[at] if type(holder[at]) is list else [holder[at]]:
            strip_markup(site, site.resources[name], inner)
