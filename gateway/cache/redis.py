"""Shares upstream responses and invalidations between machines.

Invalidations go into one stream that every process polls. Entries carry the time on Redis's clock at which their
fetch began, so a process judges an entry from Redis as it does its own: by what it knows to have changed since.
"""

import asyncio
import json
import re
import secrets
from collections.abc import Callable, Collection
from contextlib import suppress
from time import monotonic, time
from typing import Any
from urllib.parse import parse_qs, urlsplit

import msgspec
from redis.asyncio import Redis
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff
from redis.exceptions import ReadOnlyError, RedisError

from gateway.cache.entry import CacheEntry
from gateway.cache.policy import Freshness
from gateway.model.cache_tags import EVERYTHING
from gateway.tasks.background import POLL_SECONDS, Tasks
from gateway.telemetry.logs import log
from gateway.wire.messages import Response

_STREAM = "locale-gateway:1:changes"
_ENTRY = "locale-gateway:1:entry:"
_STREAM_LENGTH = 10_000
_TIMEOUT = 0.5
_STEPS = 4
_MOST_AT_ONCE = 48
_LONGEST_LIFE = 7 * 86400
_FAULTS = (RedisError, OSError)
_Packed = tuple[
    int, list[tuple[str, str]], bytes, Freshness, frozenset[str], tuple[str, ...], tuple[str | None, ...], float
]


def _client_for(url: str) -> Any:
    options: dict[str, Any] = {
        "socket_timeout": _TIMEOUT,
        "socket_connect_timeout": _TIMEOUT,
        "max_connections": 4 * _MOST_AT_ONCE,
    }
    parts = urlsplit(url)
    if parts.scheme == "rediss" and parse_qs(parts.query).get("ssl_cert_reqs") != ["none"]:
        # Before version 6, redis-py takes a certificate for any host. An option in the URL wins over this.
        options["ssl_check_hostname"] = True
    return Redis.from_url(url, retry=Retry(NoBackoff(), 0), protocol=2, **options)


def fault_in_url(url: str) -> str | None:
    """What the library would refuse on connecting. It reads the URL's options only then. Nothing is sent."""
    try:
        pool = _client_for(url).connection_pool
        pool.make_connection()
    except (TypeError, ValueError, AttributeError, RedisError) as error:
        unknown = re.search(r"unexpected keyword argument ('\w*')", str(error))
        return f"it has the unknown option {unknown[1]}" if unknown else str(error)
    return "leave out decode_responses" if pool.connection_kwargs.get("decode_responses") else None


class RedisLink:
    """`heard` gets tags, and when they changed on the monotonic clock. `covered` tells whether invalidations also
    arrive by another way."""

    def __init__(
        self,
        url: str,
        tasks: Tasks,
        heard: Callable[[Collection[str], float | None], None],
        covered: Callable[[], bool],
    ) -> None:
        self._client = _client_for(url)
        # redis-py bounds each step. But in version 6, connections that time out do so one after another.
        self._deadline = _STEPS * self._client.connection_pool.connection_kwargs["socket_timeout"]
        self._tasks = tasks
        self._heard = heard
        self._covered = covered
        self._origin = secrets.token_hex(8).encode()
        self._seen: bytes | None = None
        self._room = _MOST_AT_ONCE
        self._publishing = asyncio.Semaphore(_MOST_AT_ONCE)
        # Redis's clock minus ours lies between these.
        self._least_offset = self._most_offset = 0.0
        self._was_away = self._has_complained = False
        self.is_up = False

    async def start(self) -> None:
        await self._poll()
        self._tasks.repeat(POLL_SECONDS, self._poll)
        self._tasks.repeat(POLL_SECONDS * 3, self._distrust)

    async def close(self) -> None:
        with suppress(*_FAULTS):
            async with asyncio.timeout(self._deadline):
                await self._client.aclose()

    async def announce(self, tags: Collection[str]) -> None:
        try:
            async with self._publishing, asyncio.timeout(self._deadline):
                if self.is_up:
                    await self._add(tags)
                else:
                    self._was_away = True
        except _FAULTS as error:
            self._lost(error)

    async def get(self, key: bytes) -> CacheEntry | None:
        if not self.is_up or self._room <= 0:
            return None
        self._room -= 1
        try:
            async with asyncio.timeout(self._deadline):
                data = await self._client.get(_ENTRY + key.hex())
            if data is None:
                return None
            status, headers, body, freshness, tags, vary, variant, born = msgspec.msgpack.decode(data, type=_Packed)
        except _FAULTS as error:
            self._lost(error)
            return None
        except msgspec.MsgspecError:
            return None
        finally:
            self._room += 1
        response = Response(status, headers, body)
        return CacheEntry(
            response, freshness, tags, vary, variant=variant, born=born - self._most_offset, from_remote=True
        )

    def put(self, key: bytes, entry: CacheEntry) -> None:
        life = min(entry.freshness.fresh_until - time(), _LONGEST_LIFE)
        if self.is_up and self._room > 0 and life > 0:
            response = entry.response
            born = entry.born + self._least_offset
            packed = (
                response.status,
                response.headers,
                response.body,
                entry.freshness,
                entry.tags,
                entry.vary,
                entry.variant,
                born,
            )
            self._room -= 1
            data = msgspec.msgpack.encode(packed)
            milliseconds = int(life * 1000) + 1
            self._tasks.start(self._send("SET", _ENTRY + key.hex(), data, "PX", milliseconds))

    def discard(self, key: bytes) -> None:
        """It may overtake the entry's `put`. Then the next process that reads the entry discards it."""
        if self.is_up and self._room > 0:
            self._room -= 1
            self._tasks.start(self._send("DEL", _ENTRY + key.hex()))

    async def _send(self, *command: str | bytes | int) -> None:
        try:
            async with asyncio.timeout(self._deadline):
                await self._client.execute_command(*command)
        except ReadOnlyError as error:
            self._lost(error)
        except _FAULTS as error:
            # A full Redis refuses entries, and can still carry invalidations or show that it cannot.
            log.debug("Redis refused %s: %r", command[0], error)
        finally:
            self._room += 1

    async def _add(self, tags: Collection[str]) -> None:
        await self._client.xadd(
            _STREAM, {"origin": self._origin, "tags": json.dumps(list(tags))}, maxlen=_STREAM_LENGTH
        )

    async def _poll(self) -> None:
        try:
            asked = monotonic()
            (seconds, microseconds), messages = (
                await self._client.pipeline(False).time().xrange(_STREAM, self._seen or "-").execute()
            )
            now = seconds + microseconds / 1e6
            self._least_offset = now - monotonic()
            self._most_offset = now - asked
            # Without the last message that we saw, Redis has lost some, or has come back with an older state.
            if self._was_away or not messages or self._seen not in (None, messages[0][0]):
                self._was_away = False
                await self._add([EVERYTHING])
                self._seen = (await self._client.xrevrange(_STREAM, count=1))[0][0]
                self._heard([EVERYTHING], None)
            else:
                self._read(messages)
        except (*_FAULTS, IndexError) as error:
            self._lost(error)
            await self._disconnect()
            return
        if not self.is_up and not self._was_away:
            log.info("Redis is connected")
            self.is_up = True
            self._has_complained = False

    async def _disconnect(self) -> None:
        """A primary that has become a replica keeps its connections. Only new ones find its successor."""
        with suppress(*_FAULTS):
            await self._client.connection_pool.disconnect(inuse_connections=False)

    def _read(self, messages: list[tuple[bytes, dict[bytes, bytes]]]) -> None:
        """The first message is the last one seen. At the start, nothing is known of the time before it."""
        for index, (name, fields) in enumerate(messages):
            moment = min(monotonic(), (int(name.partition(b"-")[0]) + 1) / 1000 - self._least_offset)
            if index == 0 and self._seen is None:
                self._heard([EVERYTHING], moment)
            elif index and fields.get(b"origin") != self._origin:
                self._heard(json.loads(fields[b"tags"]), moment)
        self._seen = messages[-1][0]

    async def _distrust(self) -> None:
        """While other machines' writes cannot be heard of, nothing is kept for as long as a second."""
        if not self.is_up and not self._covered():
            self._heard([EVERYTHING], None)

    def _lost(self, error: Exception) -> None:
        if not self._has_complained:
            log.warning("Redis is away, so nothing is shared through it: %s", str(error) or "it does not answer")
        self.is_up = False
        self._was_away = True
        self._has_complained = True
