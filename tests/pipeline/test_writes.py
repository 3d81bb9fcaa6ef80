"""A client that reads German and writes it back must not destroy the English."""

import copy
import gzip

import pytest
from starlette.responses import JSONResponse, Response

from tests.support.content_servers import relay_to
from tests.support.programs import json_server
from tests.support.shop import EDITOR, USERS, Shop, stored_things, things, titles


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
    assert client.patch("/de/api/things/2", json={"with": None}).status_code == 409
    assert [client.patch("/de/api/things/2", json={"with": n}).status_code for n in (1, 2)] == [200, 200]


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


@pytest.mark.parametrize("base", ["/de", ""])
def test_after_a_412_a_read_gives_the_version_that_a_write_can_name(front, base):
    shop = Shop(headers={"etag": '"v1"'})

    async def item(request):
        is_outdated = request.headers.get("if-match") not in (None, shop.headers["etag"])
        return Response(status_code=412) if is_outdated else await shop.item(request)

    def read_and_write():
        etag = client.get(f"{base}/api/things/1").headers["etag"]
        return client.patch(f"{base}/api/things/1", json={"price": 7}, headers={"If-Match": etag}).status_code

    shop.routes["/api/things/1"] = item
    client = front(shop, resources=things())
    client.get(f"{base}/api/things/1")
    shop.records[0]["price"], shop.headers["etag"] = 6, '"v2"'
    assert [read_and_write(), read_and_write()] == [412, 200]


NESTED = {
    "id": 1,
    "@id": "/api/things/1",
    "title": "Chair",
    "seo": {"text": "A chair", "rank": 1},
    "faq": [{"_id": "q", "text": "Why?"}],
}
GERMAN = {"title": "Stuhl", "seo.text": "Ein Stuhl", "faq[q].text": "Warum?"}


@pytest.fixture
def nested(front):
    shop = Shop([copy.deepcopy(NESTED)])
    client = front(shop, **stored_things(fields=["title", "seo.text", "faq[_id].text"]))
    client.put("/_gateway/translations/things/1/de", json=GERMAN, headers=EDITOR)
    shop.routes["*"] = lambda request: shop.item(request) if request.method == "GET" else {}
    shop.routes["/api//Things/1"] = NESTED
    client.shop = shop
    return client


@pytest.mark.parametrize(
    "request_",
    [
        {"method": "POST", "json": {"title": "Neu"}},
        {"method": "POST", "data": {"_method": "PUT", "title": "Neu"}},
        {"json": {"thing": {"title": "Neu"}}},
        {"json": {"title": "Neu", "thing": {"title": "Chair"}}},
        {"json": {"data": {"attributes": {"Title": "Neu"}}}},
        {"json": {"$set": {"seo.text": "Neu"}}},
        {"json": {"data": '{"title": "Neu"}'}},
        {"data": {"thing[title]": "Neu"}},
        {"data": {"faq[0][text]": "Neu"}},
        {"data": {"title": ["Neu", "Chair"]}},
        {"files": {"data": (None, '{"title": "Neu"}'), "photo": ("a.png", b"\x89PNG")}},
        {"files": {"data": ("blob", '{"title": "Neu"}', "application/json")}},
        {"content": '{"title": "Neu"}'.encode("utf-16"), "headers": {"Content-Type": "application/json"}},
        {"content": b'{"title": "Neu"}', "headers": {"Content-Type": "application/octet-stream"}},
        {"params": {"title": "Neu"}},
        {"json": {"seo": None}},
        {"json": {"seo": "Neu"}},
        {"json": {"seo": {"rank": 2}}},
        {"json": {"faq": []}},
        {"json": {"thing": {"faq_attributes": [{"_id": "q", "text": "Neu"}]}}},
        {"url": "/de/api//Things/1", "json": {"title": "Neu"}},
        {"json": {"faq.0.text": "Neu"}},
        {"json": {"faq.$.text": "Neu"}},
        {"json": {"@q.text": "Neu"}},
        {"json": [{"op": "move", "from": "/title", "path": "/old"}]},
        {"json": [{"op": "remove", "path": "/faq/0"}]},
        {"json": {"headline": "Stuhl"}},
        {"method": "POST", "url": "/de/api/things", "json": [{"id": 1, "title": "Neu"}]},
        {"method": "POST", "url": "/de/api/things", "json": {"update": [{"id": "1", "title": "Neu"}]}},
        {"url": "/de/api/things?price=5", "json": {"title": "Neu"}},
        {"method": "PUT", "url": NESTED["@id"], "json": {**NESTED, "title": "Stuhl"}},
        {"url": NESTED["@id"], "data": {"thing[faq][0][text]": "Warum?"}},
        {"url": NESTED["@id"], "json": [{"op": "replace", "path": "/seo/text", "value": "Ein Stuhl"}]},
        {"url": "/api/things", "json": [{"id": 1, "title": "Stuhl"}]},
    ],
    ids=str,
)
def test_however_it_is_wrapped_or_spelled(nested, request_):
    response = nested.request(**{"method": "PATCH", "url": "/de/api/things/1", **request_})
    assert (response.status_code, writes(nested)) == (409, [])


@pytest.mark.parametrize(
    "request_",
    [
        {"method": "PUT", "json": {**NESTED, "price": 1}},
        {"json": {"thing": {"title": "Chair", "note": "Neu"}}},
        {"json": {"seo.rank": 2, "seo": "A chair"}},
        {"data": {"seo[text]": "A chair", "seo[rank]": "2"}},
        {"json": [{"op": "test", "path": "/title", "value": "Stuhl"}, {"op": "add", "path": "/seo/rank", "value": 2}]},
        {"json": {"price": 1}, "params": {"populate[seo]": "true", "fields[0]": "title"}},
        {"content": b"\x89PNG title=Stuhl", "headers": {"Content-Type": "image/png"}},
        {"json": {"title": "Stuhl"}, "headers": {"X-Locale-Write": "original"}},
        {"method": "POST", "url": "/de/api/things", "json": {"title": "Stuhl", "maker": {"id": 1, "title": "Neu"}}},
        {"method": "POST", "url": "/de/api/things", "json": {"id": 9, "title": "Stuhl"}},
        {"url": "/api/things/1", "json": {"title": "Stool", "seo": None, "note": "Stuhl"}},
    ],
    ids=str,
)
def test_what_puts_no_translation_in_place_of_an_original_goes_through(nested, request_):
    response = nested.request(**{"method": "PATCH", "url": "/de/api/things/1", **request_})
    assert (response.is_success, len(writes(nested))) == (True, 1)


def test_the_advice_is_safe_to_follow(front, tmp_path):
    tables = {"things": [{"id": 1, "title": "Chair", "price": 5}]}
    with json_server(tmp_path, tables) as url:
        resource = {"item": "/things/{id}", "shape": "json-server", "fields": ["title"], "update": "put"}
        client = front(relay_to(url), apiPrefix="/", users=USERS, resources={"things": resource})
        client.put("/_gateway/translations/things/1/de", json={"title": "Stuhl"}, headers=EDITOR)
        refusal = client.put("/de/things/1", json={**client.get("/de/things/1").json(), "price": 6})
        assert "Read the record in en, make your change there, and send that back in en." in refusal.text
        assert client.put("/de/things/1", json={"id": 1, "price": 6}).status_code == 409
        assert client.put("/things/1", json={**client.get("/things/1").json(), "price": 6}).is_success
        assert client.get("/things/1").json() == {"id": 1, "title": "Chair", "price": 6}


@pytest.mark.parametrize("paths", [{}, {"item": []}])
def test_a_bulk_write_is_compared_with_each_record_itself(front, paths):
    shop = Shop([{"id": n, "title": f"Thing {n}"} for n in range(1, 6)])
    shop.routes["/api/things"] = lambda r: shop.records[(page := int(r.query_params.get("page", 1))) * 2 - 2 : page * 2]
    client = front(shop, resources=things(shape={"paging": {"type": "page"}}, **paths))
    assert client.put("/de/api/things", json=[shop.records[4]]).status_code == 200
    assert client.put("/de/api/things", json=[shop.records[4], {"id": 4, "title": "Ding"}]).status_code == 409


def test_inline_translations_may_be_written_where_they_are(front):
    record = {"id": 1, "title": "Chair", "translations": [{"lang": "de", "title": "Stuhl"}]}
    client = front(Shop([dict(record)]), resources=things(translations={"type": "inline", "form": "rows"}))
    assert [client.put(f"{x}/api/things/1", json=record).status_code for x in ("", "/de")] == [200, 200]
    assert client.put("/api/things/1", json={**record, "title": "Stuhl"}).status_code == 409


def test_a_failing_source_stops_no_write_in_the_default_language(front):
    shop = Shop()
    shop.routes["/api/texts"] = JSONResponse({}, 500)
    client = front(shop, resources=things())
    assert [client.patch(f"{x}/api/things/1", json={"title": "Chair"}).status_code for x in ("", "/de")] == [200, 503]


def test_the_guard_tells_nothing_of_a_hidden_translation(nested):
    nested.shop.records[0]["title"] = None
    assert nested.patch("/api/things/1", json={"title": "Stuhl"}).status_code == 200


def test_a_body_too_large_to_check_arrives_whole_in_the_default_language(front):
    shop = Shop()
    client = front(shop, resources=things(), limits={"requestBody": 100_000})
    chunks = [b'{"title": "', *[b"x" * 50_000] * 10, b'"}']
    assert client.put("/api/things/1", content=iter(chunks), headers={"Content-Type": "application/json"}).is_success
    assert shop.records[0]["title"] == "x" * 500_000


def test_a_form_with_very_many_fields(nested):
    fields = {f"f{n}[a]": "x" for n in range(18_000)}
    assert nested.patch("/de/api/things/1", data={**fields, "title": "Neu"}).status_code == 409
    too_many = nested.patch("/de/api/things/1", content="a=1&" * 20_000)
    assert (too_many.status_code, "20000 fields" in too_many.text) == (413, True)


@pytest.mark.parametrize(("headers", "status"), [({}, 204), (EDITOR, 404)])
def test_a_delete_retires_nothing_if_its_caller_could_not_see_the_record(front, headers, status):
    def thing(request):
        if request.method == "DELETE":
            return Response(status_code=status)
        return {"id": 1, "title": "Chair"} if "x-owner" in request.headers else Response(status_code=404)

    client = front({"*": thing}, upstream={"toolHeaders": {"X-Owner": "1"}}, **stored_things())
    client.put("/_gateway/translations/things/1/de", json={"title": "Stuhl"}, headers=EDITOR)
    assert client.delete("/api/things/1", headers=headers).status_code == status
    assert client.get("/de/api/things/1", headers={"X-Owner": "1"}).json()["title"] == "Stuhl"


def test_a_form_that_deletes_retires(front):
    shop = Shop()
    shop.routes["*"] = lambda request: shop.item(request) if request.method == "GET" else shop.records.pop(0)
    client = front(shop, **stored_things())
    client.put("/_gateway/translations/things/1/de", json={"title": "Stuhl"}, headers=EDITOR)
    client.post("/api/things/1", data={"_method": "delete"})
    assert client.gateway.runtime.store.inventory() == []


def test_json_api_merges_attributes(front):
    api = {"*": {"data": {"id": "1", "attributes": {"title": "Chair", "sold": False}}}}
    client = front(api, resources=things(fields=["attributes.title"], shape={"item": "data"}, translations="store"))
    for attributes, status in (({"sold": True}, 200), ({"title": "Neu"}, 409)):
        assert (
            client.patch("/de/api/things/1", json={"data": {"id": "1", "attributes": attributes}}).status_code == status
        )


def test_json_with_very_many_values(nested):
    assert [nested.patch(f"{x}/api/things/1", json={"a": [0] * 200_000}).status_code for x in ("/de", "")] == [413, 200]
