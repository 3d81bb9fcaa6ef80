"""Decides which of a request's sorts and filters the upstream cannot answer."""

from collections.abc import Container, Sequence
from functools import lru_cache
from itertools import islice

from msgspec import Struct
from msgspec.structs import replace

from gateway.lists.patterns import has_single_wildcard
from gateway.model.criteria import (
    Clause,
    Compare,
    Condition,
    Group,
    Operator,
    Search,
    SortKey,
    Unsupported,
    Within,
    all_of,
    leaves,
)
from gateway.model.site import Resource, Site
from gateway.wire import query as q
from gateway.wire.errors import Problem
from gateway.wire.query import Query

_STRATEGIES: dict[str, Operator] = {
    "exact": "eq",
    "partial": "contains",
    "start": "starts",
    "end": "ends",
    "word_start": "word",
}
_MOST_CONDITIONS = 200
_MOST_SORT_KEYS = 10
_MOST_PARAMS = 1000
_LONGEST_QUERY = 16 * 1024
_LONGEST_PATTERN = 100


class Plan(Struct, frozen=True):
    rest: Query
    """The parameters that are left for the upstream."""
    where: Condition | None = None
    sort: tuple[SortKey, ...] = ()
    is_binding: bool = False
    """Whether the client asked for this sort or filter, so that a list which cannot have it is an error.

    Otherwise the plan only repeats the upstream's default order in this language, and may be given up.
    """

    @property
    def is_local(self) -> bool:
        """Whether the gateway has anything to sort or filter."""
        return bool(self.where or self.sort)

    @property
    def fields(self) -> tuple[str, ...]:
        """The fields that are compared or sorted by, which the records must therefore have."""
        compared = (leaf.field for leaf in leaves(self.where) if isinstance(leaf, Compare) and not leaf.is_optional)
        return tuple(dict.fromkeys((*compared, *(key.field for key in self.sort if not key.first))))

    def searched(self, resource: Resource) -> tuple[str, ...]:
        """The fields that its searches and optional comparisons look in. Records need not have them all."""
        translatable = [".".join(path.parents if path.is_deep else path.names) for path in resource.fields.paths]
        searches = (leaf for leaf in leaves(self.where) if isinstance(leaf, Search))
        fields = [field for leaf in searches for field in leaf.fields or translatable if field]
        fields += [leaf.field for leaf in leaves(self.where) if isinstance(leaf, Compare) and leaf.is_optional]
        return tuple(dict.fromkeys(fields))


def is_translated(site: Site, resource: Resource, field: str) -> bool:
    return (_remembered if len(field) < 100 else _is_translated)(site, resource, field)


def _is_translated(site: Site, resource: Resource, field: str) -> bool:
    names = tuple(name for name in field.split(".") if not name.isdigit())
    if any(path.leads_to(names) for path in resource.fields.paths):
        return True
    return len(names) < 20 and any(
        names[: len(path.names)] == path.names
        and is_translated(site, site.resources[other], ".".join(names[len(path.names) :]))
        for path, other in resource.embeds
    )


_remembered = lru_cache(maxsize=1024)(_is_translated)


def plan_list(
    site: Site, resource: Resource, query: Query, own_fields: Container[str] = (), *, translated: bool = True
) -> Plan:
    """A clause that touches a translated field, or one of the gateway's `own_fields`, becomes the gateway's."""

    def touches(leaf: Compare | Search | Unsupported | SortKey) -> bool:
        if isinstance(leaf, Search) and resource.search:
            return any(map(is_ours, resource.search))
        if isinstance(leaf, Search):
            return translated and any(
                other.fields for other in (resource, *(site.reachable(resource) if leaf.everywhere else ()))
            )
        return is_ours(leaf.field)

    def is_ours(field: str) -> bool:
        return field.partition(".")[0] in own_fields or (translated and is_translated(site, resource, field))

    if not (resource.shape.reads_queries and (translated or own_fields)):
        return Plan(query)
    refuse_long(query)
    clauses = resource.shape.clauses(query, resource.fields.roots)
    local = [clause for clause in clauses if any(map(touches, (*leaves(clause.condition), *clause.sort)))]
    return plan_of(resource, query, local) if local else Plan(query)


def refuse_long(query: Query) -> None:
    if len(query) > _MOST_PARAMS or len(q.text(query)) >= _LONGEST_QUERY:
        raise Problem(
            414, f"In this language, a list takes {_MOST_PARAMS} parameters and {_LONGEST_QUERY} bytes of query."
        )


def too_slow(seconds: float) -> Problem:
    advice = "use fewer conditions or sort keys, or narrow the list by other fields"
    return Problem(400, f"This takes more than {seconds:g} s (limits.filterTime); {advice}.")


def plan_of(resource: Resource, query: Query, local: Sequence[Clause]) -> Plan:
    """The plan by which the gateway answers these clauses. Raises where it cannot."""
    conditions = [clause.condition for clause in local if clause.condition]
    if not _are_too_many(conditions):
        conditions = [_resolved(resource, condition) for condition in conditions]
    sort = tuple(key for clause in local for key in clause.sort)
    if _are_too_many(conditions) or sum(not key.first for key in sort) > _MOST_SORT_KEYS:
        raise Problem(
            400, f"On translated fields, use at most {_MOST_CONDITIONS} conditions and {_MOST_SORT_KEYS} sort keys."
        )
    taken = {param for clause in local for param in clause.params}
    shape = resource.shape
    rest = shape.restricted(tuple(param for param in shape.split(query) if param not in taken), ())
    return Plan(rest, all_of(conditions) if conditions else None, sort, is_binding=bool(taken))


def _are_too_many(conditions: list[Condition]) -> bool:
    return next(islice(leaves(all_of(conditions)), _MOST_CONDITIONS, None), None) is not None


def _resolved(resource: Resource, condition: Condition) -> Condition:
    match condition:
        case Unsupported(field, reason):
            raise Problem(400, f"The filter or sort on {field!r} cannot be answered in this language: {reason}.")
        case Group(kind, parts):
            return Group(kind, tuple(_resolved(resource, part) for part in parts))
        case Compare(field, "glob", value) if len(value) > _LONGEST_PATTERN and has_single_wildcard(value):
            reason = f"a pattern with a wildcard for one character may have {_LONGEST_PATTERN} characters"
            return _resolved(resource, Unsupported(field, reason))
        case Compare(field, "default"):
            strategy = resource.filters.get(field, "exact")
            return replace(condition, operator=_STRATEGIES[strategy.removeprefix("i")], ignore_case=strategy[0] == "i")
        case Within(field, part):
            return Within(field, _resolved(resource, part))
        case Search() if resource.search:
            return replace(condition, everywhere=False, fields=resource.search)
    return condition
