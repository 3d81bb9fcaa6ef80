"""Strapi's `filters`, `sort` and `_q`."""

from collections.abc import Iterator

from gateway.model.criteria import (
    Clause,
    Compare,
    Condition,
    Operator,
    Search,
    Unsupported,
    Within,
    all_of,
    any_of,
    leaves,
    negated,
    sorted_by,
)
from gateway.model.selection import OWN_MEMBERS
from gateway.wire.brackets import Tree, steps, tree_of, values_in
from gateway.wire.query import Param, Query

_TEXT: dict[str, Operator] = {"$eq": "eq", "$contains": "contains", "$startsWith": "starts", "$endsWith": "ends"}
"""With an `i` at its end, each of these ignores case."""
_CASE_SENSITIVE: dict[str, Operator] = {"$in": "eq", "$lt": "lt", "$lte": "lte", "$gt": "gt", "$gte": "gte"}
_NEGATIONS = {
    "$ne": "$eq",
    "$nei": "$eqi",
    "$notContains": "$contains",
    "$notContainsi": "$containsi",
    "$notIn": "$in",
    "$notNull": "$null",
}


def path_of(param: Param) -> tuple[str, ...]:
    """Its names, without the positions in lists."""
    return (param.root, *(step for step in steps(param) if step and not step.isdigit()))


def syntax(query: Query) -> Iterator[Clause]:
    sorting = tuple(param for param in query if param.root == "sort")
    yield sorted_by(sorting, [term for param in sorting for term in _sort_terms(param)])

    if (searching := tuple(param for param in query if param.name == "_q")) and searching[-1].value:
        yield Clause(searching, Search(searching[-1].value, fields=(OWN_MEMBERS,)))

    # Each member of a top-level $and is a clause of its own, so that those on other fields stay the upstream's.
    clauses: dict[tuple[str, ...], list[Param]] = {}
    for param in query:
        if param.root == "filters" and (path := steps(param)):
            clauses.setdefault(tuple(path[: 3 if path[0] == "$and" else 1]), []).append(param)
    for params in clauses.values():
        yield Clause(tuple(params), _condition("", tree_of(params)))


def _sort_terms(param: Param) -> list[tuple[str, str]]:
    if path := path_of(param)[1:]:
        return [(".".join(path), param.value.lower())]
    terms = (term.strip().partition(":") for term in param.value.split(",") if term.strip())
    return [(field, order.lower()) for field, _, order in terms]


def _condition(field: str, node: Tree) -> Condition:
    listed = {name: child for name, child in node.items() if not name or name.isdigit()}
    parts = [_operation(field, name, child) for name, child in node.items() if name not in listed]
    return all_of([*parts, _operation(field, "$eq", listed)] if listed else parts)


def _operation(field: str, name: str, node: Tree) -> Condition:
    values = values_in(node)
    if name in ("$and", "$or"):
        members = (_condition(field, child if key.isdigit() else {key: child}) for key, child in node.items())
        return all_of(members) if name == "$and" else any_of(members)
    if name == "$not":
        return negated(_condition(field, node))
    if name in _NEGATIONS:
        return negated(_operation(field, _NEGATIONS[name], node))
    if name == "$null":
        return Compare(field, "null") if values[-1] in ("true", "1") else negated(Compare(field, "null"))
    if name == "$between" and len(values) == 2:
        return all_of((Compare(field, "gte", values[0]), Compare(field, "lte", values[1])))
    if operator := _TEXT.get(name.removesuffix("i")) or _CASE_SENSITIVE.get(name):
        return any_of(Compare(field, operator, value, name[-1] == "i") for value in values)
    if name.startswith("$"):
        return Unsupported(field, f"{name} is unknown, or has the wrong number of values")
    path = f"{field}.{name}".lstrip(".")
    condition = _condition(path, node)
    # Strapi joins a relation once for all the conditions under its name.
    is_relation = any(isinstance(leaf, Compare) and leaf.field != path for leaf in leaves(condition))
    return Within(path, condition) if is_relation else condition
