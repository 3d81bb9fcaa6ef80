"""POST /_gateway/purge."""

from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from starlette.datastructures import QueryParams
from starlette.requests import Request
from starlette.responses import Response

from gateway.admin.visit import Visit, incoming, json_answer
from gateway.model import cache_tags
from gateway.model.site import Site
from gateway.model.users import administrator
from gateway.pipeline.bodies import whole_body
from gateway.wire import headers as h
from gateway.wire import jsontext, paths
from gateway.wire import query as q
from gateway.wire.errors import Problem

_KEYS = ("resource", "id", "url")


async def purge(visit: Visit, request: Request) -> Response:
    administrator(visit.user)
    site = visit.site
    order = _order(request.query_params) or await _order_in_body(visit, request)
    ids = [text for value in order.get("id", ()) if (text := jsontext.scalar_text(value))]
    affected: set[str] = set()
    for name in order.get("resource", ()):
        resource = site.resource_named(str(name))
        visit.live.note_purge(resource.name, ids or None)
        affected |= (
            cache_tags.of_records(site.name, resource.name, ids)
            if ids
            else {cache_tags.resource(site.name, resource.name)}
        )
    if ids and not affected:
        raise Problem(400, "An id needs a resource.")
    for url in order.get("url", ()):
        for path in _upstream_paths(site, visit.address.mount, str(url)):
            affected |= cache_tags.of_write(site, path, "PUT")
            visit.live.changed.add_path(path)
    for name in () if affected else site.resources:
        visit.live.note_purge(name)
    await visit.live.invalidate(affected or {site.name})
    return json_answer({"purged": {"site": site.name, **order}})


def _order(query: QueryParams) -> dict[str, list[Any]]:
    return {key: values for key in _KEYS if (values := query.getlist(key))}


async def _order_in_body(visit: Visit, request: Request) -> dict[str, list[Any]]:
    """A webhook's own payload purges the record that it is about, or the whole site if that cannot be told."""
    data = await whole_body(incoming(request), visit.live.limits.request_body)
    body = None
    with suppress(ValueError):
        body = jsontext.decode(data, depth=visit.live.limits.json_depth)
    if body is None and h.media_type(h.decoded(request.headers.raw)) == "application/x-www-form-urlencoded":
        body = {param.name: param.value for param in q.parse(data.decode(errors="replace"))}
    if type(body) is not dict:
        return {}
    if not (set(body) <= set(_KEYS) or str(body.get("resource")) in visit.site.resources):
        return _announced(visit.site, body)
    return {key: body[key] if type(body[key]) is list else [body[key]] for key in _KEYS if body.get(key) is not None}


def _announced(site: Site, webhook: jsontext.Record) -> dict[str, list[Any]]:
    order: dict[str, list[Any]] = {}
    for resource in site.resources.values():
        names, record_id = resource.shape.announced(webhook) or ((), "")
        ends = {x.text.partition("/{")[0].rstrip("/").rpartition("/")[2] for x in (*resource.lists, *resource.items)}
        if not (ends or {resource.name}).isdisjoint(names):
            order = {"resource": [*order.get("resource", ()), resource.name], "id": [record_id]}
    return order


def _upstream_paths(site: Site, mount: str, url: str) -> set[str]:
    """The path without whichever of the site's bases it has."""
    try:
        path = paths.normalized(paths.encoded(urlsplit(url).path))
    except ValueError:
        raise Problem(400, "url is not a URL or a path.") from None
    path = paths.below(path, mount) or path
    return {paths.below(path, base) or path for base in (site.path, *(language.path for language in site.languages))}
