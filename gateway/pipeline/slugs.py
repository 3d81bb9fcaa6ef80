"""Finds a record by its slug in the request's language."""

from dataclasses import replace
from typing import Any

from gateway.lists.pages import Page
from gateway.model.fields import dig
from gateway.model.site import Route
from gateway.pipeline.base_records import known_id, read_base
from gateway.pipeline.call import Call
from gateway.pipeline.localize import overlay_for
from gateway.pipeline.scan import Scan, scan
from gateway.wire.errors import Outage, Problem
from gateway.wire.jsontext import scalar_text


def has_slug(call: Call, route: Route) -> bool:
    return bool(route.resource.slug and route.id and not route.is_list and call.language.chain)


async def resolve_slug(call: Call, route: Route) -> tuple[str, Route]:
    """The upstream's path for the record. A translated slug wins over another record's original one."""
    resource = route.resource

    def slug_of(record: Any) -> str | None:
        return scalar_text(dig(record, resource.slug or ""))

    async def pairs(scanning: Call, records: list[Any]) -> list[Any]:
        """Each shown slug, with the names that the upstream may know its record by."""
        overlay, found = await overlay_for(scanning, resource, records), []
        for record in (record for record in records if type(record) is dict):
            names = (
                [scalar_text(dig(record, resource.path_id))]
                if resource.path_id
                else [slug_of(record), resource.id_of(record)]
            )
            if overlay.record(resource, record, known_id=known_id(route)):
                found.append((slug_of(record), *dict.fromkeys(filter(None, names))))
        return found

    direct = await read_base(call, route, call.request.query, overlays=True)
    direct.response.close()
    if direct.response.status not in (200, 400, 404, 422):
        return call.request.path, route
    by_slug = any(slug_of(record) == route.id for record in direct.records)
    if direct.records and (not by_slug or any(row[0] == route.id for row in await pairs(call, direct.records))):
        return call.request.path, route

    pattern = next(pattern for pattern in resource.lists if not pattern.has_id)
    listing = await read_base(
        _at(call, pattern.fill()), Route(resource, pattern, True), resource.base_query, overlays=True
    )
    listing.response.close()
    first = Page(resource.shape, pattern.fill(), listing.query, listing.response.headers, listing.body, listing.records)
    result: Scan = (await scan(call, resource, first, "slugs", pairs, bounded=False)).payload
    if not direct.records and (listing.response.status >= 500 or call.degraded):
        raise Outage(503, "Translated slugs cannot be read at the moment.")
    if not direct.records and result.exceeded:
        raise Problem(400, f"Finding a record by its translated slug is limited to {result.exceeded}.")
    for name in next((row[1:] for row in result.rows if row[0] == route.id), ()):
        path, found = route.pattern.fill(name), route._replace(id=name)
        response = (await read_base(_at(call, path), found, call.request.query, overlays=False)).response
        response.close()
        if response.status not in (400, 404, 422):
            return path, found
    return call.request.path, route


def _at(call: Call, path: str) -> Call:
    """The call for another path. It shares the list of parts, so the answer depends on what it reads."""
    return replace(call, request=replace(call.request, path=path))
