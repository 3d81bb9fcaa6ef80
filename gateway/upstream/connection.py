"""One HTTP/1.1 connection to an upstream. llhttp, by way of httptools, reads the responses.

aiohttp's client took more time for a call than the gateway has for passing one through, and httpx respells URLs.
"""

import asyncio
import ssl
from collections.abc import Callable
from time import monotonic
from typing import cast

import httptools

from gateway.upstream.answer import Answer
from gateway.wire import headers as h
from gateway.wire import http1
from gateway.wire.errors import Outage
from gateway.wire.memo import remembering
from gateway.wire.messages import Request, Response, Stream

_LARGEST_HEAD = 1024 * 1024
_NO_ANSWER = "The upstream closed the connection without an answer."


@remembering
def _header(line: bytes) -> tuple[str, str] | None:
    """Most lines come with every response, so the entries of the cache can share them."""
    name, _, value = line.partition(b":")
    return next(iter(h.sendable(h.decoded([(name, value.rstrip(b" \t"))]))), None)


def _has_close_notify(tls: ssl.SSLObject) -> bool:
    """For a connection that has ended. Event loops report a bare end of TCP just as they do an orderly end of TLS."""
    try:
        return not tls.read(1)
    except ssl.SSLError as error:
        return isinstance(error, ssl.SSLZeroReturnError)


class Unanswered(Outage):
    """The connection ended before the first byte of a response."""


class UpstreamConnection(asyncio.Protocol):
    """Carries one request at a time. `release` gets it back after an exchange that has left nothing in doubt."""

    _transport: asyncio.Transport

    def __init__(self, release: Callable[["UpstreamConnection"], None]) -> None:
        self._release = release
        self.opened_at = monotonic()
        self._parser = self._new_parser()
        self._tls: ssl.SSLObject | None = None
        self._request: Request | None = None
        self._answer: Answer | None = None
        self._headers: h.Headers = []
        self._head = b""
        """What has arrived of a response whose head is not yet read."""
        self._has_odd_length = False
        self._is_reusable = False
        self._upload: asyncio.Task[None] | None = None
        self._has_room = asyncio.Event()
        self._has_room.set()

    @property
    def is_open(self) -> bool:
        return not self._transport.is_closing()

    async def exchange(self, head: bytes, request: Request) -> Response:
        """Returns once the response's head is in."""
        self._answer = answer = Answer(self._transport, self.close)
        self._request = request
        self._is_reusable = False
        if not self.is_open:
            self._finish(Unanswered(502, _NO_ANSWER))
        elif request.stream is None:
            # The requests of one turn go out together after it: an upstream on the same machine is woken once for all.
            asyncio.get_running_loop().call_soon(self._write, head + request.body)
        else:
            self._transport.write(head)
            self._upload = asyncio.create_task(self._send_body(request, request.stream))
        try:
            return await answer.head()
        except BaseException:
            answer.close()
            raise

    def close(self) -> None:
        self._fail(Outage(502, "The upstream's answer was not read to its end."))

    def _new_parser(self) -> httptools.HttpResponseParser:
        parser = httptools.HttpResponseParser(self)
        # Content servers send control characters in headers, bare line feeds, and spaces after a chunk's size.
        parser.set_dangerous_leniencies(
            lenient_headers=True, lenient_optional_cr_before_lf=True, lenient_spaces_after_chunk_size=True
        )
        return parser

    def _parse(self, data: bytes) -> None:
        """The parser refuses a repeated Content-Length, even an equal one. A new one then gets the mended head."""
        if not self._has_odd_length:
            try:
                self._parser.feed_data(data)
                return
            except httptools.HttpParserError as error:
                if not self._head or "Content-Length" not in str(error):
                    raise
                self._has_odd_length = True
        if mended := http1.with_one_length(self._head):
            self._has_odd_length = False
            self._parser = self._new_parser()
            self._parser.feed_data(mended)

    def _write(self, data: bytes) -> None:
        if self.is_open:
            self._transport.write(data)

    async def _send_body(self, request: Request, stream: Stream) -> None:
        """Beside the reading, since an upstream may answer before it has all of the body."""
        is_chunked = http1.is_chunked(request)
        missing = h.content_length(request.headers) or 0
        try:
            data = request.body or await stream.read()
            while data:
                self._transport.write(http1.chunk(data) if is_chunked else data)
                missing -= len(data)
                await self._has_room.wait()
                data = await stream.read()
            if is_chunked:
                self._transport.write(http1.LAST_CHUNK)
            elif missing:
                raise EOFError
        except Exception as error:
            self._fail(Outage(502, "The request's body did not reach the upstream.", type(error).__name__))
        self._upload = None

    def _fail(self, outage: Outage) -> None:
        self._is_reusable = False
        self._transport.abort()
        self._finish(outage)

    def _finish(self, failure: Outage | None = None) -> None:
        answer = self._answer
        self._answer = None
        self._request = None
        self._head = b""
        if self._upload:
            self._upload.cancel()
        if answer:
            answer.end(failure)

    # The event loop calls these.

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._tls = transport.get_extra_info("ssl_object")

    def data_received(self, data: bytes) -> None:
        answer = self._answer
        try:
            if answer is None:
                raise httptools.HttpParserError("nothing was asked")
            if answer.response is None:
                self._head += data
            self._parse(data)
        except (httptools.HttpParserError, httptools.HttpParserUpgrade) as error:
            # Its text may quote the bytes received, and so maybe secrets.
            self._fail(Outage(502, "The upstream's answer is not HTTP.", type(error).__name__))
            return
        if len(self._head) > _LARGEST_HEAD:
            self._fail(Outage(502, f"The upstream's headers are larger than {_LARGEST_HEAD} bytes."))
        elif self._answer is None and self._is_reusable:
            self._release(self)
        elif self._answer is None:
            self._transport.abort()

    def connection_lost(self, error: Exception | None) -> None:
        answer = self._answer
        cause = type(error).__name__ if error else ""
        if answer is None or answer.response is None:
            kind = Outage if self._head else Unanswered
            self._finish(kind(502, _NO_ANSWER, cause))
        elif error or not http1.ends_with_connection(self._headers):
            self._finish(Outage(502, "The upstream's answer was cut short.", cause))
        else:
            answer.may_be_cut = self._tls is not None and not _has_close_notify(self._tls)
            self._finish()
        # It points back here, and would leave both to the garbage collector.
        del self._parser

    def pause_writing(self) -> None:
        self._has_room.clear()

    def resume_writing(self) -> None:
        self._has_room.set()

    # The parser calls these.

    def on_message_begin(self) -> None:
        self._headers = []
        self._is_reusable = False

    def on_header(self, name: bytes, value: bytes) -> None:
        if self._answer and self._answer.response is None and (header := _header(name + b":" + value)):
            self._headers.append(header)

    def on_headers_complete(self) -> None:
        status = self._parser.get_status_code()
        if self._answer is None or self._request is None or status // 100 == 1:
            return
        self._head = b""
        is_for_head = self._request.method == "HEAD"
        if not is_for_head and status not in (204, 304):
            if http1.is_compressed_in_transfer(self._headers):
                self._fail(Outage(502, "The upstream's answer is compressed by a Transfer-Encoding."))
                return
            self._answer.may_be_cut = self._tls is not None and http1.ends_with_connection(self._headers)
        self._answer.begin(Response(status, self._headers))
        if is_for_head:
            # The parser would wait for the body that the headers describe.
            self._finish()

    def on_body(self, data: bytes) -> None:
        if self._answer:
            self._answer.add(data)

    def on_message_complete(self) -> None:
        if self._request and self._answer and self._answer.response:
            has_sent_all = self._upload is None and not self._transport.get_write_buffer_size()
            may_be_unread = http1.may_be_unread(self._request, self._answer.response.status)
            self._is_reusable = has_sent_all and not may_be_unread and self._parser.should_keep_alive()
            self._finish()
