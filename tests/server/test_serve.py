"""`serve` as real processes: workers, reload, shutdown, metrics and the access log."""

import json
import os
import re
import signal
import sys
import threading
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families
from starlette.responses import Response

from tests.support.crowd import Gate, in_background
from tests.support.ports import free_port
from tests.support.programs import eventually, is_listening, running, serving
from tests.support.shop import EDITOR, GERMAN_EDITOR, USERS, Shop, things, titles
from tests.support.sockets import connect
from tests.support.stage import LANGUAGES

ANEW = {"Connection": "close"}


@pytest.fixture
def shop(stage):
    shop = Shop()
    url = stage.serve(shop)

    def configure(**more):
        Path("sites.yaml").write_text(
            json.dumps({"upstream": url, "languages": LANGUAGES, "users": USERS, "resources": things(), **more})
        )

    shop.configure = configure
    configure()
    return shop


def total(client, name, **labels):
    families = text_string_to_metric_families(client.get("/_gateway/metrics", headers={**EDITOR, **ANEW}).text)
    samples = (sample for family in families for sample in family.samples if sample.name == f"locale_gateway_{name}")
    return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())


def workers_of(process):
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    return [int(pid) for pid in children if b"spawn_main" in Path(f"/proc/{pid}/cmdline").read_bytes()]


def test_workers_share_invalidation_and_metrics_without_redis(stage, shop):
    if not Path(f"/proc/self/task/{os.getpid()}/children").exists():
        pytest.skip("this needs Linux's /proc to tell the workers")
    with serving("sites.yaml", "--workers", 2) as process:
        client = stage.client(process.url)
        eventually(lambda: total(client, "workers") == 2, 60)
        workers, own = workers_of(process), []
        # With the other worker stopped, a new connection is sure to belong to this one.
        for other in workers:
            os.kill(other, signal.SIGSTOP)
            own.append(stage.client(process.url))
            for _ in range(3):
                own[-1].get("/de/api/things")
            os.kill(other, signal.SIGCONT)
        eventually(lambda: total(client, "requests_total", resource="things", language="de", status="200") == 6)
        assert total(client, "cache_requests_total", cache="miss") == 2
        own[0].patch("/api/things/2", json={"title": "Desk"})
        eventually(lambda: titles(own[1].get("/de/api/things")) == ["Stuhl", "Desk"])
        os.kill(workers[0], signal.SIGKILL)
        eventually(lambda: len(set(workers_of(process)) - {workers[0]}) == 2)
        assert total(client, "requests_total", resource="things", language="de") >= 6
    assert process.returncode == 0


@pytest.mark.parametrize("workers", [1, 2])
def test_reload_drops_no_request_and_keeps_the_old_if_the_new_is_wrong(stage, shop, workers):
    stop = threading.Event()

    def load():
        return {client.get(f"/de/api/things?n={n}").status_code for n in range(50_000) if not stop.is_set()}

    with Path("log").open("w") as log, serving("sites.yaml", "--workers", workers, stderr=log) as process:
        client = stage.client(process.url)
        eventually(lambda: total(client, "workers") == workers, 60)
        loading = in_background(load)
        try:
            shop.configure(languages=[*LANGUAGES, {"locale": "it", "fallbackType": "fallback"}])
            eventually(lambda: Path("log").read_text().count("reloaded") == workers)
            Path("sites.yaml").write_text("upstraem: x\n")
            eventually(lambda: Path("log").read_text().count("keeping the old configuration: sites.yaml:1") == workers)
            process.send_signal(signal.SIGHUP)
            eventually(lambda: Path("log").read_text().count("keeping the old") == 2 * workers)
            assert client.get("/it/api/things/1", headers=ANEW).headers["content-language"] == "it"
        finally:
            stop.set()
        assert loading.result() == {200}


def test_a_write_that_spans_a_reload_still_invalidates(proxy, stage):
    shop = Shop()
    gate = Gate(lambda request: {})
    shop.routes["/api/things/2"] = gate.answer
    client = proxy(shop, resources=things())
    write = in_background(client.patch, "/api/things/2", json={})
    eventually(lambda: gate.waiting)
    stage.run(client.gateway.reload(lambda: client.gateway.runtime.config))
    client.get("/api/things")
    shop.records[1]["title"] = "Desk"
    gate.open()
    assert (write.result().status_code, titles(client.get("/api/things"))) == (200, ["Chair", "Desk"])


@pytest.mark.parametrize("workers", [1, 2])
def test_shutdown_finishes_what_is_under_way(stage, shop, workers):
    gate = Gate(shop.list)
    shop.routes["/api/things"] = gate.answer
    with serving("sites.yaml", "--workers", workers) as process:
        client = stage.client(process.url)
        eventually(lambda: total(client, "workers") == workers, 60)
        slow = in_background(client.get, "/de/api/things")
        eventually(lambda: gate.waiting)
        process.terminate()
        eventually(lambda: not is_listening(int(process.url.rsplit(":", 1)[1])))
        gate.open()
        assert titles(slow.result()) == ["Stuhl", "Table"]
        assert process.wait(30) == 0


def test_metrics_have_bounded_labels(proxy):
    client = proxy(Shop(), resources=things(), users=USERS)
    for number in range(20):
        client.get("/de/api/things")
        client.request("PROPFIND", f"/api/unique-{number}", headers={"Host": f"unique-{number}"})
    assert [client.get("/_gateway/metrics", headers=headers).status_code for headers in ({}, GERMAN_EDITOR)] == [
        401,
        403,
    ]
    assert not re.search("unique|PROPFIND", client.get("/_gateway/metrics", headers=EDITOR).text)
    assert [total(client, "cache_requests_total", cache=result, resource="things") for result in ("hit", "miss")] == [
        19,
        1,
    ]
    assert total(client, "request_duration_seconds_count", resource="things") == 20
    assert total(client, "upstream_requests_total", status="200") == 2
    assert total(client, "fallbacks_total", resource="things", language="de") == 1


def test_the_access_log(proxy, capsys):
    client = proxy(Shop(), resources=things(), users=USERS, accessLog=True)
    for target in ["/de/api/things/1?key=s3cret"] * 3 + ["/x%0Aforged", "/_gateway/clipboard/s3cret"]:
        client.get(target)
    out = capsys.readouterr().out
    lines = [json.loads(line) for line in out.splitlines()]
    assert [(line["status"], line["cache"]) for line in lines[:3]] == [(200, "miss"), (200, "hit"), (200, "hit")]
    assert (lines[2]["language"], lines[3]["path"], len(lines), "s3cret" in out) == ("de", "/x\nforged", 5, False)


def test_repeated_hits_are_whole_in_order_and_end_with_a_write(stage, shop):
    with serving("sites.yaml") as process:
        client = stage.client(process.url)
        for method in ("GET", "HEAD"):
            answers = [client.request(method, "/de/api/things") for _ in range(5)][1:]
            seen = {
                (r.content, *(pair for pair in sorted(r.headers.items()) if pair[0] not in ("age", "date")))
                for r in answers
            }
            assert (len(seen), answers[-1].headers["cache-status"]) == (1, "locale-gateway; hit")
        client.patch("/api/things/2", json={"title": "Desk"})
        assert titles(client.get("/de/api/things")) == ["Stuhl", "Desk"]

        one, other = (b"GET /de/api/things/%d HTTP/1.1\r\nHost: x\r\n" % number for number in (1, 2))
        with connect(process.url) as connection, connection.makefile("rb") as answer:
            connection.sendall((one + b"\r\n") * 1500 + other + b"\r\n" + one + b"Connection: close\r\n\r\n")
            assert re.findall(rb"Stuhl|Desk", answer.read()) == [b"Stuhl"] * 1500 + [b"Desk", b"Stuhl"]


def test_complete_answers_keep_their_framing_and_order_on_one_connection(stage, shop):
    shop.routes["/api/empty"] = Response(status_code=204)
    shop.routes["/api/odd"] = Response(b"odd", headers={"x-odd": "caf\xe9\tau lait"})
    asked = ["HEAD /de/api/things/1", "GET /api/empty", "GET /de/api/things/1", "GET /api/odd", "GET /de/api/none"]
    with serving("sites.yaml") as process, closing(HTTPConnection(process.url.removeprefix("http://"))) as connection:
        answers, sockets = [], set()
        for line in asked:
            connection.request(*line.split())
            answer = connection.getresponse()
            answers.append((answer.status, re.findall(rb"Stuhl|odd", answer.read()), answer.getheader("x-odd")))
            sockets.add(connection.sock)
        assert answers == [
            (200, [], None),
            (204, [], None),
            (200, [b"Stuhl"], None),
            (200, [b"odd"], "caf\xe9\tau lait"),
            (404, [], None),
        ]
        assert sockets == {connection.sock} - {None}

        requests = (b"GET /de/api/things/%d?n=%d HTTP/1.1\r\nHost: x\r\n\r\n" % (n % 2 + 1, n) for n in range(20))
        connection.sock.sendall(b"".join(requests))
        received = b""
        while len(found := re.findall(rb"Stuhl|Table", received)) < 20:
            received += connection.sock.recv(65536) or pytest.fail("the connection has ended")
        assert found == [b"Stuhl", b"Table"] * 10


STUCK = """
import asyncio, threading
from gateway.cli import main
from gateway.server import listening
from gateway.upstream.network import NetworkTransport

listening._EXIT_SECONDS = 2
NetworkTransport._resolve = lambda *_: asyncio.to_thread(threading.Event().wait)
main()
"""


def test_a_thread_that_never_returns_does_not_keep_serve_from_ending(stage, shop):
    """It stands for a name look-up, which nothing can cancel."""
    shop.configure(limits={"upstreamTimeout": 0.1})
    port = free_port()
    command = [sys.executable, "-c", STUCK, "serve", "--port", port]
    with Path("log").open("w") as log, running(command, port, stderr=log) as process:
        assert stage.client(f"http://127.0.0.1:{port}").get("/api/things").status_code == 504
        process.terminate()
        assert process.wait(20) == 1
    assert "the shutdown has not finished" in Path("log").read_text()
