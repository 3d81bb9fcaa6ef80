"""The client's side of an ASGI exchange."""

import asyncio

from starlette.types import Receive, Send

from gateway.telemetry.logs import log
from gateway.wire import headers as h
from gateway.wire.errors import ClientLeft, Outage
from gateway.wire.messages import Request, Response, Stream


class Connection:
    """Reading it gives the request's body."""

    def __init__(self, receive: Receive, send: Send) -> None:
        self._receive = receive
        self._send = send
        self._uploaded: asyncio.Event | None = None

    async def attach_body(self, request: Request, asked: h.Headers) -> None:
        """A body that has arrived whole becomes bytes, and a longer one a stream."""
        if request.method in ("GET", "HEAD") and not (h.content_length(asked) or h.get(asked, "transfer-encoding")):
            return
        self._uploaded = asyncio.Event()
        request.body = await self.read()
        request.stream = None if self._uploaded.is_set() else self

    async def read(self) -> bytes:
        while self._uploaded and not self._uploaded.is_set():
            message = await self._receive()
            if not message.get("more_body"):
                self._uploaded.set()
            if message["type"] == "http.disconnect":
                raise ClientLeft
            if body := message.get("body"):
                return bytes(body)
        return b""

    def close(self) -> None:
        """The server owns the connection."""

    async def respond(self, response: Response, label: str) -> None:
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
        finally:
            for task in tasks:
                task.cancel()
            response.close()

    async def _pump(self, first: bytes, stream: Stream) -> None:
        chunk = first or await stream.read()
        while chunk:
            await self._send({"type": "http.response.body", "body": chunk, "more_body": True})
            chunk = await stream.read()
        await self._send({"type": "http.response.body", "body": b""})

    async def _left(self) -> None:
        if self._uploaded:
            await self._uploaded.wait()
        while (await self._receive())["type"] != "http.disconnect":
            await asyncio.sleep(0)
