"""How a client chooses fields (`fields=a,b`, `fields[]=a`), and how the gateway asks for more."""

from collections.abc import Container, Iterable, Sequence
from operator import attrgetter
from typing import Any

from msgspec import Struct

from gateway.wire import query as q

OWN_MEMBERS = "*"
"""Among needed paths: all of a record's own scalar members."""
ADDED_MEMBERS = ("_locales", "_alternates")
"""What the gateway adds to a record on request."""

_ROOT = attrgetter("root")
_USUAL_PARAMS = frozenset({"fields", "properties", "project", "select", "$select", "_fields"})


class Wider(Struct, frozen=True):
    query: q.Query
    added: tuple[str, ...]
    """The dotted paths that its answer has, and the client did not ask for."""


class Selection:
    """The usual notations. A shape with one of its own has a subclass."""

    def __init__(self, params: Iterable[str] = ()) -> None:
        self.params = _USUAL_PARAMS.union(params)

    def selects(self, query: q.Query) -> bool:
        """Whether records may lack fields that they otherwise have."""
        return not self.params.isdisjoint(map(_ROOT, query))

    def unselected(self, query: q.Query) -> q.Query:
        """The query without what chooses fields or embeds."""
        return tuple(param for param in query if param.root not in self.params)

    def narrowed(self, query: q.Query, original: q.Query) -> q.Query:
        """Undo `wider` in a link."""
        others = self.unselected(original)
        return self.unselected(query) + tuple(param for param in original if param not in others)

    def wider(self, query: q.Query, records: Sequence[Any], needed: Sequence[str], embeds: Container[str]) -> Wider:
        """The query that gave `records`, changed to select those of the `needed` paths that they lack."""
        added = gaps(records, needed) if self.selects(query) else ()
        if not added:
            return Wider(query, ())
        lacking = [path for path in needed if gaps(records, [path])]
        return Wider(self.with_fields(query, lacking, records), added)

    def with_fields(self, query: q.Query, paths: Sequence[str], records: Sequence[Any]) -> q.Query:
        """The query with these paths, which the records lack."""
        return extended(query, [param for param in query if param.root in self.params], gaps(records, paths))

    def with_parts(self, query: q.Query, parts: Sequence[tuple[str, ...]]) -> list[q.Query]:
        """Queries to try first, for an upstream that sends the objects at these paths only if it is asked to."""
        return []


def extended(query: q.Query, present: Sequence[q.Param], names: Sequence[str]) -> q.Query:
    """The query with more names in the list that the `present` parameters make, in the client's own notation."""
    last = present[-1]
    stem, _, inside = last.name.removesuffix("]").rpartition("[")
    if not last.name.endswith("]"):
        stem = last.name
        inside = ""
    # fields[0]=a
    if inside.isdecimal() and len(inside) < 10:
        start = max(len(present), int(inside) + 1)
        return query + tuple(q.param(f"{stem}[{start + n}]", name) for n, name in enumerate(names))
    # fields[a]=1
    if inside and last.value in ("1", "true"):
        return query + tuple(q.param(f"{stem}[{name}]", last.value) for name in names)
    # fields[]=a, or fields=a&fields=b
    if last.name.endswith("[]") or sum(param.name == last.name for param in present) > 1:
        return query + tuple(q.param(last.name, name) for name in names)
    # fields=a,b
    return tuple(q.param(p.name, ",".join(filter(None, (p.value, *names)))) if p is last else p for p in query)


def gaps(records: Sequence[Any], paths: Iterable[str]) -> tuple[str, ...]:
    """Those of the paths that the records lack, each up to its first absent name."""
    cut = (".".join(names[:depth]) for names in (path.split(".") for path in paths) if (depth := gap(records, names)))
    return tuple(dict.fromkeys(cut))


def gap(records: Sequence[Any], names: Sequence[str]) -> int:
    """The depth, from 1, at which there are objects and none has the path's next name. 0 if there is no such depth."""
    values = records
    for depth, name in enumerate(names, 1):
        if not name.isdigit():
            holders = objects_in(values)
            values = [holder[name] for holder in holders if name in holder]
            if holders and not values:
                return depth
    return 0


def objects_in(values: Iterable[Any]) -> list[dict[str, Any]]:
    """The objects among the values, and in arrays among them at any depth."""
    found = []
    for value in values:
        if type(value) is dict:
            found.append(value)
        elif type(value) is list:
            found += objects_in(value)
    return found


def holders_of(records: Sequence[Any], names: Sequence[str]) -> list[dict[str, Any]]:
    """The objects that have the path's last name."""
    holders = objects_in(records)
    for name in names[:-1]:
        holders = objects_in(holder.get(name) for holder in holders)
    return [holder for holder in holders if names[-1] in holder]
