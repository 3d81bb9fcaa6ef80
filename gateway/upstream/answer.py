"""An upstream's response while it arrives."""

import asyncio
from collections.abc import Callable

from gateway.wire.errors import Outage
from gateway.wire.messages import Response

_MOST_UNREAD = 256 * 1024


class Answer:
    """Its connection feeds it, and its reader takes it as a Stream. `give_up` drops the connection."""

    def __init__(self, transport: asyncio.Transport, give_up: Callable[[], None]) -> None:
        self._transport = transport
        self._give_up = give_up
        self.response: Response | None = None
        """Set once the head is in."""
        self.may_be_cut = False
        """True while only TLS's close_notify can show that the body is whole, and none has come."""
        self._chunks: list[bytes] = []
        self._unread = 0
        self._has_ended = False
        self._failure: Outage | None = None
        self._waiter: asyncio.Future[None] | None = None

    def begin(self, response: Response) -> None:
        self.response = response
        self._wake()

    def add(self, chunk: bytes) -> None:
        self._chunks.append(chunk)
        self._unread += len(chunk)
        if self._unread > _MOST_UNREAD:
            self._transport.pause_reading()
        self._wake()

    def end(self, failure: Outage | None = None) -> None:
        self._resume()
        self._has_ended = True
        self._failure = failure
        self._wake()

    async def head(self) -> Response:
        """With as much of the body as has come."""
        while self.response is None:
            await self._more()
        rest = self if self._failure or self.may_be_cut or not self._has_ended else None
        # A new one, so that it and its stream do not keep each other alive.
        return Response(self.response.status, self.response.headers, self._take(), rest)

    async def read(self) -> bytes:
        while not self._chunks and (self._failure or not self._has_ended):
            await self._more()
        return self._take()

    def close(self) -> None:
        if not self._has_ended:
            self._give_up()

    async def _more(self) -> None:
        if self._failure:
            raise self._failure
        self._waiter = asyncio.get_running_loop().create_future()
        await self._waiter

    def _take(self) -> bytes:
        self._resume()
        chunks = self._chunks
        self._chunks = []
        self._unread = 0
        return b"".join(chunks)

    def _resume(self) -> None:
        """After its end, the connection may belong to another request."""
        if self._unread > _MOST_UNREAD and not self._has_ended and not self._transport.is_closing():
            self._transport.resume_reading()

    def _wake(self) -> None:
        if self._waiter is not None and not self._waiter.done():
            self._waiter.set_result(None)
