"""What passes through must come out as it went in."""

import asyncio
import gzip
import json
import re
import tracemalloc
from urllib.parse import unquote

import pytest
from starlette.responses import RedirectResponse, Response, StreamingResponse

from tests.support.programs import eventually
from tests.support.shapes import KINDS, ShapedShop
from tests.support.shop import Shop, things
from tests.support.sockets import connect, raw_get, raw_server

MB = 1024 * 1024


def shop_answering(body, content_type="application/json", **headers):
    shop = Shop()
    shop.routes["/api/things/1"] = Response(body, headers={"content-type": content_type, **headers})
    return shop


def test_one_callers_cookie_is_not_replayed_for_the_next(stage):
    seen = []
    login = Response(headers={"set-cookie": "session=a; Path=/"})
    url = stage.serve(stage.recorded({"*": login}, seen)).replace("127.0.0.1", "localhost")
    client = stage.front(url)
    assert client.get("/api/login").headers["set-cookie"] == "session=a; Path=/"
    client.get("/api/me")
    assert "cookie" not in seen[1].headers


@pytest.mark.parametrize("path", ["/de/api/things/1", "/api/other"])
def test_two_cookies_stay_two_headers(front, path):
    answer = Response('{"id":1,"title":"Chair"}', media_type="application/json")
    answer.raw_headers += [
        (b"set-cookie", b"a=1; Path=/"),
        (b"set-cookie", b"b=2; Expires=Wed, 01 Jan 2031 00:00:00 GMT; Path=/"),
    ]
    shop = Shop()
    shop.routes["*"] = answer
    cookies = front(shop, resources=things()).get(path).headers.get_list("set-cookie")
    assert cookies == ["a=1; Path=/", "b=2; Expires=Wed, 01 Jan 2031 00:00:00 GMT; Path=/"]


def test_gzip_is_untouched_or_rightly_overlaid(front):
    packed = gzip.compress(b'{"id": 1, "title": "Chair"}')
    client = front(shop_answering(packed, **{"content-encoding": "gzip"}), resources=things())
    with client.stream("GET", "/api/things/1") as untouched:
        assert b"".join(untouched.iter_raw()) == packed
    overlaid = client.get("/de/api/things/1")
    assert overlaid.json()["title"] == "Stuhl"
    assert int(overlaid.headers["content-length"]) == overlaid.num_bytes_downloaded
    plain = client.get("/api/things/1", headers={"Accept-Encoding": "identity"})
    assert (plain.content, plain.headers.get("content-encoding")) == (b'{"id": 1, "title": "Chair"}', None)


@pytest.mark.parametrize(
    "target", ["/api/units/kg%2Fs?a=1&a=2&b=%2B", "/api/things/%31?x[]={1}&&y=%zz+|&z", "/api//a/"]
)
def test_the_upstream_gets_the_same_bytes_after_the_prefix(front, target):
    client = front(Shop(), resources=things())
    raw_get(client.url, "/de" + target)
    assert client.seen[0].target == target


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        ("/de/../admin", "/v1/admin"),
        ("/de/api/../../../admin", "/v1/admin"),
        ("/de/api/%2e%2E/%2e%2e/%2e%2e/admin", "/v1/admin"),
        ("//other/x", "/v1//other/x"),
        ("/de/api/..%2f..%2fadmin", None),
        ("/api/..;/..;/admin", None),
    ],
)
def test_no_path_leaves_the_upstreams(proxy, target, expected):
    client = proxy({"*": {}}, upstream={"path": "/v1"})
    answer = raw_get(client.url, target)
    assert [seen.path for seen in client.seen] == ([expected] if expected else [])
    assert answer.startswith(b"HTTP/1.1 200" if expected else b"HTTP/1.1 400")


def test_redirects_name_the_gateway_and_the_language(front):
    client = front(
        {
            "/api/own": lambda request: RedirectResponse(f"{request.base_url}api/new?a=1"),
            "/api/relative": RedirectResponse("/api/new"),
            "/api/login": RedirectResponse("/login"),
            "/api/foreign": RedirectResponse("https://other.example/api/new"),
        }
    )
    assert client.get("/de/api/own").headers["location"] == f"{client.url}/de/api/new?a=1"
    assert client.get("/de/api/relative").headers["location"] == "/de/api/new"
    assert client.get("/de/api/login").headers["location"] == "/login"
    assert client.get("/de/api/foreign").headers["location"] == "https://other.example/api/new"
    assert len(client.seen) == 4


def test_links_keep_a_language_from_the_query(front):
    link = '</api/x?page=2>; rel="next"; title="a <b>", <https://other.example/>; rel=help'
    response = front({"*": Response(headers={"link": link})}, select=["query:lang"]).get("/api/x?lang=de")
    assert response.headers["link"] == link.replace("page=2", "page=2&lang=de")


def test_behind_a_root_path(stage):
    client = stage.front({"/api/old": RedirectResponse("/api/new")})

    async def behind(scope, receive, send):
        mounted = {"root_path": "/gw", "path": "/gw" + scope["path"], "raw_path": b"/gw" + scope["raw_path"]}
        await client.gateway({**scope, **mounted}, receive, send)

    assert stage.client(behind).get("/de/api/old").headers["location"] == "/gw/de/api/new"


@pytest.mark.parametrize("method", ["POST", "PUT", "PATCH", "DELETE", "OPTIONS", "PROPFIND"])
def test_every_method_with_its_body(front, method):
    async def echo(request):
        return Response(request.method.encode() + await request.body(), 207)

    response = front({"*": echo}).request(method, "/de/api/x", content=b"\x00\xff")
    assert (response.status_code, response.content) == (207, method.encode() + b"\x00\xff")


def test_paths_outside_the_api_pass_unchanged(front):
    client = front({"*": {}})
    response = client.get("/de/about?_provenance=1", headers={"X-Locale": "99", "Accept-Language": "fr"})
    assert "content-language" not in response.headers
    seen = client.seen[0]
    assert (seen.target, seen.headers["x-locale"], seen.headers["accept-language"]) == (
        "/de/about?_provenance=1",
        "99",
        "fr",
    )


def test_the_upstream_sees_no_selector(front):
    client = front({"*": {}}, select=["x-locale", "query:lang", "path"])
    client.get("/fr/api/x?a=1&lang=de", headers={"X-Locale": "1", "Accept-Language": "fr"})
    seen = client.seen[0]
    assert (seen.target, seen.headers.get("x-locale"), seen.headers["accept-language"]) == ("/api/x?a=1", None, "en-US")


def events(opened):
    async def stream():
        opened.append(1)
        try:
            yield b"data: first\n\n"
            await asyncio.sleep(60)
        finally:
            opened.pop()

    return lambda request: StreamingResponse(stream(), media_type="text/event-stream")


@pytest.mark.parametrize("path", ["/de/api/events", "/de/api/things"])
def test_an_event_stream_arrives_as_it_happens(front, path):
    opened = []
    with front({"*": events(opened)}, resources=things()).stream("GET", path) as response:
        assert next(response.iter_raw()) == b"data: first\n\n"
    eventually(lambda: not opened)


def test_a_gigabyte_passes_each_way_in_constant_memory(front):
    chunk = bytes(MB)

    async def chunks():
        for _ in range(1024):
            yield chunk

    async def count(request):
        return sum([len(part) async for part in request.stream()])

    client = front({"/api/down": lambda request: StreamingResponse(chunks()), "/api/up": count})
    tracemalloc.start()
    try:
        with client.stream("GET", "/de/api/down") as response:
            assert sum(map(len, response.iter_raw())) == 1024 * MB
        assert client.post("/de/api/up", content=(chunk for _ in range(1024))).json() == 1024 * MB
        assert tracemalloc.get_traced_memory()[1] < 40 * MB
    finally:
        tracemalloc.stop()


def test_aborted_clients_do_not_use_up_the_connections(front):
    opened = []
    client = front({"/api/events": events(opened), "/api/ok": {}}, limits={"upstreamConnections": 2})
    for _ in range(8):
        with connect(client.url) as connection:
            connection.sendall(b"GET /api/events HTTP/1.1\r\nHost: x\r\n\r\n")
            assert connection.recv(100).startswith(b"HTTP/1.1 200")
    assert client.get("/api/ok").status_code == 200
    eventually(lambda: not opened)


def test_hop_by_hop_headers_go_and_forwarded_ones_are_replaced(front):
    answer = Response(headers={"connection": "x-inner", "x-inner": "1", "keep-alive": "timeout=5"})
    client = front({"*": answer}, resources=things())
    forged = {
        "X-Forwarded-For": "1.2.3.4",
        "X-Forwarded-Host": "evil.test",
        "Forwarded": "for=x",
        "X_Forwarded_Host": "e",
    }
    hops = {"Connection": "x-hop", "X-Hop": "1", "TE": "trailers", "Proxy-Authorization": "x"}
    response = client.get("/api/things/1", headers={**forged, **hops, "X-Name": "Zoë".encode()})
    seen = client.seen[0].headers
    assert not {"x-hop", "te", "proxy-authorization", "forwarded", "x_forwarded_host"} & set(seen)
    assert (seen["x-forwarded-for"], seen["x-forwarded-host"]) == ("127.0.0.1", client.url.removeprefix("http://"))
    assert (b"x-name", "Zoë".encode()) in seen.raw
    assert not {"x-inner", "keep-alive"} & set(response.headers)


def test_a_trusted_proxy_is_believed(proxy):
    client = proxy(
        {"*": lambda request: RedirectResponse(f"{request.base_url}api/new")}, trustedProxies=["127.0.0.0/8"]
    )
    forwarded = {"For": "203.0.113.9", "Host": "api.example.com", "Proto": "https", "Prefix": "/v2"}
    response = client.get("/de/api/x", headers={f"X-Forwarded-{name}": value for name, value in forwarded.items()})
    assert response.headers["location"] == "https://api.example.com/v2/de/api/new"
    assert client.seen[0].headers["x-forwarded-for"] == "203.0.113.9, 127.0.0.1"


def test_upstream_host_and_headers(proxy):
    client = proxy(
        {"*": {}}, upstream={"host": "legacy.test", "headers": {"X-Via": "gw"}, "toolHeaders": {"X-Key": "k"}}
    )
    client.get("/api/x", headers={"X-Via": "caller"})
    seen = client.seen[0].headers
    assert (seen["host"], seen.getlist("x-via"), seen.get("x-key")) == ("legacy.test", ["gw"], None)


def test_numbers_keep_their_spelling(front):
    body = '{"id":1,"title":"Chair","p":1.10,"n":12345678901234567890123,"e":1e400,"l":[],"z":-0,"E":1E+2}'
    assert front(shop_answering(body), resources=things()).get("/de/api/things/1").text == body.replace(
        "Chair", "Stuhl"
    )


@pytest.mark.parametrize(
    ("body", "content_type"),
    [
        ('\ufeff{"id":1,"title":"Chair","x":"é"}'.encode(), "application/json"),
        ('{"id":1,"title":"Chair","x":"é"}'.encode("latin-1"), "application/json; charset=ISO-8859-1"),
        ('{"id":1,"title":"Chair","x":"é"}'.encode("utf-16"), "application/json"),
        ('{"id":1,"title":"Chair","x":"é","n":NaN,"s":"\\ud800"}'.encode(), "application/json"),
        ('{"id":1,"title":"Chair","x":"é"}'.encode(), "application/vnd.x+json"),
        (' {"id":1,"title":"Chair","x":"é"}'.encode(), "text/html; charset=UTF-8"),
    ],
)
def test_unusual_json_is_localized(front, body, content_type):
    record = json.loads(front(shop_answering(body, content_type), resources=things()).get("/de/api/things/1").text)
    assert (record["title"], record["x"]) == ("Stuhl", "é")


def test_what_is_not_json_is_relayed_unless_strict(front):
    client = front(shop_answering("Hello"), resources=things())
    assert client.get("/de/api/things/1").text == client.get("/api/things/1").text == "Hello"
    assert client.get("/fr/api/things/1").status_code == 502


def test_head_and_range_on_a_localized_resource(front):
    client = front(Shop(), resources=things(), cache=False)
    whole, head = client.get("/de/api/things/1"), client.head("/de/api/things/1")
    assert head.content == b""
    assert all(head.headers[name] == whole.headers[name] for name in ("etag", "content-length", "content-language"))
    ranged = client.get("/de/api/things/1", headers={"Range": "bytes=0-3"})
    assert (ranged.status_code, ranged.content) == (200, whole.content)
    assert not any("range" in seen.headers for seen in client.seen)


@pytest.mark.parametrize(
    ("body", "limit"),
    [
        ('{"id":1,"x":"' + "a" * 2 * MB + '"}', "upstreamBody"),
        ('{"id":1,"x":' + "[" * 100 + "]" * 100 + "}", "jsonDepth"),
    ],
    ids=["size", "depth"],
)
def test_limits_are_named_and_spare_what_needs_no_overlay(front, body, limit):
    client = front(shop_answering(body), resources=things(), limits={"upstreamBody": MB})
    refused = client.get("/de/api/things/1")
    assert refused.status_code == 502
    assert f"limits.{limit}" in refused.text
    assert client.get("/api/things/1").text == body


@pytest.mark.parametrize("settings", [{}, {"slug": "title"}])
@pytest.mark.parametrize("answer", [{"count": 2}, 2, ["a", "b"]])
def test_what_is_no_record_is_relayed_under_strict(front, answer, settings):
    shop = Shop()
    shop.routes |= {"/api/things/count": answer, "/api/things/2": {"price": 9}}
    client = front(shop, resources=things(**settings))
    assert client.get("/fr/api/things/count").json() == answer
    assert not client.get("/fr/api/things/2").is_success


def test_a_callers_query_stays_inside_its_link(proxy):
    shop = ShapedShop(KINDS["json-server"], [{"id": n, "title": "x"} for n in range(30)], [])
    client = proxy(shop, resources=things(shape="json-server"))
    junk = '1>;rel="x",<//b.test/'
    for query in (f"_sort=title&link={junk}", f"_provenance={junk}"):
        head = raw_get(client.url, f"/de/api/things?_page=1&{query}").partition(b"\r\n\r\n")[0].decode()
        targets = re.findall("<([^>]*)>", head)
        assert targets
        assert [url for url in targets if not url.startswith("http://gw.test/de/api/things?")] == []
        assert all(junk in unquote(url) for url in targets)


@pytest.mark.parametrize("path", ["/api/other", "/api/things/1"])
@pytest.mark.parametrize("name", [b"cafe", b"caf\xe9"], ids=["ascii", "latin-1"])
def test_odd_headers_are_relayed_or_dropped(proxy, path, name):
    heads, many = [], b"".join(b"x-%d: %d\r\n" % (n, n) for n in range(150))

    def answer(head, connection):
        heads.append(head)
        odd = b"x-latin: caf\xe9\r\nx-control: a\x01b\r\nx-control: a\0b\r\n"
        connection.sendall(b"HTTP/1.1 200 OK\r\n" + odd + many + b"content-length: 2\r\n\r\n{}")

    with raw_server(answer) as url:
        response = proxy(url, resources=things()).get(f"{path}?a=%zz", headers={"x-name": name})
    assert (response.content, "x-control" in response.headers, response.headers["x-149"]) == (b"{}", False, "149")
    assert (b"x-latin", b"caf\xe9") in response.headers.raw
    assert (heads[0].split()[1], b"\r\nx-name: %s\r\n" % name in heads[0]) == (f"{path}?a=%zz".encode(), True)


@pytest.mark.parametrize("body", [b"short", bytes(MB)], ids=["short", "streamed"])
def test_a_write_with_a_latin_1_header_keeps_its_body(front, body):
    async def echo(request):
        return Response(request.headers["slug"].encode("latin-1") + await request.body())

    assert front({"*": echo}).post("/api/up", content=body, headers={"Slug": b"caf\xe9"}).content == b"caf\xe9" + body
