"""Reads and writes a list's filter on the resource's slug."""

from typing import NamedTuple

from gateway.model.criteria import Compare, Condition, Group
from gateway.model.site import Resource
from gateway.wire import query as q

_SPELLINGS = ("{}", "filter[{}]", "filters[{}][$eq]")


class SlugFilter(NamedTuple):
    params: q.Query
    slugs: list[str]
    """A record must have one of them."""


def slug_filter_in(resource: Resource, query: q.Query) -> SlugFilter | None:
    for clause in resource.shape.clauses(query, resource.fields.roots):
        if clause.condition and (slugs := _slugs_in(resource, clause.condition)):
            return SlugFilter(clause.params, slugs)
    return None


def slug_query(resource: Resource, slug: str) -> q.Query:
    """The query for the records with this original slug. Empty if the shape has no such filter."""
    name = resource.slug_field.rpartition(".")[2]
    for spelling in _SPELLINGS:
        query = q.replaced((), spelling.format(name), slug)
        if (found := slug_filter_in(resource, query)) and slug in found.slugs:
            return query
    return ()


def _slugs_in(resource: Resource, condition: Condition) -> list[str]:
    """Empty unless the condition holds only for records with one of some slugs."""
    if isinstance(condition, Compare):
        is_exact = resource.filters.get(condition.field, "exact") in ("exact", "iexact")
        is_equality = condition.operator == "eq" or (condition.operator == "default" and is_exact)
        return [condition.value] if condition.field == resource.slug_field and is_equality else []
    if not isinstance(condition, Group) or condition.kind == "not":
        return []
    parts = [_slugs_in(resource, part) for part in condition.parts]
    if not all(parts):
        return []
    return [slug for part in parts for slug in part]
