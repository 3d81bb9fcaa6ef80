"""Sorts and filters, apart from any shape's way of writing them.

Each miss of a list builds some, and a Struct is built in a tenth of a frozen dataclass's time.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Literal

from msgspec import Struct

from gateway.wire.query import Query

Operator = Literal["default", "eq", "contains", "starts", "ends", "word", "glob", "lt", "lte", "gt", "gte", "null"]


class Compare(Struct, frozen=True):
    """`field` is a dotted path. `default` stands for the resource's own strategy, and `glob` knows * and ?."""

    field: str
    operator: Operator
    value: str = ""
    ignore_case: bool = False
    is_optional: bool = False
    """Whether it is no mistake if no record has the field."""


class Search(Struct, frozen=True):
    """A text in any of the searched fields, whatever its case and accents."""

    text: str
    everywhere: bool = False
    """Look in the whole record, with its embeds."""
    fields: tuple[str, ...] = ()
    """Dotted paths. By default, the translatable fields."""
    is_exact: bool = False
    """Whether the text must be all that a field says."""


class Unsupported(Struct, frozen=True):
    field: str
    reason: str


class Group(Struct, frozen=True):
    kind: Literal["all", "any", "not"]
    parts: tuple["Condition", ...]


class Within(Struct, frozen=True):
    """Holds if one and the same of the objects at `field` meets all of `part`, whose paths begin with `field` too."""

    field: str
    part: "Condition"


Condition = Compare | Search | Unsupported | Group | Within


class SortKey(Struct, frozen=True):
    field: str
    descending: bool = False
    first: Condition | None = None
    """In place of the field's order: the records that meet this come before the others."""


class Clause(Struct, frozen=True):
    """Parameters that only make sense together, and what they mean. Clauses are joined by AND."""

    params: Query
    condition: Condition | None = None
    sort: tuple[SortKey, ...] = ()


Syntax = Callable[[Query], Iterable[Clause]]


def all_of(parts: Iterable[Condition]) -> Condition:
    return Group("all", tuple(parts))


def any_of(parts: Iterable[Condition]) -> Condition:
    return Group("any", tuple(parts))


def negated(condition: Condition) -> Condition:
    return Group("not", (condition,))


def sorted_by(params: Query, terms: Sequence[tuple[str, str]]) -> Clause:
    """The clause for fields with their directions, where only `asc`, `desc` and the empty one are allowed."""
    wrong = (
        Unsupported(field, "the order is asc or desc") for field, order in terms if order not in ("", "asc", "desc")
    )
    return Clause(params, next(wrong, None), tuple(SortKey(field, order == "desc") for field, order in terms))


def leaves(condition: Condition | None) -> Iterator[Compare | Search | Unsupported]:
    if isinstance(condition, Group):
        for part in condition.parts:
            yield from leaves(part)
    elif isinstance(condition, Within):
        yield from leaves(condition.part)
    elif condition is not None:
        yield condition


def by_name(query: Query) -> Iterator[tuple[str, Query]]:
    """Each parameter name with all its occurrences."""
    groups: dict[str, Query] = {}
    for param in query:
        groups[param.name] = (*groups.get(param.name, ()), param)
    return iter(groups.items())


def literal_glob(text: str) -> str:
    return "".join(f"[{character}]" if character in "*?[" else character for character in text)
