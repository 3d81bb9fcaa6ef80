"""Lets respx stand in for an upstream."""

import httpx

from gateway.wire import headers as h
from gateway.wire.errors import Outage
from gateway.wire.messages import Response

MOCKED = "http://upstream.test"


class RespxTransport:
    def __init__(self, router):
        self._transport = httpx.MockTransport(router.async_handler)

    async def open(self, request, scope):
        sent = httpx.Request(request.method, MOCKED + request.target, headers=request.headers, content=request.body)
        try:
            answer = await self._transport.handle_async_request(sent)
        except httpx.TimeoutException:
            raise TimeoutError from None
        except httpx.TransportError as error:
            raise Outage(502, "The upstream cannot be reached.", repr(error)) from None
        return Response(answer.status_code, h.decoded(answer.headers.raw), await answer.aread())

    async def close(self):
        await self._transport.aclose()
