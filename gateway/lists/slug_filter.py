"""Reads and writes a list's filter on a slug."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from gateway.lists.planning import Plan, is_translated
from gateway.model.criteria import Compare, Condition, Group, Search, Within, leaves
from gateway.model.shape import Shape
from gateway.model.site import Resource, Site
from gateway.wire import query as q

_SPELLINGS = ("{}", "filter[{}]", "filters[{}][$eq]")


class SlugFilter(NamedTuple):
    params: q.Query
    slugs: list[str]
    """A record must have one of them."""


def slug_filter_in(resource: Resource, query: q.Query) -> SlugFilter | None:
    return next(filters_on(resource, query, resource.slug_field), None)


def filters_on(resource: Resource, query: q.Query, field: str) -> Iterator[SlugFilter]:
    for clause in resource.shape.clauses(query, resource.fields.roots):
        if clause.condition and (slugs := _slugs_in(resource, clause.condition, field)):
            yield SlugFilter(clause.params, slugs)


def related_filters_on(site: Site, resource: Resource, query: q.Query, field: str) -> Iterator[SlugFilter]:
    """The clauses that the upstream can answer, once the slugs in them are the original ones."""
    if type(resource.shape).with_values is Shape.with_values:
        yield from filters_on(resource, query, field)
        return
    # This shape can replace a slug wherever it stands: negated, or among other conditions.
    for clause in resource.shape.clauses(query, resource.fields.roots):
        slugs = []
        for leaf in leaves(clause.condition):
            if isinstance(leaf, Compare) and leaf.field == field and leaf.operator in ("eq", "null"):
                slugs.append(leaf.value)
            elif isinstance(leaf, Search) or is_translated(site, resource, leaf.field):
                break
        else:
            if any(slugs):
                yield SlugFilter(clause.params, list(filter(None, slugs)))


def slug_query(resource: Resource, slug: str) -> q.Query:
    """The query for the records with this original slug. Empty if the shape has no such filter."""
    name = resource.slug_field.rpartition(".")[2]
    usual = (q.replaced((), spelling.format(name), slug) for spelling in _SPELLINGS)
    for query in (resource.shape.equal_to(resource.slug_field, slug), *usual):
        if (found := slug_filter_in(resource, query)) and slug in found.slugs:
            return query
    return ()


def slug_queries(resource: Resource, slugs: Sequence[str]) -> list[q.Query]:
    """The queries that together find the records with these original slugs."""
    if query := resource.shape.one_of(resource.slug_field, slugs):
        return [query]
    return [query for slug in slugs if (query := slug_query(resource, slug))]


def compared_slugs(resource: Resource, condition: Condition | None, field: str) -> list[str]:
    """The slugs of all equalities on a field, wherever they stand."""
    return [slug for leaf in leaves(condition) for slug in _slugs_in(resource, leaf, field) if slug]


def also_met_by(plan: Plan, resource: Resource, field: str, others: Mapping[str, Condition]) -> Plan:
    """The plan in which each equality of a field with one of some slugs also holds where that slug's condition does."""

    def widened(condition: Condition) -> Condition:
        if isinstance(condition, Group):
            return Group(condition.kind, tuple(map(widened, condition.parts)))
        if isinstance(condition, Within):
            return Within(condition.field, widened(condition.part))
        slugs = _slugs_in(resource, condition, field)
        return Group("any", (condition, others[slugs[0]])) if slugs and slugs[0] in others else condition

    sort = tuple(replace(key, first=widened(key.first)) if key.first else key for key in plan.sort)
    return replace(plan, where=widened(plan.where) if plan.where else None, sort=sort)


def _slugs_in(resource: Resource, condition: Condition, field: str) -> list[str]:
    """Empty unless the condition holds only for records with one of some slugs."""
    if isinstance(condition, Compare):
        is_exact = resource.filters.get(condition.field, "exact") in ("exact", "iexact")
        is_equality = condition.operator == "eq" or (condition.operator == "default" and is_exact)
        return [condition.value] if condition.field == field and is_equality else []
    if isinstance(condition, Within):
        return _slugs_in(resource, condition.part, field)
    if not isinstance(condition, Group) or condition.kind == "not":
        return []
    parts = [_slugs_in(resource, part, field) for part in condition.parts]
    if not all(parts):
        return []
    return [slug for part in parts for slug in part]
