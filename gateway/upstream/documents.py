"""Reads the JSON in an upstream's answer, within the limits."""

from collections.abc import Callable
from typing import Any

from gateway.model.settings import Limits
from gateway.tasks.pacing import aside_if_long
from gateway.upstream.client import Hold, hold_small
from gateway.wire import codings, jsontext
from gateway.wire import headers as h
from gateway.wire.errors import Outage
from gateway.wire.memo import remembering
from gateway.wire.messages import Response

_USUAL_COMPRESSION = 20
# Legacy servers often send JSON under one of these.
_VAGUE_TYPES = frozenset({"", "text/plain", "text/html", "text/javascript", "application/javascript"})


class NotJson(Outage):
    """The body is labelled as JSON, but is not."""


def may_be_json(headers: h.Headers) -> bool:
    return _may_be_json(h.media_type(headers))


@remembering
def _may_be_json(kind: str) -> bool:
    return jsontext.is_json_type(kind) or kind in _VAGUE_TYPES


def holding_json(limits: Limits) -> Callable[[Response], Hold]:
    """Waits for the whole of a body that may have to be parsed."""
    return lambda response: Hold(limits.upstream_body) if may_be_json(response.headers) else hold_small(response)


def too_large(limits: Limits) -> Outage:
    return Outage(502, f"The upstream's JSON is larger than {limits.upstream_body} bytes (limits.upstreamBody).")


async def parsed_aside(response: Response, limits: Limits) -> Any:
    """As `parsed`, but other requests go on during a long body."""
    size = len(response.body) * (_USUAL_COMPRESSION if codings.coding_of(response.headers) else 1)
    return await aside_if_long(size, lambda: parsed(response, limits))


def parsed(response: Response, limits: Limits) -> Any:
    """The body's value. None if it is empty or of another type."""
    fields = h.by_name(response.headers)
    kind, charset = h.type_and_charset(fields.get("content-type", ""))
    if not _may_be_json(kind) or not (response.body or response.stream):
        return None
    try:
        if response.stream is not None:
            raise codings.BodyTooLarge
        coding = codings.coding_named(fields.get("content-encoding", ""))
        body = codings.decompress(response.body, coding, limits.upstream_body)
    except codings.BodyTooLarge:
        raise too_large(limits) from None
    except ValueError as error:
        raise Outage(502, f"The upstream's answer cannot be read: {error}.") from None
    try:
        value = jsontext.decode(body, charset)
    except jsontext.TooDeep:
        raise _too_deep(limits) from None
    except ValueError:
        if kind in _VAGUE_TYPES:
            return None
        raise NotJson(502, "The upstream's answer is labelled as JSON, but is not JSON.") from None
    if jsontext.nests_deeper(value, limits.json_depth):
        raise _too_deep(limits)
    return value


def _too_deep(limits: Limits) -> Outage:
    cause = f"it is nested deeper than {limits.json_depth} levels (limits.jsonDepth)"
    return Outage(502, f"The upstream's JSON cannot be read: {cause}.")
