"""A list that is filtered by a translated slug: the store names the records, and the upstream is asked for those."""

from msgspec.structs import replace

from gateway.lists.pages import Page, positioned
from gateway.lists.planning import Plan
from gateway.lists.slug_filter import slug_filter_in
from gateway.lists.window import unpaged
from gateway.model.site import Route
from gateway.pipeline.base_records import read_base, upstream_query
from gateway.pipeline.call import Call
from gateway.pipeline.slugs import stored_slugs
from gateway.wire import query as q
from gateway.wire.jsontext import is_record

_MOST_IDS = 100


async def narrowed(call: Call, route: Route, plan: Plan) -> Plan:
    """The plan with no more of the upstream's list than could match. Each record is still checked once overlaid."""
    resource = route.resource
    by_ids = resource.shape.by_ids
    if not (plan.where and resource.slug_field and by_ids and by_ids.goes_with(upstream_query(route, plan.rest))):
        return plan
    wanted = slug_filter_in(resource, call.request.query)
    holders = await stored_slugs(call, resource, wanted.slugs) if wanted else None
    if wanted is None or holders is None:
        return plan
    as_original = (*plan.rest, *wanted.params)
    if not holders:
        return replace(plan, rest=as_original)
    others = await _ids_in(call, route, as_original)
    ids = by_ids.allowed(plan.rest, sorted({text.address.record for text in holders}.union(others or ())))
    if others is None or len(ids) > _MOST_IDS:
        return plan
    if not ids:
        return replace(plan, rest=as_original)
    return replace(plan, rest=(*plan.rest, *by_ids.query(ids)))


async def _ids_in(call: Call, route: Route, query: q.Query) -> list[str] | None:
    """Those of the records that the upstream finds. None if one page does not hold them."""
    resource = route.resource
    shape = resource.shape
    bare = unpaged(shape, shape.selection.unselected(upstream_query(route, query)))
    base = await read_base(call, route, positioned(bare, shape.pagings[0], 0, _MOST_IDS), overlays=True)
    base.response.close()
    if not isinstance(base.content, list):
        return None
    page = Page(shape, call.request.path, base.query, base.response.headers, base.body, base.content)
    if page.has_more(len(page.records), 1) is not False:
        return None
    return list(filter(None, map(resource.id_of, filter(is_record, page.records))))
