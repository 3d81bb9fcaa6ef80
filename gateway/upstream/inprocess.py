"""Calls the wrapped ASGI app as if it were a server."""

import asyncio
from collections.abc import Callable, Container, Mapping
from functools import partial
from typing import Any
from urllib.parse import unquote

from starlette.types import ASGIApp, Message, Scope

from gateway.telemetry.logs import log
from gateway.upstream.hosting import HOST, Host
from gateway.wire import headers as h
from gateway.wire import paths
from gateway.wire import query as q
from gateway.wire.errors import ClientLeft, Outage, Problem
from gateway.wire.messages import Request, Response

_BUFFER = 256 * 1024


class AppFailure(Outage):
    """The app raised `error` before it began to answer."""

    def __init__(self, error: BaseException) -> None:
        super().__init__(502, "The application failed.", repr(error))
        self.error = error


class InProcessTransport:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._running: set[asyncio.Task[None]] = set()

    async def open(self, request: Request, scope: Mapping[str, Any]) -> Response:
        changes = _changes(request, scope)
        inner = {**scope, **changes}
        host: Host | None = inner.pop(HOST, None)
        if host and host.is_free_for(request):
            app_call = _AppCall(request, on_progress=partial(_hand_back, inner, host.outer, changes))
            host.take(partial(app_call.run, self._app, inner))
        else:
            if "state" in scope:
                # Look-ups run side by side, and each is a request of its own to the app.
                inner["state"] = dict(scope["state"])
            app_call = _AppCall(request)
            task = asyncio.create_task(self._run_aside(app_call, inner))
            self._running.add(task)
            task.add_done_callback(self._running.discard)
            if host:
                host.also_wait_for(task)
        try:
            return await app_call.response()
        except BaseException:
            # Like a server, tell the app that the client has left, and never cut a write in half.
            app_call.close()
            raise

    async def _run_aside(self, app_call: "_AppCall", scope: dict[str, Any]) -> None:
        if error := await app_call.run(self._app, scope):
            log.error("the application failed on %s %s", scope["method"], scope["path"], exc_info=error)

    async def close(self) -> None:
        """Give the app's background work the time that a server would."""
        if running := [task for task in self._running if task.get_loop() is asyncio.get_running_loop()]:
            await asyncio.wait(running, timeout=10)


def addressed(request: Request, scope: Mapping[str, Any]) -> dict[str, Any]:
    """The members of a scope that say where a request goes."""
    root = scope.get("root_path", "")
    return {
        "path": root + unquote(request.path),
        "raw_path": (paths.encoded(root) + request.path).encode("latin-1"),
        "query_string": q.text(request.query).encode("latin-1"),
    }


def _changes(request: Request, scope: Mapping[str, Any]) -> dict[str, Any]:
    """What the app's scope has in place of the client's."""
    headers = [header for header in scope["headers"] if header[0] == b"host"] + h.encoded(request.headers)
    if request.body and request.stream is None:
        headers = [header for header in headers if header[0] != b"content-length"]
        headers.append((b"content-length", b"%d" % len(request.body)))
    elif request.stream and h.content_length(request.headers) is None:
        headers.append((b"transfer-encoding", b"chunked"))
    return {
        **addressed(request, scope),
        "method": request.method,
        "headers": headers,
        # The app must send its body as plain messages, and listen for the disconnect.
        "asgi": {"version": "3.0", "spec_version": "2.3"},
        "extensions": {k: v for k, v in (scope.get("extensions") or {}).items() if not k.startswith("http.response")},
    }


def _hand_back(inner: Scope, outer: Scope, own_keys: Container[str]) -> None:
    """Copy what the app has put into its scope, such as its route, to where middleware further out finds it."""
    outer.update((key, value) for key, value in inner.items() if key not in own_keys)


class _AppCall:
    """One request to the app. It is also the stream of the answer's body."""

    def __init__(self, request: Request, on_progress: Callable[[], None] = lambda: None) -> None:
        self._on_progress = on_progress
        self._request = request
        self._unsent: bytes | None = request.body
        self._uploading = request.stream is not None
        self._start: Message | None = None
        self._buffer = bytearray()
        self._complete = self._ended = self._was_cancelled = False
        self._error: Exception | None = None
        self._progress = asyncio.Event()
        self._drained = asyncio.Event()
        self._closed = asyncio.Event()

    async def run(self, app: ASGIApp, scope: dict[str, Any]) -> Exception | None:
        """Returns what the app raised when it was too late for an AppFailure."""
        try:
            await app(scope, self._receive, self._send)
        except asyncio.CancelledError:
            self._was_cancelled = True
            raise
        except Exception as error:
            self._error = error
        finally:
            self._ended = True
            self._on_progress()
            self._progress.set()
        return self._error if self._start is not None else None

    async def response(self) -> Response:
        while self._start is None and not self._ended:
            await self._wait()
        if self._start is None and self._was_cancelled:
            raise ClientLeft
        if self._start is None:
            raise AppFailure(self._error or RuntimeError("the application returned without a response"))
        response = Response(self._start["status"], h.decoded(self._start.get("headers", ())))
        if self._complete:
            response.body = bytes(self._buffer)
        else:
            response.stream = self
        return response

    async def read(self) -> bytes:
        while not (self._buffer or self._complete):
            if self._ended:
                raise Outage(502, "The upstream's answer was cut short.")
            await self._wait()
        chunk = bytes(self._buffer)
        self._buffer.clear()
        self._drained.set()
        return chunk

    def close(self) -> None:
        self._closed.set()
        self._drained.set()

    async def _wait(self) -> None:
        self._progress.clear()
        await self._progress.wait()

    async def _receive(self) -> Message:
        if self._unsent is not None:
            body = self._unsent
            self._unsent = None
            return {"type": "http.request", "body": body, "more_body": self._uploading}
        if self._uploading and self._request.stream and not self._closed.is_set():
            try:
                body = await self._request.stream.read()
            except (ClientLeft, Problem):
                return {"type": "http.disconnect"}
            self._uploading = bool(body)
            return {"type": "http.request", "body": body, "more_body": self._uploading}
        await self._closed.wait()
        return {"type": "http.disconnect"}

    async def _send(self, message: Message) -> None:
        if self._closed.is_set():
            await asyncio.sleep(0)
            return
        if message["type"] == "http.response.start":
            self._start = message
            self._on_progress()
        elif message["type"] == "http.response.body":
            self._buffer += message.get("body", b"")
            if not message.get("more_body"):
                self._complete = True
                self._closed.set()
        self._progress.set()
        if len(self._buffer) > _BUFFER and not self._complete:
            self._drained.clear()
            await self._drained.wait()
