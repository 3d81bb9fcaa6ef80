"""Several gateways on real Redis and PostgreSQL."""

import signal
import threading
import time

import pytest

from tests.support.crowd import in_background
from tests.support.programs import Redis, eventually
from tests.support.shop import EDITOR, Shop, stored_things, things, titles

HOST = {"Host": "api.example.com"}


@pytest.fixture
def redis(tmp_path):
    server = Redis(tmp_path)
    yield server
    server.kill()


@pytest.fixture
def join(stage, redis):
    shop, seen = Shop(), []
    url = stage.serve(stage.recorded(shop, seen))

    def join(**settings):
        client = stage.front(url, cache={"redis": redis.url}, **(settings or {"resources": things()}))
        client.headers.update(HOST)
        client.seen, client.shop = seen, shop
        client.state = lambda: client.get("/_gateway/ready").json()
        assert client.state()["redis"] == "up"
        return client

    return join


def stored_in(redis):
    return len(redis.ask("keys", "*entry*").split())


def test_a_new_instance_starts_warm_but_not_with_what_a_write_has_outdated(join, redis):
    first = join()
    # Redis dates changes to the millisecond, and an entry from the one in which its stream began counts as outdated.
    time.sleep(0.05)
    for path in ("/de/api/things/1", "/de/api/things/2"):
        first.get(path)
    eventually(lambda: stored_in(redis) == 4)
    first.patch("/api/things/2", json={"title": "Desk"})
    calls, second = len(first.seen), join()
    response = second.get("/de/api/things/1")
    assert (response.json()["title"], response.headers["cache-status"]) == (
        "Stuhl",
        "locale-gateway; hit; detail=redis",
    )
    assert len(first.seen) == calls
    assert second.get("/de/api/things/2").json()["title"] == "Desk"


def test_an_answer_that_was_of_no_use_is_taken_out_of_redis(join):
    first = join()
    time.sleep(0.05)
    first.shop.routes["/api/texts"] = {"error": 1}
    assert first.get("/fr/api/things/1").status_code == 503
    first.shop.routes["/api/texts"] = first.shop.rows
    second = join()
    eventually(lambda: second.get("/fr/api/things/1").status_code == 200)
    assert first.get("/fr/api/things/1").json()["title"] == "Chaise"


def test_callers_stay_apart_in_redis(join, redis):
    first, second = join(), join()
    first.shop.routes["*"] = lambda request: {
        "id": 1,
        "for": request.headers.get("x-api-key") or request.headers.get("cookie"),
    }
    first.get("/api/things/1", headers={"Cookie": "s=1"})
    first.get("/api/things/1", headers={"X-Api-Key": "a"})
    eventually(lambda: stored_in(redis) == 1)
    assert [second.get("/api/things/1", headers=headers).json()["for"] for headers in ({}, {"X-Api-Key": "b"})] == [
        None,
        "b",
    ]


def test_instances_show_each_others_writes(join, postgres):
    settings = {"store": postgres.new_database(), **stored_things()}
    first, second = join(**settings), join(**settings)
    for _ in range(3):
        second.get("/de/api/things")
    first.put("/_gateway/translations/things/1/de", json={"title": "Stuhl"}, headers=EDITOR)
    eventually(lambda: titles(second.get("/de/api/things")) == ["Stuhl", "Table"])
    first.patch("/api/things/2", json={"title": "Desk"})
    eventually(lambda: titles(second.get("/de/api/things")) == ["Stuhl", "Desk"])


@pytest.mark.parametrize("outage", ["killed", "frozen"])
def test_losing_redis_under_load_fails_nothing_and_leaves_nothing_stale(join, redis, outage):
    first, second, stop = join(), join(), threading.Event()

    def load(client):
        statuses = set()
        for number in range(20_000):
            statuses.add(client.get(f"/de/api/things?n={number % 50}").status_code)
            if stop.is_set():
                break
        return statuses

    loads = [in_background(load, client) for client in (first, second)]
    try:
        second.get("/de/api/things/2")
        eventually(lambda: stored_in(redis) > 10)
        # It will come back with these entries, and without the write below.
        redis.ask("save")
        redis.kill() if outage == "killed" else redis.process.send_signal(signal.SIGSTOP)
        assert first.patch("/api/things/2", json={"title": "Desk"}).status_code == 200
        eventually(lambda: second.get("/de/api/things/2").json()["title"] == "Desk")
        assert second.state()["status"] == "degraded"
        redis.start() if outage == "killed" else redis.process.send_signal(signal.SIGCONT)
        eventually(lambda: first.state()["redis"] == second.state()["redis"] == "up")
    finally:
        stop.set()
    assert [call.result() for call in loads] == [{200}, {200}]
    for client in (first, second, join()):
        assert {titles(client.get(f"/de/api/things?n={number}"))[1] for number in range(50)} == {"Desk"}
    first.patch("/api/things/2", json={"title": "Bench"})
    eventually(lambda: titles(second.get("/de/api/things?n=1"))[1] == "Bench")


def test_without_postgresql_reads_degrade_and_writes_get_503(proxy, postgres, clock, warnings):
    client = proxy(Shop(), store=postgres.new_database(), **stored_things())
    for code, title in (("de", "Stuhl"), ("fr", "Chaise")):
        client.put(f"/_gateway/translations/things/1/{code}", json={"title": title}, headers=EDITOR)
    client.get("/de/api/things/1")
    postgres.stop()
    try:
        clock.advance(100)
        assert client.get("/de/api/things/1").json()["title"] == "Stuhl"
        degraded = client.get("/de/api/things")
        assert (titles(degraded), "x-locale-degraded" in degraded.headers) == (["Chair", "Table"], True)
        assert (client.get("/fr/api/things").status_code, client.get("/api/things").status_code) == (503, 200)
        assert client.put("/_gateway/translations/things/1/de", json={"title": "x"}, headers=EDITOR).status_code == 503
        eventually(lambda: client.get("/_gateway/ready").json().get("store") == "down")
    finally:
        postgres.start()
    assert titles(client.get("/fr/api/things")) == ["Chaise"]
    assert client.put("/_gateway/translations/things/1/de", json={"title": "Sessel"}, headers=EDITOR).status_code == 200
    assert "s3cret" not in "".join(warnings())
