"""`filters`, `sort` and `count` inside `populate`, where the upstream would answer them by the original text."""

import re
from collections.abc import Callable
from typing import NamedTuple

from msgspec.structs import replace

from gateway.lists.planning import plan_of, refuse_long
from gateway.model.criteria import Clause, Compare, Search, any_of, leaves, negated
from gateway.model.site import Resource
from gateway.pipeline.view import InnerList
from gateway.shapes.strapi.filters import syntax
from gateway.wire import query as q

_OPTION = re.compile(
    r"(?P<level>populate\[[^\[\]]+\](?:(?:\[on\]\[[^\[\]]+\])?\[populate\]\[[^\[\]]+\])*(?:\[on\]\[(?P<on>[^\[\]]+)\])?)"
    r"\[(?P<option>filters|sort|count)\](?P<rest>.*)",
    re.DOTALL,
)
_RELATION = re.compile(r"(?:^populate|\[populate\])\[([^\[\]]+)\]")


class _PopulateLevel(NamedTuple):
    """The options of one populated relation or component."""

    name: str
    """How its parameters' names begin, as `populate[author][populate][books]`."""
    names: tuple[str, ...]
    """The members that lead to it, as `author` and `books`."""
    component: str | None
    """The one that `[on]` names in a dynamic zone."""
    given: list[re.Match[str]]
    values: list[str]

    @property
    def counts(self) -> bool:
        return any(x["option"] == "count" and value == "true" for x, value in zip(self.given, self.values, strict=True))

    def clauses(self) -> list[Clause]:
        """Its filters and sorts, with paths that begin at the outer record."""
        within = "".join(f"[{name}]" for name in self.names)
        options = (
            q.param(x["option"] + (within if x["option"] == "filters" else "") + x["rest"], value)
            for x, value in zip(self.given, self.values, strict=True)
        )
        return [self._placed(clause) for clause in syntax(tuple(options)) if clause.params]

    def _placed(self, clause: Clause) -> Clause:
        path = ".".join(self.names)
        condition = clause.condition
        sort = tuple(replace(key, field=f"{path}.{key.field}") for key in clause.sort)
        if self.component and condition:
            condition = any_of((negated(Compare(f"{path}.__component", "eq", self.component)), condition))
        return Clause(clause.params, condition, () if self.component else sort)


def take_inner_lists(
    query: q.Query, resource: Resource, is_ours: Callable[[str], bool], may_lose: Callable[[str], bool]
) -> tuple[q.Query, tuple[InnerList, ...]]:
    """The query that is left, and what the gateway is to do instead.

    `is_ours` tells the paths that only the gateway can judge, and `may_lose` the relations of which it may drop some.
    """
    levels = _levels(query)
    if not levels:
        return query, ()
    refuse_long(query)
    # A condition on the records must see all of a relation, not only the populated part.
    compared = [field for fields in map(_fields, syntax(query)) if any(map(is_ours, fields)) for field in fields]
    inner = []
    for level in levels:
        clauses = level.clauses()
        path = ".".join(level.names)
        is_compared = any(field.startswith(f"{path}.") for field in compared)
        has_ours = any(is_ours(field) for clause in clauses for field in _fields(clause))
        if has_ours or is_compared or (level.counts and may_lose(path)):
            inner.append(InnerList(level.names, plan_of(resource, (), clauses), level.counts))
            query = q.without(query, {match[0] for match in level.given})
            if not any(param.name.startswith(level.name) for param in query):
                query += (q.param(level.name, "true"),)
    return query, tuple(inner)


def _levels(query: q.Query) -> list[_PopulateLevel]:
    levels: dict[str, _PopulateLevel] = {}
    for param in query:
        if match := _OPTION.fullmatch(param.name):
            name = match["level"]
            level = levels.setdefault(name, _PopulateLevel(name, tuple(_RELATION.findall(name)), match["on"], [], []))
            level.given.append(match)
            level.values.append(param.value)
    return list(levels.values())


def _fields(clause: Clause) -> list[str]:
    return [x.field for x in (*leaves(clause.condition), *clause.sort) if not isinstance(x, Search)]
