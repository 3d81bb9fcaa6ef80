"""The middleware's short way for the app's own routes gives what the general way gives."""

import asyncio
import itertools

import pytest

from gateway.server.bypass import Bypass
from gateway.server.gateway import Gateway
from gateway.server.loading import load
from tests.support.shop import USERS
from tests.support.stage import LANGUAGES

PATHS = [
    "/api/stock",
    "/stock",
    "/de/api/stock",
    "/DE/api/stock",
    "/delta",
    "/api/things/1",
    "/api/../de/api/stock",
    "/_gateway/health",
]
QUERIES = [b"", b"page=2", b"lang=de", b"%6cang=de", b"_provenance=1"]
ASKED = [
    [],
    [(b"x-locale", b"1")],
    [(b"accept-language", b"de")],
    [(b"cookie", b"_ga=1; lang=de")],
    [(b"authorization", b"Bearer t-all")],
    [(b"authorization", b"Bearer the-apps-own")],
    [(b"cache-control", b"only-if-cached")],
    [(b"origin", b"https://page.test")],
]
ANSWERED = [
    [],
    [(b"set-cookie", b"sid=1; Path=/api")],
    [(b"location", b"/api/other"), (b"vary", b"Origin")],
    [(b"cache-control", b"max-age=60")],
]


async def answers(settings, answered):
    seen = []

    async def app(scope, receive, send):
        seen.append((scope["path"], scope["query_string"], scope["headers"]))
        await send(
            {
                "type": "http.response.start",
                "status": 200,
                "headers": [(b"content-type", b"application/json"), *answered],
            }
        )
        await send({"type": "http.response.body", "body": b'{"id": 1}'})

    async def send(message):
        seen.append({**message, "headers": [x for x in message.get("headers", ()) if x[0] != b"age"]})

    config = {"languages": LANGUAGES, "users": USERS, "resources": {"things": {"item": "/api/things/{id}"}}, **settings}
    gateway = Gateway(load(config), app)
    for path, query, asked in itertools.product(PATHS, QUERIES, ASKED):
        scope = {
            "type": "http",
            "method": "GET",
            "path": path,
            "query_string": query,
            "headers": [(b"host", b"x.test"), *asked],
        }
        await gateway(scope, asyncio.Event().wait, send)
    counts = [line for line in gateway.runtime.metrics.render("default", 0).split(b"\n") if b"requests_total{" in line]
    await gateway.close()
    return seen, counts


@pytest.mark.parametrize("answered", ANSWERED)
@pytest.mark.parametrize(
    "settings",
    [{}, {"select": ["query:lang", "cookie:lang", "accept-language"], "cache": False}, {"cors": {"origins": "*"}}],
)
def test_the_app_and_the_client_see_no_difference(monkeypatch, settings, answered):
    taken, short_way = [], Bypass.way

    def noting(self, scope):
        way = short_way(self, scope)
        taken.append(way is not None)
        return way

    def never(self, scope):
        return None

    results = []
    for way in (noting, never):
        monkeypatch.setattr(Bypass, "way", way)
        results.append(asyncio.run(answers(settings, answered)))
    assert results[0] == results[1]
    assert set(taken) == {True, False}
