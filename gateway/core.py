"""The ASGI application behind both entrances."""

import asyncio
from contextlib import suppress

from starlette.types import ASGIApp, Receive, Scope, Send

from gateway.admin import routes
from gateway.cache.entry import Outcome
from gateway.config.site import Config
from gateway.dialects.base import Dialect
from gateway.errors import ClientLeft, Outage, Problem
from gateway.languages.selection import Location
from gateway.logs import log
from gateway.pipeline import deliver
from gateway.pipeline.call import Call
from gateway.pipeline.connection import Connection
from gateway.pipeline.dispatch import dispatch
from gateway.pipeline.intake import Arrival, arrive, open_call
from gateway.runtime import Runtime
from gateway.store.model import StoreTooNew
from gateway.upstream.inprocess import AppFailure, InProcessTransport
from gateway.upstream.transport import Transport
from gateway.wire.messages import Relayed, Response

BYPASS = "locale_gateway.bypass"
"""A key in the scope by which commands reach an app through its own LocaleMiddleware."""


class Gateway:
    """With `app`, that app is the upstream, and gets everything outside the API untouched."""

    def __init__(self, config: Config, app: ASGIApp | None = None, transport: Transport | None = None) -> None:
        self._app = app
        self._transport = InProcessTransport(app) if app else transport
        self.runtime = Runtime(config, self._transport)
        self.server_adds_date = True
        """Most ASGI servers add Date and Server, so the upstream's must go. `serve` turns that off."""
        self.runtime.open_store()
        for warning in self.runtime.warnings:
            log.warning("%s", warning)
        self._starting: asyncio.Task[None] | None = None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if self._app and BYPASS in scope:
            await self._app(scope, receive, send)
        elif scope["type"] == "http":
            await self._serve(scope, receive, send)
        elif self._app:
            await self._app(scope, self._closing(receive) if scope["type"] == "lifespan" else receive, send)
        elif scope["type"] == "lifespan":
            await receive()
            await self.start()
            await send({"type": "lifespan.startup.complete"})
            await self._closing(receive)()
            await send({"type": "lifespan.shutdown.complete"})
        else:
            await send({"type": "websocket.close"})

    async def start(self) -> None:
        """Every request calls this, since a mounted app gets no lifespan, and test clients change event loops."""
        loop = asyncio.get_running_loop()
        if self._starting is None or self._starting.get_loop() is not loop:
            self._starting = loop.create_task(self.runtime.start())
        if not self._starting.done():
            await asyncio.shield(self._starting)

    async def close(self) -> None:
        self._starting = None
        await self.runtime.close()

    def _closing(self, receive: Receive) -> Receive:
        async def watched() -> Scope:
            message = await receive()
            if message["type"] == "lifespan.shutdown":
                await self.close()
            return message

        return watched

    async def _serve(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self.start()
        runtime, connection = self.runtime, Connection(receive, send)
        try:
            arrival = arrive(runtime.config, scope)
        except Problem as problem:
            await self._respond(connection, scope, Dialect().error(problem))
            return
        if arrival.own_path in routes.PROBES:
            await self._respond(connection, scope, routes.probe(runtime, arrival.own_path or ""))
        elif self._app and not _is_ours(arrival):
            await self._app(_without_credential(scope) if arrival.credential else scope, receive, send)
        elif arrival.location is None:
            await self._respond(
                connection, scope, Dialect().error(Problem(404, "No site is configured for this address."))
            )
        else:
            call = open_call(runtime, arrival, arrival.location)
            with suppress(ClientLeft):
                await connection.attach_body(call.request, call.asked)
                await self._respond(connection, scope, await _answer(call, arrival, arrival.location), call)

    async def _respond(
        self, connection: Connection, scope: Scope, response: Response, call: Call | None = None
    ) -> None:
        response = deliver.framed(response, scope["method"], self.server_adds_date)
        await connection.respond(response, call.label if call and response.stream else "")


def _without_credential(scope: Scope) -> Scope:
    return {**scope, "headers": [header for header in scope["headers"] if header[0] != b"authorization"]}


def _is_ours(arrival: Arrival) -> bool:
    language = arrival.location and arrival.location.language
    return arrival.in_api or arrival.own_path is not None or bool(language and not language.enabled)


async def _answer(call: Call, arrival: Arrival, location: Location) -> Response:
    try:
        result = await (dispatch(call, location) if arrival.own_path is None else routes.answer(call, arrival.own_path))
        response = deliver.from_outcome(call, result) if isinstance(result, Outcome) else result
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
    return response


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
