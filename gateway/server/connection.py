"""The client's side of an ASGI exchange, with bounds on how slow the client may be."""

import asyncio
from collections.abc import Awaitable, Callable
from time import monotonic
from typing import TypeVar

from starlette.types import Message, Receive, Scope, Send

from gateway.telemetry.logs import log
from gateway.wire import headers as h
from gateway.wire.errors import ClientLeft, Outage, Problem
from gateway.wire.messages import Request, Response, Stream

T = TypeVar("T")

WRITE_WHOLE = "locale_gateway.write_whole"
"""A key in the scope under `serve`: a function that writes a complete response at once, or else returns False."""

_GATHERED = 64 * 1024
_LEAST_BYTES_PER_SECOND = 500
_WATCH_AFTER = 0.15
_CLOSE = [("connection", "close")]


def announces_body(asked: h.ByName) -> bool:
    return bool(h.whole_number(asked.get("content-length")) or asked.get("transfer-encoding"))


def may_lose_body(asked: h.ByName) -> bool:
    """Servers built on httptools drop the body of a request that offers an upgrade, such as to h2c."""
    return "upgrade" in asked and announces_body(asked)


class ClientConnection:
    """Reading it gives the request's body."""

    def __init__(self, scope: Scope, receive: Receive, send: Send, asked: h.ByName, timeout: float) -> None:
        self._write_whole: Callable[[Response], bool] | None = scope.get(WRITE_WHOLE)
        self._receive = receive
        self._send = send
        self._asked = asked
        self._timeout = self._patience = timeout
        self._uploaded: asyncio.Event | None = None
        self.has_received = False

    def offer_body(self, request: Request) -> None:
        """Make the body the request's stream, without reading any of it."""
        if request.method not in ("GET", "HEAD") or announces_body(self._asked):
            self._uploaded = asyncio.Event()
            request.stream = self

    async def gather_body(self, request: Request) -> None:
        """A short body becomes bytes, so that a client that stalls in it costs the upstream nothing."""
        if self._uploaded is None or request.stream is not self:
            return
        chunks = [await self.read()]
        # A body without a length may be live, and must flow as it comes.
        missing = _GATHERED - len(chunks[0]) if h.whole_number(self._asked.get("content-length")) else 0
        while missing > 0 and not self._uploaded.is_set():
            chunks.append(await self.read())
            missing -= len(chunks[-1])
        request.body = b"".join(chunks)
        request.stream = None if self._uploaded.is_set() else self

    async def receive(self) -> Message:
        """The next part of the body. Waiting uses the client's time up, and each byte earns some back."""
        is_first = not self.has_received
        self.has_received = True
        began = monotonic()
        try:
            async with asyncio.timeout(self._patience):
                message = await self._receive()
        except TimeoutError:
            raise Problem(408, "The request's body came too slowly (limits.clientTimeout).", headers=_CLOSE) from None
        size = len(message.get("body", b""))
        self._patience = min(self._timeout, self._patience - (monotonic() - began) + size / _LEAST_BYTES_PER_SECOND)
        if is_first and not (size or message.get("more_body")) and may_lose_body(self._asked):
            raise Problem(
                400,
                "The server has dropped this request's body because of its Upgrade header, so nothing was written. "
                "Send it as plain HTTP/1.1.",
                headers=_CLOSE,
            )
        return message

    async def read(self) -> bytes:
        while self._uploaded and not self._uploaded.is_set():
            message = await self.receive()
            if not message.get("more_body"):
                self._uploaded.set()
            if message["type"] == "http.disconnect":
                raise ClientLeft
            if body := message.get("body"):
                return bytes(body)
        return b""

    async def unless_left(self, work: Awaitable[T]) -> T:
        """Cancels `work` and raises ClientLeft when the client goes. Quick work is spared the watching task."""
        loop = asyncio.get_running_loop()
        task = asyncio.current_task()
        watcher = None
        has_left = False
        assert task is not None

        async def watch() -> None:
            nonlocal has_left
            await self._left()
            has_left = task.cancel()

        def start_watching() -> None:
            nonlocal watcher
            watcher = loop.create_task(watch())

        timer = loop.call_later(_WATCH_AFTER, start_watching)
        try:
            return await work
        except asyncio.CancelledError:
            if has_left and not task.uncancel():
                raise ClientLeft from None
            raise
        finally:
            timer.cancel()
            if watcher:
                watcher.cancel()

    def close(self) -> None:
        """The server owns the connection."""

    async def respond(self, response: Response, label: str) -> None:
        if response.stream is None and self._write_whole and self._write_whole(response):
            return
        start = {"type": "http.response.start", "status": response.status, "headers": h.encoded(response.headers)}
        if response.stream is None:
            await self._send(start)
            await self._send({"type": "http.response.body", "body": response.body})
            return
        tasks = []
        try:
            await self._send(start)
            tasks = [asyncio.create_task(self._pump(response.body, response.stream)), asyncio.create_task(self._left())]
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            for task in done:
                task.result()
        except Outage as outage:
            # Returning without the last message makes the server break the connection, so the client can tell.
            log.warning("%s: %s", label, outage.log_text())
        except TimeoutError:
            log.info("%s: the client has stopped reading (limits.clientTimeout)", label)
        finally:
            for task in tasks:
                task.cancel()
            response.close()

    async def _pump(self, first: bytes, stream: Stream) -> None:
        chunk = first or await stream.read()
        while chunk:
            async with asyncio.timeout(self._timeout):
                await self._send({"type": "http.response.body", "body": chunk, "more_body": True})
            chunk = await stream.read()
        await self._send({"type": "http.response.body", "body": b""})

    async def _left(self) -> None:
        if self._uploaded:
            await self._uploaded.wait()
        while (await self._receive())["type"] != "http.disconnect":
            await asyncio.sleep(0)
