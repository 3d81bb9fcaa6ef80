"""A client that reads German and writes it back must not destroy the English."""

import gzip

import pytest
from starlette.responses import JSONResponse

from tests.support.shop import Shop, things, titles


def writes(client):
    return [seen for seen in client.seen if seen.method != "GET"]


def test_writing_back_a_translation_is_refused(front):
    client = front(Shop(), resources=things())
    german = client.get("/de/api/things/1").json()
    response = client.put("/de/api/things/1", json=german, headers={"Authorization": "Bearer caller"})
    assert response.status_code == 409
    assert "title" in response.json()["hydra:description"]
    assert client.seen[-1].headers["authorization"] == "Bearer caller"
    assert writes(client) == []


@pytest.mark.parametrize(
    "request_",
    [
        {"data": {"title": "Stuhl"}},
        {"files": {"title": (None, "Stuhl")}},
        {"content": b'{"title": "Stuhl"}'},
        {"content": gzip.compress(b'{"title": "Stuhl"}'), "headers": {"Content-Encoding": "gzip"}},
        {"json": {"title": None}},
        {"json": {"teaser": "Neu"}},
        {"json": [{"op": "replace", "path": "/title", "value": "Stuhl"}]},
        {"json": [{"op": "remove", "path": "/title"}]},
        {"method": "POST", "json": {"title": "Stuhl"}, "headers": {"X-HTTP-Method-Override": "PUT"}},
        {"url": "/de/api/things", "json": [{"id": 1, "title": "Stuhl"}]},
    ],
)
def test_every_form_of_body_is_guarded(proxy, request_):
    client = proxy(Shop(), resources=things())
    assert client.request(**{"method": "PATCH", "url": "/de/api/things/1", **request_}).status_code == 409
    assert writes(client) == []


def test_embeds_are_guarded(proxy):
    shop = Shop([{"id": 1, "title": "Chair"}, {"id": 2, "title": "Table", "with": {"id": 1, "title": "Chair"}}])
    client = proxy(shop, resources=things(embeds={"with": "things"}))
    response = client.put("/de/api/things/2", json=client.get("/de/api/things/2").json())
    assert response.status_code == 409
    assert "of: with." in response.text
    assert client.patch("/de/api/things/2", json={"with": 1}).status_code == 200


def test_harmless_writes_reach_the_base_record(front):
    shop = Shop()
    client = front(shop, resources=things())
    assert client.patch("/de/api/things/1", json={"price": 6}).status_code == 200
    assert [seen.method for seen in client.seen] == ["PATCH"]
    assert client.put("/de/api/things/1", json={"title": "Chair", "price": 7}).status_code == 200
    assert client.patch("/api/things/2", json={"title": "Desk"}).status_code == 200
    assert shop.records == [{"id": 1, "title": "Chair", "price": 7}, {"id": 2, "title": "Desk", "price": 9}]


def test_the_guard_can_be_turned_off(proxy):
    client = proxy(Shop(), resources=things(), localizedWrites="base")
    assert client.patch("/de/api/things/1", json={"title": "Stuhl"}).status_code == 200
    assert titles(client.get("/api/things")) == ["Stuhl", "Table"]


@pytest.mark.parametrize("status", [403, 500])
def test_nothing_is_written_if_the_original_cannot_be_read(proxy, status):
    client = proxy({"*": JSONResponse({}, status)}, resources=things())
    assert client.put("/de/api/things/1", json={"title": "Stuhl"}).status_code == status
    assert writes(client) == []


def test_bodies_past_the_limits_are_refused(front):
    client = front(Shop(), resources=things(), limits={"requestBody": 1000})
    large = client.put("/de/api/things/1", json={"title": "x" * 1000})
    assert (large.status_code, "limits.requestBody" in large.text) == (413, True)
    deep = client.put("/de/api/things/1", content="[" * 200 + "]" * 200, headers={"Content-Type": "application/json"})
    assert (deep.status_code, "limits.jsonDepth" in deep.text) == (400, True)
    assert client.put("/api/things/1", json={"title": "x" * 1000}).status_code == 200


def test_if_match_is_checked_and_replaced(front):
    client = front(Shop(headers={"etag": '"v1"'}), resources=things())
    etag = client.get("/de/api/things/1").headers["etag"]
    assert client.patch("/de/api/things/1", json={"price": 6}, headers={"If-Match": etag}).status_code == 200
    assert writes(client)[0].headers["if-match"] == '"v1"'
    assert client.patch("/de/api/things/1", json={"price": 7}, headers={"If-Match": etag}).status_code == 412
    assert len(writes(client)) == 1
