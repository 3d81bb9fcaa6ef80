"""Reaches an upstream over HTTP.

It calls aiohttp directly, since httpx's URL and header types respell what passes through them.
"""

import asyncio
import ssl
from collections.abc import AsyncIterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import aiohttp
from yarl import URL

from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.errors import Outage
from gateway.wire.forwarded import hostname
from gateway.wire.messages import SAFE_METHODS, Request, Response, Stream

# Shorter than common servers' own idle timeouts, so that a write rarely meets a connection that is closing.
_KEEP_ALIVE = 1.5
_LONGEST_HEADER = 65536
_MOST_HEADERS = 2000
_FAULTS = (aiohttp.ClientError, aiohttp.http.HttpProcessingError, OSError)


class NetworkTransport:
    def __init__(self, url: str, host: str | None = None, ca_bundle: Path | None = None) -> None:
        parsed = URL(url)
        self._scheme, self._authority = parsed.scheme, parsed.host_port_subcomponent or ""
        self._path = parsed.raw_path.rstrip("/")
        self._host = [("host", host)] if host else []
        self._certificate_name = hostname(host) if host and parsed.scheme == "https" else None
        self._ca_bundle = ca_bundle
        self._session: aiohttp.ClientSession | None = None
        self._loop: asyncio.AbstractEventLoop | None = None

    async def open(self, request: Request, scope: Mapping[str, Any]) -> Response:
        url = URL.build(
            scheme=self._scheme,
            authority=self._authority,
            path=self._path + request.path,
            query_string=q.text(request.query),
            encoded=True,
        )
        body = _chunks(request.body, request.stream) if request.stream else request.body or None
        try:
            # aiohttp writes header values as UTF-8.
            headers = [(name, v if v.isascii() else v.encode("latin-1").decode()) for name, v in request.headers]
        except UnicodeError:
            # httpx is slow to load, and seldom needed.
            from gateway.upstream import raw_headers

            headers = (self._host or [("host", self._authority)]) + request.headers
            return await raw_headers.send(request.method, url, headers, body, self._trust, self._certificate_name)
        repeatable = request.method in SAFE_METHODS and request.stream is None
        try:
            answer = await self._connected().request(
                request.method,
                url,
                headers=self._host + headers,
                data=body,
                allow_redirects=False,
                server_hostname=self._certificate_name,
                middlewares=() if repeatable else (_only_once,),
            )
        except _FAULTS as error:
            raise _outage(error) from error
        response = Response(answer.status, h.sendable(h.decoded(answer.raw_headers)))
        if answer.content.is_eof() and answer.content.exception() is None:
            response.body = answer.content.read_nowait()
            answer.release()
        else:
            response.stream = _Body(answer)
        return response

    async def close(self) -> None:
        if self._session is not None and self._loop is asyncio.get_running_loop():
            await self._session.close()
        self._session = None

    @cached_property
    def _trust(self) -> ssl.SSLContext:
        return ssl.create_default_context(cafile=self._ca_bundle)

    def _connected(self) -> aiohttp.ClientSession:
        loop = asyncio.get_running_loop()
        if self._session is None or self._loop is not loop:
            trust = self._trust if self._ca_bundle else True
            self._loop = loop
            self._session = aiohttp.ClientSession(
                connector=aiohttp.TCPConnector(limit=0, keepalive_timeout=_KEEP_ALIVE, ssl=trust),
                # A shared jar would replay one caller's cookies for the next.
                cookie_jar=aiohttp.DummyCookieJar(),
                timeout=aiohttp.ClientTimeout(),
                auto_decompress=False,
                skip_auto_headers=("User-Agent", "Accept", "Accept-Encoding", "Content-Type"),
                max_line_size=_LONGEST_HEADER,
                max_field_size=_LONGEST_HEADER,
                max_headers=_MOST_HEADERS,
            )
        return self._session


class _Body:
    def __init__(self, answer: aiohttp.ClientResponse) -> None:
        self._answer = answer

    async def read(self) -> bytes:
        try:
            return await self._answer.content.readany()
        except _FAULTS as error:
            raise Outage(502, "The upstream's answer was cut short.", type(error).__name__) from error

    def close(self) -> None:
        # This keeps the connection only if the body was read to its end.
        self._answer.release()


async def _chunks(first: bytes, stream: Stream) -> AsyncIterator[bytes]:
    chunk = first or await stream.read()
    while chunk:
        yield chunk
        chunk = await stream.read()


async def _only_once(request: aiohttp.ClientRequest, handler: aiohttp.ClientHandlerType) -> aiohttp.ClientResponse:
    """aiohttp would repeat a PUT or DELETE on a lost connection. It does not for an error that it does not know."""
    try:
        return await handler(request)
    except _FAULTS as error:
        raise _outage(error) from error


def _outage(error: Exception) -> Outage:
    """Only a failure to connect is quoted: other errors hold the URL or the bytes received, and so maybe secrets."""
    if isinstance(error, aiohttp.ClientConnectorError):
        return Outage(502, "The upstream cannot be reached.", str(error))
    if isinstance(error, aiohttp.ClientResponseError):
        return Outage(502, "The upstream's answer is not HTTP.", type(error).__name__)
    return Outage(502, "The upstream closed the connection without an answer.", type(error).__name__)
