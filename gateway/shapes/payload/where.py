"""Payload's `where` and `sort`."""

import re
from collections.abc import Container, Iterator
from typing import Any

from gateway.model.criteria import Clause, Compare, Condition, Operator, SortKey, Unsupported, all_of, any_of, negated
from gateway.wire import forms
from gateway.wire import query as q
from gateway.wire.brackets import Tree, bracketed, steps, tree_of, values_in

_ORDERINGS: dict[str, Operator] = {
    "greater_than": "gt",
    "greater_than_equal": "gte",
    "less_than": "lt",
    "less_than_equal": "lte",
}
_ID = re.compile(r"\d+|[\da-f-]{24,36}")
_DEEPEST = 20


def in_brackets(query: q.Query) -> q.Query:
    """The query with a `where` that is JSON spelled as the others are."""
    given = [param for param in query if param.root == "where"]
    if len(given) != 1 or given[0].name != "where":
        return query
    where = forms.embedded_json(given[0].value, _DEEPEST)
    return q.without(query, ("where",)) + bracketed("where", where) if type(where) is dict else query


def clauses_of(query: q.Query, roots: Container[str]) -> Iterator[Clause]:
    if sorting := tuple(param for param in query if param.root == "sort"):
        terms = filter(None, (term.strip() for param in sorting for term in param.value.split(",")))
        yield Clause(sorting, sort=tuple(SortKey(_path(term.lstrip("-")), term[0] == "-") for term in terms))

    # Each member of a top-level `and` is a clause of its own, so that those on other fields stay the upstream's.
    clauses: dict[tuple[str, ...], list[q.Param]] = {}
    for param in in_brackets(query):
        if param.root == "where" and (path := steps(param)):
            clauses.setdefault(tuple(path[: 3 if path[0].lower() == "and" else 1]), []).append(param)
    for params in clauses.values():
        yield Clause(tuple(params), _condition(tree_of(params), roots))


def field_of(param: q.Param) -> str | None:
    """The field that one parameter of a `where` compares."""
    names = (name for name in steps(param) if name and not name.isdecimal() and name.lower() not in ("and", "or"))
    return next(map(_path, names), None)


def _path(name: str) -> str:
    return name.replace("__", ".")


def _condition(node: Tree, roots: Container[str]) -> Condition:
    parts: list[Condition] = []
    for name, child in node.items():
        if not name:
            continue
        if name.lower() in ("and", "or"):
            members = [_condition(member, roots) for key, member in child.items() if key]
            parts.append(any_of(members) if name.lower() == "or" and members else all_of(members))
        else:
            parts += (_operation(_path(name), key, operand, roots) for key, operand in child.items())
    return all_of(parts)


def _operation(field: str, name: str, operand: Any, roots: Container[str]) -> Condition:
    if not name:
        return Unsupported(field, "it has no operator")
    values = values_in(operand)
    value = values[-1]
    is_null = Compare(field, "null")
    match name:
        case "equals":
            return is_null if value == "null" else _equal(field, value, roots)
        case "not_equals":
            return negated(is_null) if value == "null" else any_of((is_null, negated(_equal(field, value, roots))))
        case "in":
            return any_of(_equal(field, one, roots) for one in (value.split(",") if "" in operand else values))
        case "not_in":
            return negated(_operation(field, "in", operand, roots))
        case "contains":
            return Compare(field, "contains", value, ignore_case=True)
        case "like":
            return all_of(Compare(field, "contains", word, ignore_case=True) for word in value.split(" "))
        case "not_like":
            return all_of(negated(Compare(field, "contains", word, ignore_case=True)) for word in value.split(" "))
        case "exists":
            return negated(is_null) if value == "true" else is_null
    if name in _ORDERINGS:
        return Compare(field, _ORDERINGS[name], value)
    return Unsupported(field, f"{name} is not supported")


def _equal(field: str, value: str, roots: Container[str]) -> Condition:
    """A relation is compared by its id, also where `depth` has put the record in its place."""
    plain = Compare(field, "eq", value)
    if field == "id" or "." in field or field in roots or not _ID.fullmatch(value):
        return plain
    is_bare = Compare(f"{field}.id", "null", is_optional=True)
    return any_of((all_of((is_bare, plain)), Compare(f"{field}.id", "eq", value, is_optional=True)))
