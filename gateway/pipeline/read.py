"""GET and HEAD on a declared resource: the finished response, from the cache or newly made."""

from dataclasses import replace
from functools import partial
from time import time
from typing import Any

from msgspec import structs

from gateway.cache import keys, policy
from gateway.cache.driver import CacheLookup
from gateway.cache.entry import CacheEntry, CacheOutcome, derived
from gateway.lists import projection
from gateway.lists.mentions import BY_ORIGINAL, goes_by_original
from gateway.lists.pages import Page
from gateway.lists.planning import Plan, plan_list
from gateway.lists.unknown_embeds import embeds_unknown
from gateway.model import cache_tags
from gateway.model.site import Resource, Route
from gateway.pipeline import bodies
from gateway.pipeline.base_records import BaseRecords, known_id, read_base, upstream_query
from gateway.pipeline.call import Call
from gateway.pipeline.counting import count, counted_list
from gateway.pipeline.exact import APPROXIMATE, exact_page, note_use
from gateway.pipeline.fetch import mark_as_garbage, reading_headers
from gateway.pipeline.inner_lists import answer_inner
from gateway.pipeline.linking import link
from gateway.pipeline.localize import (
    drops_records,
    fields_needed,
    localize_list,
    localize_side_loads,
    may_change,
    overlay_for,
)
from gateway.pipeline.site_search import search_site
from gateway.pipeline.slug_lists import narrowed, related_filters
from gateway.pipeline.slugs import has_slug, resolve_slug
from gateway.tasks.pacing import Batches, aside_if_long
from gateway.wire import headers as h
from gateway.wire import jsontext
from gateway.wire import query as q
from gateway.wire.errors import Outage, Problem
from gateway.wire.messages import Response

_ALSO_FOR_ERRORS = ("access-control-", "cache-control", "expires", "vary", "set-cookie")
_OVERLAID_AT_ONCE = 128 * 1024


async def read(call: Call, route: Route) -> CacheOutcome:
    request = call.request
    if request.body or request.stream:
        await bodies.whole_body(request, call.limits.request_body)
        call.cache = None
    if call.cache is None:
        return CacheOutcome(await build(call, route), "fwd=bypass")
    headers = reading_headers(call)
    links = call.links
    key = keys.digest(
        *(call.site.name, *call.address, request.path, q.text(request.query), call.cache.keys.of_declared(headers)),
        *(call.language.code, call.variant, links.site_path, links.language_path, q.text(links.kept)),
        call.visitor_key,
    )
    depends = cache_tags.of_overlaid(
        cache_tags.of_read(call.site, route.resource, request.path, None if route.is_list else route.id)
    )
    if _goes_by_addresses(call, route):
        depends = cache_tags.with_addresses(depends, call.site.name)
    credentialed = bool(call.credentials(headers))
    lookup = CacheLookup(
        key,
        headers,
        depends,
        lambda stale: build(call.fork(), route, stale),
        call.label,
        call.directives,
        credentialed,
        may_be_stale=True,
        ends_with_callers=True,
    )
    outcome = await call.cache.obtain(lookup)
    for tally in outcome.entry.tallies:
        tally.requests += 1
    return outcome


async def build(call: Call, route: Route, stale: CacheEntry | None = None) -> CacheEntry:
    try:
        response, rewritten = await _localized(call, route)
    except Outage:
        raise
    except Problem as problem:
        if not call.parts:
            raise
        base = call.parts[0].response.headers
        response = call.site.dialect.error(problem)
        rewritten = True
        response.headers += [header for header in base if header[0].startswith(_ALSO_FOR_ERRORS)]
    if stale and _is_error_page(response, stale):
        mark_as_garbage(call, call.parts[-1], "the upstream sends a web page in place of its JSON")
    entry = derived(response, call.parts)
    entry.rewritten = rewritten
    if call.cache:
        entry.tags = cache_tags.of_overlaid(entry.tags)
        if _goes_by_addresses(call, route):
            entry.tags = cache_tags.with_addresses(entry.tags, call.site.name)
    if call.degraded:
        entry.mark_degraded()
        marks = [("cache-control", "no-store"), ("x-locale-degraded", "translations-unavailable")]
        response.headers = h.overridden(h.without(response.headers, ("expires",)), marks)
    elif len(call.parts) > 1:
        others = [part.response.headers for part in call.parts[1:]]
        response.headers = policy.restricted(response.headers, entry.freshness, others, time())
        response.headers = h.with_tokens(response.headers, "vary", [name.title() for name in entry.vary])
    return entry


def _goes_by_addresses(call: Call, route: Route) -> bool:
    return call.has_links or bool(route.resource.slug_from and call.language.chain)


def _is_error_page(response: Response, stale: CacheEntry) -> bool:
    """Maintenance pages and PHP's errors often come with status 200. One that lasts is the path's new answer."""
    was_json = stale.response.ok and jsontext.is_json_type(h.media_type(stale.response.headers))
    is_page = response.ok and h.media_type(response.headers) == "text/html"
    return was_json and is_page and time() < stale.freshness.error_until


async def _localized(call: Call, route: Route) -> tuple[Response, bool]:
    """The response, and whether its body is a new one."""
    wrapping = _wrapping(route.resource, call.request.query)
    if wrapping and call.language.strict and may_change(call, route.resource):
        raise Problem(400, f"With {wrapping}, untranslated records cannot be left out; ask without it.")
    if not wrapping and (results := await search_site(call, route, build)):
        return finished(call, route, results, results.content is not None)
    if listing := counted_list(call, route):
        return await _count(call, route, listing)
    base = None
    if has_slug(call, route):
        path, route, base = await resolve_slug(call, route)
        call.request = replace(call.request, path=path)
    left = call.request.query
    if wrapping:
        response, changed = await _untouched(call, route)
    elif route.is_list:
        plan, left = await _planned(call, route)
        response, changed = await _list(call, route, plan)
    else:
        response, changed = await _item(call, route, base)
    if call.language.chain and _goes_by_original(call, route, left):
        _mark(response)
    return response, changed


async def _planned(call: Call, route: Route) -> tuple[Plan, q.Query]:
    """A list's plan, and the parameters that the upstream gets as the client wrote them."""
    resource = route.resource
    shape = resource.shape
    query = call.request.query
    if route.is_posted:
        return Plan(query), query
    related = await related_filters(call, resource) if _has_related_slugs(call, route) else {}
    if not related:
        plan = _plan(call, resource, query)
        return plan, plan.rest
    parts = shape.split(query)
    plan = _plan(call, resource, shape.restricted(tuple(param for param in parts if param not in related), ()))
    call.request = replace(call.request, query=shape.restricted(tuple(related.get(x, x) for x in parts), ()))
    return structs.replace(plan, rest=shape.restricted(plan.rest, tuple(related.values()))), plan.rest


async def _count(call: Call, route: Route, listing: Route) -> tuple[Response, bool]:
    plan, left = await _planned(call, listing)
    needs_exact = plan.is_local or drops_records(call, route.resource)
    response = await count(call, listing, plan) if needs_exact else None
    changed = response is not None and response.ok
    if response is None:
        response, changed = await _untouched(call, route)
        if needs_exact and response.ok:
            response.headers.append(APPROXIMATE)
    if call.language.chain and _goes_by_original(call, listing, left):
        _mark(response)
    return response, changed


def _mark(response: Response) -> None:
    if response.ok and BY_ORIGINAL not in response.headers:
        response.headers.append(BY_ORIGINAL)


def _wrapping(resource: Resource, query: q.Query) -> str | None:
    """The parameter by which the upstream is to wrap its answer, so that the shape no longer fits."""
    for param in query:
        if param.name in resource.shape.rewrapping:
            return param.name
    return None


async def _untouched(call: Call, route: Route) -> tuple[Response, bool]:
    base = await read_base(call, route, upstream_query(route, call.request.query), overlays=False)
    return finished(call, route, base, False)


def _goes_by_original(call: Call, route: Route, left: q.Query) -> bool:
    """What a posted list is asked for stands in its body, which only the upstream reads."""
    resource = route.resource
    if route.is_list and resource.shape.skips_unseen(left) and plan_list(call.site, resource, left).is_local:
        return True
    return route.is_posted or goes_by_original(call.site, resource, left, is_list=route.is_list)


async def _complete(call: Call, route: Route, base: BaseRecords) -> bool:
    """The work on an answer whose own records are translated. Tells whether anything changed."""
    resource = route.resource
    if base.content is None:
        return False
    for inner in call.view.inner_lists:
        await answer_inner(call, resource, base.records, inner)
    has_side_loads = bool(resource.side_loads) and may_change(call, resource)
    changed = (has_side_loads and await localize_side_loads(call, resource, base.body)) or bool(call.view.inner_lists)
    return (call.has_links and await link(call, resource, base.records, base.body)) or changed


async def _item(call: Call, route: Route, base: BaseRecords | None) -> tuple[Response, bool]:
    """`base` is the upstream's answer, if the search for a slug has got it."""
    base = base or await _base_of(call, route)
    changed = await _overlay(call, route, base)
    response, changed = finished(call, route, base, await _complete(call, route, base) or changed)
    # Another endpoint may have answered, such as `/items/search` beside `/items/{id}`.
    is_no_item = bool(route.id and call.language.chain) and not isinstance(base.content, dict)
    if is_no_item and goes_by_original(call.site, route.resource, call.request.query, is_list=True):
        _mark(response)
    return response, changed


async def _list(call: Call, route: Route, plan: Plan) -> tuple[Response, bool]:
    """The gateway pages a list itself where the upstream's pages would be wrong, and it can."""
    is_paged = bool(route.resource.shape.pagings or route.resource.shape.total)
    needs_exact = plan.is_local or (is_paged and drops_records(call, route.resource))
    if needs_exact and (page := await exact_page(call, route, await narrowed(call, route, plan))):
        return await _finished_list(call, route, page, page.content is not None)

    base = await _base_of(call, route)
    length = len(base.records)
    if call.live.indexes and call.language.chain:
        note_use(
            call, route, Page(route.resource.shape, call.request.path, base.query, base.response.headers, base.body, [])
        )
    changed = await _overlay(call, route, base)
    lost_records = is_paged and len(base.records) != length
    # The upstream has sent rows that baseQuery should have kept out.
    if lost_records and not needs_exact and (page := await exact_page(call, route, plan)):
        return await _finished_list(call, route, page, page.content is not None)
    response, changed = await _finished_list(call, route, base, changed)
    if response.ok and (needs_exact or lost_records):
        response.headers.append(APPROXIMATE)
    return response, changed


def _has_related_slugs(call: Call, route: Route) -> bool:
    resources = call.site.resources
    return bool(call.language.chain) and any(resources[name].slug for _, name in route.resource.embeds)


def _plan(call: Call, resource: Resource, query: q.Query) -> Plan:
    if not may_change(call, resource) or resource.shape.skips_unseen(query):
        return Plan(query)
    translated = not call.language.is_default or call.view.versions is not None
    return plan_list(call.site, resource, query, call.view.own_fields, translated=translated)


async def _base_of(call: Call, route: Route) -> BaseRecords:
    query = upstream_query(route, call.request.query)
    resource = route.resource
    return await read_base(
        call, route, query, overlays=may_change(call, resource), needed=fields_needed(call, resource)
    )


async def _overlay(call: Call, route: Route, base: BaseRecords) -> bool:
    """Translate the records in place, and tell whether anything changed."""
    resource = route.resource
    if base.content is None or not may_change(call, resource):
        return False
    if isinstance(base.content, list):
        return await _overlay_list(call, resource, base.content)
    overlay = await overlay_for(call, resource, base.records, known_id(route))
    if not overlay.record(resource, base.content, known_id=known_id(route)):
        raise Problem(404, "This record does not exist in the requested language.")
    return overlay.changed


async def _overlay_list(call: Call, resource: Resource, records: list[Any]) -> bool:
    """A long list goes in batches, between which other requests go on."""
    bytes_each = _bytes_each(records)
    if len(records) * bytes_each <= _OVERLAID_AT_ONCE:
        return await localize_list(call, resource, records)
    batches = Batches(bytes_each)
    kept = []
    done = 0
    changed = False
    while batch := records[done : done + batches.size]:
        done += len(batch)
        changed |= await batches.run(partial(localize_list, call, resource), batch)
        kept += batch
    records[:] = kept
    return changed


def _bytes_each(records: list[Any]) -> int:
    """An estimate, from the first record."""
    return len(jsontext.encode(records[:1]))


async def _finished_list(call: Call, route: Route, base: BaseRecords, changed: bool) -> tuple[Response, bool]:
    changed = await _complete(call, route, base) or changed
    size = len(base.records) * _bytes_each(base.records)
    return await aside_if_long(size, lambda: finished(call, route, base, changed))


def finished(call: Call, route: Route, base: BaseRecords, changed: bool) -> tuple[Response, bool]:
    """The response with its links pointing at the gateway, and whether its body is a new one."""
    asked = call.request.query
    resource = route.resource
    changed = changed or bool(base.added)

    def restore(query: q.Query) -> q.Query:
        if resource.base_query:
            query = q.without(query, {param.name for param in resource.base_query})
        return resource.shape.selection.narrowed(query, asked) if base.added else query

    projection.strip(base.records, base.added + call.view.scaffolding)
    for _, holder, name in resource.shape.link_places(base.body) if route.is_list else ():
        if type(url := holder[name]) is str and url:
            holder[name] = call.links.public(url, restore)
            changed = changed or holder[name] != url
    old = base.response
    response = bodies.rewritten(old, base.body) if changed else Response(old.status, old.headers, old.body, old.stream)
    response.headers = call.links.headers(response.headers, restore)
    if (header := resource.shape.next_header) and (following := h.get(response.headers, header)):
        response.headers = h.replaced(response.headers, header, call.links.public(following, restore))
    if call.language.chain and embeds_unknown(call.site, resource, asked, base.records):
        _mark(response)
    return response, changed
