"""One HTTP request, from its scope to the last byte of its answer."""

from contextlib import suppress
from time import time

from starlette.types import ASGIApp, Receive, Scope, Send

from gateway.admin import routes
from gateway.cache.directives import NO_DEMANDS
from gateway.cache.entry import Outcome
from gateway.model.dialect import Dialect
from gateway.pipeline import deliver
from gateway.pipeline.call import Call
from gateway.pipeline.dispatch import dispatch
from gateway.pipeline.intake import Arrival, arrive, open_call
from gateway.pipeline.selection import Location
from gateway.runtime.runtime import Runtime
from gateway.server.connection import Connection
from gateway.store.edits import StoreTooNew
from gateway.telemetry.accesslog import Served, log_access
from gateway.telemetry.logs import log
from gateway.telemetry.metrics import Series
from gateway.upstream.inprocess import AppFailure
from gateway.wire.errors import ClientLeft, Outage, Problem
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
        if arrival.own_path in routes.PROBES:
            await self._respond(routes.probe(self._runtime, arrival.own_path or ""))
        elif app and not _is_ours(arrival):
            await app(
                _without_credential(self._scope) if arrival.credential else self._scope, self._receive, self._send
            )
        elif arrival.location is None:
            await self._respond(Dialect().error(Problem(404, "No site is configured for this address.")))
        else:
            with suppress(ClientLeft):
                await self._serve(open_call(self._runtime, arrival, arrival.location), arrival, arrival.location)

    async def _serve(self, call: Call, arrival: Arrival, location: Location) -> None:
        await self._connection.attach_body(call.request, call.asked)
        outcome = None
        try:
            result = await (
                dispatch(call, location) if arrival.own_path is None else routes.answer(call, arrival.own_path)
            )
            response = deliver.from_outcome(call, result) if isinstance(result, Outcome) else result
            outcome = result if isinstance(result, Outcome) else None
        except Relayed as relayed:
            response = relayed.response
        except AppFailure as failure:
            # The app's own error handling lies further out.
            raise failure.error from None
        except ClientLeft:
            raise
        except Exception as error:
            response = _failure(call, error)
        response.headers = deliver.with_api_headers(call, response.headers)
        response = deliver.framed(response, call.request.method, self._server_adds_date)
        served, series = self._account(call, response, outcome)
        await self._connection.respond(response, call.label if response.stream else "")
        # Only now has the server accepted the headers.
        if (
            (shortcuts := self._runtime.shortcuts)
            and outcome
            and outcome.status == "hit"
            and call.demands is NO_DEMANDS
        ):
            shortcuts.add(self._scope, outcome.entry, response, served, series)

    def _account(self, call: Call, response: Response, outcome: Outcome | None) -> tuple[Served, Series]:
        runtime, seconds = self._runtime, time() - self._began
        resource = call.route.resource.name if call.route else ""
        served = Served(
            call.site.name, resource, call.language.code, call.request.method, response.status, _cache_result(outcome)
        )
        series = runtime.metrics.request(*served)
        series.observe(seconds)
        if runtime.config.access_log:
            log_access(self._scope, served, seconds, call.user.name if call.user else None)
        return served, series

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


def _failure(call: Call, error: Exception) -> Response:
    """Whatever went wrong, a plugin included, costs this one request."""
    blame = call.host.runtime.config.registry.blame
    if isinstance(error, Problem):
        problem = error
    elif isinstance(error, StoreTooNew):
        problem = Outage(503, "The store is unavailable.", str(error))
    else:
        problem = Problem(500, "The gateway failed on this request; its log has the cause.")
        log.error("%s: %s", call.label, blame(error), exc_info=error)
    if isinstance(problem, Outage):
        log.warning("%s: %s %s", call.label, problem.status, problem.log_text())
    try:
        response = call.site.dialect.error(problem)
    except Exception as second:
        log.error("%s: %s", call.label, blame(second))
        response = Dialect().error(problem)
    response.headers += [*problem.headers, *([("cache-control", "no-store")] if problem.status >= 500 else [])]
    return response
