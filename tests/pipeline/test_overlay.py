import pytest
import respx
from httpx import Response as Mocked
from starlette.responses import JSONResponse

from tests.support.faults import MOCKED, RespxTransport
from tests.support.shop import ROWS, Shop, things, titles


def one(front, record, *texts, path="/de/api/things/1", **settings):
    shop = Shop([{"id": 1, **record}], [{"of": 1, "lang": "de", **text} for text in texts])
    found = front(shop, resources=things(**settings)).get(path).json()
    return {key: value for key, value in found.items() if key != "id"}


def test_ids_match_across_types(front):
    assert one(front, {"title": "Chair"}, {"of": "1", "title": "Stuhl"}) == {"title": "Stuhl"}


def test_only_the_listed_fields_are_taken(front):
    row = {"id": 51, "title": "Stuhl", "rank": 9, "price": 0}
    assert one(front, {"title": "Chair", "rank": 1, "price": 5}, row) == {"title": "Stuhl", "rank": 1, "price": 5}


def test_a_field_that_the_upstream_withheld_stays_out(front):
    assert one(front, {"title": "Chair"}, {"title": "Stuhl", "teaser": "Geheim"}) == {"title": "Stuhl"}


@pytest.mark.parametrize(
    ("value", "settings", "expected"),
    [
        (None, {}, "base"),
        ("", {}, "base"),
        ([], {}, "base"),
        (0, {}, 0),
        (False, {}, False),
        ({"rich": ["text"]}, {}, {"rich": ["text"]}),
        ("", {"emptyValues": "keep"}, ""),
        (None, {"emptyValues": "keep"}, "base"),
        (None, {"missingFields": "empty"}, None),
    ],
)
def test_missing_and_empty_values(proxy, value, settings, expected):
    found = one(proxy, {"title": "Chair", "teaser": "base"}, {"title": "Stuhl", "teaser": value}, **settings)
    assert (found["teaser"], type(found["teaser"])) == (expected, type(expected))


def test_reordered_blocks_keep_their_text(front):
    base = {
        "seo": {"text": "S", "rank": 1},
        "blocks": [{"id": "b", "text": "B"}, {"id": "a", "text": "A"}, {"id": "c", "text": "C"}],
    }
    row = {"seo": {"text": "s", "rank": 2}, "blocks": [{"id": "a", "text": "a"}, {"id": "b", "text": "b"}]}
    found = one(front, base, row, fields=["seo.text", "blocks[id].text"])
    assert (found["seo"], [block["text"] for block in found["blocks"]]) == ({"text": "s", "rank": 1}, ["b", "a", "C"])
    assert [block["text"] for block in one(front, base, row, fields=["blocks[].text"])["blocks"]] == ["a", "b", "C"]


def test_each_field_follows_the_chain_but_not_transitively(front):
    languages = [
        "en",
        {"locale": "es", "fallbacks": ["pt"]},
        {"locale": "es_MX", "base": "/mx/", "fallbacks": "1,0", "fallbackType": "strict"},
        "pt",
    ]
    texts = [
        {"of": 1, "lang": "es-MX", "title": "Silla MX"},
        {"of": 1, "lang": "es", "title": "Silla", "teaser": "Cómoda"},
        {"of": 1, "lang": "pt", "body": "Madeira"},
        {"of": 3, "lang": "es", "title": "Cama"},
    ]
    records = [
        {"id": 1, "title": "Chair", "teaser": "Comfy", "body": "Wood"},
        {"id": 2, "title": "X"},
        {"id": 3, "title": "Bed"},
    ]
    client = front(Shop(records, texts), languages=languages, resources=things(fields=["title", "teaser", "body"]))
    assert client.get("/mx/api/things/1?_provenance=1").json() == {
        "id": 1,
        "title": "Silla MX",
        "teaser": "Cómoda",
        "body": "Wood",
        "_locales": {"title": "es-MX", "teaser": "es", "body": "en"},
    }
    assert titles(client.get("/mx/api/things")) == ["Silla MX", "Cama"]
    assert not any("_provenance" in seen.query for seen in client.seen)


def test_an_untranslated_response_keeps_its_bytes_and_etag(front):
    client = front(Shop(headers={"etag": '"v1"', "last-modified": "Mon, 01 Jan 2024 00:00:00 GMT"}), resources=things())
    assert client.get("/de/api/things/2").headers["etag"] == '"v1"'
    changed = client.get("/de/api/things/1").headers
    assert changed["etag"] != '"v1"'
    assert "last-modified" not in changed


def test_an_untranslatable_parent_embeds_translated_children(front):
    shop = Shop()
    chair, table = shop.records
    shop.routes["/api/orders/7"] = {
        "id": 7,
        "best": chair,
        "worst": table,
        "lines": [{"thing": chair}],
        "all": [chair, table, 3],
    }
    embeds = dict.fromkeys(["best", "worst", "lines[].thing", "all"], "things")
    client = front(
        shop, resources={**things(), "orders": {"item": "/api/orders/{id}", "shape": "plain", "embeds": embeds}}
    )
    french = {**chair, "title": "Chaise"}
    expected = {"id": 7, "best": french, "worst": None, "lines": [{"thing": french}], "all": [french, 3]}
    assert client.get("/fr/api/orders/7").json() == expected
    assert client.get("/de/api/orders/7").json()["worst"] == table


@pytest.mark.parametrize("selection", ["fields=title", "fields[]=title", "fields[0]=title"])
def test_a_selection_without_the_id_is_still_translated(front, selection):
    shop = Shop()

    def selected(request):
        names = ",".join(value for _, value in request.query_params.multi_items()).split(",")
        return [{name: record[name] for name in names} for record in shop.records]

    shop.routes["/api/things"] = selected
    shop.routes["/api/things/1"] = {"title": "Chair"}
    client = front(shop, resources=things())
    assert client.get(f"/de/api/things?{selection}").json() == [{"title": "Stuhl"}, {"title": "Table"}]
    assert client.get(f"/de/api/things/1?{selection}").json() == {"title": "Stuhl"}


def test_a_wrong_id_setting_is_named_and_never_empties_a_list(proxy):
    response = proxy(Shop(), resources=things(id="sku")).get("/fr/api/things")
    assert response.status_code == 502
    assert "no field 'sku'" in response.text


def test_the_first_source_that_has_a_field_wins(proxy):
    shop = Shop(
        [{"id": 1, "title": "Chair", "teaser": "Comfy"}], [{"of": 1, "lang": "de", "title": "B", "teaser": "B"}]
    )
    shop.routes["/api/fixes"] = [{"of": 1, "title": "A"}]
    sources = [{**ROWS, "url": "/api/fixes?of={ids}&l={code}"}, ROWS]
    assert proxy(shop, resources=things(translations=sources)).get("/de/api/things/1").json() == {
        "id": 1,
        "title": "A",
        "teaser": "B",
    }


def test_one_failure_of_the_translations_is_not_a_missing_translation(proxy):
    router = respx.Router(base_url=MOCKED)
    router.get("/api/things").respond(json=Shop().records)
    router.get("/api/texts", params={"lang": "fr"}).mock(side_effect=[Mocked(503), Mocked(200, json=Shop().texts)])
    router.get("/api/texts", params={"lang": "de"}).mock(side_effect=[Mocked(503), Mocked(200, json=Shop().texts)])
    client = proxy(MOCKED, transport=RespxTransport(router), resources=things())
    assert client.get("/fr/api/things").status_code == 503
    assert titles(client.get("/fr/api/things")) == ["Chaise"]
    degraded = client.get("/de/api/things")
    assert (titles(degraded), degraded.headers["cache-control"]) == (["Chair", "Table"], "no-store")
    assert "x-locale-degraded" in degraded.headers
    assert titles(client.get("/de/api/things")) == ["Stuhl", "Table"]


def test_a_page_with_embeds_costs_a_few_requests_and_then_none(front):
    records = [{"id": n, "title": f"T{n}", "maker": {"id": 1000 + n, "title": f"M{n}"}} for n in range(100)]
    texts = [{"of": n, "lang": "de", "title": f"de {n}"} for n in [*range(100), *range(1000, 1100)]]
    makers = {"shape": "plain", "fields": ["title"], "translations": ROWS}
    client = front(Shop(records, texts), resources={**things(embeds={"maker": "makers"}), "makers": makers})
    page = client.get("/de/api/things").json()
    assert [(r["title"], r["maker"]["title"]) for r in page] == [(f"de {n}", f"de {1000 + n}") for n in range(100)]
    assert [seen.path for seen in client.seen] == ["/api/things", "/api/texts", "/api/texts"]
    assert client.get("/de/api/things").json() == page
    assert len(client.seen) == 3


def test_the_upstreams_refusal_is_relayed_without_a_look_up(front):
    client = front({"*": JSONResponse({"id": 1, "title": "Forbidden"}, 403)}, resources=things())
    response = client.get("/de/api/things/1")
    assert (response.status_code, response.json()["title"], len(client.seen)) == (403, "Forbidden", 1)


def test_a_route_beside_an_items_path_can_be_exempted(proxy):
    shop = Shop()
    shop.routes["/api/things/stats"] = stats = {"count": 2, "title": "Statistics"}
    exempt = {"stats": {"item": "/api/things/stats", "language": {"mode": "ignore"}}}
    assert proxy(shop, resources=things() | exempt).get("/fr/api/things/stats").json() == stats
