"""No cached answer crosses a language, variables or a caller, or replays a cookie."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from starlette.responses import JSONResponse

from gateway.sources.store import StoreSource
from gateway.store.serving import Serving
from tests.support.graphql_api import MEMBER, translated_blog
from tests.support.journey import ADMIN, german

QUERY = "query A($i:ID){post(id:$i){id title} me} query B($i:ID){post(id:$i){stars}}"
TITLE = "{post(id:1){id title}}"


def is_hit(answer):
    return "; hit" in answer.headers["cache-status"]


@pytest.mark.parametrize("method", ["GET", "POST"])
def test_answers_are_kept_apart(either, method):
    cases = [(x, n, name) for x in "012" for n in "12" for name in "AB"]
    for turn in range(3):
        for code, number, name in cases:
            params = {"query": QUERY, "variables": json.dumps({"i": number}), "operationName": name}
            options = {"params" if method == "GET" else "json": params}
            answer = either.request(method, "/graphql", headers={"X-Locale": code}, **options)
            assert answer.json() == (either.twin if code == "1" else either.blog).run(params)[1]
            assert is_hit(answer) == (turn > 0)
    assert len(either.blog.received) == len(cases)


@pytest.mark.parametrize("headers", [MEMBER, {"Cookie": "session=1"}, {"X-Api-Key": "1"}, ADMIN])
def test_a_caller_with_credentials_neither_reads_nor_fills_the_cache(site, headers):
    site.blog.headers = {"cache-control": "public, max-age=60"}
    answers = [site.ask("{me}", headers=x) for x in (headers, None, headers, None)]
    assert list(map(is_hit, answers)) == [False, False, False, True]
    assert answers[3].json() == {"data": {"me": "nobody"}}


def test_the_visitors_key_is_cached_apart(proxy):
    site = translated_blog(proxy, upstream={"visitor": {"headers": MEMBER}})
    answers = [site.ask("{me}", headers=x) for x in (MEMBER, MEMBER, None)]
    assert [(is_hit(x), x.json()["data"]["me"]) for x in answers] == [
        (False, "member"),
        (True, "member"),
        (False, "nobody"),
    ]


def test_a_cookie_reaches_only_the_caller_for_whom_it_was_set(either):
    def with_cookie(params):
        headers = {
            "set-cookie": f"csrftoken={len(either.blog.received)}",
            "cache-control": "no-store",
            "vary": "Cookie",
        }
        return JSONResponse(either.blog.run(params)[1], headers=headers)

    either.blog.intercept = with_cookie
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda _: either.ask(TITLE), range(12)))
    assert [x.headers["set-cookie"] for x in answers if "set-cookie" in x.headers] == ["csrftoken=1"]
    assert len(either.blog.received) == 1
    batch = either.post("/de/graphql", json=[{"query": TITLE, "variables": None}])
    assert ("set-cookie" in batch.headers, len(either.blog.received)) == (False, 1)


@pytest.mark.parametrize(
    ("query", "headers", "ttl"),
    [
        ("{post(id:1){broken}}", {}, 60),
        ("{nothing}", {}, 60),
        (TITLE, {"cache-control": "private"}, 60),
        (TITLE, {"vary": "*"}, 60),
        (TITLE, {}, 0),
    ],
)
def test_what_is_not_cached(proxy, query, headers, ttl):
    site = translated_blog(proxy, graphql={"ttl": ttl})
    site.blog.headers = headers
    assert [is_hit(site.ask(query, base=base)) for base in ("/de", "/de", "", "")] == [False] * 4


def test_an_answer_ends_with_its_ttl_a_write_or_a_translation(site, clock):
    def title():
        return site.ask(TITLE).json()["data"]["post"]["title"]

    assert title() == german("Apple harvest")
    site.put("/_gateway/translations/posts/1/de", json={"title": "Apfelernte"}, headers=ADMIN)
    assert title() == "Apfelernte"
    site.patch("/api/posts/1", json={"title": "Pears"})
    assert title() == "Pears"
    site.blog.posts[1]["title"] = "Plums"
    assert title() == "Pears"
    clock.advance(3600)
    assert title() == "Plums"


@pytest.mark.parametrize("query", [TITLE, "{post(id:1){faq{question}}}"])
def test_an_outage_of_the_store_is_never_cached(site, monkeypatch, query):
    async def fail(*_):
        raise OSError("gone")

    with monkeypatch.context() as patch:
        patch.setattr(StoreSource, "lookup", fail)
        patch.setattr(Serving, "texts", fail)
        answer = site.ask(query)
    assert answer.json() == site.blog.run({"query": query})[1]
    assert (answer.headers["x-locale-degraded"], answer.headers["cache-control"]) == (
        "translations-unavailable",
        "no-store",
    )
    assert site.ask(query).json() == site.twin.run({"query": query})[1]
