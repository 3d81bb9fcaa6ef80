"""Hydra collections, as TYPO3's API extension and API Platform send them."""

import re
from collections.abc import Iterator

from gateway.model.criteria import Clause, Compare, Condition, Unsupported, any_of, by_name, negated, sorted_by
from gateway.model.shape import Paging, Shape
from gateway.wire.query import Query

_ORDER = re.compile(r"order\[([^\]]+)\]")
_EXISTS = re.compile(r"exists\[([^\]]+)\]")
_FILTER = re.compile(r"(?:filters\[([^\]]+)\]|([^\[]+))(?:\[(\w*)\])?")


def syntax(query: Query) -> Iterator[Clause]:
    yield _sorting(query)
    for name, params in by_name(query):
        if match := _EXISTS.fullmatch(name):
            absent = Compare(match[1], "null")
            yield Clause(params, absent if params[-1].value in ("false", "0") else negated(absent))
        elif (match := _FILTER.fullmatch(name)) and any(param.value for param in params):
            field = match[1] or match[2]
            operator = match[3]
            if operator and operator.isdigit():
                # title[0]=a&title[1]=b is one filter.
                params = tuple(param for param in query if param.name.rpartition("[")[0] == name.rpartition("[")[0])
            yield Clause(params, any_of(_compare(field, operator, param.value) for param in params))


def _sorting(query: Query) -> Clause:
    params = tuple(param for param in query if _ORDER.fullmatch(param.name))
    return sorted_by(params, [(param.name.removeprefix("order[")[:-1], param.value.lower()) for param in params])


def _compare(field: str, operator: str | None, value: str) -> Condition:
    match operator:
        case "lt" | "lte" | "gt" | "gte":
            return Compare(field, operator, value)
    if operator and not operator.isdigit():
        return Unsupported(field, f"[{operator}] is unknown")
    return Compare(field, "default", value)


SHAPE = Shape(
    id="uid",
    records=("hydra:member", "member"),
    pagings=(Paging(param="page", size="itemsPerPage"),),
    default_size=20,
    total=("hydra:totalItems", "totalItems"),
    links={
        **{rel: (f"hydra:view.hydra:{rel}", f"view.{rel}") for rel in ("first", "last", "previous", "next")},
        "self": ("hydra:view.@id", "view.@id"),
    },
    syntax=syntax,
)
