"""Magnolia's delivery endpoint."""

import re
from collections.abc import Iterator, Sequence

from gateway.model.criteria import (
    Clause,
    Compare,
    Condition,
    Search,
    SortKey,
    Unsupported,
    all_of,
    any_of,
    by_name,
    literal_glob,
    negated,
)
from gateway.model.shape import Paging, Shape
from gateway.wire.jsontext import Record
from gateway.wire.query import Query

_FILTER = re.compile(r"([^\[]+)(?:\[([\w-]+)\])?")


def syntax(query: Query) -> Iterator[Clause]:
    for name, params in by_name(query):
        if name == "orderBy":
            terms = [term.split() for term in params[-1].value.split(",")]
            yield Clause(params, sort=tuple(SortKey(term[0], term[-1].lower() == "desc") for term in terms if term))
        elif name == "q":
            yield Clause(params, all_of(Search(word) for word in params[-1].value.replace("*", " ").split()))
        elif match := _FILTER.fullmatch(name):
            field = match[1].replace("/", ".")
            yield Clause(params, all_of(_filter(field, match[2] or "eq", param.value) for param in params))


def _filter(field: str, operator: str, value: str) -> Condition:
    choices = value.split("|")
    match operator:
        case "eq" | "lt" | "lte" | "gt" | "gte":
            return any_of(Compare(field, operator, choice) for choice in choices)
        case "ne" | "not-in":
            return negated(_filter(field, "eq" if operator == "ne" else "in", value))
        case "like" | "ilike":
            return any_of(Compare(field, "glob", _glob(choice), operator == "ilike") for choice in choices)
        case "in" if value.count("~") == 1:
            low, high = value.split("~")
            return all_of((Compare(field, "gte", low), Compare(field, "lte", high)))
        case "null":
            return Compare(field, "null") if value == "true" else negated(Compare(field, "null"))
    return Unsupported(field, f"[{operator}] is unknown, or its value is not a range low~high")


def _glob(pattern: str) -> str:
    pieces = re.findall(r"\\.|.", pattern, re.DOTALL)
    return "".join({"%": "*", "_": "?"}.get(piece) or literal_glob(piece[-1]) for piece in pieces)


class _Nodes(Shape):
    def children(self, record: Record) -> Sequence[str]:
        names = record.get("@nodes")
        return [name for name in names if type(name) is str and name in record] if type(names) is list else ()

    def remove_child(self, record: Record, name: str) -> None:
        del record[name]
        record["@nodes"] = [other for other in record["@nodes"] if other != name]


SHAPE = _Nodes(
    id="@id",
    records=("results",),
    pagings=(Paging(type="offset", param="offset", size="limit"),),
    default_size=10,
    total=("total",),
    offset="offset",
    size=("limit",),
    may_not_count=True,
    syntax=syntax,
)
