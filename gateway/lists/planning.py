"""Decides which of a request's sorts and filters the upstream cannot answer."""

from collections.abc import Container
from dataclasses import dataclass, replace

from gateway.model.criteria import (
    Compare,
    Condition,
    Group,
    Operator,
    Search,
    SortKey,
    Unsupported,
    all_of,
    any_of,
    leaves,
)
from gateway.model.site import Resource, Site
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


@dataclass(frozen=True)
class Plan:
    rest: Query
    """The parameters that are left for the upstream."""
    where: Condition | None = None
    sort: tuple[SortKey, ...] = ()

    @property
    def is_local(self) -> bool:
        return bool(self.where or self.sort)

    @property
    def fields(self) -> tuple[str, ...]:
        """The fields that are compared or sorted by, which the records must therefore have."""
        compared = (leaf.field for leaf in leaves(self.where) if isinstance(leaf, Compare))
        return tuple(dict.fromkeys((*compared, *(key.field for key in self.sort))))


def is_translated(site: Site, resource: Resource, field: str) -> bool:
    names = tuple(name for name in field.split(".") if not name.isdigit())
    if any(names[: len(path.names)] == path.names for path in resource.fields.paths):
        return True
    return len(names) < 20 and any(
        names[: len(path.names)] == path.names
        and is_translated(site, site.resources[other], ".".join(names[len(path.names) :]))
        for path, other in resource.embeds
    )


def plan_list(
    site: Site, resource: Resource, query: Query, own_fields: Container[str] = (), *, translated: bool = True
) -> Plan:
    """A clause that touches a translated field, or one of the gateway's `own_fields`, becomes the gateway's."""

    def touches(leaf: Compare | Search | Unsupported | SortKey) -> bool:
        if isinstance(leaf, Search):
            return translated and any(
                other.fields for other in (resource, *(site.reachable(resource) if leaf.everywhere else ()))
            )
        return leaf.field.partition(".")[0] in own_fields or (translated and is_translated(site, resource, leaf.field))

    clauses = resource.shape.syntax(query) if query and resource.shape.syntax and (translated or own_fields) else ()
    local = [clause for clause in clauses if any(map(touches, (*leaves(clause.condition), *clause.sort)))]
    if not local:
        return Plan(query)
    conditions = [_resolved(resource, clause.condition) for clause in local if clause.condition]
    sort = tuple(key for clause in local for key in clause.sort)
    if len(list(leaves(all_of(conditions)))) > _MOST_CONDITIONS or len(sort) > _MOST_SORT_KEYS:
        raise Problem(
            400, f"On translated fields, use at most {_MOST_CONDITIONS} conditions and {_MOST_SORT_KEYS} sort keys."
        )
    taken = {param for clause in local for param in clause.params}
    return Plan(tuple(param for param in query if param not in taken), all_of(conditions) if conditions else None, sort)


def _resolved(resource: Resource, condition: Condition) -> Condition:
    match condition:
        case Unsupported(field, reason):
            raise Problem(400, f"The filter or sort on {field!r} cannot be answered in this language: {reason}.")
        case Group(kind, parts):
            return Group(kind, tuple(_resolved(resource, part) for part in parts))
        case Compare(field, "default"):
            strategy = resource.filters.get(field, "exact")
            return replace(condition, operator=_STRATEGIES[strategy.removeprefix("i")], ignore_case=strategy[0] == "i")
        case Search(text, _) if resource.search:
            return any_of(Compare(field, "contains", text, True) for field in resource.search)
    return condition
