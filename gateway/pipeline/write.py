"""Writes on their way to the upstream: the checks before them, and the invalidation after."""

from collections.abc import Callable, Set
from contextlib import suppress
from http import HTTPStatus
from urllib.parse import urljoin

from gateway.cache import validators
from gateway.model import cache_tags
from gateway.model.site import Route
from gateway.model.users import refuse_drafter
from gateway.overlay.finding import row_language
from gateway.pipeline.call import Call
from gateway.pipeline.current import as_read, read_current
from gateway.pipeline.guarding import guard_write
from gateway.pipeline.localize import may_change
from gateway.pipeline.read import build
from gateway.pipeline.retire import retire_if_gone, visible_id
from gateway.pipeline.sent import body_value
from gateway.pipeline.slugs import has_slug, resolve_slug
from gateway.upstream import documents
from gateway.upstream.client import Hold, hold_small
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.errors import Outage, Problem, Unsent
from gateway.wire.messages import METHOD_OVERRIDES, Relayed, Request, Response

_SMALL_FORM = 4096


async def write(call: Call) -> Response:
    route = call.route
    if route is None or route.resource.ignores_language:
        return await send_write(call, call.request)
    method = await _method_of(call, route)
    if route.is_write_only:
        await guard_write(call, route, method)
        return await send_write(call, call.request)
    if has_slug(call, route):
        call.request.path, route, _ = await resolve_slug(as_read(call), route, method)
        call.route = route
    if route.resource.language_field and not route.is_list:
        await _refuse_translation_rows(call, route)
    await guard_write(call, route, method)
    await translate_if_match(call, route)
    if method == "DELETE" and route.resource.is_writable and not route.is_list:
        return await delete_record(call, route, call.request)
    return await send_write(call, call.request)


async def _method_of(call: Call, route: Route) -> str:
    """The effective method, which an HTML form may name as `_method` in its body."""
    method = effective_method(call.request)
    if method != "POST" or route.is_list:
        return method
    length = h.content_length(call.request.headers)
    if length and length < _SMALL_FORM:
        with suppress(Problem):
            body = await body_value(call.request, call.limits)
            return str(body.get("_method") or method).upper() if type(body) is dict else method
    return method


async def _refuse_translation_rows(call: Call, route: Route) -> None:
    response, record, _ = await read_current(call, route)
    if response.status >= 500:
        raise Relayed(response)
    response.close()
    if record and row_language(call.site, route.resource, record) == "other":
        raise Problem(404, "This id belongs to a translation, not to a base record.")


async def delete_record(call: Call, route: Route, request: Request) -> Response:
    record_id = await visible_id(call, route)
    response = await send_write(call, request)
    if record_id and response.status < 400:
        try:
            await retire_if_gone(call, route, record_id)
        except Outage:
            response.close()
            raise
    return response


def refuse_drafters_write(call: Call) -> None:
    """The upstream would take it with the user's `upstreamHeaders`, and its records have no drafts of ours."""
    refuse_drafter(call.user, call.language.code, "write to the upstream")


async def send_write(call: Call, request: Request, hold: Callable[[Response], Hold] = hold_small) -> Response:
    """Invalidates before it returns, so that no later read can predate the write."""
    refuse_drafters_write(call)
    affected = cache_tags.of_write(call.site, request.path, effective_method(request))
    try:
        response = await call.upstream.send(request, call.scope, hold)
    except Unsent:
        raise
    except BaseException as error:
        # It may have been applied all the same.
        call.live.changed.add_path(request.path)
        if isinstance(error, Outage) and error.status == HTTPStatus.GATEWAY_TIMEOUT:
            call.live.late_writes.expect(affected)
        await call.live.invalidate(affected)
        raise
    if response.status == HTTPStatus.GATEWAY_TIMEOUT and call.route:
        call.live.late_writes.expect(affected)
    if response.status < 400 or (response.status >= 500 and call.route):
        named = _paths_in(call, request, response)
        record_id = _id_in(call, response)
        _note_change(call, request, named, record_id)
        await call.live.invalidate(affected | _also_written(call, named, record_id))
    elif response.status == 412:
        await _forget_answers(call)
    return response


async def _forget_answers(call: Call) -> None:
    """After a 412. The outdated version may have come from the cache, which would give it to the client again."""
    await call.live.invalidate({cache_tags.url(call.site.name, call.request.path)})


def effective_method(request: Request) -> str:
    """The method after any override. Most servers let only a POST stand for another, but WordPress lets any."""
    named = (*(h.get(request.headers, name) for name in METHOD_OVERRIDES), q.last(request.query, "_method"))
    return next(filter(None, named), request.method).upper()


async def translate_if_match(call: Call, route: Route) -> None:
    """Check If-Match against the ETag that the gateway serves, and put the upstream's own in its place."""
    condition = h.get(call.request.headers, "if-match")
    if condition in (None, "*") or not (validators.OWN_ETAG in str(condition) or may_change(call, route.resource)):
        return
    reading = as_read(call)
    current = (await build(reading, route)).response
    current.close()
    if current.status >= 500 or reading.degraded:
        raise Outage(503, "If-Match cannot be checked at the moment, so nothing was written.")
    if current.status in (401, 403):
        return
    if not current.ok or not validators.matches(str(condition), h.get(current.headers, "etag")):
        await _forget_answers(call)
        raise Problem(412, "If-Match does not name the record's present version, in this language and with this query.")
    upstream_etag = h.get(reading.parts[0].response.headers, "etag")
    headers = h.without(call.request.headers, ("if-match",))
    call.request.headers = [*headers, ("if-match", upstream_etag)] if upstream_etag else headers


def _paths_in(call: Call, request: Request, response: Response) -> list[str]:
    """The paths in Location and Content-Location, which a write invalidates too (RFC 9111 section 4.4)."""
    found = []
    for name in ("location", "content-location"):
        with suppress(ValueError):
            url = h.get(response.headers, name)
            if url and (path := call.links.inner_path(urljoin(call.links.upstream_path + request.path, url))):
                found.append(path)
    return found


def _id_in(call: Call, response: Response) -> str | None:
    if call.route:
        with suppress(Outage):
            record = call.route.resource.shape.content(documents.parsed(response, call.limits), is_list=False)
            return call.route.resource.id_of(record) if isinstance(record, dict) else None
    return None


def _also_written(call: Call, named: list[str], record_id: str | None) -> Set[str]:
    """The cache tags of what the answer shows to have been written, beyond the request's path."""
    site = call.site
    route = call.route
    found = {tag for path in named for tag in cache_tags.of_write(site, path, "PUT")}
    if route and record_id:
        found |= cache_tags.of_records(site.name, route.resource.name, [record_id])
    elif route and route.is_list and not found:
        # A 404 may be cached for the new record, whose id is not known.
        found.add(cache_tags.resource(site.name, route.resource.name))
    return found


def _note_change(call: Call, request: Request, named: list[str], record_id: str | None) -> None:
    """Tell the catalog which records to read again, as few as the answer allows."""
    route = call.route
    changed = call.live.changed
    if route and record_id:
        changed.add(route.resource.name, [record_id])
    else:
        to_list = route is not None and route.is_list
        for path in named if named and to_list else [request.path]:
            changed.add_path(path)
