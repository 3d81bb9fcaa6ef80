"""Clients that offer upgrades, send too much, stall, or guess."""

import json
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest

from gateway.runtime.login_throttle import LoginThrottle
from gateway.server import admission
from tests.support.programs import eventually, program, serving
from tests.support.shop import EDITOR, USERS, Shop, stored_things, things
from tests.support.sockets import connect, raw_get
from tests.support.stage import LANGUAGES

OFFER = "Connection: Upgrade, HTTP2-Settings\r\nUpgrade: h2c\r\nHTTP2-Settings: AAMAAABk\r\n"


def configure(upstream, **settings):
    Path("sites.yaml").write_text(
        json.dumps({"upstream": upstream, "languages": LANGUAGES, "resources": things(), **settings})
    )
    return "sites.yaml"


def curl_put(url, *options):
    command = [program("curl"), "-s", "--noproxy", "*", "--http2", "-X", "PUT", "-w", "\n%{http_code}", url, *options]
    body = ["-H", "Content-Type: application/json", "--data-binary", "@-"]
    data = json.dumps({"title": "Seat", "text": "x" * 200_000}).encode()
    return subprocess.run([*command, *body], input=data, capture_output=True).stdout.rpartition(b"\n")[2]


def rest_of(connection):
    return b"".join(iter(lambda: connection.recv(65536), b""))


def test_serve_ignores_an_offer_of_h2c(stage):
    shop = Shop()
    with serving(configure(stage.serve(shop))) as process:
        for options in ([], ["-H", "Transfer-Encoding: chunked"], ["-H", "Expect: 100-continue"]):
            shop.records[0] = {"id": 1}
            assert curl_put(f"{process.url}/api/things/1", *options) == b"200"
            assert (shop.records[0]["title"], len(shop.records[0]["text"])) == ("Seat", 200_000)
        with connect(process.url) as connection:
            write = f'PATCH /api/things/2 HTTP/1.1\r\nHost: x\r\n{OFFER}Content-Length: 16\r\n\r\n{{"title":"Desk"}}'
            read = f"GET /de/api/things/2 HTTP/1.1\r\nHost: x\r\n{OFFER}\r\n"
            connection.sendall(
                f"{write}{read}GET /api/things/2 HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n".encode()
            )
            assert rest_of(connection).count(b'"Desk"') == 3


@pytest.mark.parametrize("path", ["/api/things/1", "/de/api/other", "/_gateway/translations/things/1/de"])
@pytest.mark.parametrize(
    "framing", ["Content-Length: 2\r\n\r\n{}", "Transfer-Encoding: chunked\r\n\r\n2\r\n{}\r\n0\r\n\r\n"]
)
def test_a_body_that_another_server_has_dropped_is_not_forwarded(front, path, framing):
    client = front(Shop(), **stored_things())
    with connect(client.url) as connection:
        connection.sendall(
            f"PUT {path} HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer t-all\r\n{OFFER}{framing}".encode()
        )
        answer = rest_of(connection)
    assert (answer[:12], b"Upgrade header" in answer) == (b"HTTP/1.1 400", True)
    assert [seen for seen in client.seen if seen.method == "PUT"] == []


def test_curl_cannot_empty_a_record_under_another_server(front):
    shop = Shop()
    client = front(shop, resources=things())
    curl_put(f"{client.url}/api/things/1")
    assert (client.seen, shop.records[0]["title"]) == ([], "Chair")


def test_serve_bounds_a_head_in_size_and_time(stage):
    with serving(configure(stage.serve(Shop()), limits={"clientTimeout": 1})) as process, ExitStack() as stack:
        assert raw_get(process.url, "/api/things", f"X-Big: {'x' * 30_000}\r\n").startswith(b"HTTP/1.1 200")
        for headers in (f"X-Big: {'x' * 20_000_000}\r\n", f"X-Big: {'x' * 70_000}\r\n", "a: b\r\n" * 5000):
            answer = raw_get(process.url, "/api/things", headers)
            assert (answer[:12], b"limits.requestHead" in answer) == (b"HTTP/1.1 431", True)
        assert raw_get(process.url, f"/api/things?{'x' * 70_000}").startswith(b"HTTP/1.1 431")
        silent, half, second, dripping = (stack.enter_context(connect(process.url)) for _ in range(4))
        half.sendall(b"GET /api/things HTTP/1.1\r\nHost")
        second.sendall(b"GET /api/things HTTP/1.1\r\nHost: x\r\n\r\n")
        assert second.recv(65536).startswith(b"HTTP/1.1 200")
        second.sendall(b"GET /api/th")
        dripping.sendall(b"GET /api/things HTTP/1.1\r\nX-Slow: ")
        with pytest.raises(ConnectionError):
            eventually(lambda: dripping.sendall(b"x"))
        assert (rest_of(silent), rest_of(half), b"HTTP" in rest_of(second)) == (b"", b"", False)


def test_a_large_head_is_refused_under_any_server(front):
    assert front(Shop(), resources=things()).get("/api/things", headers={"X-Big": "x" * 70_000}).status_code == 431


STALLED = ["Content-Length: 100\r\n\r\n{", "Transfer-Encoding: chunked\r\n\r\n1\r\n{\r\n"]


@pytest.mark.parametrize("framing", STALLED)
def test_stalled_uploads_leave_room_for_reads_and_short_writes(front, framing):
    client = front(Shop(), resources=things(), limits={"upstreamConnections": 2, "waitingRequests": 2})
    with ExitStack() as stack:
        for _ in range(4):
            connection = stack.enter_context(connect(client.url))
            connection.sendall(f"POST /api/things HTTP/1.1\r\nHost: x\r\n{framing}".encode())
        eventually(lambda: client.gateway.runtime.busy == 4)
        assert client.get("/de/api/things").status_code == 200
        assert client.patch("/api/things/1", json={"price": 1}).status_code == 200


@pytest.mark.parametrize("framing", STALLED)
@pytest.mark.parametrize("target", ["POST /api/things", "POST /_gateway/purge"])
def test_a_stalled_body_gets_408(front, framing, target):
    client = front(Shop(), resources=things(), users=USERS, limits={"clientTimeout": 0.2})
    with connect(client.url) as connection:
        connection.sendall(f"{target} HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer t-all\r\n{framing}".encode())
        assert rest_of(connection).startswith(b"HTTP/1.1 408")


def test_a_dripping_body_is_cut_off(proxy):
    client = proxy(Shop(), resources=things(), limits={"clientTimeout": 0.3})
    with connect(client.url) as connection:
        connection.sendall(b"POST /api/things HTTP/1.1\r\nHost: x\r\nContent-Length: 60000\r\n\r\n")
        with pytest.raises(ConnectionError):
            eventually(lambda: connection.sendall(b" "))


def test_wrong_passwords_are_logged_and_slowed_and_lock_nobody_out(front, warnings, monkeypatch):
    delays = []

    async def sleep(seconds):
        delays.append(seconds)

    monkeypatch.setattr(admission, "sleep", sleep)
    client = front(Shop(), resources=things(), users=[*USERS, {"name": "cy", "password": "open sesame"}])
    assert client.get("/_gateway/session", headers=EDITOR).status_code == 200
    for number in range(300):
        client.get("/_gateway/session" if number % 2 else "/api/things", auth=("cy", f"guess {number}"))
    assert [line for line in warnings() if "wrong" in line] == ["a wrong password for cy from 127.0.0.1"] * 300
    assert (len(delays), delays[-1]) == (295, 2)
    delays.clear()
    assert [client.get("/_gateway/session", auth=("cy", "open sesame")).status_code for _ in range(3)] == [200] * 3
    assert (client.get("/_gateway/session", headers=EDITOR).status_code, delays) == (200, [2])
    twice = [("Authorization", "Bearer guess"), *EDITOR.items()]
    assert client.get("/_gateway/session", headers=twice).status_code == 401


def test_the_upstreams_own_users_are_no_guessers(proxy, warnings):
    client = proxy(Shop(), resources=things(), users=USERS)
    for number in range(10):
        client.get("/api/things", headers={"Authorization": f"Bearer theirs-{number}"})
        client.get("/api/things", auth=("ana", "her password at the upstream"))
    assert [line for line in warnings() if "wrong" in line] == ["a wrong password for ana from 127.0.0.1"]


def test_guesses_at_one_user_count_over_all_addresses():
    login_throttle = LoginThrottle()
    assert [bool(login_throttle.delay(f"10.0.0.{n}", "cy", bytes([n]), is_right=False)) for n in range(7)] == [
        False
    ] * 5 + [True] * 2
    assert login_throttle.delay("10.0.1.1", None, b"token", is_right=True) == 0


def test_cookies_on_several_lines_go_on_as_one(front):
    """HTTP/2 splits them so, and granian passes that on."""
    client = front(Shop(), resources=things())
    raw_get(client.url, "/de/api/things/1", "Cookie: a=1\r\nAccept: */*\r\nCookie: b=2; c=3\r\n")
    assert [seen.headers.getlist("cookie") for seen in client.seen] == [["a=1; b=2; c=3"]] * 2
