import gzip
from contextlib import suppress

import httpx
import pytest
from starlette.responses import JSONResponse, Response, StreamingResponse

from gateway.wire import codings
from tests.support.crowd import Gate, followers, in_background
from tests.support.programs import eventually
from tests.support.shop import Shop, things, titles
from tests.support.sockets import connect

HIT = "locale-gateway; hit"


def status(client, path, **options):
    return client.get(path, **options).headers["cache-status"]


@pytest.mark.parametrize(
    ("said", "settings", "resource", "lifetime"),
    [
        (None, {}, {}, 60),
        (None, {"ttl": 0}, {}, 0),
        (None, {}, {"ttl": 300}, 300),
        ("max-age=20", {}, {}, 20),
        ("max-age=20, s-maxage=100", {"ttl": 0}, {}, 100),
        ("no-cache", {}, {}, 0),
        ("no-cache", {"override": True}, {}, 60),
        ("max-age=900", {"override": True}, {}, 60),
        ("private", {"override": True}, {}, 0),
    ],
)
def test_lifetimes(proxy, clock, said, settings, resource, lifetime):
    client = proxy(Shop(headers={"cache-control": said} if said else {}), resources=things(**resource), cache=settings)
    client.get("/api/things/1")
    if lifetime:
        clock.advance(lifetime - 10)
        for _ in range(2):
            response = client.get("/api/things/1")
            assert response.headers["cache-status"] == HIT
            assert lifetime - 10 <= int(response.headers["age"]) < lifetime
        clock.advance(10)
    assert "hit" not in status(client, "/api/things/1")
    assert len(client.seen) == 2


def test_ttl_is_for_declared_resources_only_and_the_cache_can_be_off(proxy):
    client = proxy(Shop())
    assert "hit" not in status(client, "/api/things") + status(client, "/api/things")
    client = proxy(Shop(headers={"cache-control": "max-age=60"}), resources=things(), cache=False)
    assert status(client, "/api/things") == status(client, "/api/things") == "locale-gateway; fwd=bypass"


@pytest.mark.parametrize("path", ["/de/api/things/1", "/api/other"])
def test_revalidation(front, path):
    def validated(request):
        headers = {"etag": '"v1"', "cache-control": "no-cache", "x-call": str(len(client.seen))}
        if request.headers.get("if-none-match") == '"v1"':
            return Response(status_code=304, headers=headers)
        return JSONResponse({"id": 1, "title": "Chair"}, headers=headers)

    shop = Shop()
    shop.routes["*"] = validated
    client = front(shop, resources=things())
    first, second = client.get(path), client.get(path)
    assert (second.status_code, second.content) == (200, first.content)
    assert second.headers["x-call"] == str(len(client.seen))
    assert client.seen[-1].headers["if-none-match"] == '"v1"'


def test_a_client_can_ask_for_a_new_answer_or_only_a_cached_one(proxy):
    client = proxy(Shop(), resources=things())
    assert client.get("/api/things", headers={"Cache-Control": "only-if-cached"}).status_code == 504
    client.get("/api/things")
    assert "fwd=request" in status(client, "/api/things", headers={"Cache-Control": "no-cache"})
    assert len(client.seen) == 2


def test_ranges_and_head_from_a_stored_response(proxy):
    client = proxy({"*": Response(b"0123456789", headers={"cache-control": "max-age=60", "etag": '"v"'})})
    client.get("/file")
    asked = ["bytes=2-4", "bytes=-2", "bytes=8-", "bytes=10-", "bytes=0-1,3-4"]
    found = [client.get("/file", headers={"Range": text}) for text in asked]
    assert [(r.status_code, r.text) for r in found] == [
        (206, "234"),
        (206, "89"),
        (206, "89"),
        (416, ""),
        (200, "0123456789"),
    ]
    assert client.get("/file", headers={"Range": "bytes=0-1", "If-Range": '"old"'}).status_code == 200
    assert client.head("/file").headers["content-length"] == "10"
    assert len(client.seen) == 1


def test_a_404_replays_as_404(front):
    client = front(Shop(), resources=things())
    for path in ("/de/api/things/9", "/fr/api/things/2"):
        first, second = client.get(path), client.get(path)
        assert (second.status_code, second.content, second.headers["cache-status"]) == (404, first.content, HIT)


def test_a_second_language_costs_no_second_base_fetch(front):
    client = front(Shop(), resources=things())
    for prefix in ("", "/de", "/fr"):
        client.get(f"{prefix}/api/things/1")
    assert [seen.path for seen in client.seen] == ["/api/things/1", "/api/texts", "/api/texts"]


def test_a_response_is_never_fresher_than_its_parts(proxy, clock):
    shop = Shop(headers={"cache-control": "max-age=600"})
    shop.routes["/api/texts"] = lambda request: JSONResponse(shop.texts, headers={"cache-control": "max-age=30"})
    client = proxy(shop, resources=things())
    assert client.get("/de/api/things/1").headers["cache-control"] == "max-age=30"
    shop.texts[0]["title"] = "Sessel"
    clock.advance(31)
    assert client.get("/de/api/things/1").json()["title"] == "Sessel"
    clock.advance(560)
    client.get("/fr/api/things/1")
    shop.records[0]["price"] = 6
    clock.advance(10)
    assert client.get("/fr/api/things/1").json()["price"] == 6


def test_callers_who_miss_at_once_share_one_fetch_even_if_the_first_leaves(front):
    shop = Shop()
    gate = Gate(shop.list)
    shop.routes["/api/things"] = gate.answer
    client = front(shop, resources=things())
    connections = [connect(client.url) for _ in range(200)]
    for connection in connections:
        connection.sendall(b"GET /de/api/things HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n")
        eventually(lambda: gate.waiting)
    eventually(lambda: followers(client) == 199)
    connections.pop(0).close()
    gate.open()
    for connection in connections:
        with connection, connection.makefile("rb") as answer:
            assert b"Stuhl" in answer.read()
    assert [seen.path for seen in client.seen] == ["/api/things", "/api/texts"]


def test_what_must_be_revalidated_is_shared_only_with_those_who_asked_before_its_fetch(proxy):
    shop = Shop(headers={"cache-control": "no-cache", "etag": '"v"'})
    gate = Gate(shop.list)
    shop.routes["/api/things"] = gate.answer
    client = proxy(shop, resources=things())
    first = in_background(client.get, "/api/things")
    eventually(lambda: gate.waiting)
    shop.records[0]["title"] = "Stool"
    later = [in_background(client.get, "/api/things") for _ in range(10)]
    eventually(lambda: followers(client) == 10)
    gate.open()
    assert (titles(first.result())[0], {titles(call.result())[0] for call in later}) == ("Chair", {"Stool"})
    assert len(client.seen) == 2


@pytest.mark.parametrize(
    ("said", "settings", "path"),
    [
        ("max-age=60", {"staleWhileRevalidate": 30}, "/de/api/things"),
        ("max-age=60, stale-while-revalidate=30", {}, "/api/x"),
    ],
)
@pytest.mark.parametrize(
    "asked", [{}, {"Pragma": "foo", "Cache-Control": "nothing-to-see-here"}, {"Cache-Control": "no-transform"}]
)
def test_stale_while_revalidate(proxy, clock, said, settings, path, asked):
    shop = Shop(headers={"cache-control": said})
    shop.routes["/api/x"] = shop.list
    client = proxy(shop, resources=things(), cache=settings)
    client.get(path)
    shop.records[1]["title"] = "Desk"
    clock.advance(65)
    stale = client.get(path, headers=asked)
    assert (titles(stale)[1], stale.headers["cache-status"].startswith(f"{HIT}; ttl=-")) == ("Table", True)
    eventually(lambda: titles(client.get(path))[1] == "Desk")
    shop.records[1]["title"] = "Bench"
    clock.advance(95)
    assert titles(client.get(path))[1] == "Bench"


def test_compression_is_done_once_for_each_entry(proxy, monkeypatch):
    calls = []
    monkeypatch.setattr(codings, "compress", lambda body: calls.append(1) or gzip.compress(body))
    client = proxy(Shop([{"id": n, "title": "Chair"} for n in range(100)]), resources=things())
    packed = [client.get("/de/api/things") for _ in range(3)]
    plain = client.get("/de/api/things", headers={"Accept-Encoding": "gzip;q=0, br"})
    assert [response.headers.get("content-encoding") for response in (*packed, plain)] == ["gzip"] * 3 + [None]
    assert (packed[2].content, len(calls)) == (plain.content, 1)
    assert packed[2].headers["etag"] != plain.headers["etag"]
    assert plain.headers["vary"] == "Accept-Encoding, X-Locale"
    assert client.get("/de/api/things", headers={"If-None-Match": packed[2].headers["etag"]}).status_code == 304


def test_memory_is_bounded_in_bytes(proxy):
    client = proxy(
        {"*": lambda request: {"id": 1, "x": "x" * int(request.query_params["n"])}},
        resources=things(),
        cache={"maxBytes": 100_000},
    )
    for size in [*range(10_000, 10_020), 200_000]:
        assert len(client.get(f"/api/things/1?n={size}").json()["x"]) == size
        assert client.gateway.runtime.cache.memory.bytes_used <= 100_000
    assert status(client, "/api/things/1?n=10019") == HIT
    assert status(client, "/api/things/1?n=10000") != HIT


@pytest.mark.parametrize(
    ("headers", "is_fresh"),
    [
        ({"age": "0, 7200"}, True),
        ({"age": "7200, 0"}, False),
        ({"age": "abc"}, True),
        ({"age": "-7200"}, True),
        ({"age": "7200"}, False),
        ({"expires": "Thu, 18 Aug 2050 02:01:18 GMT"}, True),
        ({"expires": "THU, 18 AUG 2050 02:01:18 gmt"}, True),
        ({"expires": "Thursday, 18-Aug-50 02:01:18 GMT"}, True),
        ({"expires": "Mon Aug  8 02:01:18 2050"}, True),
        ({"expires": "Thu, 18 Aug 2050 02:01:18 UTC"}, False),
        ({"expires": "Thu, 18 Aug 2050 02:01:18 +1000"}, False),
        ({"expires": "Thu, 18 Aug 50 02:01:18 GMT"}, False),
        ({"expires": "Thu 18 Aug 2050 02:01:18 GMT"}, False),
        ({"expires": "Thu, 18-Aug-2050 02:01:18 GMT"}, False),
        ({"expires": "Thu, 18 Aug 2050 2:01:18 GMT"}, False),
        ({"expires": "0"}, False),
    ],
)
def test_age_and_expires_are_read_as_rfc_9111_says(proxy, headers, is_fresh):
    lifetime = {"cache-control": "max-age=3600"} if "age" in headers else {}
    client = proxy({"*": Response(headers={**lifetime, **headers})})
    assert [status(client, "/api/x") == HIT for _ in range(2)] == [False, is_fresh]


@pytest.mark.parametrize(
    ("ending", "is_stored"), [(b"end", True), (bytes(2000), False), (None, False)], ids=["whole", "long", "broken"]
)
def test_a_slow_body_is_streamed_and_stored_if_it_ends_well(front, ending, is_stored):
    gate = Gate(lambda request: ending)

    async def parts():
        yield b"start "
        yield await gate.answer(None) or 1 / 0

    def answer(request):
        return StreamingResponse(parts(), headers={"cache-control": "max-age=60"})

    client = front({"*": answer}, limits={"cacheEntry": 1000})
    for _ in range(2):
        with suppress(httpx.HTTPError), client.stream("GET", "/api/slow") as response:
            gate.open()
            assert response.read() == b"start " + (ending or b"") or response.status_code == 502
    assert len(client.seen) == (1 if is_stored else 2)


def test_a_path_whose_answers_become_storable_is_cached_from_then_on(front):
    said = {"cache-control": "no-store"}
    client = front({"/api/news": lambda request: JSONResponse({}, headers={} if request.url.query else said)})
    for _ in range(2):
        client.get("/api/news")
    said["cache-control"] = "max-age=60"
    for target in ("/api/news", "/api/news?uncached", "/api/news", "/api/news"):
        client.get(target)
    assert len(client.seen) == 4
