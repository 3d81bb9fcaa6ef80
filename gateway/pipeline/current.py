"""Reads the record that a write is about: with the caller's credentials, whole, and past the cache."""

from dataclasses import replace
from typing import NamedTuple

from gateway.guard.simulation import folded, folded_roots
from gateway.model.drafts import draft_of
from gateway.model.site import Route
from gateway.pipeline.base_records import read_base
from gateway.pipeline.call import Call
from gateway.pipeline.view import View
from gateway.wire import forms
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.jsontext import Record
from gateway.wire.messages import Relayed, Request, Response

GONE = (404, 410)


class Current(NamedTuple):
    response: Response
    record: Record | None
    is_unpublished: bool = False
    """Whether it was found only as a draft."""


def as_read(call: Call) -> Call:
    """A call that reads what `call` is about to write, with its credentials and past the cache."""
    request = call.request
    resource = call.route.resource if call.route and not call.route.is_list else None
    # A parameter that sets a field might be taken for a filter.
    written = {"method", *(folded_roots(resource) if resource else ())}
    query = tuple(param for param in request.query if folded(forms.names_in(param.name)[0]) not in written)
    return call.fork(cache=None, request=Request("GET", request.path, query, request.headers))


async def read_current(call: Call, route: Route, path: str | None = None) -> Current:
    """The record at `path`, or at the call's own, or else its draft. The response is closed unless it is a failure."""
    reading = as_read(call).but(language=call.site.default, view=View())
    query = route.resource.shape.selection.unselected(reading.request.query)
    if route.is_write_only and route.id:
        query += route.resource.shape.sources_query
    path = path or call.request.path
    current = await _read(reading, route, path, query)
    if current.response.status in GONE and (draft := draft_of(call.site, route.resource, path, query)):
        current.response.close()
        found = await _read(reading, route, *draft)
        if found.record is not None:
            return found._replace(is_unpublished=True)
        found.response.close()
    return current


async def read_as_visitor(call: Call, route: Route) -> Record | None:
    """What visitors get of the record that a path under `writes` names."""
    site = call.site
    resource = route.resource
    pattern = next((pattern for pattern in resource.items if pattern.has_id == bool(route.id)), None)
    if pattern is None:
        return None
    path = pattern.fill(route.id)
    request = Request("GET", path, site.visitor.query, h.overridden(site.own_headers(), list(site.visitor.headers)))
    reading = call.fork(cache=None, request=request, language=site.default, view=View())
    current = await _read(reading, Route(resource, pattern, False, route.id), path, request.query)
    if current.response.status >= 500 or current.response.status == 429:
        raise Relayed(current.response)
    current.response.close()
    return current.record


async def _read(reading: Call, route: Route, path: str, query: q.Query) -> Current:
    reading = reading.but(request=replace(reading.request, path=path))
    for whole in route.resource.with_all_parts(query):
        base = await read_base(reading, route, whole, overlays=True)
        if base.response.status != 400 or whole is query:
            break
        base.response.close()
    if base.response.ok:
        base.response.close()
    return Current(base.response, next((record for record in base.records if type(record) is dict), None))
