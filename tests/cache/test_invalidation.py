from time import monotonic

import pytest
from starlette.responses import JSONResponse, Response

from gateway.cache.memory import Memory
from tests.support.crowd import Gate, in_background
from tests.support.programs import eventually
from tests.support.shop import Shop, things, titles
from tests.support.sockets import raw_server

ORDERS = {"item": "/api/orders/{id}", "shape": "plain", "embeds": {"thing": "things"}}


def test_a_created_record_shows_in_a_cached_empty_list_and_at_a_cached_404(front):
    client = front(Shop([]), resources=things())
    assert (client.get("/de/api/things").json(), client.get("/de/api/things/1").status_code) == ([], 404)
    client.post("/api/things", json={"title": "Chair"})
    assert (titles(client.get("/de/api/things")), client.get("/de/api/things/1").status_code) == (["Stuhl"], 200)


def test_a_write_reaches_all_languages_lists_and_embeds_and_spares_other_records(front):
    shop = Shop()
    shop.routes["/api/orders/5"] = lambda request: {"id": 5, "thing": shop.records[0]}
    client = front(shop, resources={**things(), "orders": ORDERS})
    affected = [
        f"{prefix}/api/{path}" for prefix in ("", "/de", "/fr") for path in ("things/1", "things?x=1", "orders/5")
    ]
    for path in [*affected, "/de/api/things/2"] * 3:
        client.get(path)
    client.patch("/de/api/things/1", json={"price": 777})
    assert [path for path in affected if "777" not in client.get(path).text] == []
    assert client.get("/de/api/things/2").headers["cache-status"].endswith("hit")


def test_a_write_to_the_translations_or_below_a_record_counts(front):
    shop = Shop()
    shop.routes["/api/texts/4"] = shop.routes["/api/things/1/discount"] = Response(status_code=204)
    client = front(shop, resources=things())
    client.get("/de/api/things/1")
    shop.texts[0]["title"] = "Sessel"
    client.put("/api/texts/4")
    assert client.get("/de/api/things/1").json()["title"] == "Sessel"
    shop.records[0]["price"] = 1
    client.post("/api/things/1/discount")
    assert client.get("/de/api/things/1").json()["price"] == 1


def test_a_record_cached_under_another_name(proxy):
    shop = Shop()
    shop.routes["/api/things/chair"] = lambda request: shop.records[0]
    client = proxy(shop, resources=things())
    client.get("/api/things/chair")
    client.patch("/api/things/1", json={"price": 1})
    assert client.get("/api/things/chair").json()["price"] == 1


@pytest.mark.parametrize(("status", "kept"), [(403, True), (500, False)])
def test_a_refused_write_invalidates_nothing_but_a_failed_one_may_have_landed(proxy, status, kept):
    client = proxy(
        {"*": lambda request: JSONResponse({"id": 1}, 200 if request.method == "GET" else status)}, resources=things()
    )
    client.get("/api/things/1")
    client.delete("/api/things/1")
    assert client.get("/api/things/1").headers["cache-status"].endswith("hit") == kept


def test_a_slow_read_does_not_store_or_share_what_a_write_has_outdated(front):
    shop = Shop()
    gate = Gate(shop.list)
    shop.routes["/api/things"] = gate.answer
    client = front(shop, resources=things())
    slow = in_background(client.get, "/de/api/things")
    eventually(lambda: gate.waiting)
    shop.routes["/api/things"] = shop.list
    client.patch("/api/things/2", json={"title": "Desk"})
    assert titles(client.get("/de/api/things")) == ["Stuhl", "Desk"]
    gate.open()
    assert titles(slow.result()) == ["Stuhl", "Table"]
    assert titles(client.get("/de/api/things")) == ["Stuhl", "Desk"]


def test_forgetting_old_invalidations_never_revives_an_entry():
    memory, before = Memory(1000), monotonic()
    memory.invalidate(["first"])
    for number in range(50_000):
        memory.invalidate([str(number)])
    assert len(memory._changed) <= 20_000
    assert memory.changed_since(["first"], before)
    assert not memory.changed_since(["first"], monotonic() + 1)


def test_a_write_that_lands_after_its_timeout_still_shows(front):
    shop, gate = Shop(), Gate(lambda request: None)

    async def slow(request):
        if request.method == "PATCH":
            await gate.answer(request)
            shop.records[0]["price"] = 777
        return shop.records[0]

    shop.routes["/api/things/1"] = slow
    client = front(shop, resources=things(), limits={"upstreamTimeout": 0.5})
    writing = in_background(client.patch, "/api/things/1", json={"price": 777})
    eventually(lambda: gate.waiting and client.gateway.runtime.cache.memory.version)
    assert client.get("/de/api/things/1").json()["price"] == 5
    gate.open()
    assert writing.result().status_code == 504
    eventually(lambda: client.get("/de/api/things/1").json()["price"] == 777)


def test_a_write_that_never_reached_the_upstream_leaves_the_last_good_answer(proxy, clock):
    answer = b'HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nConnection: close\r\n\r\n{"id":1}'
    with raw_server(lambda head, connection: connection.sendall(answer)) as url:
        client = proxy(url, resources=things())
        client.get("/api/things/1")
    clock.advance(61)
    assert "cannot be reached" in client.patch("/api/things/1", json={"price": 1}).text
    assert client.get("/api/things/1").json() == {"id": 1}
