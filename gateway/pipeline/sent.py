"""What a write holds, in its body and its query, as JSON values."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from gateway.model.settings import Limits
from gateway.pipeline import bodies
from gateway.wire import forms, jsontext
from gateway.wire import headers as h
from gateway.wire.errors import Problem
from gateway.wire.messages import Request

T = TypeVar("T")

_FORM = "application/x-www-form-urlencoded"
_MULTIPART = "multipart/"
_MOST_VALUES = 150_000
_QUICKLY_READ = 16 * 1024


async def body_value(request: Request, limits: Limits) -> Any:
    """None for a body that holds no fields, such as an image. After a Problem, the body can still be forwarded."""
    kind = h.media_type(request.headers)
    has_fields = jsontext.is_json_type(kind) or kind in (_FORM, "text/plain", "") or kind.startswith(_MULTIPART)
    # Many servers read JSON under any label.
    if not (has_fields or _looks_like_json(request.body)):
        return None
    body = await bodies.whole_body(request, limits.request_body)
    if len(body) > _MOST_VALUES and _looks_like_json(body) and _values_at_most(body) > _MOST_VALUES:
        raise Problem(413, f"The request body has more than {_MOST_VALUES} values; send it in the default language.")
    return await aside_if_large(len(body), lambda: _parsed(body, request.headers, limits))


def _looks_like_json(body: bytes) -> bool:
    return body.lstrip()[:1] in (b"{", b"[")


def _values_at_most(body: bytes) -> int:
    """An upper bound on the values in a JSON text, taken beforehand since the parser cannot be interrupted."""
    return body.count(b",") + body.count(b"[")


async def aside_if_large(size: int, work: Callable[[], T]) -> T:
    """Work on a large body goes to a thread, so that other requests are served meanwhile."""
    return await asyncio.to_thread(work) if size > _QUICKLY_READ else work()


def _parsed(body: bytes, headers: h.Headers, limits: Limits) -> Any:
    kind = h.media_type(headers)
    if jsontext.is_json_type(kind):
        return bodies.json_in(body, headers, limits)
    with suppress(ValueError):
        return jsontext.decode(body, h.charset(headers), limits.json_depth)
    try:
        if kind.startswith(_MULTIPART):
            return forms.nested(forms.multipart(body, h.get(headers, "content-type") or ""), limits.json_depth)
        return forms.nested(forms.urlencoded(body, h.charset(headers)), limits.json_depth)
    except forms.TooManyFields:
        raise Problem(413, f"The form has more than {forms.MOST_FIELDS} fields.") from None
