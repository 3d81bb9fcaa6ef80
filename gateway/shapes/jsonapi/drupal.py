"""Drupal's filters and sorts, which name their fields in values: `filter[a][condition][path]` and `sort[a][path]`."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from gateway.model.criteria import (
    Clause,
    Compare,
    Condition,
    Operator,
    Unsupported,
    all_of,
    any_of,
    negated,
    sorted_by,
)
from gateway.wire.query import Param, Query

PathOf = Callable[[str], str]
"""Gives the place in a record of a field that a parameter names."""

_FILTER = re.compile(
    r"filter\[([^\]]+)\](?:\[(condition|group)\])?\[(path|operator|value|memberOf|conjunction)\](\[\d*\])?"
)
_SORT = re.compile(r"sort\[([^\]]+)\]\[(path|direction|langcode)\]")
_OPERATORS: dict[str, Operator] = {
    "=": "eq",
    "<": "lt",
    "<=": "lte",
    ">": "gt",
    ">=": "gte",
    "STARTS_WITH": "starts",
    "CONTAINS": "contains",
    "ENDS_WITH": "ends",
}
_NEGATIONS = {"<>": "=", "NOT IN": "IN", "NOT BETWEEN": "BETWEEN", "IS NOT NULL": "IS NULL"}
_CONJUNCTIONS = {"AND": all_of, "OR": any_of}
_MAIN_PROPERTIES = {"body": "body.value"}
_DEEPEST = 20


@dataclass(eq=False)
class _Filter:
    """A condition or a group, with the parameters that have its label."""

    label: str
    is_group: bool = False
    params: list[Param] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    values: list[str] = field(default_factory=list)

    @property
    def path(self) -> str:
        return self.settings.get("path", self.label)

    @property
    def member_of(self) -> str:
        return self.settings.get("memberOf", "")


def is_own(param: Param) -> bool:
    return "][" in param.name and bool(_FILTER.fullmatch(param.name) or _SORT.fullmatch(param.name))


def clauses(query: Query, path_of: PathOf) -> Iterator[Clause]:
    """One for the sort, and one for each filter that is in no group."""

    def place_of(name: str) -> str:
        return path_of(_MAIN_PROPERTIES.get(name, name))

    yield from _sorting(query, place_of)
    filters = _filters(query)
    families: dict[_Filter, list[_Filter]] = {}
    for one in filters.values():
        families.setdefault(_outermost(one, filters), []).append(one)
    for top, family in families.items():
        params = tuple(param for one in family for param in one.params)
        yield Clause(params, _family(top, family, place_of))


def _sorting(query: Query, path_of: PathOf) -> Iterator[Clause]:
    params = []
    keys: dict[str, dict[str, str]] = {}
    for param in query:
        if match := _SORT.fullmatch(param.name):
            params.append(param)
            keys.setdefault(match[1], {})[match[2]] = param.value
    terms = [(path_of(key["path"]), key.get("direction", "").lower()) for key in keys.values() if "path" in key]
    if terms:
        yield sorted_by(tuple(params), terms)


def _filters(query: Query) -> dict[str, _Filter]:
    filters: dict[str, _Filter] = {}
    for param in query:
        if match := _FILTER.fullmatch(param.name):
            label, kind, name, index = match.groups()
            one = filters.setdefault(label, _Filter(label))
            one.params.append(param)
            one.is_group |= kind == "group"
            if name != "value":
                one.settings[name] = param.value
            elif index:
                one.values.append(param.value)
            else:
                one.values = [param.value]
    return filters


def _outermost(one: _Filter, filters: Mapping[str, _Filter]) -> _Filter:
    """The last of the groups around it. Where they form a circle, that is any one of them."""
    passed = set()
    while one not in passed and (group := filters.get(one.member_of)) and group.is_group:
        passed.add(one)
        one = group
    return one


def _family(top: _Filter, family: Sequence[_Filter], path_of: PathOf) -> Condition:
    """The condition of a filter with all that it holds."""
    if reason := _fault(top, family):
        return all_of(Unsupported(path_of(one.path), reason) for one in family if not one.is_group)
    return _condition(top, family, path_of) or all_of(())


def _fault(top: _Filter, family: Sequence[_Filter]) -> str | None:
    groups = [one for one in family if one.is_group]
    if top.member_of:
        return f"memberOf names {top.member_of!r}, which is no group or is its own member"
    if any(group.settings.get("conjunction", "").upper() not in _CONJUNCTIONS for group in groups):
        return "a group's conjunction is AND or OR"
    level = {top.label}
    for _ in range(_DEEPEST):
        level = {group.label for group in groups if group.member_of in level}
    return f"groups may be nested {_DEEPEST} deep" if level else None


def _condition(one: _Filter, family: Sequence[_Filter], path_of: PathOf) -> Condition | None:
    """None for a group without conditions, which asks for nothing."""
    if not one.is_group:
        return _comparison(path_of(one.path), one.settings.get("operator", "=").upper(), one.values)
    members = (_condition(other, family, path_of) for other in family if other.member_of == one.label)
    parts = [part for part in members if part is not None]
    return _CONJUNCTIONS[one.settings["conjunction"].upper()](parts) if parts else None


def _comparison(path: str, operator: str, values: Sequence[str]) -> Condition:
    """Texts are compared whatever their case, as in Drupal's databases."""
    plain = _NEGATIONS.get(operator, operator)
    condition: Condition
    if plain == "IS NULL":
        condition = Compare(path, "null")
    elif plain == "IN":
        if not values:
            return Unsupported(path, f"{operator} needs a value")
        condition = any_of(Compare(path, "eq", value, ignore_case=True) for value in values)
    elif plain == "BETWEEN":
        if len(values) != 2:
            return Unsupported(path, f"{operator} needs two values")
        condition = all_of((Compare(path, "gte", values[0]), Compare(path, "lte", values[1])))
    elif plain not in _OPERATORS:
        return Unsupported(path, f"the operator {operator!r} is not supported")
    elif len(values) != 1:
        return Unsupported(path, f"{operator} needs one value")
    else:
        condition = Compare(path, _OPERATORS[plain], values[0], ignore_case=True)
    return condition if plain == operator else negated(condition)
