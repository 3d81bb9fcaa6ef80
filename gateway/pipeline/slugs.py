"""Finds a record by its slug in the request's language."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

from gateway.lists.pages import Page
from gateway.model.field_path import dig
from gateway.model.site import Resource, Route
from gateway.pipeline.base_records import BaseRecords, read_base
from gateway.pipeline.call import Call
from gateway.pipeline.localize import overlay_for
from gateway.pipeline.scan import Scan, scan
from gateway.upstream.walk import RefusedPage
from gateway.wire import query as q
from gateway.wire.errors import Outage, Problem, excerpt
from gateway.wire.jsontext import Record, copy, scalar_text

_EXTENSION = re.compile(r"\.json(?:ld|api)?$")


class _Names(NamedTuple):
    """What one record is called."""

    shown: str | None
    """Its slug in the request's language."""
    original: str | None
    id: str | None
    path_id: str | None

    @property
    def for_upstream(self) -> list[str]:
        """What the upstream may know it by."""
        return [self.path_id] if self.path_id else list(dict.fromkeys(filter(None, (self.original, self.id))))


def has_slug(call: Call, route: Route) -> bool:
    return bool(route.resource.slug and route.id and not route.is_list and call.language.chain)


async def resolve_slug(call: Call, route: Route, method: str = "GET") -> tuple[str, Route]:
    """The upstream's path for the record. An id wins over a translated slug, and that over an original one."""
    resource = route.resource
    for_writing = method != "GET"
    probing = call.fork()
    direct = await _read(probing, route, call.request.path, call.request.query)
    own = next(iter(await _shown_names(probing, resource, direct.records)), None)
    found = _names_of(resource, next(filter(_is_record, direct.records), {}), None)
    name = resource.shape.bare_id(route.id)
    by_id = found.id is not None and any(_same_id(found.id, text) for text in (name, _EXTENSION.sub("", name)))
    if by_id and for_writing and resource.is_writable:
        await _refuse_if_a_slug(call, route, found.id)
    is_translated = own is not None and route.id == own.shown and own.shown != own.original
    if by_id or direct.response.status == 429 or (is_translated and not for_writing):
        call.parts += probing.parts
        return call.request.path, route
    return await _search(call, route, method, probing, direct, found)


async def _search(
    call: Call, route: Route, method: str, probing: Call, direct: BaseRecords, found: _Names
) -> tuple[str, Route]:
    """Look for the slug in the whole list. `probing` got `direct` at the client's path, and `found` is its record."""
    resource = route.resource
    for_writing = method != "GET"
    # An upstream that reads ids as parseInt does answers for 1 at `1-dia`, which may be another record's slug.
    names = {found.original, found.path_id, f"{found.id}-{found.original}"}
    is_its_name = not names.isdisjoint((route.id, _EXTENSION.sub("", route.id)))
    scanning = call.fork()
    try:
        matches = await _with_slug(scanning, resource, route.id)
    except Problem:
        if for_writing or not is_its_name:
            raise
        matches = []
    meant = {match.id for match in matches}
    if method == "DELETE" and is_its_name:
        # Once the record with the translated slug is gone, a repeat would reach this one.
        meant.add(found.id)
    if for_writing and len(meant) > 1:
        raise _ambiguous(call, route)
    resolved = await _path_of(call, route, matches[0]) if matches else None
    if resolved is None:
        call.parts += probing.parts
    call.parts += scanning.parts[-1:]
    if resolved is None and (matches or (direct.records and not is_its_name)):
        raise Problem(404, "No record has this slug in the requested language.")
    return resolved or (call.request.path, route)


async def _refuse_if_a_slug(call: Call, route: Route, record_id: str | None) -> None:
    """Raise if the id in the path is also another record's slug. Only the store is asked, which takes no scan."""
    resource = route.resource
    for code in call.language.chain:
        holders = await call.live.store.holders(call.site.name, resource.name, code, resource.slug or "", {route.id})
        if any(text.address.record != record_id for text in holders):
            raise _ambiguous(call, route)


def _ambiguous(call: Call, route: Route) -> Problem:
    advice = f"write to it by its id, in {call.site.default.code}"
    return Problem(409, f"More than one record is called {excerpt(route.id)!r} in this language; {advice}.")


def _is_record(value: Any) -> bool:
    return type(value) is dict


def _same_id(one: str, other: str) -> bool:
    return one.casefold().lstrip("0") == other.casefold().lstrip("0")


def _names_of(resource: Resource, record: Record, shown: str | None) -> _Names:
    path_id = resource.name_in_path(record) if resource.path_id else None
    return _Names(shown, scalar_text(dig(record, resource.slug or "")), resource.id_of(record), path_id)


async def _shown_names(call: Call, resource: Resource, records: list[Any]) -> list[_Names]:
    """The names of those records that the language shows."""
    records = [copy(record) for record in records if _is_record(record)]
    overlay = await overlay_for(call, resource, records)
    found = []
    for record in records:
        names = _names_of(resource, record, None)
        if overlay.record(resource, record):
            found.append(names._replace(shown=scalar_text(dig(record, resource.slug or ""))))
    return found


async def _with_slug(call: Call, resource: Resource, slug: str) -> list[_Names]:
    """The records with this slug, translated ones first.

    All callers share the plain list. The caller's own query is tried next, since it may hold an API key.
    """
    own = resource.shape.selection.unselected(call.request.query)
    for query in dict.fromkeys(((), own)):
        call.parts = []
        if matches := [row for row in await _scan(call, resource, query) if row.shown == slug]:
            return sorted(matches, key=lambda row: row.shown == row.original)
    return []


async def _scan(call: Call, resource: Resource, query: q.Query) -> list[_Names]:
    pattern = next(pattern for pattern in resource.lists if not pattern.has_id)
    path = pattern.fill()
    unavailable = "Translated slugs cannot be read at the moment."

    async def digest(scanning: Call, records: list[Any]) -> list[Any]:
        return await _shown_names(scanning, resource, records)

    try:
        listing = await _read(call, Route(resource, pattern, True), path, q.overridden(query, resource.base_query))
        if listing.response.status >= 500 or listing.response.status == 429:
            raise RefusedPage(502, f"The upstream answered {listing.response.status}.", f"GET {path}")
        if not listing.response.ok:
            return []
        first = Page(resource.shape, path, listing.query, listing.response.headers, listing.body, listing.records)
        result: Scan = (await scan(call, resource, first, "slugs", digest, bounded=False)).payload
    except Outage as outage:
        if outage.status == 503:
            raise
        raise Outage(503, unavailable, outage.log_text()) from outage
    if call.degraded:
        raise Outage(503, unavailable)
    if result.exceeded:
        raise Problem(400, f"Finding a record by its translated slug is limited to {result.exceeded}.")
    return result.rows


async def _path_of(call: Call, route: Route, match: _Names) -> tuple[str, Route] | None:
    """The first of the record's names at which the upstream answers with this very record."""
    refused = None
    for name in match.for_upstream:
        path = route.pattern.fill(name)
        found = route._replace(id=name)
        probing = call.fork()
        base = await _read(probing, found, path, call.request.query)
        if any(route.resource.id_of(record) == match.id for record in filter(_is_record, base.records)):
            call.parts += probing.parts
            return path, found
        if base.response.status in (401, 403, 429) or base.response.status >= 500:
            refused = base.response.status
    if refused in (401, 403):
        raise Problem(refused, "The upstream does not show you the record with this slug.")
    if refused:
        raise Outage(503, "The record with this slug cannot be read at the moment.", f"the upstream answered {refused}")
    return None


async def _read(call: Call, route: Route, path: str, query: q.Query) -> BaseRecords:
    """What it reads is added to the call's parts."""
    base = await read_base(call.but(request=replace(call.request, path=path)), route, query, overlays=True)
    base.response.close()
    return base
