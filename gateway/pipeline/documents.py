"""JSON bodies: reading them within the limits, and writing changed ones."""

from collections.abc import Callable
from typing import Any

from gateway.cache.validators import etag_of
from gateway.config.settings import Limits
from gateway.upstream.client import Hold, hold_small
from gateway.wire import codings, jsontext
from gateway.wire import headers as h
from gateway.wire.errors import Outage, Problem
from gateway.wire.messages import Request, Response

# Legacy servers often send JSON under one of these.
_VAGUE_TYPES = frozenset({"", "text/plain", "text/html", "text/javascript", "application/javascript"})
_OF_OLD_BODY = frozenset(
    """
    content-length content-encoding etag last-modified accept-ranges content-md5 digest content-digest
    repr-digest
    """.split()
)


class NotJson(Outage):
    """The body is labelled as JSON, but is not."""


def may_be_json(headers: h.Headers) -> bool:
    kind = h.media_type(headers)
    return jsontext.is_json_type(kind) or kind in _VAGUE_TYPES


def holding_json(limits: Limits) -> Callable[[Response], Hold]:
    """Waits for the whole of a body that may have to be parsed."""
    return lambda response: Hold(limits.upstream_body) if may_be_json(response.headers) else hold_small(response)


def too_large(limits: Limits) -> Outage:
    return Outage(502, f"The upstream's JSON is larger than {limits.upstream_body} bytes (limits.upstreamBody).")


def parsed(response: Response, limits: Limits) -> Any:
    """The body's value. None if it is empty or of another type."""
    if not may_be_json(response.headers) or not (response.body or response.stream):
        return None
    try:
        if response.stream is not None:
            raise codings.TooLarge
        body = codings.decompress(response.body, codings.coding_of(response.headers), limits.upstream_body)
    except codings.TooLarge:
        raise too_large(limits) from None
    except ValueError as error:
        raise Outage(502, f"The upstream's answer cannot be read: {error}.") from None
    try:
        return jsontext.decode(body, h.charset(response.headers), limits.json_depth)
    except jsontext.TooDeep as error:
        raise Outage(502, f"The upstream's JSON cannot be read: {error} (limits.jsonDepth).") from None
    except ValueError:
        if h.media_type(response.headers) in _VAGUE_TYPES:
            return None
        raise NotJson(502, "The upstream's answer is labelled as JSON, but is not JSON.") from None


def rewritten(response: Response, value: Any) -> Response:
    """The response with another body, for which the upstream's validators do not speak."""
    body = jsontext.encode(value)
    headers = [*h.as_utf8(h.without(response.headers, _OF_OLD_BODY)), ("etag", etag_of(body))]
    return Response(response.status, headers, body)


async def whole_body(request: Request, limit: int, setting: str = "requestBody") -> bytes:
    """Read a request's body to its end, and return it decompressed."""
    refusal = Problem(413, f"The request body is larger than {limit} bytes (limits.{setting}).")
    if (h.content_length(request.headers) or 0) > limit:
        raise refusal
    chunks, size = [request.body], len(request.body)
    while request.stream is not None and size <= limit and (chunk := await request.stream.read()):
        chunks.append(chunk)
        size += len(chunk)
    if size > limit:
        raise refusal
    request.body, request.stream = b"".join(chunks), None
    try:
        return codings.decompress(request.body, codings.coding_of(request.headers), limit)
    except codings.TooLarge:
        raise refusal from None
    except ValueError as error:
        raise Problem(400, f"The request body cannot be read: {error}.") from None


async def json_body(request: Request, limits: Limits) -> Any:
    """None if there is no body."""
    body = await whole_body(request, limits.request_body)
    try:
        return jsontext.decode(body, h.charset(request.headers), limits.json_depth) if body.strip() else None
    except jsontext.TooDeep as error:
        raise Problem(400, f"The request body cannot be read: {error} (limits.jsonDepth).") from None
    except ValueError as error:
        raise Problem(400, f"The request body is not JSON: {error}.") from None
