"""What a page in a browser needs: its cookies, its language, and answers that it may read."""

import subprocess

import httpx
import pytest
from starlette.middleware.cors import CORSMiddleware
from starlette.responses import FileResponse, JSONResponse, Response

from gateway.wire.cookies import Bases, rescoped
from tests.support.programs import program
from tests.support.shop import Shop, things

BRAZIL = ["en", "de", "pt-BR"]
PAGE = {"Origin": "https://app.test"}


@pytest.mark.parametrize(
    ("login", "attributes"),
    [
        ("/api/login", "; Path=/api"),
        ("/de/api/login", "; path=/api/"),
        ("/de/api/login", ""),
        ("/login", "; Path=/api"),
    ],
)
def test_a_session_holds_and_ends_in_every_language(front, login, attributes):
    def sign(request):
        return Response(headers={"set-cookie": f"sid=1{attributes}; HttpOnly; Max-Age={request.query_params['for']}"})

    routes = {"/api/login": sign, "/login": sign, "*": lambda request: [request.headers.get("cookie")]}
    with httpx.Client(base_url=front(routes, languages=BRAZIL).url, trust_env=False) as browser:
        for seconds, expected in ((60, "sid=1"), (0, None)):
            browser.post(f"{login}?for={seconds}")
            seen = [browser.get(f"{base}/api/me").json()[0] for base in ("", "/de", "/pt-BR", "/pt-br")]
            assert (seen, browser.get("/about").json()) == ([expected] * 4, [None])


@pytest.mark.parametrize(
    ("sent", "expected"),
    [
        ("a=1; Path=/", ["/"]),
        ("a=1; Path=/v1", ["/gw"]),
        ("a=1; Path=/v1/admin", ["/gw/admin"]),
        ("a=1; Path=/v1/api", ["/gw/api", "/gw/de/api"]),
        ("a=1; Path=/x; Secure; Path=/v1/api/v2/auth", ["/gw/api/v2/auth", "/gw/de/api/v2/auth"]),
        ("a=1; Path=/api/v2", ["/gw/api/v2", "/gw/de/api/v2"]),
        ("a=1; Path=/elsewhere", ["/elsewhere"]),
    ],
)
def test_a_cookies_path_becomes_the_public_one(sent, expected):
    cookies = rescoped(sent, "/api/v2/login", Bases("/v1", "/api/v2", "/gw", ["/gw/de"]))
    assert [cookie.partition("Path=")[2] for cookie in cookies] == expected


def test_a_languages_base_is_found_in_any_case(front):
    client = front({"/api/x": Response(headers={"location": "/api/y"})}, languages=BRAZIL)
    for base in ("/pt-br", "/PT-BR", "/pt-BR"):
        response = client.get(f"{base}/api/x")
        assert (response.status_code, response.headers["location"]) == (200, "/pt-BR/api/y")
    assert [client.get(path).status_code for path in ("/pt-brx/api/x", "/pt-br/API/x")] == [404, 404]


def test_the_language_in_a_cookie_or_a_header_of_the_sites_own(front):
    client = front(Shop(), resources=things(), select=["header:User-Agent", "header:X-Lang", "cookie:lang"])
    client.headers["User-Agent"] = ""
    asked = [{"Cookie": "lang=de"}, {"Cookie": '_ga=1; lang="fr_FR"'}, {"Cookie": "lang=xx"}, {}]
    asked += [{"X-Lang": "fr", "Cookie": "lang=de"}, {"User-Agent": "de"}]
    for _ in range(3):
        answers = [client.get("/api/things/1", headers=headers) for headers in asked]
        assert [answer.json()["title"] for answer in answers] == [
            "Stuhl",
            "Chaise",
            "Chair",
            "Chair",
            "Chaise",
            "Stuhl",
        ]
    assert {answer.headers["vary"] for answer in answers} == {"User-Agent, X-Lang, Cookie"}
    assert [seen.path for seen in client.seen].count("/api/things/1") == 1
    client.post("/api/other", headers={"X-Lang": "de", "Cookie": "a=1; lang=de; b=2"})
    assert (client.seen[-1].headers["cookie"], "x-lang" in client.seen[-1].headers) == ("a=1; b=2", False)


async def too_slow(request):
    while (await request.receive())["type"] != "http.disconnect":
        pass


def shop_with_cors():
    shop = Shop()
    shop.routes["/api/things/9"] = too_slow
    return CORSMiddleware(shop, ["https://app.test"], ["*"], ["If-Match"], allow_credentials=True)


@pytest.mark.parametrize(
    ("method", "path", "headers", "status"),
    [
        ("GET", "/api/things/1", {"X-Locale": "99"}, 400),
        ("PATCH", "/de/api/things/1", {}, 409),
        ("PATCH", "/de/api/things/2", {"If-Match": '"lg-0"'}, 412),
        ("GET", "/de/api/things/9", {}, 504),
        ("GET", "/fr/api/things/2", {}, 404),
    ],
)
def test_own_errors_are_readable_where_the_upstreams_answers_are(front, method, path, headers, status):
    client = front(shop_with_cors(), resources=things(), limits={"upstreamTimeout": 0.5 if status == 504 else 10})
    body = {409: {"title": "Stuhl"}, 412: {"price": 1}}.get(status)
    for origin, allowed in (("https://app.test", "https://app.test"), ("https://other.test", None)):
        response = client.request(method, path, json=body, headers={"Origin": origin, **headers})
        assert (response.status_code, response.headers.get("access-control-allow-origin")) == (status, allowed)
        if allowed:
            assert (response.headers["access-control-allow-credentials"], "Origin" in response.headers["vary"]) == (
                "true",
                True,
            )


def test_an_outage_is_readable_by_an_origin_that_was_allowed_before(proxy):
    shop = Shop()
    shop.routes["/api/other"] = JSONResponse({}, headers={"access-control-allow-origin": "*"})
    shop.routes["/api/things"] = too_slow
    client = proxy(shop, resources=things(), limits={"upstreamTimeout": 0.5})
    client.get("/api/other", headers=PAGE)
    response = client.get("/de/api/things", headers=PAGE)
    assert (response.status_code, response.headers["access-control-allow-origin"]) == (504, "*")


def test_a_preflight_allows_the_headers_that_choose_the_language(front):
    client = front(shop_with_cors(), resources=things(), select=["header:X-Lang"])
    asking = {"Access-Control-Request-Method": "GET", "Access-Control-Request-Headers": "if-match,x-lang"}
    for path in ("/api/things", "/api/other"):
        response = client.options(path, headers={**PAGE, **asking})
        assert (response.status_code, "X-Lang" in response.headers["access-control-allow-headers"]) == (200, True)


def test_curl_keeps_the_session_under_a_base_with_capitals(proxy):
    login = Response(headers={"set-cookie": "sid=1; Path=/api"})
    client = proxy({"/api/login": login, "/api/me": lambda request: request.cookies}, languages=BRAZIL)
    for path in ("login", "me"):
        answer = subprocess.check_output(
            [program("curl"), "-s", "-c", "jar", "-b", "jar", f"{client.url}/pt-BR/api/{path}"]
        )
    assert answer == b'{"sid":"1"}'


@pytest.mark.parametrize("size", [100, 1_000_000])
def test_a_range_of_a_file_at_a_resources_path(front, tmp_path, size):
    (tmp_path / "film.mp4").write_bytes(b"film" * size)
    client = front({"*": lambda request: FileResponse(tmp_path / "film.mp4")}, resources=things())
    answer = client.get("/de/api/things/1", headers={"Range": "bytes=1-3"})
    assert (answer.status_code, answer.content) == (206, b"ilm")


def test_what_a_cdn_adds_does_not_defeat_the_cache(proxy):
    client = proxy(Shop(), resources=things())
    for number in "12":
        answer = client.get("/de/api/things", headers={"X-Varnish": number, "Cookie": f"__cf_bm={number}"})
    assert answer.headers["cache-status"].endswith("hit")
