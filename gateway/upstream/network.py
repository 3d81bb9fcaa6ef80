"""Reaches an upstream over HTTP, on connections that are used again."""

import asyncio
import socket
import ssl
from collections import deque
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from time import monotonic
from typing import Any
from urllib.parse import urlsplit

import aiohappyeyeballs

from gateway.upstream.connection import Unanswered, UpstreamConnection
from gateway.wire import http1, paths
from gateway.wire.errors import Unsent
from gateway.wire.forwarded import bare_host, hostname, without_root_dot
from gateway.wire.messages import SAFE_METHODS, Request, Response

# Shorter than common servers' own idle timeouts, so that a write rarely meets a connection that is closing.
_KEEP_ALIVE = 1.5
# Under steady traffic no connection is ever idle, and a name that has moved would not be looked up again.
_MAX_AGE = 30
_ADDRESSES_HOLD = 10
_NEXT_ADDRESS_AFTER = 0.25


class NetworkTransport:
    def __init__(
        self, url: str, host: str | None = None, ca_bundle: Path | None = None, keep_alive: bool = True
    ) -> None:
        parts = urlsplit(url)
        self._name = (parts.hostname or "").encode("idna").decode()
        self._is_secure = parts.scheme == "https"
        self._port = parts.port or (443 if self._is_secure else 80)
        in_url = f"[{self._name}]" if ":" in self._name else self._name
        self._host = host or bare_host(f"{in_url}:{self._port}", parts.scheme)
        self._path = paths.encoded(parts.path.rstrip("/"))
        self._ca_bundle = ca_bundle
        self._keeps_alive = keep_alive
        self._addresses: list[Any] = []
        self._resolved_at = float("-inf")
        self._pool: _Pool | None = None

    async def open(self, request: Request, scope: Mapping[str, Any]) -> Response:
        if not self._keeps_alive:
            request = replace(request, headers=[*request.headers, ("connection", "close")])
        head = http1.request_head(request, self._host, self._path)
        loop = asyncio.get_running_loop()
        if self._pool is None or self._pool.loop is not loop:
            self._pool = _Pool(loop)
        pool = self._pool
        try:
            return await (pool.take() or await self._connect(pool)).exchange(head, request)
        except Unanswered:
            # A write may have been applied all the same.
            if request.method not in SAFE_METHODS or request.stream is not None:
                raise
        return await (await self._connect(pool)).exchange(head, request)

    async def close(self) -> None:
        pool = self._pool
        self._pool = None
        if pool and pool.loop is asyncio.get_running_loop():
            pool.close()
            # The loop closes their sockets in its next turn.
            await asyncio.sleep(0)

    @cached_property
    def _trust(self) -> ssl.SSLContext:
        context = ssl.create_default_context(cafile=self._ca_bundle)
        context.set_alpn_protocols(["http/1.1"])
        return context

    async def _connect(self, pool: "_Pool") -> UpstreamConnection:
        secure: dict[str, Any] = {}
        release = pool.put if self._keeps_alive else UpstreamConnection.close
        try:
            if monotonic() - self._resolved_at > _ADDRESSES_HOLD:
                await self._resolve(pool.loop)
            if self._is_secure:
                secure = {"ssl": self._trust, "server_hostname": without_root_dot(hostname(self._host)).strip("[]")}
            sock = await aiohappyeyeballs.start_connection(self._addresses, happy_eyeballs_delay=_NEXT_ADDRESS_AFTER)
            return (await pool.loop.create_connection(lambda: UpstreamConnection(release), sock=sock, **secure))[1]
        except OSError as error:
            self._resolved_at = float("-inf")
            raise Unsent(502, "The upstream cannot be reached.", f"{self._name}:{self._port}: {error}") from error

    async def _resolve(self, loop: asyncio.AbstractEventLoop) -> None:
        """While the name server is away, the last addresses hold."""
        if self._addresses:
            # Other requests use them meanwhile, and leave no more threads waiting for the name server.
            self._resolved_at = monotonic()
        try:
            self._addresses = await loop.getaddrinfo(self._name, self._port, type=socket.SOCK_STREAM)
        except socket.gaierror as error:
            if error.errno != socket.EAI_AGAIN or not self._addresses:
                raise
        self._resolved_at = monotonic()


class _Pool:
    """The idle connections of one event loop, the latest last."""

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self.loop = loop
        self._idle: deque[tuple[UpstreamConnection, float]] = deque()
        self._sweep: asyncio.TimerHandle | None = None
        self._is_closed = False

    def take(self) -> UpstreamConnection | None:
        while self._idle:
            connection, since = self._idle.pop()
            if connection.is_open and monotonic() - since < _KEEP_ALIVE:
                return connection
            connection.close()
        return None

    def put(self, connection: UpstreamConnection) -> None:
        now = monotonic()
        if self._is_closed or now - connection.opened_at > _MAX_AGE:
            connection.close()
            return
        self._idle.append((connection, now))
        if self._sweep is None:
            self._sweep = self.loop.call_later(_KEEP_ALIVE, self._close_old)

    def close(self) -> None:
        self._is_closed = True
        if self._sweep:
            self._sweep.cancel()
        while self._idle:
            self._idle.pop()[0].close()

    def _close_old(self) -> None:
        while self._idle and monotonic() - self._idle[0][1] >= _KEEP_ALIVE:
            self._idle.popleft()[0].close()
        self._sweep = self.loop.call_later(_KEEP_ALIVE, self._close_old) if self._idle else None
