"""What one caller can make the gateway and the upstream do for a list."""

import asyncio
from pathlib import Path

import pytest

from gateway.runtime import scan_budget
from tests.support.crowd import Gate, followers, in_background
from tests.support.programs import eventually
from tests.support.shapes import KINDS, ShapedShop, records_in
from tests.support.shop import EDITOR, stored_things, things
from tests.support.sockets import connect

HYDRA = KINDS["hydra"]
SORTED = "/de/api/things?order[title]=asc"


def shop_of(count, kind=HYDRA):
    records = [{"id": n, "title": f"en {n}", "kind": "few" if n < 50 else "many"} for n in range(count)]
    return ShapedShop(kind, records, [], largest=20)


def before(front, shop, limits=None, **settings):
    """Every second record is translated."""
    Path("texts.csv").write_text("id,title\n" + "".join(f"{n},Ding {n}\n" for n in range(0, len(shop.records), 2)))
    files = {"type": "files", "path": {"de": "texts.csv", "fr": "texts.csv"}}
    return front(shop, resources=things(shape=shop.kind.shape, translations=files), limits=limits or {}, **settings)


@pytest.mark.parametrize("at_once", [False, True])
@pytest.mark.parametrize("junk", ["parameter", "header", "later page"])
def test_sixty_junk_queries_cost_ten_scans_and_a_page_each(front, junk, at_once):
    client = before(front, shop_of(300))

    def ask(n):
        params = {"parameter": {"_": n}, "header": {}, "later page": {"page": 3, "_": n}}[junk]
        return client.get("/fr/api/things", params=params, headers={"X-Junk": str(n)} if junk == "header" else {})

    answers = (
        [call.result() for call in [in_background(ask, n) for n in range(60)]] if at_once else list(map(ask, range(60)))
    )
    assert [answer.status_code for answer in answers] == [200] * 60
    assert sum("x-locale-paging" not in answer.headers for answer in answers) == 10
    # Those that arrive before the budget is spent have asked for the first page already.
    assert len(client.seen) <= 10 * 15 + 60 + (50 if at_once and junk == "later page" else 0)


@pytest.mark.parametrize("name", ["hydra", "mapped-cursor"])
def test_past_the_budget_a_sort_gets_503_until_the_minute_is_over(proxy, monkeypatch, name):
    kind = KINDS[name]
    client = before(proxy, shop_of(300, kind), {"scansPerMinute": 2})
    answers = [client.get("/de/api/things", params={**kind.sort([("title", False)]), "_": n}) for n in range(3)]
    assert [answer.status_code for answer in answers] == [200, 200, 503]
    assert ("limits.scansPerMinute" in answers[2].text, 1 < int(answers[2].headers["retry-after"]) <= 60) == (
        True,
        True,
    )
    assert len(client.seen) == 2 * 16 + 1
    now = scan_budget.monotonic()
    monkeypatch.setattr(scan_budget, "monotonic", lambda: now + 61)
    assert client.get(answers[2].url).status_code == 200


def test_short_scans_and_those_of_cached_pages_are_free(proxy):
    client = before(proxy, shop_of(300), {"scansPerMinute": 1})
    short = [in_background(client.get, f"{SORTED}&kind=few&_={n}") for n in range(8)]
    assert {call.result().status_code for call in short} == {200}
    assert [client.get(f"{SORTED}&_={n}").status_code for n in range(2)] == [200, 503]
    assert client.get(f"{SORTED}&kind=few").status_code == 200
    assert client.get("/fr/api/things?_=0").json()["hydra:totalItems"] == 150


@pytest.mark.parametrize(("requests", "status"), [(1, 503), (2, 200)])
def test_renewing_a_scan_that_several_requests_used_is_free(proxy, requests, status):
    client = before(proxy, shop_of(300), {"scansPerMinute": 1})
    for _ in range(requests):
        client.get(SORTED)
    client.delete("/api/things/0")
    assert client.get(SORTED).status_code == status


def held_after_the_first_page(shop):
    gate = Gate(shop.list)
    shop.routes["/api/things"] = lambda r: gate.answer(r) if r.query_params.get("page") == "2" else shop.list(r)
    return gate


def abandoned(client):
    return sum(
        sum(series.counts) for labels, series in client.gateway.runtime.metrics._requests.items() if "499" in labels
    )


@pytest.mark.parametrize("cache", [True, False])
def test_a_scan_ends_when_its_callers_have_left(front, stage, cache):
    shop = shop_of(900)
    gate, client = held_after_the_first_page(shop), before(front, shop, cache=cache)
    with connect(client.url) as connection:
        connection.sendall(f"GET {SORTED} HTTP/1.1\r\nHost: x\r\n\r\n".encode())
        eventually(lambda: gate.waiting)
    eventually(lambda: abandoned(client))
    gate.open()
    eventually(lambda: not client.gateway.runtime.busy and not (cache and client.gateway.runtime.cache._flights))
    stage.run(asyncio.sleep(0.1))
    assert len(client.seen) <= 10


def test_a_scan_goes_on_for_the_caller_who_stays(front):
    shop = shop_of(300)
    gate, client = held_after_the_first_page(shop), before(front, shop)
    with connect(client.url) as connection:
        connection.sendall(f"GET {SORTED} HTTP/1.1\r\nHost: x\r\nAccept: a\r\nAccept-Encoding: gzip\r\n\r\n".encode())
        eventually(lambda: gate.waiting)
        staying = in_background(client.get, SORTED.replace("asc", "desc"), headers={"Host": "x", "Accept": "a"})
        eventually(lambda: followers(client))
    eventually(lambda: abandoned(client))
    gate.open()
    assert (staying.result().json()["hydra:totalItems"], len(client.seen)) == (300, 16)


def test_editing_a_translation_does_not_read_the_upstream_again(front):
    client = front(shop_of(300), **stored_things(shape="hydra"))
    targets = [SORTED, "/fr/api/things", "/de/api/things?title=Aal", "/de/api/things/7"]
    for target in targets * 3:
        client.get(target)
    for code in ("de", "fr"):
        assert client.put(f"/_gateway/translations/things/7/{code}", json={"title": "Aal"}, headers=EDITOR).is_success
    client.seen.clear()
    assert [records_in(HYDRA, client.get(target))[0]["title"] for target in targets[:3]] == ["Aal"] * 3
    assert (client.get(targets[3]).json()["title"], client.seen) == ("Aal", [])


def test_a_filter_has_a_bounded_total(proxy):
    client = before(proxy, shop_of(900, KINDS["json-server"]), {"filterTime": 1e-6})
    refused = client.get("/de/api/things", params={"title_like": "|".join(f"z{n}" for n in range(200))})
    assert (refused.status_code, "limits.filterTime" in refused.text) == (400, True)


@pytest.mark.parametrize(
    ("query", "status"),
    [
        ("a&" * 1001, 414),
        ("a=" + "x" * 17_000, 414),
        ("title_like=" + "." * 200, 400),
        ("title_like=" + "a|" * 300, 400),
    ],
    ids=["parameters", "bytes", "pattern", "conditions"],
)
def test_a_query_that_would_be_costly_to_read_is_refused(proxy, query, status):
    client = before(proxy, shop_of(3, KINDS["json-server"]))
    assert [client.get(f"{base}/api/things?{query}").status_code for base in ("/de", "")] == [status, 200]


def test_a_long_sort_is_stable_in_both_directions(proxy):
    records = [{"id": n, "title": "abc"[n % 3]} for n in range(9000)]
    client = proxy(
        ShapedShop(KINDS["plain"], records, []), resources=things(shape={"sort": "sort"}, translations="store")
    )
    for sign in ("", "-"):
        expected = sorted(records, key=lambda record: record["title"], reverse=bool(sign))
        assert client.get(f"/de/api/things?sort={sign}title").json() == expected


def test_a_long_list_is_overlaid_in_batches_as_it_is_at_once(front):
    shop = shop_of(3000, KINDS["plain"])
    for record in shop.records:
        record["text"] = "words " * 100
    client = before(front, shop)
    assert [record["title"] for record in client.get("/fr/api/things").json()] == [
        f"Ding {n}" for n in range(0, 3000, 2)
    ]
    assert [record["title"] for record in client.get("/de/api/things").json()[-2:]] == ["Ding 2998", "en 2999"]
