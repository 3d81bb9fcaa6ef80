"""Fits a response to one client: its conditions, its coding, and the headers of every API response."""

import asyncio
from functools import partial
from time import time

from gateway.cache import policy, validators
from gateway.cache.directives import http_date
from gateway.cache.entry import CacheEntry, CacheOutcome
from gateway.lists.mentions import BY_ORIGINAL, is_beside_list
from gateway.model.language import Language
from gateway.model.site import Site
from gateway.model.users import PREVIEW
from gateway.pipeline.call import Call
from gateway.telemetry.logs import log
from gateway.upstream import documents
from gateway.wire import codings, cookies, cors
from gateway.wire import headers as h
from gateway.wire.errors import Outage
from gateway.wire.messages import Response

_NAME = "locale-gateway"
_RECODED_AT_ONCE = 256 * 1024


async def from_outcome(call: Call, outcome: CacheOutcome) -> Response:
    entry = outcome.entry
    asked = call.asked
    stored = entry.response
    headers = list(stored.headers) if call.route else call.links.headers(stored.headers)
    if outcome.reused:
        headers = h.replaced(headers, "age", str(max(0, int(time() - entry.freshness.created))))
    elif call.route and stored.status >= 500:
        log.warning("%s: the upstream answered %s", call.label, stored.status)
    response = with_status(Response(stored.status, headers, stored.body, stored.stream), outcome.status)
    if stored.status != 200:
        return await _coded(call, entry, response) if stored.stream is None else response
    if stored.stream is None:
        sliced = not call.route and call.request.method == "GET" and "range" in asked
        response = response if sliced else await _coded(call, entry, response)
    if call.request.method != "POST" and validators.is_unmodified(asked, response.headers):
        response.close()
        return validators.not_modified(response.headers)
    return validators.ranged(asked, response) if stored.stream is None and sliced else response


def with_status(response: Response, status: str) -> Response:
    response.headers.append(("cache-status", f"{_NAME}; {status}"))
    return response


async def _coded(call: Call, entry: CacheEntry, response: Response) -> Response:
    """The gateway compresses only where that leaves the upstream's strong ETag true."""
    headers = response.headers
    fields = h.by_name(response.headers)
    etag = fields.get("etag")
    unpacks = call.route is not None and codings.coding_named(fields.get("content-encoding", "")) == "gzip"
    ours = entry.rewritten or (entry.slot is not None and (etag is None or etag.startswith("W/")))
    if not (unpacks or (ours and codings.compressible(fields, len(response.body)))):
        return response
    response.headers = headers = h.with_tokens(headers, "vary", ("Accept-Encoding",))
    if codings.accepts_gzip(call.asked) == unpacks:
        return response
    if entry.recoded is None:
        recode = partial(_unpacked, call) if unpacks else codings.compress
        # zlib lets other threads run.
        is_long = len(response.body) > _RECODED_AT_ONCE
        recoded = await asyncio.to_thread(recode, response.body) if is_long else recode(response.body)
        entry.recoded = entry.recoded or recoded
        if call.cache:
            call.cache.memory.weigh_again(entry)
    headers = h.without(headers, ("content-length", "content-encoding", "content-md5", "content-digest"))
    if not unpacks:
        headers.append(("content-encoding", "gzip"))
        if entry.rewritten and etag:
            headers = h.replaced(headers, "etag", validators.gzip_etag(etag))
    return Response(response.status, headers, entry.recoded)


def _unpacked(call: Call, body: bytes) -> bytes:
    try:
        return codings.decompress(body, "gzip", call.limits.upstream_body)
    except codings.BodyTooLarge:
        raise documents.too_large(call.limits) from None
    except ValueError as error:
        raise Outage(502, f"The upstream's answer cannot be read: {error}.") from None


def private(headers: h.Headers) -> h.Headers:
    """For every answer to one of the gateway's users."""
    return h.replaced(headers, "cache-control", "private, no-store")


def with_api_headers(call: Call, headers: h.Headers) -> h.Headers:
    site = call.site
    if call.previewer:
        headers = h.with_tokens(private(h.without(policy.unshared(headers), ("expires",))), "vary", (PREVIEW.title(),))
    elif call.user:
        headers = private(headers)
    elif call.is_keyed:
        headers = policy.unshared(headers)
    headers = with_public_cookies(call, headers)
    if not call.in_api:
        return headers
    headers = with_language(headers, site, call.language)
    if call.route is None and call.language.chain and is_beside_list(site, call.request.path, call.request.query):
        headers = [*headers, BY_ORIGINAL]
    if site.cors:
        return cors.with_cors(headers, call.asked.get("origin"), site.cors.origins, site.cors.credentials)
    if cors.is_preflight(call.request) and h.get(headers, "access-control-allow-origin"):
        asks_for_preview = PREVIEW in call.asked.get("access-control-request-headers", "").lower()
        own = (*site.selectors.headers, PREVIEW) if asks_for_preview else site.selectors.headers
        return h.with_tokens(headers, "access-control-allow-headers", map(str.title, own))
    return headers


def with_language(headers: h.Headers, site: Site, language: Language) -> h.Headers:
    return h.with_tokens(h.replaced(headers, "content-language", language.content_language), "vary", site.vary)


def with_public_cookies(call: Call, headers: h.Headers) -> h.Headers:
    """A cookie for the API's path must hold under each language's base."""
    if h.get(headers, "set-cookie") is None:
        return headers
    site = call.site
    links = call.links
    mount = call.address.mount
    own = [language.path for language in site.offered] if site.enabled and "path" in site.select else []
    # Browsers compare a cookie's path letter for letter, and clients also write /pt-br for /pt-BR.
    # curl takes the two for one and keeps the last, which must be the base's own spelling.
    languages = [mount + path for path in (*(path.lower() for path in own if path.lower() != path), *own)]
    bases = cookies.Bases(links.upstream_path, site.api_prefix, mount + links.site_path, languages)
    return [
        (name, line)
        for name, value in headers
        for line in (cookies.rescoped(value, call.request.path, bases) if name == "set-cookie" else (value,))
    ]


def framed(response: Response, method: str, server_adds_date: bool) -> Response:
    """Sets the headers that belong to the connection, and drops the body where there must be none."""
    headers = response.headers
    bodiless = response.status in (204, 304)
    if response.stream is None and not bodiless and (response.body or method != "HEAD"):
        headers = h.replaced(headers, "content-length", str(len(response.body)))
    elif bodiless:
        headers = h.without(headers, ("content-length",))
    if server_adds_date:
        headers = h.without(headers, ("date", "server"))
    elif h.get(headers, "date") is None:
        headers = [*headers, ("date", http_date(int(time())))]
    if bodiless or method == "HEAD":
        response.close()
        return Response(response.status, headers)
    return Response(response.status, headers, response.body, response.stream)
