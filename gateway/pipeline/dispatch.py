"""Sends each call down its path."""

from gateway.cache.entry import Outcome
from gateway.pipeline.call import Call
from gateway.pipeline.deliver import with_status
from gateway.pipeline.intake import choose_language
from gateway.pipeline.read import read
from gateway.pipeline.relay import relay
from gateway.pipeline.selection import Location
from gateway.pipeline.write import write
from gateway.wire import cors
from gateway.wire import headers as h
from gateway.wire.errors import Problem
from gateway.wire.messages import SAFE_METHODS, Response


async def dispatch(call: Call, location: Location) -> Response | Outcome:
    request = call.request
    if location.language and not location.language.enabled:
        raise Problem(404, "This language is not enabled.")
    if (
        call.user
        and request.method not in SAFE_METHODS
        and (h.get(call.asked, "authorization") or "")[:5].lower() == "basic"
    ):
        # A browser sends a remembered password along with any page's request.
        refuse_other_origins(call)
    if call.in_api:
        if call.site.cors and cors.is_preflight(request):
            return cors.preflight(request)
        choose_language(call, location)
        if response := await call.site.dialect.answer(call):
            return response
    if request.method in ("GET", "HEAD"):
        if outcome := await (read(call, call.route) if call.route else relay(call)):
            return outcome
        response, status = await call.send(request), "fwd=miss" if call.cache else "fwd=bypass"
    else:
        response, status = await (call.send(request) if request.method in SAFE_METHODS else write(call)), "fwd=method"
    response.headers = call.links.headers(response.headers)
    return with_status(response, status)


def refuse_other_origins(call: Call) -> None:
    """A page may write only if it is the gateway's own, or in the API from an origin that `cors` lists."""
    origin, relation = h.get(call.asked, "origin"), h.get(call.asked, "sec-fetch-site")
    if origin is None or (call.in_api and call.site.cors and origin.lower() in call.site.cors.origins):
        return
    if relation != "same-origin" and (relation or origin.lower().partition("://")[2] != call.address.host):
        raise Problem(403, "A page from another origin cannot write as one of the gateway's users.")
