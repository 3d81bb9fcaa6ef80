"""The sorts, searches and filters of the many APIs that differ only in their parameters' names."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from gateway.model.criteria import (
    Clause,
    Compare,
    Condition,
    Operator,
    Search,
    SortKey,
    Unsupported,
    all_of,
    any_of,
    by_name,
    leaves,
    negated,
)
from gateway.wire.query import Param, Query

FIELD = "{field}"
_TEXT_LOOKUPS: dict[str, Operator] = {"exact": "eq", "contains": "contains", "startswith": "starts", "endswith": "ends"}
_OTHER_LOOKUPS = frozenset({"regex", "iregex", "range", "search", "unaccent", "trigram_similar"})
_DIRECTED = re.compile(r"(.+?)[:. ](asc|desc)", re.IGNORECASE)
_DIRECTION_WORD = re.compile(r"(a|de)sc(ending)?", re.IGNORECASE)
_DIRECTION_NAME = re.compile(r"[_$]?((sort|order)[\W_]?)?(dir(ection)?|order|reversed?|(a|de)sc(ending)?)]?", re.I)
_FLAGS = {"true": True, "1": True, "false": False, "0": False}


@dataclass(frozen=True, kw_only=True)
class Grammar:
    """Called with a query, it gives the query's clauses. Filters may end in a lookup, as Django's do."""

    sort: str | None = None
    order: str | None = None
    """A parameter with the sort's direction."""
    may_hide_direction: bool = False
    """Whether the upstream may take the direction in a parameter that is not named here."""
    may_combine_repeats: bool = False
    """Whether the upstream may read every value of a repeated sort or filter, and not only the last."""
    search: tuple[str, ...] = ()
    searched: tuple[str, ...] = ()
    """The fields that a search looks in. Default: the translatable ones."""
    filter: str = FIELD
    """The name of a filter's parameter."""
    commas: bool = False
    """Whether a filter's value may list several."""
    names: Mapping[str, str] = field(default_factory=dict)
    """The paths of the fields that parameters call by another name."""
    attributes: str = ""
    """The place in a record of all the other fields."""

    def __call__(self, query: Query) -> Iterator[Clause]:
        before, _, after = self.filter.partition(FIELD)
        for name, params in by_name(query):
            value = params[-1].value
            is_ambiguous = self.may_combine_repeats and any(param.value != value for param in params)
            if name == self.sort:
                # A sort that cannot be read is left to the upstream, and its answer marked as the original.
                if not (is_ambiguous or any(map(self._is_unread_direction, query))):
                    yield self._sorting(params, tuple(param for param in query if param.name == self.order))
            elif name in self.search:
                yield Clause(params, all_of(Search(term, fields=self.searched) for term in search_terms(value)))
            elif (value or is_ambiguous) and name.startswith(before) and name.endswith(after):
                condition = self._filter(name[len(before) : len(name) - len(after)], value)
                if is_ambiguous:
                    condition = _refused(condition, f"{name} is repeated with different values")
                yield Clause(params, condition)

    def path(self, name: str) -> str:
        name = name.replace("__", ".")
        return self.names.get(name) or f"{self.attributes}.{name}".lstrip(".")

    def _is_unread_direction(self, param: Param) -> bool:
        if param.name == self.order:
            return _is_descending(param) is None
        if not (self.may_hide_direction and param.value) or param.name in (self.sort, *self.search):
            return False
        return bool(_DIRECTION_WORD.fullmatch(param.value) or _DIRECTION_NAME.fullmatch(param.name))

    def _sorting(self, params: Query, ordering: Query) -> Clause:
        is_reversed = bool(ordering and _is_descending(ordering[-1]))
        keys = []
        for term in filter(None, map(str.strip, params[-1].value.split(","))):
            if directed := _DIRECTED.fullmatch(term):
                keys.append(SortKey(self.path(directed[1]), directed[2].lower() == "desc"))
            else:
                keys.append(SortKey(self.path(term.lstrip("-")), term[0] == "-" or is_reversed))
        return Clause(params + ordering, sort=tuple(keys))

    def _filter(self, name: str, value: str) -> Condition:
        stem, _, lookup = name.replace("__", ".").replace("][", ".").rpartition(".")
        if stem and (condition := _by_lookup(self.path(stem), lookup, value)):
            return condition
        if not (self.commas and "," in value):
            return Compare(self.path(name), "default", value)
        # A text may have a comma of its own.
        choices = dict.fromkeys((value, *value.split(",")))
        return any_of(Compare(self.path(name), "default", choice) for choice in choices)


def _by_lookup(path: str, lookup: str, value: str) -> Condition | None:
    """None if `lookup` is no lookup, but a part of the field's name."""
    match lookup:
        case "lt" | "lte" | "gt" | "gte" as operator:
            return Compare(path, operator, value)
        case "in":
            return any_of(Compare(path, "eq", choice) for choice in value.split(","))
        case "isnull":
            return Compare(path, "null") if value.lower() in ("true", "1") else negated(Compare(path, "null"))
        case text if text.removeprefix("i") in _TEXT_LOOKUPS:
            return Compare(path, _TEXT_LOOKUPS[text.removeprefix("i")], value, text[0] == "i")
        case other if other in _OTHER_LOOKUPS:
            return Unsupported(path, f"__{other} is not supported")
    return None


def _refused(condition: Condition, reason: str) -> Condition:
    return all_of(Unsupported(leaf.field, reason) for leaf in leaves(condition) if not isinstance(leaf, Search))


def _is_descending(param: Param) -> bool | None:
    """For `order=desc`, `order=-1` and `reverse=true`. None for a value that says neither."""
    value = param.value.lower()
    if value in _FLAGS and re.search("desc|revers", param.name, re.IGNORECASE):
        return _FLAGS[value]
    if value.startswith(("desc", "-1")):
        return True
    return False if value in ("", "1") or value.startswith("asc") else None


def search_terms(text: str) -> list[str]:
    """Words count one by one, unless they are in quotes."""
    terms = []
    for n, part in enumerate(text.split('"')):
        is_quoted = n % 2 == 1
        terms += [part] if is_quoted else part.replace(",", " ").split()
    return terms
