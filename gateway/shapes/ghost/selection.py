"""Ghost's `fields`, `include` and `formats`."""

from collections.abc import Container, Iterable, Sequence
from typing import Any

from gateway.model.selection import OWN_MEMBERS, Selection, Wider, gaps
from gateway.wire import query as q

_RELATIONS = {"tags": "tags", "primary_tag": "tags", "authors": "authors", "primary_author": "authors"}
"""The members that come on request, each with the name by which `include` asks for it."""


class Including(Selection):
    def unselected(self, query: q.Query) -> q.Query:
        return tuple(param for param in super().unselected(query) if param.root not in ("include", "formats"))

    def wider(self, query: q.Query, records: Sequence[Any], needed: Sequence[str], embeds: Container[str]) -> Wider:
        lacking = [path for path in gaps(records, needed) if "." not in path]
        relations = [name for name in lacking if name in _RELATIONS]
        wider = _with(query, "include", (_RELATIONS[name] for name in relations))
        if any(name.startswith("primary_") for name in relations):
            # `fields` leaves these out, and cannot name them.
            wider = tuple(param for param in wider if param.root != "fields")
        elif self.selects(query):
            wider = _with(wider, "fields", (name for name in lacking if name not in _RELATIONS))
        # Ghost sends some members along with others.
        return Wider(wider, () if wider == query else (OWN_MEMBERS,))

    def with_parts(self, query: q.Query, parts: Sequence[tuple[str, ...]]) -> list[q.Query]:
        """The Admin API sends `html` only on request, and the Content API `plaintext`."""
        if self.selects(query):
            return []
        relations = (_RELATIONS[part[0]] for part in parts if part[0] in _RELATIONS)
        return [_with(_with(query, "include", relations), "formats", ("html", "plaintext"))]


def _with(query: q.Query, name: str, more: Iterable[str]) -> q.Query:
    """The query with more entries in one of its lists."""
    present = [entry for param in query if param.root == name for entry in param.value.split(",") if entry]
    added = [entry for entry in dict.fromkeys(more) if entry not in present]
    if not added:
        return query
    return (*(param for param in query if param.root != name), q.param(name, ",".join((*present, *added))))
