"""A POST that stands for a GET whose query is too long for a URL, as Payload takes it."""

from gateway.pipeline import bodies
from gateway.pipeline.call import Call
from gateway.wire import forms, jsontext
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.brackets import bracketed
from gateway.wire.errors import Problem
from gateway.wire.messages import Request

_FORM = "application/x-www-form-urlencoded"
_OF_THE_BODY = ("content-type", "content-length", "content-encoding")
_LONG_QUERY = 2000


def stands_for_get(call: Call) -> bool:
    names = call.route.resource.shape.get_overrides if call.route and call.request.method == "POST" else ()
    return any(call.asked.get(name) == "GET" for name in names)


async def turn_into_get(call: Call, overrides: tuple[str, ...]) -> None:
    request = call.request
    request.query += await _query_in_body(call)
    request.method = "GET"
    request.body = b""
    request.headers = h.without(request.headers, (*_OF_THE_BODY, *overrides))
    call.get_override = overrides[0]
    # The cache of whole requests knows them by their URL.
    call.cache = None


def posted_if_long(request: Request, override: str) -> Request:
    """The GET as it can be sent."""
    form = q.text(request.query).encode()
    if len(form) < _LONG_QUERY:
        return request
    return Request("POST", request.path, (), [*request.headers, (override, "GET"), ("content-type", _FORM)], form)


async def _query_in_body(call: Call) -> q.Query:
    request = call.request
    body = await bodies.whole_body(request, call.limits.request_body)
    if body.count(b"&") + body.count(b",") >= forms.MOST_FIELDS:
        raise Problem(413, f"The query has more than {forms.MOST_FIELDS} values.")
    if h.media_type(request.headers) == _FORM:
        return tuple(q.param(name, value) for name, value in forms.urlencoded(body, h.charset(request.headers)))
    is_json = jsontext.is_json_type(h.media_type(request.headers))
    sent = bodies.json_in(body, request.headers, call.limits) if is_json else None
    members = sent.items() if type(sent) is dict else ()
    return tuple(param for name, value in members for param in bracketed(name, value))
