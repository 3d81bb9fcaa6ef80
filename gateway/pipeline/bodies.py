"""The client's side of JSON: reading a request's body within the limits, and sending a changed one back."""

from typing import Any

from gateway.cache.validators import etag_of
from gateway.model.settings import Limits
from gateway.wire import codings, jsontext
from gateway.wire import headers as h
from gateway.wire.errors import Problem
from gateway.wire.messages import Request, Response

_OF_OLD_BODY = frozenset(
    """
    content-length content-encoding etag last-modified accept-ranges content-md5 digest content-digest
    repr-digest
    """.split()
)


def rewritten(response: Response, value: Any) -> Response:
    """The response with another body, for which the upstream's validators do not speak."""
    body = jsontext.encode_to_keep(value)
    headers = [*h.as_utf8(h.without(response.headers, _OF_OLD_BODY)), ("etag", etag_of(body))]
    return Response(response.status, headers, body)


async def whole_body(request: Request, limit: int, setting: str = "requestBody") -> bytes:
    """Read a request's body to its end, and return it decompressed."""
    refusal = Problem(413, f"The request body is larger than {limit} bytes (limits.{setting}).")
    if (h.content_length(request.headers) or 0) > limit:
        raise refusal
    chunks = [request.body]
    size = len(request.body)
    while request.stream is not None and size <= limit and (chunk := await request.stream.read()):
        chunks.append(chunk)
        size += len(chunk)
    # What has been read stays with the request, which can therefore still be forwarded.
    request.body = b"".join(chunks)
    if size > limit:
        raise refusal
    request.stream = None
    try:
        return codings.decompress(request.body, codings.coding_of(request.headers), limit)
    except codings.BodyTooLarge:
        raise refusal from None
    except ValueError as error:
        raise Problem(400, f"The request body cannot be read: {error}.") from None


async def json_body(request: Request, limits: Limits) -> Any:
    """None if there is no body."""
    return json_in(await whole_body(request, limits.request_body), request.headers, limits)


def json_in(body: bytes, headers: h.Headers, limits: Limits) -> Any:
    try:
        return jsontext.decode(body, h.charset(headers), limits.json_depth) if body.strip() else None
    except jsontext.TooDeep as error:
        raise Problem(400, f"The request body cannot be read: {error} (limits.jsonDepth).") from None
    except ValueError as error:
        raise Problem(400, f"The request body is not JSON: {error}.") from None
