"""One HTTP request, from its scope to the last byte of its answer."""

from time import time

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gateway.admin import routes
from gateway.admin.visit import Visit
from gateway.cache.directives import NO_DEMANDS
from gateway.cache.entry import Outcome
from gateway.model.dialect import Dialect
from gateway.model.users import User
from gateway.pipeline import deliver
from gateway.pipeline.call import Call
from gateway.pipeline.dispatch import dispatch
from gateway.pipeline.failures import failure_response
from gateway.pipeline.intake import Arrival, arrive, open_call
from gateway.pipeline.selection import Location
from gateway.runtime.runtime import Runtime
from gateway.server.connection import Connection
from gateway.telemetry.accesslog import Served, log_access
from gateway.telemetry.metrics import Series
from gateway.upstream.inprocess import AppFailure
from gateway.wire import headers as h
from gateway.wire.errors import ClientLeft, Problem
from gateway.wire.messages import Relayed, Response


class Exchange:
    def __init__(
        self, runtime: Runtime, scope: Scope, receive: Receive, send: Send, began: float, server_adds_date: bool
    ) -> None:
        self._runtime = runtime
        self._scope, self._receive, self._send = scope, receive, send
        self._began = began
        self._server_adds_date = server_adds_date
        self._connection = Connection(receive, send)

    async def run(self, app: ASGIApp | None) -> None:
        try:
            arrival = arrive(self._runtime.config, self._scope)
        except Problem as problem:
            await self._respond(Dialect().error(problem))
            return
        try:
            if arrival.own_path in routes.PROBES:
                await self._respond(await self._ask_admin(arrival, {"runtime": self._runtime}))
            elif app and not _is_ours(arrival):
                scope = _without_credential(self._scope) if arrival.credential else self._scope
                await app(scope, self._receive, self._send)
            elif arrival.location is None:
                await self._respond(Dialect().error(Problem(404, "No site is configured for this address.")))
            elif arrival.own_path is not None:
                await self._administer(arrival, arrival.location)
            else:
                await self._serve(open_call(self._runtime, arrival, arrival.location), arrival.location)
        except AppFailure as failure:
            # The app's own error handling lies further out.
            raise failure.error from None
        except ClientLeft:
            pass

    async def _serve(self, call: Call, location: Location) -> None:
        await self._connection.attach_body(call.request, call.asked)
        outcome = None
        try:
            result = await dispatch(call, location)
            response = deliver.from_outcome(call, result) if isinstance(result, Outcome) else result
            outcome = result if isinstance(result, Outcome) else None
        except Relayed as relayed:
            response = relayed.response
        except (AppFailure, ClientLeft):
            raise
        except Exception as error:
            response = failure_response(error, call.site.dialect, call.live.registry, call.label)
        response.headers = deliver.with_api_headers(call, response.headers)
        response = deliver.framed(response, call.request.method, self._server_adds_date)
        resource = call.route.resource.name if call.route else ""
        served = Served(
            call.site.name, resource, call.language.code, call.request.method, response.status, _cache_result(outcome)
        )
        series = self._account(served, call.user)
        await self._connection.respond(response, call.label if response.stream else "")
        # Only now has the server accepted the headers.
        shortcuts = self._runtime.shortcuts
        if shortcuts and outcome and outcome.status == "hit" and call.demands is NO_DEMANDS:
            shortcuts.add(self._scope, outcome.entry, response, served, series)

    async def _administer(self, arrival: Arrival, location: Location) -> None:
        site, user = location.site, arrival.user
        visit = Visit(self._runtime, self._runtime.sites[site.name], user, arrival.address, self._scope)
        response = await self._ask_admin(arrival, {"visit": visit})
        if user:
            response.headers = deliver.private(response.headers)
        code = location.enabled_language.code
        self._account(Served(site.name, "", code, self._scope["method"], response.status, "bypass"), user)
        await self._respond(response)

    async def _ask_admin(self, arrival: Arrival, state: dict[str, object]) -> Response:
        """The path stays percent-encoded, so that an id with a slash in it is one segment to the router."""
        response = Response(500)

        async def keep(message: Message) -> None:
            if message["type"] == "http.response.start":
                response.status, response.headers = message["status"], h.decoded(message["headers"])
            else:
                response.body += message.get("body", b"")

        inner = {"path": f"/{arrival.own_path}", "root_path": "", "path_params": {}, "state": state, "extensions": {}}
        await routes.app({**self._scope, **inner}, self._receive, keep)
        return response

    def _account(self, served: Served, user: User | None) -> Series:
        seconds = time() - self._began
        series = self._runtime.metrics.request(*served)
        series.observe(seconds)
        if self._runtime.config.access_log:
            log_access(self._scope, served, seconds, user.name if user else None)
        return series

    async def _respond(self, response: Response) -> None:
        await self._connection.respond(deliver.framed(response, self._scope["method"], self._server_adds_date), "")


def _cache_result(outcome: Outcome | None) -> str:
    if outcome is None or outcome.status == "fwd=bypass":
        return "bypass"
    if outcome.reused:
        return "stale" if "stale" in outcome.status or "ttl=-" in outcome.status else "hit"
    return "collapsed" if outcome.status.endswith("collapsed") else "miss"


def _without_credential(scope: Scope) -> Scope:
    return {**scope, "headers": [header for header in scope["headers"] if header[0] != b"authorization"]}


def _is_ours(arrival: Arrival) -> bool:
    language = arrival.location and arrival.location.language
    return arrival.in_api or arrival.own_path is not None or bool(language and not language.enabled)
