"""A client's choice of fields (`fields=a,b`, `fields[]=a`), which may leave out what the gateway needs."""

from collections.abc import Container, Iterable, Sequence
from typing import Any

from gateway.wire import query as q

_SELECTING = frozenset({"fields", "properties", "project", "select", "$select", "_fields"})


def selects(query: q.Query) -> bool:
    return any(param.root in _SELECTING for param in query)


def missing(query: q.Query, records: Sequence[Any], needed: Iterable[str], embeds: Container[str]) -> tuple[str, ...]:
    """The needed fields that a selection has kept out of these records, and the `embeds` that they lack."""
    first = records[0] if records else None
    if type(first) is not dict:
        return ()
    is_selection = selects(query)
    roots = dict.fromkeys(name.partition(".")[0] for name in needed)
    return tuple(name for name in roots if name not in first and (is_selection or name in embeds))


def widened(query: q.Query, names: Sequence[str], embeds: Container[str], embed_param: str | None) -> q.Query:
    query = _extended(query, _SELECTING, [name for name in names if name not in embeds])
    wanted = [name for name in names if name in embeds]
    if embed_param and wanted and all(param.root != embed_param for param in query):
        return (*query, q.param(embed_param, ",".join(wanted)))
    return _extended(query, (embed_param,), wanted)


def _extended(query: q.Query, roots: Container[str | None], names: Sequence[str]) -> q.Query:
    """The query with more names in a list parameter, in the client's own notation."""
    present = [param for param in query if param.root in roots]
    if not present or not names:
        return query
    last = present[-1]
    inside = last.name[len(last.root) + 1 :].partition("]")[0]
    if inside.isdigit():
        return query + tuple(q.param(f"{last.root}[{len(present) + n}]", name) for n, name in enumerate(names))
    if inside and (last.value in ("1", "true") or last.root not in _SELECTING):
        return query + tuple(q.param(f"{last.root}[{name}]", "1" if last.value == "1" else "true") for name in names)
    if last.name.endswith("[]") or (len(present) > 1 and not inside):
        return query + tuple(q.param(last.name, name) for name in names)
    return tuple(q.param(p.name, ",".join((p.value, *names))) if p is last else p for p in query)


def unselected(query: q.Query, embed_param: str | None = None) -> q.Query:
    return tuple(param for param in query if param.root not in _SELECTING and param.root != embed_param)


def narrowed(query: q.Query, original: q.Query) -> q.Query:
    """Undo `widened` in a link."""
    return unselected(query) + tuple(param for param in original if param.root in _SELECTING)


def strip(records: Iterable[Any], names: Sequence[str]) -> None:
    for record in records if names else ():
        if type(record) is dict:
            for name in names:
                record.pop(name, None)
