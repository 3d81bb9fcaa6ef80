"""Clients of `serve` that close their side of the connection, or all of it, before they have their answers."""

import asyncio
import json
import random
import re
import socket
import struct
from pathlib import Path

import pytest
from starlette.responses import StreamingResponse

from tests.support.programs import eventually, serving
from tests.support.shop import Shop, things
from tests.support.sockets import connect
from tests.support.stage import LANGUAGES

WRITE = b'PATCH /api/things/2 HTTP/1.1\r\nHost: x\r\nContent-Length: 16\r\n\r\n{"title":"Desk"}'


def get(target):
    return f"GET {target} HTTP/1.1\r\nHost: x\r\n\r\n".encode()


HIT = get("/de/api/things/1")
MISSING = get("/api/things/9")
UPGRADE = b"GET /api/live HTTP/1.1\r\nHost: x\r\nConnection: upgrade\r\nUpgrade: websocket\r\n\r\n"
SLOW = get("/de/api/things?slow=1")


@pytest.fixture
def shop(stage):
    shop = Shop()
    shop.streams = []

    async def listing(request):
        await asyncio.sleep(1.5 if "slow" in request.query_params else 0)
        return shop.records

    async def events():
        shop.streams.append("open")
        try:
            yield "data: 1\n\n"
            await asyncio.Event().wait()
        finally:
            shop.streams.append("closed")

    shop.routes["/api/things"] = listing
    shop.routes["/api/events"] = lambda _: StreamingResponse(events(), media_type="text/event-stream")
    settings = {"upstream": stage.serve(shop), "languages": LANGUAGES, "resources": things()}
    Path("sites.yaml").write_text(json.dumps(settings))
    return shop


def statuses_after_half_close(url, data):
    with connect(url) as connection:
        connection.sendall(data)
        connection.shutdown(socket.SHUT_WR)
        received = b"".join(iter(lambda: connection.recv(65536), b""))
    return [int(status) for status in re.findall(rb"HTTP/1.1 (\d+)", received)]


def test_each_whole_request_before_a_half_close_is_answered(shop):
    cases = [
        (b"", []),
        (HIT, [200]),
        (HIT * 3, [200] * 3),
        (MISSING + WRITE + HIT + MISSING + HIT, [404, 200, 200, 404, 200]),
        (WRITE + UPGRADE, [200, 404]),
        (HIT + SLOW, [200, 200]),
        (MISSING + HIT[:-4], [404]),
        (MISSING + HIT + WRITE[:-4], [404, 200]),
        (WRITE[:-4], []),
    ]
    with serving("sites.yaml") as process:
        assert [statuses_after_half_close(process.url, data) for data, _ in cases] == [wanted for _, wanted in cases]


def test_a_client_that_leaves_a_silent_stream_frees_the_upstream(shop):
    with serving("sites.yaml") as process:
        with connect(process.url) as connection:
            connection.sendall(get("/api/events"))
            received = b""
            while b"data: 1" not in received:
                received += connection.recv(65536)
        eventually(lambda: shop.streams == ["open", "closed"])


def test_clients_that_leave_early_cause_no_traceback(shop):
    chance = random.Random(1)
    requests = [HIT, MISSING, WRITE, UPGRADE, get("/api/other"), get("/_gateway/health"), b"no HTTP\r\n\r\n"]
    with Path("log").open("w") as log, serving("sites.yaml", stderr=log) as process:
        for _ in range(300):
            data = b"".join(chance.choices(requests, k=chance.randint(1, 4)))
            with connect(process.url) as connection:
                # With this, closing resets the connection.
                connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", chance.randint(0, 1), 0))
                connection.sendall(data[: len(data) - chance.choice([0, 0, 3])])
        assert statuses_after_half_close(process.url, HIT * 2) == [200, 200]
    assert "Traceback" not in Path("log").read_text()
