"""Payload's `select`, `populate`, `joins` and `depth`."""

from collections.abc import Sequence
from typing import Any

from gateway.model.selection import Selection, gaps
from gateway.wire import query as q
from gateway.wire.brackets import steps

_EMBEDDING = ("populate", "joins", "depth")


class Selecting(Selection):
    """`select[title]=true` names the fields to send, and `select[content]=false` those to leave out."""

    def unselected(self, query: q.Query) -> q.Query:
        return tuple(param for param in super().unselected(query) if param.root not in _EMBEDDING)

    def with_fields(self, query: q.Query, paths: Sequence[str], records: Sequence[Any]) -> q.Query:
        lacking = gaps(records, paths)
        chosen = [param for param in query if param.root == "select"]
        if any(param.value == "false" for param in chosen):
            return tuple(param for param in query if param not in chosen or ".".join(steps(param)) not in lacking)
        whole = {".".join(steps(param)) for param in chosen}
        names = (path.split(".") for path in lacking if path.partition(".")[0] not in whole)
        return query + tuple(q.param(f"select[{']['.join(path)}]", "true") for path in names if chosen)
