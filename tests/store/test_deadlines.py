"""No wait on the store is endless, and long work still finishes."""

import asyncio
import json
import sqlite3
import subprocess
import threading
from contextlib import closing, contextmanager
from pathlib import Path

import psycopg
import pytest

from gateway.store.service import Store
from gateway.texts.edits import Address, Edit
from gateway.wire.errors import Outage
from tests.support.crowd import in_background
from tests.support.programs import eventually, pgbouncer, serving
from tests.support.relay import relay_to
from tests.support.shop import EDITOR, Shop, stored_things, titles
from tests.support.stores import put_texts

ONE = "/_gateway/translations/things/1/de"
CHAIR = [Edit(Address("things", "de", "1", "title"), "Stuhl")]


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("gateway.store.postgresql._PROBE_SECONDS", 0.3)


@pytest.fixture
def relay(postgres):
    with relay_to(postgres.port) as relay:
        relay.url = postgres.new_database().replace(f":{postgres.port}/", f":{relay.port}/")
        yield relay


@contextmanager
def write_lock(url):
    """As another process holds it during a long import."""
    if url.startswith("sqlite"):
        connection = sqlite3.connect(url.removeprefix("sqlite:///"), timeout=30)
    else:
        connection = psycopg.connect(url)
    with closing(connection):
        connection.execute("UPDATE lg_counter SET change = change")
        yield


def sleep(connection, seconds):
    return connection.exec_driver_sql(f"SELECT 'done', pg_sleep({seconds})").scalar()


def test_while_postgresql_hangs_the_admin_page_gets_503_and_afterwards_works(proxy, relay, impatient):
    client = proxy(Shop(), store=relay.url, **stored_things())
    client.put(ONE, json={"title": "Stuhl"}, headers=EDITOR).raise_for_status()
    relay.is_hung = True
    calls = [
        in_background(client.get, "/_gateway/history", headers=EDITOR),
        in_background(client.put, ONE, json={"title": "Sessel"}, headers=EDITOR),
    ]
    assert [call.result().status_code for call in calls] == [503, 503]
    relay.is_hung = False
    eventually(lambda: client.put(ONE, json={"title": "Hocker"}, headers=EDITOR).status_code == 200)
    assert titles(client.get("/de/api/things")) == ["Hocker", "Table"]


def test_connections_that_have_fallen_silent_are_replaced(stage, relay, impatient):
    with closing(Store(relay.url)) as store:
        stage.run(put_texts(store, CHAIR))
        relay.strand_connections()
        assert stage.run(store.published_ids("default", "things", ["de"])) == {"1"}
        assert stage.run(put_texts(store, CHAIR)) == {"unchanged": 1}


def test_a_dump_ends_when_postgresql_hangs(relay, impatient):
    def query(connection):
        relay.is_hung = True
        sleep(connection, 0)

    with closing(Store(relay.url)) as store, pytest.raises(Outage) as raised:
        store.read_at_one_moment(query)
    assert "does not answer" in raised.value.cause


def test_a_statement_may_be_long_while_postgresql_works_on_it(stage, postgres, impatient):
    url = postgres.new_database()
    with pgbouncer(url) as pooled:
        for way in (url, pooled):
            with closing(Store(way)) as store:
                assert stage.run(store.write(lambda change: sleep(change.connection, 1.2))) == "done"


def test_a_read_has_a_limit_that_a_dump_has_not(stage, postgres, impatient, monkeypatch):
    monkeypatch.setattr("gateway.store.postgresql.READ_SECONDS", 0.5)
    url = postgres.new_database()
    with closing(Store(url)) as store, psycopg.connect(url, autocommit=True) as observer:
        with pytest.raises(Outage):
            stage.run(store.read(sleep, 60))
        eventually(lambda: not observer.execute("SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'").rowcount)
        assert store.read_at_one_moment(lambda connection: sleep(connection, 1.2)) == "done"


def test_a_write_gives_up_behind_a_long_one_of_its_own_process_which_finishes(stage, store_url, monkeypatch):
    monkeypatch.setattr("gateway.store.service.LOCK_WAIT", 0.3)
    has_begun = threading.Event()
    may_end = threading.Event()
    with closing(Store(store_url)) as store:
        long = in_background(stage.run, store.write(lambda _: has_begun.set() or may_end.wait(30)))
        has_begun.wait(30)
        with pytest.raises(Outage):
            stage.run(put_texts(store, CHAIR))
        may_end.set()
        assert long.result() is True
        assert stage.run(put_texts(store, CHAIR)) == {"new": 1}


def test_a_write_gives_up_behind_another_process(stage, store_url, monkeypatch):
    monkeypatch.setattr("gateway.store.database.LOCK_WAIT", 1)
    with closing(Store(store_url)) as store:
        store.open()
        with write_lock(store_url), pytest.raises(Outage) as raised:
            stage.run(put_texts(store, CHAIR))
    assert "lock" in raised.value.cause


@pytest.mark.parametrize("is_locked", [False, True])
def test_closing_ends_a_write_that_goes_on_or_waits_and_keeps_none_of_it(stage, store_url, monkeypatch, is_locked):
    monkeypatch.setattr("gateway.store.deadline._CLOSING_SECONDS", 0.3)
    monkeypatch.setattr("gateway.store.database.LOCK_WAIT", 600)

    def endless(change):
        while True:
            change.connection.exec_driver_sql("INSERT INTO lg_counter SELECT * FROM lg_counter LIMIT 1")

    async def write_and_close():
        write = asyncio.create_task(store.write(endless))
        await asyncio.sleep(0)
        await asyncio.to_thread(store.close)
        await write

    store = Store(store_url)
    store.open()
    with write_lock(store_url) if is_locked else closing(store), pytest.raises(Outage):
        stage.run(write_and_close())
    with closing(Store(store_url)) as store:
        assert len(stage.run(store.read(lambda c: c.exec_driver_sql("SELECT * FROM lg_counter").all()))) == 1


def test_sigterm_ends_a_gateway_whose_postgresql_hangs(stage, relay):
    settings = {"upstream": stage.serve(Shop()), "languages": ["en", "de"], "store": relay.url, **stored_things()}
    Path("sites.yaml").write_text(json.dumps(settings))
    with serving("sites.yaml", stderr=subprocess.DEVNULL) as process:
        client = stage.client(process.url)
        client.put(ONE, json={"title": "Stuhl"}, headers=EDITOR).raise_for_status()
        relay.is_hung = True
        # The other processes have yet to be told of this one.
        client.patch("/api/things/2", json={"title": "Desk"}).raise_for_status()
        process.terminate()
        assert process.wait(30) == 0


def test_other_processes_hear_of_an_upstream_write_while_the_store_is_locked(proxy, store_url):
    shop = Shop()
    one, other = (proxy(shop, store=store_url, **stored_things()) for _ in range(2))
    one.get("/api/things")
    with write_lock(store_url):
        for title in ("Desk", "Bench"):
            eventually(lambda: "hit" in other.get("/de/api/things").headers["cache-status"])
            one.patch("/api/things/2", json={"title": title}).raise_for_status()
            eventually(lambda title=title: titles(other.get("/de/api/things"))[1] == title, 10)
