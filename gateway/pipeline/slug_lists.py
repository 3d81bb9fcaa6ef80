"""A list that is filtered by a slug: the store names the records, and the upstream is asked for those."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from msgspec.structs import replace

from gateway.lists.pages import Page, positioned
from gateway.lists.planning import Plan
from gateway.lists.slug_filter import (
    SlugFilter,
    also_met_by,
    compared_slugs,
    related_filters_on,
    slug_filter_in,
    slug_queries,
    slug_query,
)
from gateway.lists.window import unpaged
from gateway.model.criteria import Compare, Condition, all_of, any_of
from gateway.model.field_path import dig
from gateway.model.site import Resource, Route
from gateway.model.slugs import slug_key
from gateway.pipeline.base_records import read_base, upstream_query
from gateway.pipeline.call import Call
from gateway.pipeline.fetch import keys_in, reader_for
from gateway.pipeline.slugs import named_records, previewed_slugs, stored_slugs
from gateway.wire import query as q
from gateway.wire.errors import Outage, Problem
from gateway.wire.jsontext import is_record, scalar_text

if TYPE_CHECKING:
    from gateway.store.page_lookups import Namesakes

_MOST_IDS = 100
_MOST_RELATED = 10


async def narrowed(call: Call, route: Route, plan: Plan) -> Plan:
    """The plan with no more of the upstream's list than could match. Each record is still checked once overlaid."""
    resource = route.resource
    wanted = slug_filter_in(resource, call.request.query) if plan.where and resource.slug_field else None
    if plan.where and resource.embeds:
        plan = await _with_related_records(call, resource, plan)
    slugs = compared_slugs(resource, plan.where, resource.slug) if resource.slug else []
    if len(slugs) > len(wanted.slugs if wanted else ()):
        return await _with_own_records(call, route, plan, slugs, wanted)
    if wanted is None:
        return plan
    if resource.slug:
        return await _by_any_name(call, route, plan, wanted)
    holders = await stored_slugs(call, resource, wanted.slugs) if _goes_by_id(route, plan) else None
    if holders is None:
        return plan
    originals = (
        await _original_slugs(call, route, resource.shape.restricted(plan.rest, wanted.params)) if holders else {}
    )
    if originals is None:
        return plan
    return _only(route, plan, wanted, {*(text.address.record for text in holders), *originals} if holders else ())


async def _with_own_records(call: Call, route: Route, plan: Plan, slugs: list[str], wanted: SlugFilter | None) -> Plan:
    """For slugs that are negated, or stand among alternatives."""
    resource = route.resource
    found = await _look_up(call, route, plan.rest, slugs)
    if found is None:
        return plan
    plan = also_met_by(plan, resource, resource.slug_field, _by_ids(resource.id_field, slugs, found.aliased))
    if wanted and _goes_by_id(route, plan):
        return _only(route, plan, wanted, {key for slug in wanted.slugs for key in found.ids.get(slug_key(slug), ())})
    return plan


async def _with_related_records(call: Call, resource: Resource, plan: Plan) -> Plan:
    """For related records' slugs in conditions that the upstream cannot answer."""
    for path, name in resource.embeds:
        other = call.site.resources[name]
        field = ".".join((*path.names, other.slug or ""))
        slugs = compared_slugs(resource, plan.where, field) if other.slug else []
        if not (slugs and other.list_paths):
            continue
        list_path = other.list_paths[0]
        listing = call.site.route(list_path)
        reading = call.but(request=dataclasses.replace(call.request, path=list_path))
        if listing and (found := await _look_up(reading, listing, keys_in(call), slugs)):
            id_field = ".".join((*path.names, other.id_field))
            plan = also_met_by(plan, resource, field, _by_ids(id_field, slugs, found.aliased))
    return plan


class _Meanings(NamedTuple):
    """The ids of the records that slugs name, by the slugs' keys."""

    ids: dict[str, list[str]]
    aliased: dict[str, list[str]]
    """Only where the slug is a former one, or the original's."""


async def _look_up(call: Call, route: Route, rest: q.Query, slugs: Sequence[str]) -> _Meanings | None:
    """None where the store or the upstream cannot tell."""
    resource = route.resource
    slugs = list(dict.fromkeys(slugs))
    queries = slug_queries(resource, slugs)
    named = await named_records(call, resource, slugs) if len(queries) <= _MOST_RELATED else None
    if named is None:
        return None
    originals: dict[str, str] = {}
    for query in queries:
        originals |= await _original_slugs(call, route, resource.shape.restricted(rest, query)) or {}
    return await _meanings(call, route, named, originals)


async def _meanings(call: Call, route: Route, named: "Mapping[str, Namesakes]", originals: dict[str, str]) -> _Meanings:
    """A former slug and the original's find a record too, unless the caller gets one that has that slug now."""
    from gateway.store import page_lookups

    store = call.live.store
    published = await store.read(page_lookups.shown_slugs, call.site, route.resource, call.language, list(originals))
    renamed = {*published, *await previewed_slugs(call, route.resource)}
    meant = _Meanings({}, {})
    for key, (present, former) in named.items():
        own = [record for record, slug in originals.items() if slug_key(slug) == key]
        present = [*present, *(record for record in own if record not in renamed)]
        others = [record for record in (*own, *former) if record not in present]
        is_taken = present and (not others or originals.keys() & present or await _gets_any(call, route, present))
        meant.ids[key] = present if is_taken else others
        if others and not is_taken:
            meant.aliased[key] = others
    return meant


def _by_ids(field: str, slugs: Sequence[str], ids: Mapping[str, list[str]]) -> dict[str, Condition]:
    """For each slug that has ids, the condition that a field holds one of them."""
    known = (slug for slug in slugs if slug_key(slug) in ids)
    return {slug: any_of(Compare(field, "eq", record) for record in ids[slug_key(slug)]) for slug in known}


async def _by_any_name(call: Call, route: Route, plan: Plan, wanted: SlugFilter) -> Plan:
    """For slugs of which every record must have one."""
    from gateway.store import pages

    resource = route.resource
    store = call.live.store
    named = await named_records(call, resource, wanted.slugs)
    if named is None:
        return plan
    if not any(one.present or one.former for one in named.values()):
        always = dict.fromkeys(wanted.slugs, all_of(()))
        return _only(route, also_met_by(plan, resource, resource.slug_field, always), wanted, ())
    originals = await _original_slugs(call, route, resource.shape.restricted(plan.rest, wanted.params))
    if originals is None:
        return plan
    meant = (await _meanings(call, route, named, originals)).ids
    plan = also_met_by(plan, resource, resource.slug_field, _by_ids(resource.id_field, wanted.slugs, meant))
    ids = {record for own in meant.values() for record in own}
    if _goes_by_id(route, plan):
        return _only(route, plan, wanted, ids)
    known = await store.read(pages.of_records, call.site.name, resource.name, list(ids)) if len(ids) == 1 else {}
    as_original = next((slug_query(resource, page.slug) for page in known.values() if page.slug), ())
    return replace(plan, rest=resource.shape.restricted(plan.rest, as_original))


def _goes_by_id(route: Route, plan: Plan) -> bool:
    by_ids = route.resource.shape.by_ids
    return by_ids is not None and by_ids.goes_with(upstream_query(route, plan.rest))


def _only(route: Route, plan: Plan, wanted: SlugFilter, ids: Collection[str]) -> Plan:
    """For these records. Without any, for those that the upstream finds by the slugs."""
    by_ids = route.resource.shape.by_ids
    allowed = by_ids.allowed(plan.rest, sorted(ids)) if by_ids else []
    if len(allowed) > _MOST_IDS:
        return plan
    narrowing = by_ids.query(allowed) if by_ids and allowed else wanted.params
    return replace(plan, rest=route.resource.shape.restricted(plan.rest, narrowing))


async def _gets_any(call: Call, route: Route, ids: Sequence[str]) -> bool:
    if by_ids := route.resource.shape.by_ids:
        return bool(await _original_slugs(call, route, (*keys_in(call), *by_ids.query(ids[:_MOST_IDS]))))
    return await _original_slug(call, route.resource, ids) is not None


async def _original_slugs(call: Call, route: Route, query: q.Query) -> dict[str, str] | None:
    """By id, of the records that the upstream finds. None if one page does not hold them."""
    resource = route.resource
    shape = resource.shape
    bare = unpaged(shape, shape.unadorned(upstream_query(route, query)))
    size = min(_MOST_IDS, shape.default_size or _MOST_IDS) if shape.by_ids is None else _MOST_IDS
    base = await read_base(
        call, route, positioned(bare, shape.pagings[0], 0, size) if shape.pagings else bare, overlays=True
    )
    base.response.close()
    if not isinstance(base.content, list):
        return None
    page = Page(shape, call.request.path, base.query, base.response.headers, base.body, base.content)
    if page.has_more(len(page.records), 1):
        return None
    slugs = {resource.id_of(x): scalar_text(dig(x, resource.slug_field)) for x in filter(is_record, page.records)}
    return {key: slug or "" for key, slug in slugs.items() if key}


async def related_filters(call: Call, resource: Resource) -> dict[q.Param, q.Param]:
    """Each parameter that filters by related records' slugs, with the same for their original ones."""
    found = {}
    for path, name in resource.embeds:
        other = call.site.resources[name]
        field = ".".join((*path.names, other.slug or ""))
        for wanted in related_filters_on(call.site, resource, call.request.query, field) if other.slug else ():
            named = await named_records(call, other, wanted.slugs) if len(wanted.slugs) <= _MOST_RELATED else None
            if named is None:
                continue
            originals = {}
            for slug in wanted.slugs:
                present, former = named[slug_key(slug)]
                originals[slug] = await _original_slug(call, other, [*present, *former]) or slug
            for param in wanted.params:
                found[param] = resource.shape.with_values(param, field, originals)
    return found


async def _original_slug(call: Call, resource: Resource, ids: Sequence[str]) -> str | None:
    """Of the first of these records that the caller gets."""
    reader = reader_for(call, keys_in(call))
    for key in ids[:_MOST_RELATED]:
        try:
            by_item = {} if resource.is_listed_by_id else await reader.by_ids(resource, [key])
            record = by_item.get(key) or await reader.one(resource, key)
        except Outage:
            raise
        except Problem:
            continue
        if record:
            return scalar_text(dig(record, resource.slug_field))
    return None
