"""A translated slug never leads to another record."""

import re

import pytest
from starlette.responses import JSONResponse, Response

from tests.support.shop import EDITOR, Shop, stored_things


class Lenient(Shop):
    """It reads an id as parseInt does, or else answers `refusal`."""

    refusal = 404

    async def item(self, request):
        number = re.match(r"\d*", request.scope["path"].rpartition("/")[2])[0]
        request.scope["path"] = f"/api/things/{number}"
        return await super().item(request) if number else Response(status_code=self.refusal)


@pytest.fixture
def client(front):
    shop = Lenient([{"id": 1, "slug": "week"}, {"id": 2, "slug": "month"}, {"id": 4, "slug": "1-day"}])
    client = front(shop, **stored_things(fields=["slug"], slug="slug"))
    client.shop = shop
    client.name = lambda number, slug: client.put(
        f"/_gateway/translations/things/{number}/de", json={"slug": slug}, headers=EDITOR
    )
    client.name(4, "1-dia")
    client.name(2, "monat")
    client.ids = lambda: [record["id"] for record in shop.records]
    return client


def test_a_slug_that_begins_with_another_records_id(client):
    assert [client.get(f"/de/api/things/{name}").json()["id"] for name in ("1-dia", "1", "1-week")] == [4, 1, 1]
    assert [client.delete("/de/api/things/1-dia").status_code for _ in range(2)] == [204, 404]
    assert (client.ids(), client.get("/de/api/things/1-dia").status_code) == ([1, 2], 404)


def test_one_slug_for_two_records(client, cli, tmp_path):
    assert "x-locale-warning" not in client.name(1, "woche").headers
    assert "2 records of things have the de slug 'monat'" in client.name(1, "monat").headers["x-locale-warning"]
    for method in ("DELETE", "PATCH"):
        assert client.request(method, "/de/api/things/monat", json={"price": 1}).status_code == 409
    assert client.ids() == [1, 2, 4]
    client.save()
    (tmp_path / "de.csv").write_text("id,slug (original),slug\n1,week,1-dia\n")
    assert "things 1, 4 have the de slug '1-dia'" in cli("import", "de.csv").stderr


@pytest.mark.parametrize("status", [400, 403, 422, 500])
def test_however_the_upstream_refuses_what_is_no_id(client, status):
    client.shop.refusal = status
    assert (client.get("/de/api/things/monat").json()["id"], client.get("/de/api/things/nein").status_code) == (
        2,
        status,
    )


def test_a_key_in_the_query(client):
    for path, answer in list(client.shop.routes.items()):
        client.shop.routes[path] = lambda r, answer=answer: (
            answer(r) if "key" in r.query_params else JSONResponse({}, 401)
        )
    assert [client.get(f"/de/api/things/monat{query}").status_code for query in ("?key=k", "")] == [200, 401]


@pytest.mark.parametrize("status", [429, 500])
def test_a_list_that_cannot_be_read_is_an_outage(client, status):
    client.shop.routes["/api/things"] = Response(status_code=status)
    assert [client.get(f"/de/api/things/{name}").status_code for name in ("monat", "week", "2")] == [200, 503, 200]
    assert (client.delete("/de/api/things/1-dia").status_code, client.ids()) == (503, [1, 2, 4])


def test_a_slug_that_is_another_records_original_one_or_its_id(client):
    client.shop.routes["/api/things/week"] = client.shop.records[0]
    assert "2 records" in client.name(2, "week").headers["x-locale-warning"]
    assert [client.get(f"/de/api/things/{name}").json()["id"] for name in ("week", "1.json")] == [2, 1]
    assert "2 records" in client.name(2, "4").headers["x-locale-warning"]
    assert (client.delete("/de/api/things/4").status_code, client.ids()) == (409, [1, 2, 4])


def test_an_original_slug_that_is_a_number_with_a_fraction(client):
    client.shop.records.append({"id": 9, "slug": 7.0})
    response = client.name(1, "7")
    assert response.status_code == 200
    assert "2 records of things have the de slug '7'" in response.headers["x-locale-warning"]
