"""Fetches the base response for a request to a declared resource, and finds the records in it."""

import asyncio
from typing import Any

from msgspec import Struct

from gateway.lists import projection
from gateway.model import cache_tags
from gateway.model.selection import gaps
from gateway.model.site import SINGLE, Route
from gateway.pipeline.call import Call
from gateway.pipeline.fetch import fetch_base, mark_as_garbage, reject
from gateway.pipeline.localize import begin_store_check
from gateway.telemetry.logs import log
from gateway.upstream import documents
from gateway.wire import query as q
from gateway.wire.errors import Outage
from gateway.wire.jsontext import Record, is_record, scalar_text
from gateway.wire.messages import Response

_LONGEST_WAIT_BEFORE_PARSING = 0.1


class BaseRecords(Struct):
    response: Response
    query: q.Query
    body: Any = None
    content: list[Any] | Record | None = None
    """None where the response is to be relayed as it is."""
    added: tuple[str, ...] = ()
    """The dotted paths that the gateway asked for and the client did not."""

    @property
    def records(self) -> list[Any]:
        return self.content if isinstance(self.content, list) else [self.content] if self.content else []


def upstream_query(route: Route, query: q.Query) -> q.Query:
    return route.resource.shape.restricted(query, route.resource.base_query) if route.is_list else query


def known_id(route: Route) -> str | None:
    """The id of the record at a route, for when the record does not carry it."""
    resource = route.resource
    if route.is_list or (route.id and not resource.path_has_id):
        return None
    return resource.shape.bare_id(route.id) or SINGLE


async def read_base(
    call: Call, route: Route, query: q.Query, *, overlays: bool, needed: tuple[str, ...] = ()
) -> BaseRecords:
    """With `overlays`, a body that cannot be parsed is an error. Without, it is parsed for links and the cache."""
    resource = route.resource
    base = await _read(call, route, query, overlays)
    if not overlays:
        return base
    if _is_no_record(route, base):
        base.content = None
        return base
    if resource.fields.paths and not _has_id_in_path(route, base):
        needed += (resource.id_field,)
    if resource.language_field:
        needed += (resource.language_field,)
    base = await _with_needed(call, route, base, needed)
    first = next(filter(is_record, base.records), None)
    if first and resource.fields.paths and resource.id_of(first) is None and not known_id(route):
        _unrecognized(call, base, resource.lack_of_ids)
    return base


def _has_id_in_path(route: Route, base: BaseRecords) -> bool:
    """Of several item paths, one may take a slug."""
    is_only_path = sum(pattern.has_id for pattern in route.resource.items) == 1 if route.id else False
    return is_only_path and not isinstance(base.content, list) and bool(known_id(route))


async def _with_needed(call: Call, route: Route, base: BaseRecords, needed: tuple[str, ...]) -> BaseRecords:
    """Asks again where the client's choice of fields has left out what is needed, or the ids of blocks and embeds."""
    resource = route.resource
    selection = route.resource.shape.selection
    if selection.selects(base.query):
        needed += tuple(projection.identifying(call.site, resource, base.records))
    asking = selection.wider(base.query, base.records, needed, [path.text for path, _ in resource.embeds])
    if asking.query == base.query:
        return base
    wider = await _read(call, route, asking.query, overlays=True)
    if wider.content is None and wider.response.status < 500:
        wider.response.close()
        return base
    wider.added = projection.spelled_out(asking.added, base.records, wider.records)
    if call.live.bring_out and selection.selects(base.query):
        wider.added += gaps(base.records, resource.fields.plain)
    return wider


def _is_no_record(route: Route, base: BaseRecords) -> bool:
    """Whether another endpoint has answered at an item's path, such as `/items/count` beside `/items/{id}`."""
    resource = route.resource
    content = base.content
    if route.is_list or not route.id or content is None or resource.shape.selection.selects(base.query):
        return False
    if isinstance(content, list):
        return bool(content) and not any(type(member) is dict for member in content)
    if resource.id_of(content) is not None or resource.fields.slots(content) or resource.shape.children(content):
        return False
    embeds = any(path.slots(content) for path, _ in resource.embeds)
    return not embeds and not route.id.isdigit() and route.id not in map(scalar_text, content.values())


async def _read(call: Call, route: Route, query: q.Query, overlays: bool) -> BaseRecords:
    resource = route.resource
    check = begin_store_check(call, resource) if overlays else None
    entry = await fetch_base(call, resource, call.request.path, query, None if route.is_list else route.id)
    base = BaseRecords(entry.response, query)
    if not entry.response.ok or not (overlays or call.cache or (route.is_list and resource.shape.links)):
        return base
    if check and not check.done():
        # Many parsed pages that wait together push each other out of the processor's cache.
        await asyncio.wait([check], timeout=_LONGEST_WAIT_BEFORE_PARSING)
    try:
        base.body = await documents.parsed_aside(entry.response, call.limits)
    except Outage as outage:
        if overlays and (call.language.strict or not isinstance(outage, documents.NotJson)):
            reject(call, entry.response)
            entry.response.close()
            raise
        if isinstance(outage, documents.NotJson):
            mark_as_garbage(call, entry, "the upstream's answer is labelled as JSON, but is not JSON")
    if base.body is not None:
        base.content = resource.shape.content(base.body, route.is_list)
        if base.content is None and route.is_list and overlays:
            _unrecognized(call, base, f"The upstream's list of {resource.name} does not have the configured shape.")
    if call.cache and route.id and isinstance(base.content, dict) and resource.id_of(base.content) != route.id:
        # The path names the record by something other than its id, so a write to it may come by another path.
        entry.tags = entry.tags | {cache_tags.any_record(call.site.name, resource.name)}
        entry.checked = -1
    return base


def _unrecognized(call: Call, base: BaseRecords, message: str) -> None:
    if call.language.strict:
        reject(call, base.response)
        raise Outage(502, message)
    if not call.language.is_default:
        log.warning("%s: served untranslated: %s", call.label, message)
