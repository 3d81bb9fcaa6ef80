"""A whole response waits for the loop's next turn, and nothing may overtake it or close its connection meanwhile."""

import asyncio
import socket

import pytest
from uvicorn.server import ServerState

from gateway.server.listening import server_config
from gateway.server.protocol import GatewayProtocol
from tests.support.shop import Shop


@pytest.mark.parametrize(
    ("meanwhile", "statuses"),
    [
        (lambda protocol: protocol.data_received(b"no HTTP\r\n\r\n"), [b"200", b"400"]),
        (lambda protocol: protocol.eof_received() or protocol.transport.close(), [b"200"]),
        (lambda protocol: protocol.shutdown(), [b"200"]),
    ],
    ids=["another request", "the end of the input", "shutdown"],
)
def test_a_waiting_response_goes_out_first(proxy, stage, meanwhile, statuses):
    gateway = proxy(Shop()).gateway
    ours, theirs = socket.socketpair()

    async def exchange():
        await gateway.start()
        protocol = GatewayProtocol(server_config(gateway), ServerState(), {})
        await asyncio.get_running_loop().connect_accepted_socket(lambda: protocol, ours)
        protocol.data_received(b"GET /_gateway/health HTTP/1.1\r\nHost: x\r\n\r\n")
        await asyncio.sleep(0)
        assert protocol._unsent
        meanwhile(protocol)

    with theirs:
        stage.run(exchange())
        theirs.settimeout(20)
        received = b"".join(iter(lambda: theirs.recv(65536), b""))
    assert [answer[:3] for answer in received.split(b"HTTP/1.1 ")[1:]] == statuses
