"""`serve`'s HTTP/1.1: uvicorn's, with bounds on a request's head, and shorter ways out for complete responses.

This leans on uvicorn's inner workings, so pyproject.toml bounds its version. Under an older uvicorn that never calls
`_start_asgi_task`, all take the ASGI path.
"""

import asyncio
from collections import deque
from time import time
from typing import Any

import httptools
from uvicorn.protocols.http.httptools_impl import STATUS_LINE, HttpToolsProtocol

from gateway.model.dialect import Dialect
from gateway.server.admission import head_too_large
from gateway.server.connection import WRITE_WHOLE
from gateway.wire import headers as h
from gateway.wire import http1
from gateway.wire.messages import Response

_LONGEST_URL = 65535
"""What httptools can split."""
_HALF_OPEN_SECONDS = 1


class GatewayProtocol(HttpToolsProtocol):
    """For a server whose app is a Gateway."""

    url = b""
    _gateway: Any
    _answering: Any
    """The cycle of the request that is being answered. `cycle` is that of the last one to arrive."""
    _earlier: deque[Any]
    """The cycles behind which another request has had to queue, the latest last."""
    _deadline: asyncio.TimerHandle | None = None
    _unused_bytes = 0
    """What has arrived since the last head or piece of a body was complete."""
    _unsent = b""
    """A whole response that goes out in the loop's next turn, or before anything else happens on this connection."""
    _is_declining = _has_refused = False
    _heads_in_packet = 0
    _has_pipelined = False

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._gateway = self.config.app
        self._earlier = deque()
        self._await_head()

    def connection_lost(self, exc: Exception | None) -> None:
        self._stop_waiting()
        self._unset_keepalive_if_required()
        # uvicorn tells only the last request that has arrived.
        while self._earlier:
            cycle = self._earlier.pop()
            cycle.disconnected = True
            cycle.message_event.set()
        super().connection_lost(exc)
        # These point back here. A connection that has lasted a while would wait long for the garbage collector.
        self.cycle = self.scope = self._answering = None  # type: ignore[assignment]
        self.pipeline.clear()

    def data_received(self, data: bytes) -> None:
        if self._has_refused:
            return
        if self._unsent:
            self._flush()
        self._unset_keepalive_if_required()
        self._unused_bytes += len(data)
        self._heads_in_packet = 0
        try:
            while data:
                data = self._parse(data)
        except httptools.HttpParserError:
            if len(self.url) > _LONGEST_URL:
                self._refuse_head(self.cycle is None or self.cycle.response_complete)
            else:
                self.logger.warning("Invalid HTTP request received.")
                self.send_400_response("Invalid HTTP request received.")
            return
        is_idle = self.cycle is None or self.cycle.response_complete
        if self._unused_bytes and self._unused_bytes > self._gateway.runtime.limits.request_head:
            self._refuse_head(is_idle)
        elif is_idle and self.timeout_keep_alive_task is None and self in self.connections:
            self._await_head()

    def eof_received(self) -> bool:  # type: ignore[override]
        """True keeps the connection open for the answers to the requests that have arrived whole.

        A client that has left looks the same, and its scan or stream should end. So only one that pipelines, and is
        thus no browser, gets much time.
        """
        self._flush()
        last = self.cycle
        if self.pipeline and last.more_body:
            self.pipeline.popleft()
            last = self._earlier.pop()
        if self._has_refused or last is None or last.response_complete or last.more_body:
            return False
        self.cycle = last
        last.keep_alive = False
        seconds = self._gateway.runtime.limits.client_timeout if self._has_pipelined else _HALF_OPEN_SECONDS
        self._stop_waiting()
        self._deadline = self.loop.call_later(seconds, self.transport.close)
        return True

    def shutdown(self) -> None:
        self._flush()
        super().shutdown()

    def on_headers_complete(self) -> None:
        self._unused_bytes = 0
        if self._deadline:
            self._stop_waiting()
        if self.parser.should_upgrade() and not self._should_upgrade():
            self._is_declining = any(name == b"upgrade" for name, _ in self.headers)
        if self._is_declining:
            return
        earlier = self.cycle
        super().on_headers_complete()
        self._heads_in_packet += 1
        if self._heads_in_packet > 1 or self.pipeline:
            self._has_pipelined = True
        if self.pipeline and self.cycle is not earlier:
            while self._earlier and self._earlier[0].response_complete:
                self._earlier.popleft()
            self._earlier.append(earlier)

    def on_body(self, body: bytes) -> None:
        self._unused_bytes = 0
        super().on_body(body)

    def on_message_complete(self) -> None:
        if not self._is_declining:
            super().on_message_complete()

    def _should_upgrade(self) -> bool:
        """An earlier request that still waits for its answer would lose its connection without being told."""
        return (self.cycle is None or self.cycle.response_complete) and super()._should_upgrade()

    def _parse(self, data: bytes) -> bytes:
        """Returns what must be parsed again.

        The parser skips the body of a request that offers an upgrade. So a new one gets it without the offer.
        """
        try:
            self.parser.feed_data(data)
        except httptools.HttpParserUpgrade as upgrade:
            if self._is_declining:
                line = b"%s %s HTTP/%s" % (self.parser.get_method(), self.url, self.parser.get_http_version().encode())
                lines = [b"%s: %s" % header for header in self.headers if header[0] != b"upgrade"]
                self._is_declining, self.parser = False, httptools.HttpRequestParser(self)
                self.parser.set_dangerous_leniencies(lenient_data_after_close=True)
                rest: bytes = data[upgrade.args[0] :]
                return b"\r\n".join([line, *lines, b"", rest])
            if self._should_upgrade():
                self.handle_websocket_upgrade()
        return b""

    def _await_head(self) -> None:
        """The time runs from the first byte, however the rest drips in."""
        if self._deadline is None:
            self._deadline = self.loop.call_later(self._gateway.runtime.limits.client_timeout, self.transport.close)

    def _stop_waiting(self) -> None:
        if self._deadline:
            self._deadline.cancel()
            self._deadline = None

    def _refuse_head(self, is_idle: bool) -> None:
        """The rest is read and dropped until the deadline: closing at once would take the answer away again."""
        self._has_refused = True
        if not is_idle:
            self.transport.close()
            return
        answer = Dialect().error(head_too_large(self._gateway.runtime.limits.request_head))
        headers = [*answer.headers, ("content-length", str(len(answer.body))), ("connection", "close")]
        self.transport.write(_head(answer.status, h.encoded(headers)) + answer.body)
        self.transport.write_eof()
        self._await_head()

    def _start_asgi_task(self, cycle: Any, app: Any) -> None:
        shortcuts = self._gateway.runtime.shortcuts
        now = time()
        self._answering = cycle
        is_plain = self._is_plain()
        hit = shortcuts and is_plain and shortcuts.find(shortcuts.key(cycle.scope), now)
        if not hit:
            # An earlier hit in the same packet has started the idle timer.
            self._unset_keepalive_if_required()
            if is_plain:
                cycle.scope[WRITE_WHOLE] = self._write_whole
            super()._start_asgi_task(cycle, app)
            return
        shortcut, body = hit
        if shortcut.head is None:
            # uvicorn has checked these headers, when it sent the response that the shortcut was made from.
            shortcut.head = _head(shortcut.served.status, shortcut.headers)
        self.transport.write(shortcut.head + body)
        self._complete()
        shortcuts.account(shortcut, cycle.scope, now)

    def _write_whole(self, response: Response) -> bool:
        """Through ASGI, the head and the body would each cost a system call and a packet.

        The responses of one turn go out together after it: a peer on the same machine is then woken once for all.
        Behind such a peer, that serves 6 to 10% more requests.
        """
        lines = http1.field_lines(response.headers)
        if lines is None or self.transport.is_closing() or not self._is_plain() or b"connection:" in lines:
            return False
        self._unsent = b"".join((STATUS_LINE[response.status], lines, b"\r\n", response.body))
        self.loop.call_soon(self._flush)
        self._complete()
        self._answering.message_event.set()
        return True

    def _flush(self) -> None:
        answer = self._unsent
        self._unsent = b""
        if answer and not self.transport.is_closing():
            self.transport.write(answer)

    def _is_plain(self) -> bool:
        """Queued requests, slow readers and closing connections need uvicorn's own care."""
        return bool(self._answering.keep_alive) and not self.pipeline and not self.flow.write_paused

    def _complete(self) -> None:
        self._answering.response_started = self._answering.response_complete = True
        self.on_response_complete()


def _head(status: int, headers: list[tuple[bytes, bytes]]) -> bytes:
    return b"".join([STATUS_LINE[status], *(b"%s: %s\r\n" % header for header in headers), b"\r\n"])
