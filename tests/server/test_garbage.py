"""What has lived a while, and then refers to itself, stays in memory until a full collection: maybe for hours."""

import asyncio
import gc

import pytest
import uvicorn
from starlette.responses import StreamingResponse

from gateway.server.listening import listen, server_config, url_of
from gateway.server.protocol import GatewayProtocol
from gateway.translating.tool_context import ToolContext
from gateway.upstream.answer import Answer
from gateway.upstream.connection import UpstreamConnection
from tests.support.programs import eventually
from tests.support.shop import Shop, things
from tests.support.sockets import connect


@pytest.fixture
def living():
    """Counts the objects of some classes that the test has made, while nothing is collected."""
    gc.collect()
    gc.freeze()
    gc.disable()
    yield lambda *kinds: sum(type(one) in kinds for one in gc.get_objects())
    gc.enable()
    gc.unfreeze()


def test_a_client_that_leaves_a_stream_leaves_no_connection_behind(proxy, stage, living):
    async def events():
        while True:
            yield b"data: x\n\n"
            await asyncio.sleep(0.01)

    client = proxy({"/api/events": lambda request: StreamingResponse(events(), media_type="text/event-stream")})
    listener = listen("127.0.0.1", 0)
    server = uvicorn.Server(server_config(client.gateway, http=GatewayProtocol, lifespan="off"))

    async def start():
        return asyncio.create_task(server.serve([listener]))

    serving = stage.run(start())
    try:
        with connect(url_of(listener)) as connection:
            connection.sendall(b"GET /api/events HTTP/1.1\r\nHost: x\r\n\r\n")
            assert connection.recv(1000).startswith(b"HTTP/1.1 200")
            assert living(GatewayProtocol, UpstreamConnection, Answer) == 3
        eventually(lambda: living(GatewayProtocol, UpstreamConnection, Answer) == 0)
    finally:
        server.should_exit = True
        eventually(serving.done)


def test_a_desk_goes_with_all_that_it_has_read(proxy, stage, living):
    live = proxy(Shop(), resources=things()).gateway.runtime.sites["default"]

    async def read():
        context = ToolContext(live, {})
        return len(await context.of_audience("").listed(live.site.resources["things"])), living(ToolContext)

    assert stage.run(read()) == (len(Shop().records), 1)
    assert living(ToolContext) == 0
