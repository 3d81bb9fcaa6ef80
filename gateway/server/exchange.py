"""One HTTP request, from its scope to the last byte of its answer."""

import asyncio
from contextlib import suppress
from functools import partial
from typing import Any

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gateway.admin import routes
from gateway.admin.visit import Visit
from gateway.cache.directives import NO_DIRECTIVES
from gateway.cache.entry import CacheOutcome
from gateway.model.config import Config
from gateway.model.dialect import Dialect
from gateway.model.users import PREVIEW, User
from gateway.pipeline import deliver
from gateway.pipeline.call import Call
from gateway.pipeline.dispatch import forward, prepare
from gateway.pipeline.failures import failure_response
from gateway.pipeline.intake import OWN_PREFIX, Arrival, arrive, open_call
from gateway.pipeline.selection import Location
from gateway.pipeline.upstream_cors import with_upstream_cors
from gateway.runtime.runtime import Runtime
from gateway.server.accounting import account
from gateway.server.admission import head_size, head_too_large, slow_guessers, slow_preview_guessers
from gateway.server.connection import ClientConnection, may_lose_body
from gateway.server.pass_through import PassThrough, needs_no_gateway, pass_outside, secrets_in, without_headers
from gateway.telemetry.accesslog import Served
from gateway.telemetry.metrics import Series
from gateway.upstream.hosting import Host
from gateway.upstream.inprocess import AppFailure
from gateway.wire import headers as h
from gateway.wire.errors import ClientLeft, Problem
from gateway.wire.messages import SAFE_METHODS, Relayed, Request, Response

_CLIENT_LEFT = 499


class Exchange:
    """With `app`, the gateway is that app's middleware."""

    def __init__(
        self,
        runtime: Runtime,
        app: ASGIApp | None,
        scope: Scope,
        receive: Receive,
        send: Send,
        began: float,
        server_adds_date: bool,
    ) -> None:
        self._runtime = runtime
        self._app = app
        self._outer = scope
        self._receive = receive
        self._send = send
        self._host = Host(scope) if app else None
        self._scope = self._host.scope if self._host else scope
        self._began = began
        self._server_adds_date = server_adds_date
        self._lines = h.decoded(scope["headers"])
        self._connection = ClientConnection(scope, receive, send, h.by_name(self._lines), runtime.limits.client_timeout)

    async def run(self) -> None:
        try:
            arrival = arrive(self._runtime.config, self._scope, self._lines)
        except Problem as problem:
            if self._app and not _may_be_ours(self._runtime.config, self._scope["path"]):
                await without_headers((PREVIEW,), self._app, self._outer, self._receive, self._send)
            else:
                await self._refuse(problem)
            return
        try:
            await self._route(arrival)
        except AppFailure as failure:
            # The app's own error handling lies further out.
            error = failure.error
        except ClientLeft:
            return
        else:
            return
        raise error

    async def _route(self, arrival: Arrival) -> None:
        runtime = self._runtime
        location = arrival.location
        if self._app and not _is_ours(arrival):
            await self._pass_outside(self._app, arrival)
        elif head_size(self._scope) > runtime.limits.request_head:
            await self._refuse(head_too_large(runtime.limits.request_head))
        elif arrival.own_path in routes.PROBES:
            await self._respond(await self._ask_admin(arrival, {"runtime": runtime}))
        elif location is None:
            await self._refuse(Problem(404, "No site is configured for this address."))
        else:
            if "authorization" in arrival.asked:
                await slow_guessers(runtime, arrival)
            if PREVIEW in arrival.asked:
                await slow_preview_guessers(runtime, arrival)
            if arrival.own_path is not None:
                work = self._administer(arrival, location)
                await (self._host.run(work) if self._host else work)
            elif self._app and self._host:
                await self._serve_app(self._app, self._host, open_call(runtime, arrival, location), location)
            else:
                await self._serve(open_call(runtime, arrival, location), location)

    async def _pass_outside(self, app: ASGIApp, arrival: Arrival) -> None:
        location = arrival.location or Location(self._runtime.config.sites[0], None, "", arrival.path)
        call_for = partial(open_call, self._runtime, arrival, location)
        if secrets := secrets_in(arrival):
            app = partial(without_headers, secrets, app)
        await pass_outside(app, self._outer, self._receive, self._send, call_for)

    async def _serve_app(self, app: ASGIApp, host: Host, call: Call, location: Location) -> None:
        host.is_the_request = partial(_stands_for, call)
        if not await host.run(self._serve(call, location)):
            pass_through = PassThrough(
                call, self._send, lambda status: self._account(_served(call, status), call.user), self._began
            )
            await pass_through.run(app, self._outer, self._receive)

    async def _serve(self, call: Call, location: Location) -> bool:
        """False where the wrapped app is to answer directly."""
        outcome = None
        try:
            if (result := await self._result(call, location)) is None:
                return False
            response = await deliver.from_outcome(call, result) if isinstance(result, CacheOutcome) else result
            outcome = result if isinstance(result, CacheOutcome) else None
        except Relayed as relayed:
            response = relayed.response
        except ClientLeft:
            self._account(_served(call, _CLIENT_LEFT), call.user)
            # Middleware further out expects an answer all the same.
            with suppress(OSError):
                await self._respond(Response(_CLIENT_LEFT))
            raise
        except AppFailure:
            raise
        except Exception as error:
            dialect = _graphql_errors() if call.is_graphql else call.site.dialect
            response = failure_response(error, dialect, call.live.registry, call.label)
        response.headers = deliver.with_api_headers(call, await with_upstream_cors(call, response))
        response = deliver.framed(response, call.request.method, self._server_adds_date)
        served = _served(call, response.status, outcome)
        series = self._account(served, call.user)
        await self._connection.respond(response, call.label if response.stream else "")
        # Only now has the server accepted the headers.
        shortcuts = self._runtime.shortcuts
        # A shortcut's key lacks the body, which may hold a GraphQL query.
        is_hit = outcome and outcome.status == "hit" and not call.request.body
        if shortcuts and outcome and is_hit and call.directives is NO_DIRECTIVES:
            shortcuts.add(self._scope, outcome.entry, response, served, series)
        if self._host and outcome and outcome.refresh:
            await asyncio.wait([asyncio.ensure_future(outcome.refresh)])
        return True

    async def _result(self, call: Call, location: Location) -> Response | CacheOutcome | None:
        connection = self._connection
        request = call.request
        connection.offer_body(request)
        # The app must find the body unread, if it is to answer directly.
        if request.stream and (not self._app or call.site.route(request.path) or may_lose_body(call.asked)):
            await connection.gather_body(request)
        if response := await prepare(call, location):
            return response
        if call.is_graphql:
            from gateway.graphql.dispatch import answer

            return await answer(call)
        if self._app and not connection.has_received and needs_no_gateway(call):
            return None
        route = call.route
        may_scan = route and (route.is_list or route.resource.slug) and request.method in ("GET", "HEAD")
        return await (connection.unless_left(forward(call)) if may_scan else forward(call))

    async def _administer(self, arrival: Arrival, location: Location) -> None:
        site = location.site
        user = arrival.user
        visit = Visit(self._runtime, self._runtime.sites[site.name], user, arrival.address, self._scope)
        response = await self._ask_admin(arrival, {"visit": visit})
        if user:
            response.headers = deliver.private(response.headers)
        code = location.enabled_language.code
        self._account(Served(site.name, "", code, self._scope["method"], response.status, "bypass"), user)
        await self._respond(response)

    async def _ask_admin(self, arrival: Arrival, state: dict[str, Any]) -> Response:
        """The path stays percent-encoded, so that an id with a slash in it is one segment to the router."""
        response = Response(500)

        async def keep(message: Message) -> None:
            if message["type"] == "http.response.start":
                response.status = message["status"]
                response.headers = h.decoded(message["headers"])
            else:
                response.body += message.get("body", b"")

        inner = {"path": f"/{arrival.own_path}", "root_path": "", "path_params": {}, "state": state, "extensions": {}}
        await routes.app({**self._scope, **inner}, self._connection.receive, keep)
        if stream := state.get("stream"):
            response.stream = stream
            response.headers = h.without(response.headers, ("content-length",))
        return response

    def _account(self, served: Served, user: User | None) -> Series:
        return account(self._runtime, self._scope, served, self._began, user)

    async def _refuse(self, problem: Problem) -> None:
        await self._respond(Dialect().error(problem))

    async def _respond(self, response: Response) -> None:
        await self._connection.respond(deliver.framed(response, self._scope["method"], self._server_adds_date), "")


def _graphql_errors() -> Dialect:
    from gateway.graphql.errors import GraphQLErrors

    return GraphQLErrors()


def _served(call: Call, status: int, outcome: CacheOutcome | None = None) -> Served:
    resource = call.route.resource.name if call.route else ""
    return Served(call.site.name, resource, call.language.code, call.request.method, status, _cache_result(outcome))


def _stands_for(call: Call, request: Request) -> bool:
    """Whether a request to the app is the client's own, and not a look-up on its behalf."""
    method = call.request.method
    if method not in SAFE_METHODS:
        return request.method not in SAFE_METHODS
    return request.path == call.request.path and request.method in (method, "GET")


def _cache_result(outcome: CacheOutcome | None) -> str:
    if outcome is None or outcome.status == "fwd=bypass":
        return "bypass"
    if outcome.reused:
        return "stale" if "stale" in outcome.status or "ttl=-" in outcome.status else "hit"
    return "collapsed" if outcome.status.endswith("collapsed") else "miss"


def _may_be_ours(config: Config, path: str) -> bool:
    """For a request too malformed to be located."""
    return OWN_PREFIX in path or any(
        site.api_prefix in path or (site.graphql and site.graphql.path.rstrip("/") in path) for site in config.sites
    )


def _is_ours(arrival: Arrival) -> bool:
    language = arrival.location and arrival.location.language
    return arrival.in_api or arrival.own_path is not None or bool(language and not language.enabled)
