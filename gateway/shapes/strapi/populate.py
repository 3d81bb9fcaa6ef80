"""Strapi's `fields` and `populate`: relations and components come only if they are asked for."""

from collections.abc import Container, Sequence
from itertools import takewhile
from typing import Any

from gateway.model.selection import Selection, Wider, extended, gap, holders_of
from gateway.shapes.strapi.filters import path_of
from gateway.wire import query as q

Level = tuple[str, ...]
"""The start of the parameters about one object: () for the record, ("populate", "topic") for its topic."""

_ALWAYS_SENT = ("id", "documentId", "__component")
_EVERYTHING = q.Param("populate", "*", "populate=*")


class Populating(Selection):
    def unselected(self, query: q.Query) -> q.Query:
        return tuple(param for param in super().unselected(query) if param.root != "populate")

    def wider(self, query: q.Query, records: Sequence[Any], needed: Sequence[str], embeds: Container[str]) -> Wider:
        added = []
        for path in needed if records else ():
            names = [name for name in path.split(".") if not name.isdigit()]
            if not names or holders_of(records, names):
                continue
            # A relation that is asked for by itself is reached through a member that it is sure to have.
            query, depth = _reaching(query, (), [*names, "id"] if path in embeds else names)
            if depth:
                added.append(".".join(names[: gap(records, names) or depth]))
        return Wider(query, tuple(dict.fromkeys(added)))

    def with_parts(self, query: q.Query, parts: Sequence[tuple[str, ...]]) -> list[q.Query]:
        if any(param.root == "populate" for param in query):
            return []
        # The star reaches one level. Naming a JSON attribute, which needs no populating, is a 400.
        with_star = (*query, _EVERYTHING)
        if all(len(part) <= 1 for part in parts):
            return [with_star]
        return [(*query, q.param("populate", ",".join(map(".".join, parts)))), with_star]


def name_of(level: Level) -> str:
    return level[0] + "".join(f"[{step}]" for step in level[1:])


def _reaching(query: q.Query, level: Level, names: Sequence[str]) -> tuple[q.Query, int]:
    """The query that gets the member at `names`, and the depth of the first name that it had to add, or 0."""
    if len(names) == 1:
        chosen, values = _list_at(query, (*level, "fields"))
        if not chosen or names[0] in (*values, *_ALWAYS_SENT) or "*" in values:
            return query, 0
        return extended(query, chosen, names), 1
    listed, values = _list_at(query, (*level, "populate"))
    if "*" in values:
        # Strapi takes nothing beside a star.
        return query, 0
    if listed:
        reached = max(_shared(value.split("."), names[:-1]) for value in values)
        if reached == len(names) - 1:
            return query, 0
        return extended(query, listed, [".".join(names[:-1])]), reached + 1
    if not level and all(param.root != "populate" for param in query):
        return (*query, q.param("populate", ".".join(names[:-1]))), 1
    inner = (*level, "populate", names[0])
    own = [param for param in query if path_of(param)[: len(inner)] == inner]
    is_populated = any(param.value != "false" or path_of(param) != inner for param in own)
    # `populate[topic]=true` cannot stand beside `populate[topic][populate]`.
    bare = tuple(param for param in query if path_of(param) != inner)
    wider, depth = _reaching(bare, inner, names[1:])
    if is_populated:
        return (wider, depth + 1) if depth else (query, 0)
    if depth:
        return wider, 1
    return (*bare, q.param(name_of(inner), "true")), 1


def _list_at(query: q.Query, level: Level) -> tuple[list[q.Param], list[str]]:
    params = [param for param in query if path_of(param) == level]
    return params, [value.strip() for param in params for value in param.value.split(",")]


def _shared(one: Sequence[str], other: Sequence[str]) -> int:
    """How many names two paths begin with alike."""
    return len(list(takewhile(lambda pair: pair[0] == pair[1], zip(one, other, strict=False))))
