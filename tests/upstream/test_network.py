"""The upstream's side of HTTP/1.1, against a server that sends given bytes."""

import asyncio
from contextlib import asynccontextmanager

import pytest

from gateway.upstream.network import NetworkTransport
from gateway.wire.errors import Outage, Problem
from gateway.wire.messages import Request

OK = b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok"
TWO_LENGTHS = b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\nX: y\r\ncontent-length:2 \r\n\r\nok"
CLOSE = None


@asynccontextmanager
async def scripted(*answers):
    """Each request gets the next list of pieces. Gives the transport, and each request's connection number and head."""
    seen, script, writers = [], iter(answers), []

    async def serve(reader, writer):
        writers.append(writer)
        try:
            while True:
                seen.append((writers.index(writer), await reader.readuntil(b"\r\n\r\n")))
                for piece in next(script):
                    if piece is CLOSE:
                        return
                    writer.write(piece)
                    await writer.drain()
                    await asyncio.sleep(0.005)
        except (asyncio.IncompleteReadError, ConnectionError):
            pass
        finally:
            writer.close()

    async with await asyncio.start_server(serve, "127.0.0.1") as server:
        transport = NetworkTransport(f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}/base")
        try:
            yield transport, seen
        finally:
            await transport.close()
            await asyncio.sleep(0.02)


async def fetch(transport, method="GET", **more):
    response = await transport.open(Request(method, "/x", **more), {})
    while response.stream and (chunk := await response.stream.read()):
        response.body += chunk
    await asyncio.sleep(0.02)
    return response


@pytest.mark.parametrize(
    ("method", "pieces", "status", "body", "is_reused"),
    [
        ("GET", [OK], 200, b"ok", True),
        ("GET", [bytes([byte]) for byte in OK], 200, b"ok", True),
        ("GET", [b"HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\nHTTP/1.1 100 Continue\r\n\r\n", OK], 200, b"ok", True),
        ("GET", [b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1 \r\no\r\n", b"1\r\nk\r\n0\r\nLink: </a>\r\n\r\n"], 200, b"ok", True),
        ("GET", [b"HTTP/1.1 200 OK\nContent-Length: 2\n\nok"], 200, b"ok", True),
        ("GET", [b"HTTP/1.1 304 Not Modified\r\nContent-Length: 9\r\n\r\n"], 304, b"", True),
        ("GET", [b"HTTP/1.1 200 OK\r\nContent-Length: 900000\r\n\r\n" + b"x" * 900_000], 200, b"x" * 900_000, True),
        ("GET", [TWO_LENGTHS], 200, b"ok", True),
        ("GET", [bytes([byte]) for byte in TWO_LENGTHS], 200, b"ok", True),
        ("GET", [b"HTTP/1.1 100 Continue\r\n\r\n" + TWO_LENGTHS[:-9], TWO_LENGTHS[-9:]], 200, b"ok", True),
        ("GET", [b"HTTP/1.1 200 OK\nContent-Length: 19, 19\n\n\nContent-Length: 1\n"], 200, b"\nContent-Length: 1\n", True),
        ("GET", [b"HTTP/1.1 304 Not Modified\r\nTransfer-Encoding: gzip, chunked\r\n\r\n"], 304, b"", True),
        ("GET", [b"HTTP/1.0 200 OK\r\n\r\no", b"k", CLOSE], 200, b"ok", False),
        ("GET", [b"HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 2\r\n\r\nok"], 200, b"ok", False),
        ("GET", [OK + OK.replace(b"ok", b"no")], 200, b"ok", False),
        ("GET", [OK + b"HTT"], 200, b"ok", False),
        ("GET", [OK, OK.replace(b"ok", b"no")], 200, b"ok", False),
        ("HEAD", [OK[:-2]], 200, b"", False),
        ("HEAD", [OK], 200, b"", False),
    ],
    ids=lambda value: str(value)[:40],
)  # fmt: skip
def test_an_answer_is_read_and_nothing_of_it_reaches_the_next_request(method, pieces, status, body, is_reused):
    async def run():
        async with scripted(pieces, [OK]) as (transport, seen):
            first, second = await fetch(transport, method), await fetch(transport)
            assert (first.status, first.body, "link" in dict(first.headers), second.body) == (
                status,
                body,
                False,
                b"ok",
            )
            assert [number for number, _ in seen] == [0, 0 if is_reused else 1]

    asyncio.run(run())


@pytest.mark.parametrize(
    ("pieces", "words"),
    [
        ([OK[:-1], CLOSE], "cut short"),
        ([b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n", CLOSE], "cut short"),
        ([b"HTTP/1.1 200 OK\r\nConte", CLOSE], "without an answer"),
        ([b"SSH-2.0-secret\r\n"], "not HTTP"),
        ([b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\nContent-Length: 3\r\n\r\nok"], "not HTTP"),
        ([b"HTTP/1.1 200 OK\r\nContent-Length: 2, 3\r\n\r\nok"], "not HTTP"),
        ([b"HTTP/1.1 200 OK\r\nContent-Length: two\r\n\r\nok"], "not HTTP"),
        ([TWO_LENGTHS.replace(b"X: y", b"Transfer-Encoding: chunked")], "not HTTP"),
        ([TWO_LENGTHS[:-1], CLOSE], "cut short"),
        ([b"HTTP/1.1 200 OK\r\nTransfer-Encoding: gzip, chunked\r\n\r\n2\r\nok\r\n0\r\n\r\n"], "Transfer-Encoding"),
        (
            [b"HTTP/1.1 200 OK\r\nTransfer-Encoding: Deflate\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n"],
            "Transfer-Encoding",
        ),
        ([b"HTTP/1.1 200 OK\r\nTransfer-Encoding: gzip\r\n\r\nok", CLOSE], "Transfer-Encoding"),
        ([b"HTTP/1.1 101 Switching Protocols\r\nUpgrade: x\r\nConnection: upgrade\r\n\r\n"], "not HTTP"),
        ([b"HTTP/1.1 200 OK\r\nX: " + b"x" * 2_000_000], "headers are larger"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_broken_answer_is_an_outage(pieces, words):
    async def run():
        async with scripted(pieces) as (transport, seen):
            with pytest.raises(Outage, match=words) as caught:
                await fetch(transport)
            assert ("secret" in caught.value.log_text(), len(seen)) == (False, 1)

    asyncio.run(run())


@pytest.mark.parametrize(("method", "attempts"), [("GET", 2), ("PUT", 1), ("DELETE", 1)])
def test_only_a_read_is_sent_again_after_a_lost_connection(method, attempts):
    async def run():
        async with scripted([CLOSE], [CLOSE]) as (transport, seen):
            with pytest.raises(Outage, match="without an answer"):
                await fetch(transport, method)
            assert len(seen) == attempts

    asyncio.run(run())


def test_a_request_keeps_its_bytes_and_gets_a_true_length():
    async def run():
        async with scripted([OK]) as (transport, seen):
            await fetch(transport, "POST", headers=[("x-name", "Bj\xf8rn"), ("content-length", "7")])
            line, _, *headers = seen[0][1].split(b"\r\n")
            assert (line, headers) == (b"POST /base/x HTTP/1.1", [b"x-name: Bj\xf8rn", b"content-length: 0", b"", b""])
            with pytest.raises(Problem, match="line break"):
                await fetch(transport, headers=[("x-name", "a\r\nx-admin: 1")])

    asyncio.run(run())


def test_an_answer_that_is_given_up_takes_its_connection_along():
    async def run():
        async with scripted([OK[:-1]], [OK]) as (transport, seen):
            (await transport.open(Request("GET", "/x"), {})).close()
            assert ((await fetch(transport)).body, [number for number, _ in seen]) == (b"ok", [0, 1])

    asyncio.run(run())
