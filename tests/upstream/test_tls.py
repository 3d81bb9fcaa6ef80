"""Upstreams on real TLS."""

import json
import threading
from contextlib import ExitStack
from pathlib import Path

import pytest
from starlette.responses import RedirectResponse

from tests.support.certificates import certificate_for
from tests.support.programs import serving
from tests.support.sockets import raw_server
from tests.support.stage import LANGUAGES

HEAD = b"HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nCache-Control: max-age=60\r\n"
BODY = b'{"id":1,"title":"Chair"}'
THINGS = {"things": {"item": "/api/things/{id}", "shape": "plain", "fields": ["title"]}}


@pytest.fixture(params=["asyncio", "serve"])
def gateway_for(request, stage):
    """`serve` runs on uvloop, which has its own TLS."""
    with ExitStack() as stack:

        def start(upstream, **settings):
            if request.param == "asyncio":
                return stage.front(upstream["url"], upstream=upstream, **settings)
            Path("sites.yaml").write_text(json.dumps({"upstream": upstream, "languages": LANGUAGES, **settings}))
            return stage.client(stack.enter_context(serving("sites.yaml")).url)

        yield start


def test_an_answer_without_a_length_is_cached_only_after_close_notify(gateway_for):
    certificate = certificate_for("IP:127.0.0.1")
    seen = []

    def answer(head, peer):
        seen.append(head)
        length = b"Content-Length: %d\r\n" % len(BODY) if b"end=length" in head else b""
        peer.sendall(HEAD + length + b"\r\n" + BODY)
        if b"end=notify" in head:
            peer.unwrap()

    with raw_server(answer, certificate.server_context()) as url:
        upstream = {"url": url, "caBundle": str(certificate.path)}
        client = gateway_for(upstream, resources=THINGS, cache={"override": True})
        for path in ("/api/other", "/api/things/1", "/de/api/things/2"):
            for end, calls, control in (
                ("notify", 1, "max-age=60"),
                ("length", 1, "max-age=60"),
                ("cut", 3, "no-store"),
            ):
                seen.clear()
                answers = [client.get(f"{path}?end={end}") for _ in range(3)]
                assert {(answer.content, answer.headers["cache-control"]) for answer in answers} == {(BODY, control)}
                assert len(seen) == calls, (path, end)


def test_a_stream_that_is_cut_is_not_cached(proxy):
    certificate = certificate_for("IP:127.0.0.1")
    has_begun = threading.Event()
    seen = []

    def answer(head, peer):
        seen.append(head)
        peer.sendall(HEAD + b"\r\n" + BODY[:9])
        has_begun.wait(20)

    with raw_server(answer, certificate.server_context()) as url:
        client = proxy(url, upstream={"caBundle": str(certificate.path)})
        with client.stream("GET", "/api/other") as response:
            has_begun.set()
            assert (response.read(), response.headers["cache-control"]) == (BODY[:9], "no-store")
        client.get("/api/other")
    assert len(seen) == 2


@pytest.mark.parametrize(("host", "status"), [("api.test.", 204), ("api.test.:8443", 204), ("other.test.", 502)])
def test_a_trailing_dot_is_no_part_of_the_name_in_a_certificate(proxy, host, status):
    certificate = certificate_for("DNS:api.test")
    with raw_server(lambda _, peer: peer.sendall(b"HTTP/1.1 204 \r\n\r\n"), certificate.server_context()) as url:
        client = proxy(url, upstream={"host": host, "caBundle": str(certificate.path)})
        assert client.get("/api/other").status_code == status


def test_links_to_a_host_with_a_trailing_dot_lead_to_the_gateway(proxy):
    client = proxy({"/api/old": RedirectResponse("http://api.test:81/api/new")}, upstream={"host": "api.test.:81"})
    assert client.get("/de/api/old").headers["location"] == f"{client.url}/de/api/new"
