"""Notices records that an answer embeds, and that no resource declares."""

import re
from collections.abc import Sequence
from typing import Any

from gateway.model.selection import ADDED_MEMBERS, objects_in
from gateway.model.site import Resource, Site
from gateway.wire import query as q
from gateway.wire.jsontext import Record

_EXPANDING = frozenset({"expand", "_expand", "$expand", "include", "embed", "with"})
_SELECTING = frozenset({"fields", "select"})
_PROSE = re.compile(r"[^\W\d_]{2},? [^\W\d_A-Z]{2}")
_SAMPLE = 20


def embeds_unknown(site: Site, resource: Resource, query: q.Query, records: Sequence[Any]) -> bool:
    if mark := resource.shape.record_mark:
        return _has_marked_member(resource, records, mark)
    return _expands(query) and _has_unknown(site, resource, records)


def _has_marked_member(resource: Resource, records: Sequence[Any], mark: str) -> bool:
    """Every answer is looked at, so only the records' own members are."""
    declared = {*resource.fields.roots, *(path.root for path, _ in resource.embeds)}
    for record in objects_in(records[:_SAMPLE]):
        for member in objects_in(value for name, value in record.items() if name not in declared):
            if mark in member and any(type(value) is str and _PROSE.search(value) for value in member.values()):
                return True
    return False


def _expands(query: q.Query) -> bool:
    """Whether it may turn a relation's id into its record, as `expand=author` and `fields=author.role` do."""
    for param in query:
        root = param.root
        if root in _EXPANDING or (root in _SELECTING and "." in param.value):
            return True
    return False


def _has_unknown(site: Site, resource: Resource, records: Sequence[Any]) -> bool:
    """Whether the first records hold an object that has prose, but none of the declared fields."""
    return any(_holds_unknown(site, resource, record) for record in objects_in(records[:_SAMPLE]))


def _holds_unknown(site: Site, resource: Resource, record: Record) -> bool:
    texts = resource.fields.slots(record)
    embeds = resource.embedded.slots(record)
    known = {id(holder) for _, holder, _ in texts}
    declared = {(id(holder), at) for _, holder, at in (*texts, *(slot for _, slot in embeds))}

    def is_unknown(holder: Any) -> bool:
        is_known = holder is record or id(holder) in known or type(holder) is list
        for at, value in enumerate(holder) if type(holder) is list else holder.items():
            if (id(holder), at) in declared or at in ADDED_MEMBERS:
                continue
            if type(value) is str and not is_known and _PROSE.search(value):
                return True
            if type(value) in (dict, list) and is_unknown(value):
                return True
        return False

    inner = (_has_unknown(site, site.resources[name], [holder[at]]) for name, (_, holder, at) in embeds)
    return is_unknown(record) or any(inner)
