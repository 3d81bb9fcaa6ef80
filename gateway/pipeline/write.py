"""Writes on their way to the upstream: the checks before them, and the invalidation after."""

import re
from collections.abc import Callable, Set
from contextlib import suppress
from dataclasses import replace
from email import policy
from email.parser import BytesParser
from typing import Any
from urllib.parse import parse_qsl, urljoin

from gateway.cache import validators
from gateway.model import cache_tags
from gateway.model.site import Route
from gateway.overlay.guard import endangered, endangered_by_patch
from gateway.overlay.tree import row_language
from gateway.pipeline import bodies
from gateway.pipeline.base_records import Base, read_base, upstream_query
from gateway.pipeline.call import Call
from gateway.pipeline.localize import may_change
from gateway.pipeline.read import build
from gateway.pipeline.retire import id_at, retire_if_gone
from gateway.pipeline.slugs import has_slug, resolve_slug
from gateway.upstream import documents
from gateway.upstream.client import Hold, hold_small
from gateway.wire import headers as h
from gateway.wire import jsontext
from gateway.wire import query as q
from gateway.wire.errors import Outage, Problem
from gateway.wire.jsontext import Record
from gateway.wire.messages import METHOD_OVERRIDES, Request, Response

_FORM, _MULTIPART = "application/x-www-form-urlencoded", "multipart/form-data"


async def write(call: Call) -> Response:
    route = call.route
    if route and not route.resource.ignores_language:
        if has_slug(call, route):
            call.request.path, route = await resolve_slug(as_read(call), route)
            call.route = route
        if refusal := await _check(call, route):
            return refusal
        await translate_if_match(call, route)
        if not route.is_list and route.resource.is_writable and effective_method(call.request) == "DELETE":
            return await delete_record(call, route, call.request)
    return await send_write(call, call.request)


async def delete_record(call: Call, route: Route, request: Request) -> Response:
    reading = replace(as_read(call), language=call.site.default)
    record_id = await id_at(reading, route)
    response = await send_write(call, request)
    # A 404 may answer the repeat of a DELETE whose translations could not be retired.
    if record_id and (response.ok or (response.status in (404, 410) and call.user)):
        try:
            await retire_if_gone(reading, route, record_id)
        except Outage:
            response.close()
            raise
    return response


async def send_write(call: Call, request: Request, hold: Callable[[Response], Hold] = hold_small) -> Response:
    """Invalidates before it returns, so that no later read can predate the write."""
    affected = cache_tags.of_write(call.site, request.path, effective_method(request))
    try:
        response = await call.upstream.send(request, call.scope, hold)
    except BaseException:
        # It may have been applied all the same.
        await call.live.invalidate(affected)
        raise
    if response.status < 400 or (response.status >= 500 and call.route):
        await call.live.invalidate(affected | _also_written(call, request, response))
    return response


def effective_method(request: Request) -> str:
    if request.method != "POST":
        return request.method
    named = (*(h.get(request.headers, name) for name in METHOD_OVERRIDES), q.last(request.query, "_method"))
    return next(filter(None, named), "POST").upper()


def as_read(call: Call) -> Call:
    """A call that reads what `call` is about to write, with its credentials and past the cache."""
    request = call.request
    return call.fork(
        cache=None, request=Request("GET", request.path, q.without(request.query, ("_method",)), request.headers)
    )


async def translate_if_match(call: Call, route: Route) -> None:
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
        raise Problem(412, "The record has changed since the version named in If-Match.")
    upstream_etag = h.get(reading.parts[0].response.headers, "etag")
    headers = h.without(call.request.headers, ("if-match",))
    call.request.headers = [*headers, ("if-match", upstream_etag)] if upstream_etag else headers


async def _check(call: Call, route: Route) -> Response | None:
    """Raises where the write must not go ahead. Returns the upstream's answer where it will not show the record."""
    site, resource = call.site, route.resource
    method = effective_method(call.request)
    guarded = method in ("PUT", "PATCH") and site.guards_writes and not call.language.is_default
    sent = await _sent(call) if guarded and (resource.fields or resource.nests) else None
    at_stake = bool(_conflicts(call, route, sent, Base(Response(200), ()), everything=True))
    checks_row = resource.language_field and not route.is_list and method in ("PUT", "PATCH", "DELETE")
    if not (at_stake or checks_row):
        return None

    reading = replace(as_read(call), language=site.default)
    base = await read_base(reading, route, upstream_query(route, reading.request.query), overlays=True)
    status = base.response.status
    if status >= 500 or (at_stake and status in (401, 403)):
        return base.response
    base.response.close()
    if checks_row and any(row_language(site, resource, record) == "other" for record in base.records):
        raise Problem(404, "This id belongs to a translation, not to a base record.")
    if at_stake and status not in (404, 410) and (keys := _conflicts(call, route, sent, base)):
        raise Problem(
            409,
            f"This write in {call.language.code} would overwrite the original of: {', '.join(keys[:50])}. "
            f"Leave these fields out, or send the write in {site.default.code}.",
        )
    return None


def _conflicts(call: Call, route: Route, sent: Any, base: Base, *, everything: bool = False) -> list[str]:
    """The endangered keys. With `everything`, all keys that the body sets, whatever the base record holds."""
    site, resource = call.site, route.resource
    originals = [record for record in base.records if type(record) is dict]
    if type(sent) is list and not route.is_list and all(type(step) is dict and "op" in step for step in sent):
        return ["patch"] if everything else endangered_by_patch(site, resource, sent, originals[0] if originals else {})
    wrapped = resource.shape.content(sent, route.is_list)
    records = [sent, *(wrapped if type(wrapped) is list else [wrapped] if wrapped is not sent else [])]
    by_id = {resource.id_of(record): record for record in originals}
    keys: list[str] = []
    for record in (record for record in records if type(record) is dict):
        if everything:
            keys += [key for key, _, _ in resource.fields.slots(record)] + (["embeds"] if resource.nests else [])
        else:
            original = by_id.get(resource.id_of(record), {}) if route.is_list else next(iter(originals), {})
            keys += endangered(site, resource, record, original)
    return list(dict.fromkeys(keys))


async def _sent(call: Call) -> Any:
    """The body as JSON values. None for a type that holds no fields, such as an image."""
    request = call.request
    kind = h.media_type(request.headers)
    if jsontext.is_json_type(kind):
        return await bodies.json_body(request, call.limits)
    if kind not in (_FORM, _MULTIPART, "text/plain", ""):
        return None
    body = await bodies.whole_body(request, call.limits.request_body)
    with suppress(ValueError):
        return jsontext.decode(body, h.charset(request.headers), call.limits.json_depth)
    if kind != _MULTIPART:
        return _nested(parse_qsl(body.decode(errors="replace"), keep_blank_values=True))
    head = f"Content-Type: {h.get(request.headers, 'content-type')}\r\n\r\n".encode("latin-1")
    parts = BytesParser(policy=policy.HTTP).parsebytes(head + body).iter_parts()
    named = [(part.get_param("name", header="content-disposition"), part.get_payload(decode=True)) for part in parts]
    return _nested([(str(name), text.decode(errors="replace")) for name, text in named if isinstance(text, bytes)])


def _nested(pairs: list[tuple[str, str]]) -> Record:
    """Form fields named `seo[title]` or `seo.title`, as the objects that they stand for."""
    record: Record = {}
    for name, value in pairs:
        *parents, last = re.findall(r"[^\[\].]+", name)[:20] or [""]
        holder = record
        for parent in parents:
            if type(holder.get(parent)) is not dict:
                holder[parent] = {}
            holder = holder[parent]
        holder[last] = value
    return record


def _also_written(call: Call, request: Request, response: Response) -> Set[str]:
    """The URLs that the answer names (RFC 9111 section 4.4), and the record in it."""
    site, route = call.site, call.route
    found: set[str] = set()
    for name in ("location", "content-location"):
        with suppress(ValueError):
            url = h.get(response.headers, name)
            if url and (path := call.links.inner_path(urljoin(call.links.upstream_path + request.path, url))):
                found |= cache_tags.of_write(site, path, "PUT")
    if route:
        record = None
        with suppress(Outage):
            record = route.resource.shape.content(documents.parsed(response, call.limits), is_list=False)
        record_id = route.resource.id_of(record) if isinstance(record, dict) else None
        if record_id:
            found |= cache_tags.of_records(site.name, route.resource.name, [record_id])
        elif route.is_list and not found:
            # A 404 may be cached for the new record, whose id is not known.
            found.add(cache_tags.resource(site.name, route.resource.name))
    return found
