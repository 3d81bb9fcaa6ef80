"""Sends the rare request with a header that is not UTF-8, such as a file name in Latin-1. aiohttp would recode it."""

import asyncio
import ssl
from collections.abc import AsyncIterator

import httpx
from yarl import URL

from gateway.wire import headers as h
from gateway.wire.errors import Outage
from gateway.wire.messages import Response

_reading: set[asyncio.Task[None]] = set()


async def send(
    method: str,
    url: URL,
    headers: h.Headers,
    body: AsyncIterator[bytes] | bytes | None,
    trust: ssl.SSLContext,
    certificate_name: str | None,
) -> Response:
    """On a connection of its own. The target goes beside the URL, which httpx would respell."""
    extensions = {"target": url.raw_path_qs.encode(), "sni_hostname": certificate_name}
    request = httpx.Request(method, str(url.origin()), headers=h.encoded(headers), content=body, extensions=extensions)
    transport = httpx.AsyncHTTPTransport(verify=trust, limits=httpx.Limits(max_keepalive_connections=0))
    try:
        answer = await transport.handle_async_request(request)
    except httpx.ConnectError as error:
        raise Outage(502, "The upstream cannot be reached.", str(error)) from error
    except httpx.HTTPError as error:
        raise Outage(502, "The upstream gave no answer that is HTTP.", type(error).__name__) from error
    return Response(answer.status_code, h.sendable(h.decoded(answer.headers.raw)), stream=_Body(answer))


class _Body:
    """A task does the reading, since httpx gives up a body whose read is cancelled."""

    def __init__(self, answer: httpx.Response) -> None:
        self._chunks: asyncio.Queue[bytes | Outage] = asyncio.Queue(1)
        self._has_ended = False
        self._task = asyncio.create_task(self._pump(answer))
        _reading.add(self._task)
        self._task.add_done_callback(_reading.discard)

    async def read(self) -> bytes:
        chunk = b"" if self._has_ended else await self._chunks.get()
        if isinstance(chunk, Outage):
            raise chunk
        self._has_ended = not chunk
        return chunk

    def close(self) -> None:
        # A task that is cancelled before its first step would not close the connection.
        self._task.get_loop().call_soon(self._task.cancel)

    async def _pump(self, answer: httpx.Response) -> None:
        try:
            async for chunk in answer.aiter_raw():
                await self._chunks.put(chunk)
            await self._chunks.put(b"")
        except httpx.HTTPError as error:
            await self._chunks.put(Outage(502, "The upstream's answer was cut short.", type(error).__name__))
        finally:
            await answer.aclose()
