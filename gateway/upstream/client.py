"""Sends requests to one upstream, within its deadline and its share of connections."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from time import monotonic
from typing import Any

from msgspec import Struct

from gateway.model.settings import Limits
from gateway.upstream.answer import Answer
from gateway.upstream.transport import Transport
from gateway.wire import headers as h
from gateway.wire.errors import Outage, Problem, Unsent
from gateway.wire.messages import Request, Response, Stream

_SMALL = 256 * 1024
_OPEN_ENDED = ("event-stream", "ndjson", "jsonl", "json-seq", "x-mixed-replace", "stream+json")


class Hold(Struct, frozen=True):
    """How much of a body to wait for before the response is handed on. The rest stays a stream."""

    size: int
    patience: float | None = None


def is_open_ended(response: Response) -> bool:
    return h.media_type(response.headers).endswith(_OPEN_ENDED)


def hold_small(response: Response) -> Hold:
    """A short body is awaited, so that a failure in it can still become an error response."""
    return Hold(0 if h.content_length(response.headers) is None else _SMALL)


class Upstream:
    def __init__(
        self, transport: Transport, timeout: float, limits: Limits, observe: Callable[[str, float], None]
    ) -> None:
        self._observe = observe
        self.transport = transport
        self._timeout = timeout
        self._connections = asyncio.Semaphore(limits.upstream_connections)
        self._room = self._room_for_uploads = limits.upstream_connections + limits.waiting_requests

    async def send(
        self, request: Request, scope: Mapping[str, Any], hold: Callable[[Response], Hold] = hold_small
    ) -> Response:
        if (self._room if request.stream is None else self._room_for_uploads) <= 0:
            raise Unsent(503, "Too many requests are waiting for the upstream (limits.waitingRequests).")
        try:
            async with asyncio.timeout(self._timeout) as deadline:
                if request.stream is not None:
                    return await self._upload(request, _Upload(request.stream, deadline, self._timeout), scope, hold)
                self._room -= 1
                try:
                    async with self._connections:
                        return await self._exchange(request, scope, hold)
                finally:
                    self._room += 1
        except TimeoutError:
            raise Outage(504, f"The upstream did not answer within {self._timeout:g} s (upstream.timeout).") from None

    async def _upload(
        self, request: Request, upload: "_Upload", scope: Mapping[str, Any], hold: Callable[[Response], Hold]
    ) -> Response:
        """An upload goes at its client's pace, so it keeps no other request from a connection or from the queue."""
        self._room_for_uploads -= 1
        try:
            return await self._exchange(replace(request, stream=upload), scope, hold)
        except Outage as outage:
            raise upload.refusal or outage from None
        finally:
            self._room_for_uploads += 1
            upload.deadline = None

    async def _exchange(self, request: Request, scope: Mapping[str, Any], hold: Callable[[Response], Hold]) -> Response:
        began = monotonic()
        response = Response(0)
        status = "error"
        try:
            response = await self.transport.open(request, scope)
            if not 200 <= response.status <= 599:
                raise Outage(502, "The upstream's status cannot be passed on.", f"status {response.status}")
            response.headers = h.end_to_end(response.headers)
            if (stream := response.stream) is not None:
                await _gather(response, stream, hold(response))
                if isinstance(stream, Answer) and stream.may_be_cut:
                    # Many servers omit close_notify, so it is served. No cache may keep it, here or further on.
                    response.headers = h.replaced(response.headers, "cache-control", "no-store")
            status = str(response.status)
        except BaseException:
            response.close()
            raise
        finally:
            self._observe(status, monotonic() - began)
        if response.stream is not None and not is_open_ended(response):
            response.stream = _Watched(response.stream, self._timeout)
        return response


async def _gather(response: Response, stream: Stream, hold: Hold) -> None:
    if not hold.size or (h.content_length(response.headers) or 0) > hold.size or is_open_ended(response):
        return
    chunks = [response.body]
    size = len(response.body)
    with suppress(TimeoutError):
        async with asyncio.timeout(hold.patience):
            while size <= hold.size:
                if not (chunk := await stream.read()):
                    stream.close()
                    response.stream = None
                    break
                chunks.append(chunk)
                size += len(chunk)
    response.body = b"".join(chunks)


class _Watched:
    """A download of any length, as long as it keeps coming."""

    def __init__(self, stream: Stream, timeout: float) -> None:
        self._stream = stream
        self._timeout = timeout

    async def read(self) -> bytes:
        try:
            async with asyncio.timeout(self._timeout):
                return await self._stream.read()
        except TimeoutError:
            raise Outage(504, f"The upstream's answer stalled for {self._timeout:g} s (upstream.timeout).") from None

    def close(self) -> None:
        self._stream.close()


class _Upload:
    """Each chunk that the upstream takes puts its deadline off."""

    def __init__(self, stream: Stream, deadline: asyncio.Timeout, timeout: float) -> None:
        self._stream = stream
        self._timeout = timeout
        self.deadline: asyncio.Timeout | None = deadline
        self.refusal: Problem | None = None
        """Set where the client is to blame for the upload's end."""

    async def read(self) -> bytes:
        # The client has a deadline of its own.
        self._allow(None)
        try:
            return await self._stream.read()
        except Problem as problem:
            self.refusal = problem
            raise
        finally:
            self._allow(self._timeout)

    def close(self) -> None:
        self._stream.close()

    def _allow(self, seconds: float | None) -> None:
        if self.deadline and not self.deadline.expired():
            self.deadline.reschedule(None if seconds is None else asyncio.get_running_loop().time() + seconds)
