"""The catalog holds the originals as the tools last read them, for each audience."""

import json
import time
from contextlib import closing

import pytest
import sqlalchemy as sa
from starlette.responses import Response

from gateway.store import jobs, schema
from gateway.store.database import Database
from gateway.translating.background import sync_worker
from tests.support.programs import eventually
from tests.support.shop import EDITOR, USERS, Shop, stored_things, things

INSIDER = {"name": "cy", "token": "t-inside", "upstreamHeaders": {"X-Role": "insider"}}


@pytest.fixture
def client(proxy, store_url, monkeypatch):
    monkeypatch.setattr(sync_worker, "_POLL_SECONDS", 0.05)
    shop = Shop([{"id": 2, "title": "<b>Table</b>\nlong\0"}, {"id": 1, "title": None, "teaser": "Comfy"}])
    client = proxy(shop, store=store_url, **{**stored_things(), "users": [*USERS, INSIDER]})
    client.save()

    def catalog():
        with closing(Database(store_url)) as database, database.reader.connect() as connection:
            rows = connection.execute(sa.select(schema.catalog).order_by("audience", "position"))
            return [(bool(row.audience), row.record, row.title, json.loads(row.originals)) for row in rows]

    client.shop, client.catalog = shop, catalog
    client.titles = lambda: [title for _, _, title, _ in catalog()]
    return client


def test_tools_renew_it_and_clients_do_not(client, cli):
    client.get("/de/api/things")
    assert client.catalog() == []
    cli("status")
    assert client.catalog() == [
        (False, "2", "Table", {"title": "<b>Table</b>\nlong\0"}),
        (False, "1", "Comfy", {"title": None, "teaser": "Comfy"}),
    ]
    client.shop.records[:] = [{"id": 3, "title": "Lamp"}, client.shop.records[1], {"id": 4, "title": "Sofa"}]
    client.get("/_gateway/coverage", headers=EDITOR)
    assert client.titles() == ["Lamp", "Comfy", "Sofa"]
    client.shop.records.reverse()
    cli("translate")
    assert client.titles() == ["Sofa", "Comfy", "Lamp"]


def test_a_read_that_fails_changes_nothing(client, cli):
    cli("status")
    client.shop.routes["/api/things"] = Response(status_code=500)
    cli("status", status=1)
    assert client.titles() == ["Table", "Comfy"]


def test_a_running_gateway_follows_writes_record_by_record(client, cli):
    cli("status")
    client.seen.clear()
    client.patch("/api/things/2", json={"title": "Desk"})
    client.post("/api/things", json={"title": "Lamp"})
    client.delete("/api/things/1")
    eventually(lambda: client.titles() == ["Desk", "Lamp"])
    assert [seen for seen in client.seen if (seen.method, seen.path) == ("GET", "/api/things")] == []


def test_a_user_with_headers_of_their_own_has_a_catalog_of_their_own(client, cli):
    client.shop.routes["/api/things"] = lambda request: [
        {"id": 1, "title": request.headers.get("x-role", "anyone") + mark}
    ]
    mark = ""
    client.get("/_gateway/coverage", headers={"Authorization": "Bearer t-inside"})
    assert client.catalog() == [(True, "1", "insider", {"title": "insider"})]
    cli("status")
    mark = "!"
    client.post("/_gateway/purge", headers=EDITOR)
    eventually(lambda: client.titles() == ["anyone!", "insider!"])


def test_the_catalog_of_headers_that_nobody_has_any_more_is_dropped(client, proxy, stage, store_url):
    client.get("/_gateway/coverage", headers={"Authorization": "Bearer t-inside"})
    stage.run(client.gateway.close())
    assert len(client.catalog()) == 2
    proxy(client.shop, store=store_url, **stored_things()).post("/_gateway/purge", headers=EDITOR)
    eventually(lambda: client.catalog() == [])


def test_a_site_without_a_store_gets_none(proxy, cli, tmp_path):
    proxy(Shop(), resources=things()).save()
    cli("status")
    assert [path.name for path in tmp_path.iterdir()] == ["sites.yaml"]


def test_leases_and_jobs(store_url):
    with closing(Database(store_url)) as database:
        database.migrate()
        with database.writer.begin() as connection:
            holds = [
                jobs.hold_lease(connection, "s", *one) for one in (("a", 9), ("b", 9), ("b", 0), ("a", 0), ("b", 0.01))
            ]
            time.sleep(0.02)
            assert (holds, jobs.hold_lease(connection, "s", "a", 9)) == ([True, False, False, True, True], True)

            jobs.ask(connection, "S", "things")
            jobs.ask(connection, "s", "things", ['é"%', "2", "\0"])
            taken = jobs.waiting(connection, "s")
            jobs.ask(connection, "s", "things", ["2"])
            jobs.settle(connection, "s", taken, done=True)
            assert (len(taken), [job.record for job in jobs.waiting(connection, "s")]) == (2, ["2"])
