"""json-server 0.17."""

import re
from collections.abc import Iterator
from itertools import zip_longest

from gateway.model.criteria import (
    Clause,
    Compare,
    Condition,
    Search,
    SortKey,
    Unsupported,
    any_of,
    by_name,
    literal_glob,
    negated,
)
from gateway.model.shape import Paging, Shape
from gateway.wire.query import Query

_PIECE = re.compile(r"\.\*|\.\+|\.|\\[^\w]|[^\\^$*+?()\[\]{}|]")
_WILDCARDS = {".*": "*", ".+": "?*", ".": "?"}


def syntax(query: Query) -> Iterator[Clause]:
    sorting = tuple(param for param in query if param.name in ("_sort", "_order"))
    fields, orders = (
        [part for p in sorting if p.name == name for part in p.value.split(",")] for name in ("_sort", "_order")
    )
    pairs = zip_longest(fields, orders, fillvalue="")
    yield Clause(sorting, sort=tuple(SortKey(field, order.lower() == "desc") for field, order in pairs if field))
    for name, params in by_name(query):
        values = [param.value for param in params]
        field, _, operator = name.rpartition("_")
        if name == "q":
            yield Clause(params, Search(values[0], everywhere=True) if values[0] else None)
        elif operator == "like":
            yield Clause(params, any_of(_like(field, value) for value in values))
        elif operator == "ne":
            yield Clause(params, negated(any_of(Compare(field, "eq", value) for value in values)))
        elif operator in ("gte", "lte"):
            yield Clause(
                params, any_of(Compare(field, "gte" if operator == "gte" else "lte", value) for value in values)
            )
        else:
            yield Clause(params, any_of(Compare(name, "eq", value) for value in values))


def _like(field: str, expression: str) -> Condition:
    """A caller's regular expression could run for ever, so only those that are plain patterns are taken."""
    patterns = []
    for choice in re.split(r"(?<!\\)\|", expression):
        ends = choice.endswith("$") and not choice.endswith("\\$")
        inner = choice.removeprefix("^")[: -1 if ends else None]
        pieces = _PIECE.findall(inner)
        if "".join(pieces) != inner:
            return Unsupported(field, "of regular expressions, _like takes only text, ^, $, |, . and .* here")
        glob = "".join(_WILDCARDS.get(piece) or literal_glob(piece[-1]) for piece in pieces)
        before = "" if choice.startswith("^") else "*"
        after = "" if ends else "*"
        patterns.append(Compare(field, "glob", before + glob + after, ignore_case=True))
    return any_of(patterns)


SHAPE = Shape(
    pagings=(
        Paging(param="_page", size="_limit", default_size=10),
        Paging(type="offset", param="_start", size="_limit", end="_end"),
    ),
    total_header="x-total-count",
    link_header=True,
    nulls_last=True,
    embedding=("_embed", "_expand"),
    searches=(Search("", everywhere=True),),
    syntax=syntax,
)
