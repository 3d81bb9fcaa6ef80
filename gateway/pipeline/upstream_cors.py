"""Where only the upstream does CORS, lets a page read the gateway's own answers as it may read the upstream's."""

import asyncio
from time import monotonic

from gateway.pipeline.call import Call
from gateway.pipeline.fetch import reading_headers
from gateway.runtime.site import Grant
from gateway.wire import cors
from gateway.wire import headers as h
from gateway.wire.errors import Outage
from gateway.wire.messages import Request, Response

_FRESH_SECONDS = 60
_ASKING_SECONDS = 1
_LONGEST_KEY = 300
_ANYWHERE = ""


async def with_upstream_cors(call: Call, response: Response) -> h.Headers:
    """Notes what the upstream's answers grant to the request's origin, and adds that to the gateway's own."""
    origin = call.asked.get("origin")
    headers = response.headers
    if origin is None or len(origin) > _LONGEST_KEY or origin == call.address.origin:
        return headers
    if call.site.cors and call.in_api:
        return headers
    route = call.route or call.site.route(call.request.path)
    place = route.resource.name if route else call.request.path[:_LONGEST_KEY]
    is_upstreams = h.get(headers, "cache-status") is not None
    if (granted := cors.grants(headers)) or is_upstreams:
        # A failure may come from a server in front of the API, which knows nothing of origins.
        if granted or response.ok:
            _note(call, origin, place, granted)
        return headers
    granted = await _granted(call, origin, place, is_outage=response.status >= 500)
    return h.with_tokens([*headers, *granted], "vary", ("Origin",)) if granted else headers


async def _granted(call: Call, origin: str, place: str, *, is_outage: bool) -> h.Headers:
    seen = call.live.grants
    known = seen.get((origin, place))
    # The news of an outage gives nothing away, and the upstream may be in no state to be asked.
    if is_outage:
        last = known if known and known.headers else seen.get((origin, _ANYWHERE))
        if last:
            return last.headers
    if known and monotonic() - known.moment < _FRESH_SECONDS:
        return known.headers
    try:
        async with asyncio.timeout(_ASKING_SECONDS):
            granted = await _ask(call, origin)
    except (Outage, TimeoutError):
        granted = known.headers if known else []
    _note(call, origin, place, granted)
    return granted


async def _ask(call: Call, origin: str) -> h.Headers:
    """Ask the upstream what it grants the origin: by a preflight, then by HEAD, as an API may know no preflights."""
    method = call.request.method
    path = call.request.path
    asking = [("origin", origin), ("access-control-request-method", method), *call.site.upstream.headers.items()]
    questions = [Request("OPTIONS", path, headers=asking)]
    if method in ("GET", "HEAD"):
        questions.append(Request("HEAD", path, headers=reading_headers(call)))
    for question in questions:
        answer = await call.send(question)
        answer.close()
        if granted := cors.grants(answer.headers):
            return granted
    return []


def _note(call: Call, origin: str, place: str, granted: h.Headers) -> None:
    call.live.grants[origin, place] = grant = Grant(granted, monotonic())
    if granted:
        call.live.grants[origin, _ANYWHERE] = grant
