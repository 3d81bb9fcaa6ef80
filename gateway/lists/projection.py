"""A client's choice of fields (`fields=a,b`, `fields[]=a`), which may leave out what the gateway needs."""

from collections.abc import Iterable, Sequence
from typing import Any

from gateway.wire import query as q

_SELECTING = frozenset({"fields", "properties", "project", "select", "$select", "_fields"})


def missing(query: q.Query, records: Sequence[Any], needed: Iterable[str]) -> tuple[str, ...]:
    """The needed fields that a selection has kept out of these records."""
    first = records[0] if records else None
    if type(first) is not dict or not any(param.root in _SELECTING for param in query):
        return ()
    return tuple(name for name in dict.fromkeys(name.partition(".")[0] for name in needed) if name not in first)


def widened(query: q.Query, names: Sequence[str]) -> q.Query:
    """The query with more fields selected, in the client's own notation."""
    selecting = [param for param in query if param.root in _SELECTING]
    if not selecting or not names:
        return query
    last = selecting[-1]
    inside = last.name[len(last.root) + 1 : -1]
    if inside.isdigit():
        return query + tuple(q.param(f"{last.root}[{len(selecting) + n}]", name) for n, name in enumerate(names))
    if inside and last.value in ("1", "true"):
        return query + tuple(q.param(f"{last.root}[{name}]", last.value) for name in names)
    if last.name.endswith("[]") or (len(selecting) > 1 and not inside):
        return query + tuple(q.param(last.name, name) for name in names)
    return tuple(q.param(p.name, ",".join((p.value, *names))) if p is last else p for p in query)


def narrowed(query: q.Query, original: q.Query) -> q.Query:
    """Undo `widened` in a link."""
    kept = tuple(param for param in query if param.root not in _SELECTING)
    return kept + tuple(param for param in original if param.root in _SELECTING)


def strip(records: Iterable[Any], names: Sequence[str]) -> None:
    for record in records if names else ():
        if type(record) is dict:
            for name in names:
                record.pop(name, None)
