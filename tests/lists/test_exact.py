import asyncio

import pytest
from babel import Locale
from starlette.responses import JSONResponse

from tests.support.crowd import in_background
from tests.support.shapes import KINDS, ShapedShop, records_in
from tests.support.shop import Shop, things

HYDRA = KINDS["hydra"]


def numbered(count, kind=HYDRA, largest=100, translated=lambda n: n % 2):
    records = [{"id": n, "title": f"en {n}"} for n in range(1, count + 1)]
    texts = [
        {"of": n, "lang": code, "title": f"{code} {n:05}"}
        for n in range(1, count + 1)
        for code in ("de", "fr")
        if translated(n)
    ]
    return ShapedShop(kind, records, texts, largest)


def listed(client):
    return [seen for seen in client.seen if seen.path == "/api/things"]


def test_a_strict_page_is_full_and_its_total_true(front):
    client = front(numbered(4, translated=lambda n: n != 2), resources=things(shape="hydra"))
    body = client.get("/fr/api/things?itemsPerPage=3").json()
    assert ([r["id"] for r in body["hydra:member"]], body["hydra:totalItems"]) == ([1, 3, 4], 3)
    assert body["hydra:view"] == {
        "hydra:first": "/fr/api/things?itemsPerPage=3&page=1",
        "hydra:previous": None,
        "hydra:next": None,
    }


@pytest.mark.parametrize("settings", [{}, {"baseQuery": "ignored=0"}])
def test_translation_rows_at_the_same_endpoint_do_not_count(front, settings):
    shop = ShapedShop(HYDRA, [{"id": n, "title": "x", "language": n % 3 - 1} for n in range(9)], [])
    body = (
        front(shop, resources=things(shape="hydra", languageField="language", **settings))
        .get("/api/things?itemsPerPage=4")
        .json()
    )
    assert ([r["id"] for r in body["hydra:member"]], body["hydra:totalItems"]) == ([0, 1, 3, 4], 6)
    assert body["hydra:view"]["hydra:next"] == "/api/things?itemsPerPage=4&page=2"


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("de", "Afghanistan Ägypten Albanien Österreich Polen Zypern"),
        ("sv", "Albanien Polen Zimbabwe Åland Österrike"),
        ("tr", "Cezayir Çad Danimarka Irak İran Şili Tunus"),
    ],
)
def test_countries_sort_by_the_languages_rules(proxy, code, expected):
    english, names = Locale("en").territories, Locale(code).territories
    records = [{"id": key, "title": name} for key, name in english.items() if key.isalpha()]
    # Albania stays untranslated in Turkish, and is sorted as the text that is shown.
    texts = [{"of": key, "lang": code, "title": name} for key, name in names.items() if (code, key) != ("tr", "AL")]
    languages = ["en", {"locale": code, "fallbackType": "fallback"}]
    client = proxy(ShapedShop(HYDRA, records, texts), languages=languages, resources=things(shape="hydra"))
    shown = [
        r["title"]
        for n in (1, 2, 3)
        for r in records_in(HYDRA, client.get(f"/{code}/api/things?order[title]=asc&itemsPerPage=100&page={n}"))
    ]
    assert [name for name in shown if name in expected.split()] == expected.split()
    assert code != "tr" or shown.index("Albania") < shown.index("Almanya")


def test_a_request_that_needs_no_scan_makes_none(proxy):
    client = proxy(numbered(300), resources=things(shape="hydra"))
    targets = ["/de/api/things?page=2&order[rank]=asc&kind=a", "/api/things?order[title]=asc&title=x"]
    for target in targets:
        client.get(target)
    assert [seen.target for seen in listed(client)] == [target.removeprefix("/de") for target in targets]


def test_one_scan_serves_all_languages_pages_and_callers_a_few_pages_at_a_time(proxy):
    shop, running, most = numbered(1000, largest=50), [], []

    async def slow(request):
        running.append(1)
        most.append(len(running))
        await asyncio.sleep(0.01)
        running.pop()
        return shop.list(request)

    shop.routes["/api/things"] = slow
    client = proxy(shop, resources=things(shape="hydra"))
    targets = [
        f"/{code}/api/things?order[title]={way}&page={n}"
        for code in ("de", "fr")
        for way in ("asc", "desc")
        for n in (1, 2, 3)
    ]
    answers = [call.result() for call in [in_background(client.get, target) for target in targets]]
    assert records_in(HYDRA, answers[-1])[0]["title"] == "fr 00959"
    assert len(listed(client)) == len({seen.query for seen in listed(client)}) == 21
    assert max(most) <= 4
    before = len(client.seen)
    assert records_in(HYDRA, client.get("/fr/api/things?order[title]=asc&page=7"))[0]["title"] == "fr 00121"
    assert len(client.seen) == before


def test_a_scan_obeys_the_rules_on_callers_and_ends_with_a_write(proxy):
    shop = numbered(30, largest=10)
    shop.routes["/api/things"] = lambda request: (
        numbered(12, largest=10) if "x-api-key" in request.headers else shop
    ).list(request)
    client = proxy(shop, resources=things(shape="hydra"))
    totals = [
        client.get("/fr/api/things", headers=headers).json()["hydra:totalItems"]
        for headers in ({}, {"X-Api-Key": "k"}, {})
    ]
    assert totals == [15, 6, 15]
    client.delete("/api/things/29")
    assert client.get("/fr/api/things").json()["hydra:totalItems"] == 14


@pytest.mark.parametrize(
    ("name", "count", "settings", "headers", "limit"),
    [
        ("hydra", 101, {"scanLimit": 100}, {}, "100 records (scanLimit)"),
        ("mapped-cursor", 101, {"scanLimit": 100}, {}, "100 records (scanLimit)"),
        ("hydra", 20_001, {}, {}, "20000 records (scanLimit)"),
        ("hydra", 1001, {}, {"Authorization": "Bearer a"}, "1000 records (scanLimit, which is lower"),
    ],
)
def test_past_the_scan_limit(proxy, name, count, settings, headers, limit):
    kind = KINDS[name]
    client = proxy(numbered(count, kind), resources=things(shape=kind.shape, **settings))
    refused = client.get("/fr/api/things", params=kind.sort([("title", False)]), headers=headers)
    assert (refused.status_code, limit in refused.text) == (400, True)
    assert len(listed(client)) <= (1 if kind.total else 3)
    plain = client.get("/fr/api/things", headers=headers)
    assert ([r["id"] for r in records_in(kind, plain)], plain.headers["x-locale-paging"]) == (
        [1, 3, 5, 7, 9],
        "approximate",
    )


def test_upstream_calls_are_bounded(proxy):
    client = proxy(numbered(100, largest=2), resources=things(shape="hydra"), limits={"scanCalls": 20})
    assert "limits.scanCalls" in client.get("/de/api/things?order[title]=asc").text
    assert len(listed(client)) == 2


def test_an_upstream_that_refuses_large_pages(proxy):
    shop = numbered(250)
    shop.routes["/api/things"] = lambda r: (
        JSONResponse({}, 422) if int(r.query_params.get("itemsPerPage", 0)) > 100 else shop.list(r)
    )
    client = proxy(shop, resources=things(shape="hydra"))
    assert client.get("/fr/api/things").json()["hydra:totalItems"] == 125
    assert client.get("/fr/api/things?itemsPerPage=101").status_code == 422


@pytest.mark.parametrize("failing", ["page=2", "lang="])
def test_an_outage_in_a_scan_is_never_a_short_list(proxy, failing):
    shop, broken = numbered(30, largest=10), [True]
    for path, handler in (("/api/things", shop.list), ("/api/texts", shop.rows)):
        shop.routes[path] = lambda r, handler=handler: (
            JSONResponse({}, 500) if broken and failing in r.url.query else handler(r)
        )
    client = proxy(shop, resources=things(shape="hydra"))
    targets = ["/fr/api/things", "/de/api/things?title=de 00029"]
    assert {client.get(target).status_code for target in targets} <= {502, 503}
    broken.clear()
    assert [client.get(target).json()["hydra:totalItems"] for target in targets] == [15, 1]


def test_a_selection_may_leave_out_what_is_sorted_by(proxy):
    shop = numbered(3)

    def selected(request):
        names = request.query_params.getlist("fields[]")
        return {"hydra:member": [{name: {**r, "n": r["id"]}[name] for name in names} for r in shop.records]}

    shop.routes["/api/things"] = selected
    response = proxy(shop, resources=things(shape="hydra")).get("/de/api/things?fields[]=n&order[title]=desc")
    assert response.json() == {"hydra:member": [{"n": 2}, {"n": 3}, {"n": 1}]}


@pytest.fixture(params=["slug", "id"])
def pets(request, front):
    """Its paths take either the slug or the id."""
    records = [
        {"id": 1, "slug": "dogs"},
        {"id": 2, "slug": "cats"},
        {"id": 3, "slug": "rats"},
        {"id": 4, "slug": "fish"},
    ]
    shop = Shop(
        records, [{"of": n, "lang": "de", "slug": slug} for n, slug in ((1, "hunde & co"), (2, "rats"), (3, "ratten"))]
    )
    for record in records if request.param == "slug" else ():
        shop.routes[f"/api/things/{record['slug']}"] = record
    return front(shop, resources=things(fields=["slug"], slug="slug"))


def test_a_record_is_found_by_its_translated_slug(pets):
    assert pets.get("/de/api/things/hunde%20%26%20co").json() == {"id": 1, "slug": "hunde & co"}
    assert [pets.get(f"/de/api/things/{slug}").json()["id"] for slug in ("rats", "ratten", "fish")] == [2, 3, 4]
    assert [
        pets.get(path).status_code for path in ("/de/api/things/nope", "/api/things/ratten", "/fr/api/things/ratten")
    ] == [404] * 3
    pets.patch("/de/api/things/rats", json={"price": 1})
    assert [seen.path for seen in pets.seen if seen.method == "PATCH"] in (["/api/things/cats"], ["/api/things/2"])


def test_a_record_that_is_found_directly_costs_no_scan(pets):
    assert (pets.get("/de/api/things/1").json()["slug"], listed(pets)) == ("hunde & co", [])
