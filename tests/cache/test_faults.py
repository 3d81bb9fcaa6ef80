import gzip
import time

import httpx
import pytest
import respx
from starlette.responses import JSONResponse, Response

from tests.support.crowd import Gate, in_background
from tests.support.faults import MOCKED, RespxTransport
from tests.support.ports import free_port
from tests.support.programs import eventually
from tests.support.shop import Shop, things, titles
from tests.support.sockets import raw_server

HEAD = b"HTTP/1.1 200 OK\r\nContent-Type: application/json\r\n"
BOMB = gzip.compress(b"[" + b" " * 5_000_000 + b"]")


def sending(data):
    return lambda head, connection: connection.sendall(data)


def gzipped(body):
    return sending(HEAD + b"Content-Encoding: gzip\r\nContent-Length: %d\r\n\r\n" % len(body) + body)


def dripping(head, connection):
    connection.sendall(HEAD + b"Content-Length: 200\r\n\r\n")
    for _ in range(200):
        connection.sendall(b" ")
        time.sleep(0.05)


FAULTS = {
    "silent": (lambda head, connection: time.sleep(3), 504, "upstream.timeout"),
    "closed": (lambda head, connection: None, 502, "closed the connection"),
    "cut short": (sending(HEAD + b"Content-Length: 100\r\n\r\n[1,"), 502, "cut short"),
    "chunks cut short": (sending(HEAD + b"Transfer-Encoding: chunked\r\n\r\n2\r\n[]\r\n"), 502, "cut short"),
    "dripping": (dripping, 504, "upstream.timeout"),
    "garbage": (sending(b"\x00\x01 not HTTP at all\r\n\r\n"), 502, "not HTTP"),
    "bomb": (gzipped(BOMB), 502, "limits.upstreamBody"),
    "damaged gzip": (gzipped(gzip.compress(b"[]")[:-9]), 502, "cut short"),
}


def check_failure(response, status, words, lines):
    assert (response.status_code, response.json()["@type"]) == (status, "hydra:Error")
    assert words in response.json()["hydra:description"]
    assert (response.headers["content-language"], response.headers["cache-control"]) == ("de", "no-store")
    assert "127.0.0.1" not in response.text
    assert len(lines) == 1
    assert "s3cret" not in lines[0] + response.text


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_one_error_and_one_log_line(proxy, warnings, name):
    answer, status, words = FAULTS[name]
    with raw_server(answer) as url:
        timeout = 0.3 if status == 504 else 10
        client = proxy(url, resources=things(), upstream={"timeout": timeout}, limits={"upstreamBody": 100_000})
        response = client.get("/de/api/things?key=s3cret", headers={"X-Api-Key": "s3cret"})
    check_failure(response, status, words, warnings())


def test_a_refused_connection(proxy, warnings):
    client = proxy(f"http://127.0.0.1:{free_port()}", resources=things())
    check_failure(client.get("/de/api/things/%0Aforged?key=s3cret"), 502, "cannot be reached", warnings())
    assert "\n" not in warnings()[0]


def test_a_stream_that_is_cut_short_breaks_the_clients_connection(proxy, warnings):
    def answer(head, connection):
        connection.sendall(HEAD + b"Transfer-Encoding: chunked\r\n\r\n2\r\n[]\r\n")
        time.sleep(0.2)

    with raw_server(answer) as url, pytest.raises(httpx.RemoteProtocolError):
        proxy(url).get("/api/export")
    assert "cut short" in warnings()[0]


@pytest.mark.parametrize(("method", "status"), [("GET", 200), ("PUT", 502), ("DELETE", 502), ("POST", 502)])
def test_only_safe_requests_are_repeated_on_a_lost_connection(proxy, method, status):
    heads = []

    def answer(head, connection):
        heads.append(head)
        return len(heads) != 2 and not connection.sendall(HEAD + b"Content-Length: 2\r\n\r\n{}")

    with raw_server(answer) as url:
        client = proxy(url)
        client.get("/api/first")
        assert client.request(method, "/api/second").status_code == status
    assert len(heads) == (3 if method == "GET" else 2)


@pytest.mark.parametrize("failing", ["/api/things", "/api/texts"])
@pytest.mark.parametrize(
    "fault", [httpx.Response(503), httpx.ConnectError("refused"), httpx.ReadTimeout("slow")], ids=repr
)
def test_the_last_good_response_stands_in_for_a_while(proxy, clock, warnings, failing, fault):
    router = respx.Router(base_url=MOCKED)
    routes = {"/api/things": router.get("/api/things"), "/api/texts": router.get("/api/texts")}
    routes["/api/things"].respond(json=Shop().records)
    routes["/api/texts"].respond(json=Shop().texts)
    client = proxy(MOCKED, transport=RespxTransport(router), resources=things())
    good = {path: titles(client.get(path)) for path in ("/de/api/things", "/fr/api/things")}
    routes[failing].mock(side_effect=fault) if isinstance(fault, Exception) else routes[failing].mock(fault)
    clock.advance(100)
    for path, expected in good.items():
        stale = client.get(path)
        assert (titles(stale), "stale-if-error" in stale.headers["cache-status"]) == (expected, True)
    assert len(warnings()) == 2
    clock.advance(300)
    assert client.get("/fr/api/things").status_code in (502, 503, 504)
    late = client.get("/de/api/things")
    assert "x-locale-degraded" in late.headers if failing == "/api/texts" else late.status_code in (502, 503, 504)


@pytest.mark.parametrize(
    ("said", "path", "status"),
    [
        ("max-age=10, must-revalidate", "/api/things", 500),
        ("max-age=10", "/api/x", 500),
        ("max-age=10, stale-if-error=60", "/api/x", 200),
        ("max-age=10, stale-if-error=5", "/api/things", 500),
    ],
)
def test_the_upstream_decides_on_stale_answers(proxy, clock, said, path, status):
    routes = {"*": JSONResponse([], headers={"cache-control": said})}
    client = proxy(routes, resources=things())
    client.get(path)
    routes["*"] = JSONResponse({}, 500)
    clock.advance(20)
    assert client.get(path).status_code == status


@pytest.mark.parametrize("same_url", [True, False])
def test_waiting_requests_are_bounded(proxy, same_url):
    gate = Gate(lambda request: [])
    client = proxy({"*": gate.answer}, resources=things(), limits={"upstreamConnections": 1, "waitingRequests": 2})
    calls = [in_background(client.get, f"/api/things?n={0 if same_url else n}") for n in range(6)]
    eventually(lambda: sum(call.done() for call in calls) == 3)
    gate.open()
    answers = sorted((call.result() for call in calls), key=lambda response: response.status_code)
    assert [response.status_code for response in answers] == [200] * 3 + [503] * 3
    assert ("limits.waitingRequests" in answers[-1].text, answers[-1].headers["retry-after"]) == (True, "1")


UNUSABLE = {
    "another shape": JSONResponse({"error": 1}),
    "broken JSON": Response(b"[1,", media_type="application/json"),
    "damaged gzip": Response(b"no gzip", media_type="application/json", headers={"content-encoding": "gzip"}),
}


@pytest.mark.parametrize("language", ["de", "fr"])
@pytest.mark.parametrize("fault", [*UNUSABLE, 404, 410])
def test_a_source_is_asked_again_after_an_answer_that_was_of_no_use(proxy, language, fault):
    shop = Shop()
    client, path = proxy(shop, resources=things()), f"/{language}/api/things/1"
    shop.routes["/api/texts"] = UNUSABLE.get(fault) or JSONResponse([], fault)
    failed = client.get(path)
    assert failed.status_code == 503 or "x-locale-degraded" in failed.headers
    shop.routes["/api/texts"] = shop.rows
    assert client.get(path).json()["title"] == {"de": "Stuhl", "fr": "Chaise"}[language]


@pytest.mark.parametrize("fault", [*UNUSABLE, "no ids"])
def test_the_upstream_is_asked_again_after_a_list_that_was_of_no_use(proxy, fault):
    shop = Shop()
    client = proxy(shop, resources=things(shape={"records": "data"}))
    shop.routes["/api/things"] = UNUSABLE.get(fault) or {"data": [{"title": "Chair"}]}
    assert client.get("/fr/api/things").status_code == 502
    shop.routes["/api/things"] = {"data": shop.records}
    assert client.get("/fr/api/things").json()["data"][0]["title"] == "Chaise"


@pytest.mark.parametrize("fault", [*UNUSABLE, 404])
def test_a_scan_asks_again_for_a_page_that_was_of_no_use(proxy, fault):
    shop = Shop()
    pages = {"1": {"data": shop.records[1:], "total": 2}, "2": UNUSABLE.get(fault) or JSONResponse([], fault)}
    shop.routes["/api/things"] = lambda request: pages[request.query_params.get("page", "1")]
    client = proxy(shop, resources=things(shape={"records": "data", "paging": {"param": "page", "total": "total"}}))
    assert client.get("/fr/api/things").status_code == 502
    pages["2"] = {"data": shop.records[:1], "total": 2}
    assert client.get("/fr/api/things").json()["data"][0]["title"] == "Chaise"


GARBAGE = {
    "broken JSON": UNUSABLE["broken JSON"],
    "a maintenance page": Response(b"<h1>Back soon</h1>", media_type="text/html"),
}


@pytest.mark.parametrize("base", ["", "/de", "/fr"])
@pytest.mark.parametrize("path", ["/api/things", "/api/things/1"])
@pytest.mark.parametrize("fault", GARBAGE)
def test_the_last_good_answer_stands_in_for_garbage(front, clock, warnings, base, path, fault):
    shop = Shop()
    client = front(shop, resources=things(), languages=["en", {"locale": "de", "fallbackType": "fallback"}, "fr"])
    good = client.get(base + path).text
    clock.advance(61)
    shop.routes[path] = GARBAGE[fault]
    answer = client.get(base + path)
    assert (answer.text, "stale-if-error" in answer.headers["cache-status"], len(warnings())) == (good, True, 1)
    shop.routes[path] = shop.list if path == "/api/things" else shop.item
    shop.records[0]["price"] = 77
    assert "77" in client.get(base + path).text


@pytest.mark.parametrize("base", ["", "/de"])
@pytest.mark.parametrize("path", ["/api/things", "/api/things/1"])
def test_broken_json_is_relayed_but_not_kept(proxy, base, path):
    shop = Shop()
    client = proxy(shop, resources=things())
    shop.routes[path] = GARBAGE["broken JSON"]
    assert client.get(base + path).text == "[1,"
    shop.routes[path] = shop.list if path == "/api/things" else shop.item
    assert [client.get(other + path).json() != [] for other in (base, "/fr")] == [True, True]
