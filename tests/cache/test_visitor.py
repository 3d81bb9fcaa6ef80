"""The site's own front end is cached as anonymous callers are, and apart from everybody else."""

import itertools
from pathlib import Path

import pytest
from starlette.responses import JSONResponse

from gateway.cache.keys import Keys
from gateway.cache.visitors import is_visitor
from gateway.model.settings import CacheSettings
from gateway.server.loading import load
from gateway.wire import query as q
from gateway.wire.messages import Request
from tests.support.programs import Redis, eventually
from tests.support.shapes import KINDS, ShapedShop
from tests.support.shop import EDITOR, USERS, Shop, things

SECRET = "front-end-secret"
TOKEN = {"Authorization": f"Bearer {SECRET}"}
BY_TOKEN = {"visitor": {"headers": TOKEN}}
PATHS = ["/de/api/things/2", "/api/things/2", "/api/other"]


def counting(said="max-age=60", **headers):
    numbers = itertools.count(1)
    shop = Shop()
    headers["cache-control"] = said
    shop.routes["*"] = lambda request: JSONResponse({"id": 2, "n": next(numbers)}, headers=headers)
    return shop


def numbers(client, path, *headers):
    return [client.get(path, headers=each).json()["n"] for each in headers]


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("own", [TOKEN, {"Cookie": f"site={SECRET}"}, {"X-Site": SECRET}])
def test_the_visitor_is_cached_apart(front, path, own):
    """The third answer is a shortcut's. The header counts although the cache is told to ignore it."""
    ignoring = {"ignoreHeaders": ["X-Site"], "ignoreCookies": ["site"]}
    client = front(counting(), resources=things(), upstream={"visitor": {"headers": own}}, cache=ignoring)
    assert numbers(client, path, own, own, own, {}, {}, {}, own) == [1, 1, 1, 2, 2, 2, 1]
    assert [SECRET in str(seen.headers) for seen in client.seen if seen.path != "/api/texts"] == [True, False]


@pytest.mark.parametrize("path", PATHS)
def test_any_further_or_other_credential_is_not_cached(front, path):
    client = front(counting(), resources=things(), upstream=BY_TOKEN)
    others = [TOKEN | {"Cookie": "s=1"}, TOKEN | {"X-Api-Key": "k"}, {"Authorization": "Bearer other"}]
    assert numbers(client, path, TOKEN, *others, *others, TOKEN) == [1, 2, 3, 4, 5, 6, 7, 1]
    assert numbers(client, f"{path}?access_token=t", TOKEN, TOKEN) == [8, 9]


@pytest.mark.parametrize("said", ["private, max-age=60", "no-store"])
def test_the_upstream_still_decides_what_is_personal(proxy, said):
    client = proxy(counting(said), resources=things(), upstream=BY_TOKEN)
    assert numbers(client, PATHS[0], TOKEN, TOKEN) == [1, 2]


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize(
    ("said", "expected"),
    [("public, s-maxage=600, max-age=60", "private, max-age=60"), ("", "private"), ("no-store", "private, no-store")],
)
def test_no_shared_cache_further_out_may_keep_a_keyed_answer(front, path, said, expected):
    own = {"X-Api-Key": SECRET}
    shop = counting(said, **{"cdn-cache-control": "max-age=600", "etag": '"1"'})
    client = front(shop, resources=things(translations="store"), upstream={"visitor": {"headers": own}})
    asked = [own, own, own, own | {"If-None-Match": "*"}, own | {"Cookie": "s=1"}]
    answers = [client.get(path, headers=each).headers for each in asked]
    assert {(each["cache-control"], each.get("cdn-cache-control")) for each in answers} == {(expected, None)}
    assert client.get(path).headers["cache-control"] == said


def test_an_answer_without_cache_headers_is_private_too(front):
    client = front({"/api/other": {}}, upstream=BY_TOKEN)
    assert client.get("/api/other", headers=TOKEN).headers["cache-control"] == "private"


def test_a_write_invalidates_the_visitors_answers(front):
    client = front(Shop(), resources=things(), upstream=BY_TOKEN)
    client.get("/api/things/1", headers=TOKEN)
    client.patch("/api/things/1", json={"price": 6})
    assert client.get("/api/things/1", headers=TOKEN).json()["price"] == 6


def test_the_visitors_scan_is_cached_and_has_the_higher_limit(proxy):
    shop = ShapedShop(KINDS["drf"], [{"id": n, "title": f"Thing {n}"} for n in range(1100)], [])
    resources = things(shape="drf", translations="store")
    client = proxy(shop, resources=resources, upstream=BY_TOKEN)
    assert client.get("/de/api/things?search=1099", headers=TOKEN).json()["count"] == 1
    client.seen.clear()
    assert (client.get("/de/api/things?search=1098", headers=TOKEN).json()["count"], client.seen) == (1, [])
    assert "1000 records" in client.get("/de/api/things?search=1099", headers=TOKEN | {"Cookie": "s=1"}).text


def test_machines_share_the_visitors_entries_without_the_secret(proxy, stage, tmp_path):
    redis = Redis(tmp_path, "--rdbcompression", "no")
    try:
        url = stage.serve(counting(vary="Authorization"))
        one, other = (proxy(url, upstream=BY_TOKEN, cache={"redis": redis.url}) for _ in range(2))
        for client in (one, other):
            client.headers["Host"] = "api.example"
            eventually(lambda client=client: client.get("/_gateway/ready").is_success)
        assert numbers(one, PATHS[2], TOKEN) == [1]
        eventually(lambda: "entry" in str(redis.ask("keys", "*")))
        redis.ask("save")
        assert SECRET.encode() not in (tmp_path / "dump.rdb").read_bytes()
        assert numbers(other, PATHS[2], {}, TOKEN) == [2, 1]
    finally:
        redis.kill()


BOTH = {"headers": TOKEN, "query": "k=a%2Bb"}
SENT = [("authorization", f"Bearer {SECRET}")]


@pytest.mark.parametrize(
    ("visitor", "headers", "query", "expected"),
    [
        ({}, [("cookie", "_ga=1"), ("postman-token", "1")], "author=1&filters[key]=a", True),
        ({}, SENT, "", False),
        ({}, [], "api_key=1", False),
        (BOTH, SENT, "page=2&k=%61%2bb", True),
        (BOTH, [*SENT, ("cookie", "_ga=1")], "k=a%2Bb", True),
        (BOTH, [], "", False),
        (BOTH, SENT, "", False),
        (BOTH, [], "k=a%2Bb", False),
        (BOTH, SENT, "k=a%2Bb&k=other", False),
        (BOTH, SENT, "k=a%2Bb&k[]=other", False),
        (BOTH, [*SENT, ("authorization", "Bearer other")], "k=a%2Bb", False),
        (BOTH, [*SENT, ("x-user", "7")], "k=a%2Bb", False),
        ({"headers": {"Cookie": "a=1; b=2"}}, [("cookie", "b=2; _ga=1; a=1")], "", True),
        ({"headers": {"Cookie": "a=1"}}, [("cookie", "a=1; s=2")], "", False),
    ],
)
def test_who_is_a_visitor(visitor, headers, query, expected):
    [site] = load({"languages": ["en"], "upstream": {"visitor": visitor}}).sites
    keys = Keys(CacheSettings())
    assert is_visitor(site, Request("GET", "/", q.parse(query), headers), keys) == expected
    assert is_visitor(site, Request("GET", "/", site.visitor.query, list(site.visitor.headers)), keys)


def test_the_secrets_are_shown_nowhere(proxy, cli, warnings):
    def refuse(request):
        return JSONResponse({"message": f"{request.url.query} or {SECRET} is wrong"}, 400)

    shop = Shop()
    upstream = {"visitor": {"headers": TOKEN, "query": "k=short"}}
    client = proxy(shop, resources=things(translations="store", toolQuery="k=short"), upstream=upstream)
    client.save()
    shown = cli("explain", "/de/api/things?k=%73hort", "-H", f"Authorization: Bearer {SECRET}").output
    assert ("GET /api/things?k=... -> 200" in shown, "Caller:    the visitor" in shown) == (True, True)
    shop.routes["/api/things"] = refuse
    shown += cli("status", status=1).output + repr(load(client.config).sites[0])
    Path("sites.yaml").write_text(f"languages: [en]\nupstream: {{visitor: {{query: [{SECRET}]}}}}")
    shown += cli("check", status=1).output + str(warnings())
    assert ("is wrong" in shown, SECRET in shown, "k=short or" in shown, "?k=short" in shown) == (
        True,
        False,
        False,
        False,
    )


@pytest.mark.parametrize("visitor", ["{headers: {X-Site: '${KEY}'}}", "{query: 'k=${KEY}'}"])
def test_a_placeholder_of_another_form_is_no_credential(cli, visitor):
    Path("sites.yaml").write_text(f"languages: [en]\nupstream: {{visitor: {visitor}}}")
    assert "'%env(KEY)%'" in cli("check", status=1).output


def test_a_users_token_cannot_be_the_visitors(cli):
    Path("sites.yaml").write_text(
        "languages: [en]\nusers: [{name: ana, token: t-all}]\nupstream: {visitor: {headers: {Authorization: Bearer t-all}}}"
    )
    assert "is also the user ana's" in cli("check").stderr


def test_a_resources_tool_headers_replace_the_upstreams(front, cli):
    shop = Shop()
    shop.routes |= {"/api/menus": [{"id": 1, "title": "Home"}], "/api/tags": [{"id": 1, "title": "Oak"}]}
    stored = {"shape": "plain", "fields": ["title"]}
    resources = {
        **things(translations="store"),
        "menus": {"list": "/api/menus", "toolHeaders": {"X-Editor": "e"}, **stored},
        "tags": {"list": "/api/tags", "toolHeaders": {}, **stored},
    }
    client = front(shop, users=USERS, resources=resources, upstream={"toolHeaders": {"X-Tool": "t"}, **BY_TOKEN})
    for name in resources:
        assert client.get(f"/_gateway/texts?resource={name}&locale=de", headers=EDITOR).is_success
    client.get("/de/api/menus")
    names = ("x-tool", "x-editor", "authorization")
    assert [(seen.path, [name for name in names if name in seen.headers]) for seen in client.seen] == [
        ("/api/things", ["x-tool"]),
        ("/api/menus", ["x-editor"]),
        ("/api/tags", []),
        ("/api/menus", []),
    ]
    if client.upstream:
        client.save()
        assert "x-editor from toolHeaders" in cli("explain", "/de/api/menus").output
