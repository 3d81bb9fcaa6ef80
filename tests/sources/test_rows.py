from urllib.parse import parse_qs

import pytest
from babel import Locale

from gateway.cli.demo.data import tables
from tests.support.programs import json_server
from tests.support.shop import ROWS, Shop, things, titles


def many(count):
    records = [{"id": n, "title": "base"} for n in range(count)]
    return Shop(records, [{"of": n, "lang": "de", "title": f"de {n}"} for n in range(count)])


@pytest.mark.parametrize("signs", [("hydra:totalItems",), ("hydra:view",), ("hydra:totalItems", "hydra:view")])
def test_the_endpoints_paging_is_followed(front, signs):
    shop = many(25)

    def paged(request):
        page = int(request.query_params.get("page", 1))
        view = {"hydra:next": f"/api/texts?page={page + 1}" if page < 3 else None}
        envelope = {"hydra:totalItems": 25, "hydra:view": view}
        return {
            "hydra:member": shop.rows(request)[page * 10 - 10 : page * 10],
            **{sign: envelope[sign] for sign in signs},
        }

    shop.routes["/api/texts"] = paged
    client = front(shop, resources=things(translations={**ROWS, "shape": "hydra"}))
    assert titles(client.get("/de/api/things")) == [f"de {n}" for n in range(25)]
    assert len(client.seen) == 4


def test_an_endpoint_that_ignores_its_paging_is_a_failure(proxy):
    shop = many(25)
    shop.routes["/api/texts"] = {"hydra:member": shop.texts[:10], "hydra:totalItems": 25}
    assert (
        proxy(shop, resources=things(translations={**ROWS, "shape": "hydra"})).get("/fr/api/things").status_code == 503
    )


def test_an_endpoint_that_ignores_the_filter(front):
    shop = Shop()
    shop.routes["/api/texts"] = [
        {"of": 9, "lang": "de", "title": "Fremd"},
        {"of": 1, "lang": "fr", "title": "Chaise"},
        {"of": 1, "lang": "de", "title": "Stuhl"},
    ]
    assert titles(front(shop, resources=things()).get("/de/api/things")) == ["Stuhl", "Table"]


def test_long_id_lists_are_split(proxy):
    client = proxy(many(250), resources=things())
    assert titles(client.get("/de/api/things")) == [f"de {n}" for n in range(250)]
    assert sorted(len(parse_qs(seen.query)["of"][0].split(",")) for seen in client.seen[1:]) == [50, 100, 100]


@pytest.mark.parametrize("style", ["comma", "repeat"])
def test_an_id_stays_one_value(proxy, style):
    ids = ["a&lang=fr", "b,c", "d/e", "f g+#", "{code}"]
    shop = Shop(
        [{"id": name, "title": "base"} for name in ids], [{"of": name, "lang": "de", "title": name} for name in ids]
    )

    def rows(request):
        asked = request.query_params.getlist("of")
        assert request.query_params.getlist("lang") == ["de"]
        return [
            row for row in shop.texts if row["of"] in asked or (style == "comma" and row["of"] in asked[0].split(","))
        ]

    shop.routes["/api/texts"] = rows
    assert titles(proxy(shop, resources=things(translations={**ROWS, "ids": style})).get("/de/api/things")) == ids


def test_credentials_go_only_to_the_upstreams_own_origin(stage):
    elsewhere = []
    url = stage.serve(stage.recorded(Shop(), elsewhere))
    foreign = {**ROWS, "url": url + ROWS["url"], "headers": {"X-Source-Key": "k"}}
    client = stage.front(Shop(texts=[]), resources=things(translations=[ROWS, foreign]))
    secrets = {"authorization": "Bearer a", "cookie": "s=1", "x-api-key": "b"}
    assert titles(client.get("/de/api/things", headers=secrets)) == ["Stuhl", "Table"]
    assert secrets.items() <= dict(client.seen[1].headers).items()
    assert (set(secrets) & set(elsewhere[0].headers), elsewhere[0].headers["x-source-key"]) == (set(), "k")


def test_rename_skip_if_and_parents_as_records_or_iris(proxy):
    shop = many(3)
    shop.routes["/api/texts"] = [
        {"of": 0, "label": "hidden", "hidden": 1},
        {"of": {"id": 1}, "label": "eins", "hidden": 0},
        {"of": "/api/things/2", "label": "zwei", "hidden": "0"},
    ]
    source = {**ROWS, "rename": {"label": "title"}, "skipIf": ["hidden"]}
    assert titles(proxy(shop, resources=things(translations=source)).get("/de/api/things")) == ["base", "eins", "zwei"]


def test_the_id_in_a_parents_iri_is_decoded_once(proxy):
    shop = Shop([{"id": "a%20b", "title": "base"}, {"id": "a b", "title": "base"}])
    shop.routes["/api/texts"] = [
        {"of": "/api/things/a%2520b", "title": "Prozent"},
        {"of": "/api/things/a%20b", "title": "Leerzeichen"},
    ]
    assert titles(proxy(shop, resources=things()).get("/de/api/things")) == ["Prozent", "Leerzeichen"]


def test_a_row_may_name_its_language_by_a_code_with_an_underscore(proxy):
    shop = Shop(texts=[{"of": 1, "lang": "de_simple", "title": "Stuhl"}])
    languages = ["en", {"locale": "de_DE", "code": "de_simple", "fallbackType": "fallback"}]
    client = proxy(shop, languages=languages, resources=things())
    assert titles(client.get("/de_simple/api/things")) == ["Stuhl", "Table"]


def test_all_countries_come_back_translated_from_json_server(proxy, tmp_path):
    demo = tables()
    countries = [{"id": row["uid"], "name": row["name"]} for row in demo["countries"]]
    names = [{"id": row.pop("uid"), **row} for row in demo["country-names"]]
    source = {"type": "rows", "url": "/names?language={code}&country={ids}", "ids": "repeat", "parent": "country"}
    resource = {
        "list": "/countries",
        "item": "/countries/{id}",
        "shape": "json-server",
        "fields": ["name"],
        "translations": source,
    }
    with json_server(tmp_path, {"countries": countries, "names": names}) as url:
        client = proxy(url, apiPrefix="/", resources={"countries": resource})
        german = [{"id": row["id"], "name": Locale("de").territories[row["id"]]} for row in countries]
        assert len(german) > 240
        assert client.get("/de/countries").json() == german
        assert client.get("/de/countries/AT").json()["name"] == "Österreich"
        paged, target = [], "/de/countries?_page=1&_limit=50"
        while target:
            response = client.get(target)
            paged += response.json()
            target = response.links.get("next", {}).get("url")
            assert target is None or target.startswith(f"{client.url}/de/countries?")
        assert paged == german
