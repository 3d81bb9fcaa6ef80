"""When a connection to the upstream carries another request, and when it must not."""

import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from gateway.upstream import connection, network
from tests.support.sockets import raw_server

SECRET = b'{"password":"hunter2"}'


class Careless(BaseHTTPRequestHandler):
    """Answers with the status in the path, and reads a body only if the path says so."""

    protocol_version = "HTTP/1.1"

    def answer(self):
        self.server.seen.append((self.client_address, self.headers["connection"]))
        if "read" in self.path:
            self.rfile.read(int(self.headers["content-length"]))
        self.send_response(int(self.path[-3:]))
        self.send_header("Content-Length", "2")
        self.end_headers()
        self.wfile.write(b"ok")

    do_GET = do_POST = do_PUT = do_DELETE = answer

    def log_message(self, *_):
        pass


@pytest.fixture
def careless():
    with ThreadingHTTPServer(("127.0.0.1", 0), Careless) as server:
        server.seen = []
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.handle_error = lambda *_: None
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize(
    ("method", "status"), [("POST", 401), ("PUT", 500), ("POST", 307), ("GET", 200), ("DELETE", 200)]
)
def test_an_unread_body_does_not_reach_the_next_caller(proxy, careless, method, status):
    client = proxy(careless.url)
    assert client.request(method, f"/api/{status}", content=SECRET).status_code == status
    assert client.get("/api/other/200").text == "ok"


def test_an_accepted_body_and_a_refusal_without_one_keep_the_connection(proxy, careless):
    client = proxy(careless.url)
    client.post("/api/read/201", content=SECRET)
    client.post("/api/401")
    client.get("/api/200")
    assert careless.seen == [careless.seen[0]] * 3


def test_without_keep_alive_each_request_has_its_own_connection(proxy, careless):
    client = proxy(careless.url, upstream={"keepAlive": False})
    assert client.post("/api/200", content=SECRET).text == "ok"
    assert [client.get(f"/api/{name}/200").text for name in "ab"] == ["ok", "ok"]
    assert len({address for address, _ in careless.seen}) == 3
    assert {header for _, header in careless.seen} == {"close"}


def saying(word):
    return lambda _, peer: not peer.sendall(b"HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\n" + word)


def test_steady_traffic_follows_a_name_that_moves(proxy, monkeypatch):
    now = time.monotonic()
    for module in (network, connection):
        monkeypatch.setattr(module, "monotonic", lambda: now)
    look_up = socket.getaddrinfo

    def resolve(name, port, *more, **options):
        if name != "api.test":
            return look_up(name, port, *more, **options)
        if target is None:
            raise socket.gaierror(socket.EAI_AGAIN, "the name server is away")
        return look_up("127.0.0.1", int(target.rpartition(":")[2]), *more, **options)

    def a_minute_of_answers():
        nonlocal now
        for _ in range(60):
            now += 1
            yield client.get("/api/x").text

    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    with raw_server(saying(b"old")) as old, raw_server(saying(b"new")) as new:
        target = old
        client = proxy("http://api.test")
        assert client.get("/api/x").text == "old"
        target = new
        answers = list(a_minute_of_answers())
        assert (answers[0], set(answers[40:])) == ("old", {"new"})
        target = None
        assert set(a_minute_of_answers()) == {"new"}
