"""The subdivisions of iso-codes in strict French, from servers that we did not write."""

import gettext

import pytest

from tests.support.programs import drf_server, iso_codes, json_server


@pytest.fixture(scope="module")
def regions():
    table, catalogs = iso_codes("3166-2")
    rows = sorted(
        ({"id": row["code"], "name": row["name"], "country": row["code"][:2]} for row in table),
        key=lambda row: row["id"],
    )
    with open(catalogs.format(code="fr"), "rb") as file:
        catalog = gettext.GNUTranslations(file)._catalog
    french = [{**row, "name": catalog[row["name"]]} for row in rows if row["name"] in catalog]
    assert 1000 < len(french) < len(rows)
    assert len(rows) > 5000
    return rows, french, {"fields": ["name"], "translations": {"type": "files", "path": catalogs, "match": "text"}}


def test_json_server(proxy, tmp_path, regions):
    rows, french, resource = regions
    with json_server(tmp_path, {"regions": rows}) as url:
        resources = {"regions": {"list": "/regions", "shape": "json-server", **resource}}
        client = proxy(url, apiPrefix="/", resources=resources, cache={"override": True})
        found, target = [], "/fr/regions?_page=1&_limit=200"
        while target:
            response = client.get(target)
            target = response.links.get("next", {}).get("url")
            assert response.headers["x-total-count"] == str(len(french))
            assert len(response.json()) == 200 or target is None
            found += response.json()
        assert found == french
        german = client.get("/fr/regions?country=DE&name_like=^ba&_sort=name&_order=desc").json()
        assert [row["name"] for row in german] == ["Bavière", "Basse-Saxe", "Bade-Wurtemberg"]
        for part in ("_start=3&_end=8", "_start=3&_limit=5"):
            assert client.get(f"/fr/regions?{part}").json() == french[3:8]
        # Without the override, json-server's no-cache would mean a scan for every request.
        uncached = proxy(url, apiPrefix="/", resources=resources)
        assert uncached.get("/fr/regions?_page=1").headers["x-locale-paging"] == "approximate"
        assert uncached.get("/fr/regions").json() == french


def test_django_rest_framework(proxy, tmp_path, regions):
    rows, french, resource = regions
    with drf_server(tmp_path, rows) as url:
        paths = ["/api/regions/", "/api/offset/", "/api/cursor/"]
        client = proxy(url, resources={"regions": {"list": paths, "shape": "drf", **resource}})
        for path in paths:
            found, target = [], f"{client.url}/fr{path}"
            while target:
                assert target.startswith(f"{client.url}/fr{path}")
                body = client.get(target).json()
                assert (body.get("count", len(french)), bool(body["previous"])) == (len(french), bool(found))
                target = body["next"]
                assert len(body["results"]) == 100 or target is None
                found += body["results"]
            assert found == french
        assert client.get("/fr/api/regions/?page=last").json()["results"][-1] == french[-1]
        assert [client.get(f"/fr/api/regions/?page={page}").status_code for page in (len(french) // 100 + 2, "x")] == [
            404,
            404,
        ]
        body = client.get("/fr/api/regions/?country=DE&search=saxe&ordering=name").json()
        assert [row["name"] for row in body["results"]] == ["Basse-Saxe", "Saxe", "Saxe-Anhalt"]
