"""Sends each call down its path."""

from time import time

from gateway.cache.entry import CacheOutcome
from gateway.pipeline.call import Call
from gateway.pipeline.deliver import with_status
from gateway.pipeline.intake import choose_language
from gateway.pipeline.interceptor import Interceptor
from gateway.pipeline.posted_query import stands_for_get, turn_into_get
from gateway.pipeline.preview import admit_preview
from gateway.pipeline.read import read
from gateway.pipeline.relay import keep_copy, relay
from gateway.pipeline.selection import Location
from gateway.pipeline.write import effective_method, refuse_drafters_write, write
from gateway.upstream import documents
from gateway.wire import cors
from gateway.wire import query as q
from gateway.wire.errors import Problem
from gateway.wire.messages import SAFE_METHODS, Request, Response


async def dispatch(call: Call, location: Location) -> Response | CacheOutcome:
    return await prepare(call, location) or await forward(call)


async def prepare(call: Call, location: Location) -> Response | None:
    """Choose the language and the route. Returns the answer where the gateway or the dialect has one of its own."""
    request = call.request
    if location.language and not location.language.enabled:
        raise Problem(404, "This language is not enabled.")
    if call.user and _writes_with_password(call):
        # A browser sends a remembered password along with any page's request.
        allowed = call.site.cors.origins if call.in_api and call.site.cors else ()
        cors.refuse_other_origins(call.asked, call.address.host, allowed)
    if call.in_api:
        if call.site.cors and cors.is_preflight(request):
            return cors.preflight(request)
        choose_language(call, location)
        admit_preview(call)
        if call.is_graphql:
            return None
        if call.route and stands_for_get(call):
            await turn_into_get(call, call.route.resource.shape.get_overrides)
        if "POST" == request.method == effective_method(request) and (posted := call.site.posted_route(request.path)):
            call.route = posted
            call.cache = None
            return None
        if call.route is None and _is_write(request):
            call.route = call.site.route_loosely(request.path)
        dialect = call.site.dialect
        if isinstance(dialect, Interceptor) and (answer := await dialect.answer(call)):
            return answer
        if call.route is None and _is_write(request):
            call.route = call.site.write_route(request.path)
    if call.user and not SAFE_METHODS.issuperset((request.method, effective_method(request))):
        refuse_drafters_write(call)
    return None


async def forward(call: Call) -> Response | CacheOutcome:
    request = call.request
    if call.route and call.route.is_posted:
        return await read(call, call.route)
    is_write = _is_write(request) if call.route else request.method not in SAFE_METHODS
    if request.method in ("GET", "HEAD") and not is_write:
        outcome = await (read(call, call.route) if call.route else relay(call))
        if outcome and call.route and _is_part_of_a_download(call, outcome.entry.response):
            outcome.entry.response.close()
        elif outcome:
            return outcome
        sent = time()
        response = await call.send(request)
        status = "fwd=miss" if call.cache else "fwd=bypass"
        if call.route is None:
            keep_copy(call, response, sent)
    else:
        response = await (write(call) if is_write else call.send(request))
        status = "fwd=method"
    response.headers = call.links.headers(response.headers)
    return with_status(response, status)


def _is_part_of_a_download(call: Call, response: Response) -> bool:
    """A resource's path may also serve a file. Records are read whole, so only the upstream can answer its Range."""
    is_file = response.status == 200 and not documents.may_be_json(response.headers)
    return is_file and "range" in call.asked


def _is_write(request: Request) -> bool:
    """WordPress carries out a GET with `_method=POST`."""
    return request.method not in SAFE_METHODS or (q.last(request.query, "_method") or "GET").upper() not in SAFE_METHODS


def _writes_with_password(call: Call) -> bool:
    is_basic = (call.asked.get("authorization", ""))[:5].lower() == "basic"
    return is_basic and call.request.method not in SAFE_METHODS
