"""The store is replaced or restored under running gateways."""

import json
import os
import re
import shlex
import shutil
import sqlite3
import subprocess
import threading
import time
from contextlib import closing
from pathlib import Path

import psycopg
import pytest

from gateway.server.loading import load
from gateway.store.service import Store
from gateway.texts.edits import Address, Edit
from gateway.texts.entry import Entry
from gateway.wire.errors import Outage
from tests.support.crowd import in_background
from tests.support.programs import GATEWAY, ROOT, Redis, eventually, program, serving
from tests.support.shop import EDITOR, Shop, stored_things, titles
from tests.support.stores import put_texts

ONE = "/_gateway/translations/things/1/de"
TWO = "/_gateway/translations/things/2/de"
FILE = "sqlite:///store.db"


def save(client, title, path=ONE):
    return client.put(path, json={"title": title}, headers=EDITOR).status_code


def write(stage, url, record, *texts):
    with closing(Store(url)) as store:
        for text in texts:
            stage.run(put_texts(store, [Edit(Address("things", "de", record, "title"), text)]))


def stored(stage, url):
    """What a restart would find."""
    with closing(Store(url)) as store:
        return sorted(text.value for text in stage.run(store.of_records("default", "things", "de", ["1", "2"])))


def copy(source, target):
    """With the database's own tools, which put the target back as a whole."""
    if source.startswith("sqlite"):
        files = [sqlite3.connect(url.removeprefix("sqlite:///")) for url in (source, target)]
        with closing(files[0]), closing(files[1]):
            files[0].backup(files[1])
        return
    folders = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    dump = subprocess.run([program("pg_dump", *folders), "-Fc", source], check=True, capture_output=True).stdout
    restore = [program("pg_restore", *folders), "--clean", "--if-exists", "--single-transaction", "-d", target]
    # It may lose a deadlock against a running gateway.
    eventually(lambda: subprocess.run(restore, input=dump).returncode == 0)


@pytest.fixture
def backup_url(store_url, request):
    return "sqlite:///backup.db" if "sqlite" in store_url else request.getfixturevalue("postgres").new_database()


@pytest.mark.parametrize("suffixes", [["", "-wal", "-shm"], [""]])
def test_a_file_that_is_deleted_and_loaded_anew_gets_the_next_write(stage, proxy, cli, suffixes):
    client = proxy(Shop(), store=FILE, **stored_things())
    client.save()
    save(client, "Stuhl")
    cli("dump", "-o", "dump.jsonl")
    save(client, "Unsinn")
    assert titles(client.get("/de/api/things")) == ["Unsinn", "Table"]
    for suffix in suffixes:
        os.remove(f"store.db{suffix}")
    assert save(client, "Pult", TWO) == 503
    eventually(lambda: client.get("/_gateway/ready").json()["store"] == "down")
    assert not Path("store.db").exists()
    subprocess.run([*GATEWAY, "load", "dump.jsonl"], check=True)
    assert save(client, "Tisch", TWO) == 200
    eventually(lambda: titles(client.get("/de/api/things")) == ["Stuhl", "Tisch"])
    assert stored(stage, FILE) == ["Stuhl", "Tisch"]


def test_a_database_that_is_made_anew_is_unavailable_until_it_is_loaded(stage, proxy, cli, postgres):
    url = postgres.new_database()
    server, _, name = url.rpartition("/")
    client = proxy(Shop(), store=url, **stored_things())
    client.save()
    save(client, "Stuhl")
    cli("dump", "-o", "dump.jsonl")
    save(client, "Unsinn")
    assert titles(client.get("/de/api/things")) == ["Unsinn", "Table"]
    with psycopg.connect(f"{server}/postgres", autocommit=True) as database:
        database.execute(f"DROP DATABASE {name} WITH (FORCE)")
        database.execute(f"CREATE DATABASE {name}")
    eventually(lambda: client.get("/_gateway/ready").json()["store"] == "down")
    assert save(client, "Pult", TWO) == 503
    cli("load", "--replace", "dump.jsonl")
    assert save(client, "Tisch", TWO) == 200
    eventually(lambda: titles(client.get("/de/api/things")) == ["Stuhl", "Tisch"])
    assert stored(stage, url) == ["Stuhl", "Tisch"]


def test_a_file_that_is_moved_over_the_store_does_not_get_the_old_ones_log(stage, proxy):
    shop = Shop()
    clients = [proxy(shop, store=FILE, **stored_things()) for _ in range(2)]
    write(stage, "sqlite:///other.db", "1", "Stuhl")
    for client in clients:
        save(client, "Unsinn")
        assert titles(client.get("/de/api/things")) == ["Unsinn", "Table"]
    os.replace("other.db", "store.db")
    assert save(clients[0], "Tisch", TWO) == 200
    for client in clients:
        eventually(lambda client=client: titles(client.get("/de/api/things")) == ["Stuhl", "Tisch"])
    assert stored(stage, FILE) == ["Stuhl", "Tisch"]


def test_a_write_whose_file_is_deleted_meanwhile_is_not_acknowledged(stage):
    with closing(Store(FILE)) as store, pytest.raises(Outage):
        stage.run(store.write(lambda _: os.remove("store.db")))


def test_the_workers_own_log_is_made_again(stage):
    with (
        closing(Store("sqlite:///shared/log.db", is_disposable=True)) as one,
        closing(Store("sqlite:///shared/log.db", is_disposable=True)) as other,
    ):
        stage.run(one.news())
        stage.run(other.news())
        shutil.rmtree("shared")
        stage.run(one.announce(["a"]))
        assert stage.run(other.news()) is None
        stage.run(one.announce(["b"]))
        assert stage.run(other.news()) == {"b"}


@pytest.mark.parametrize("later_writes", [0, 1, 3], ids=["earlier", "same number", "written past"])
def test_a_restored_store_is_told_from_the_one_that_was_known(stage, store_url, backup_url, later_writes):
    resource = load({"languages": ["en", "de"], **stored_things()}).sites[0].resources["things"]

    def served():
        return stage.run(store.serving.texts("default", resource, {"1": {}}, ["de"], time.monotonic()))["de"]["1"]

    write(stage, store_url, "1", "Stuhl")
    copy(store_url, backup_url)
    write(stage, store_url, "1", "Unsinn")
    with closing(Store(store_url)) as store:
        stage.run(store.news())
        assert served() == {"title": Entry("Unsinn")}
        copy(backup_url, store_url)
        write(stage, store_url, "2", *map(str, range(later_writes)))
        assert served() == {"title": Entry("Stuhl")}
        assert [stage.run(store.news()), stage.run(store.news())] == [None, set()]


def test_a_restore_is_noticed_that_takes_back_only_a_write_since_the_last_look(stage, store_url, backup_url):
    with closing(Store(store_url)) as store:
        stage.run(store.news())
        copy(store_url, backup_url)
        stage.run(put_texts(store, [Edit(Address("things", "de", "1", "title"), "Unsinn")]))
        copy(backup_url, store_url)
        assert [stage.run(store.news()), stage.run(store.news())] == [None, set()]


def test_after_a_restore_nothing_cached_is_served_not_from_redis_either(stage, proxy, store_url, backup_url, tmp_path):
    redis = Redis(tmp_path)
    try:
        shop = Shop()
        client = proxy(shop, store=store_url, cache={"redis": redis.url}, **stored_things())
        save(client, "Stuhl")
        copy(store_url, backup_url)
        write(stage, backup_url, "2", "Pult", "Bank", "Tisch")
        save(client, "Unsinn")
        eventually(lambda: "hit" in client.get("/de/api/things").headers["cache-status"])
        shop.records.append({"id": 3, "title": "Lamp"})
        copy(backup_url, store_url)
        eventually(lambda: titles(client.get("/de/api/things")) == ["Stuhl", "Tisch", "Lamp"])
    finally:
        redis.kill()


def test_a_backup_of_an_earlier_format_is_refused_until_a_restart(stage, proxy, warnings):
    client = proxy(Shop(), store=FILE, **stored_things())
    save(client, "Stuhl")
    with closing(sqlite3.connect("old.db")) as database:
        database.executescript((ROOT / "tests/store/formats/0002.sqlite.sql").read_text())
    os.replace("old.db", "store.db")
    assert save(client, "Sessel") == 503
    eventually(lambda: "restart" in "".join(warnings()))
    assert save(proxy(Shop(), store=FILE, **stored_things()), "Sessel") == 200


def test_a_damaged_dump_replaces_nothing(stage, proxy, cli, store_url):
    client = proxy(Shop(), store=store_url, **stored_things())
    client.save()
    save(client, "Stuhl")
    dump = cli("dump", "-o", "-").stdout_bytes
    save(client, "Sessel")
    assert "cut short" in cli("load", "--replace", "-", input=dump[:-5], status=1).stderr
    assert stored(stage, store_url) == ["Sessel"]


def test_the_manuals_restore_under_traffic_with_two_workers(stage, store_url, cli):
    section = (ROOT / "docs/admin.md").read_text().partition("### Restoring a backup")[2].partition("\n## ")[0]
    steps = re.findall(r"^\$ locale-gateway (.*)", section, re.M)
    settings = {"upstream": stage.serve(Shop()), "languages": ["en", "de"], "store": store_url, **stored_things()}
    Path("sites.yaml").write_text(json.dumps(settings))
    stop = threading.Event()
    is_restored = threading.Event()
    acknowledged = []

    def read():
        """Each over a new connection, so that both workers answer."""
        return tuple(titles(client.get("/de/api/things", headers={"Connection": "close"})))

    def keep_reading():
        seen = set()
        while not stop.wait(0.01):
            seen.add(read()[0])
        return seen

    def keep_saving():
        for number in range(10_000):
            if stop.wait(0.05):
                break
            counts = is_restored.is_set()
            assert save(client, f"Tisch {number}", TWO) == 200
            if counts:
                acknowledged.append(f"Tisch {number}")

    with serving("sites.yaml", "--workers", 2, stderr=subprocess.DEVNULL) as process:
        client = stage.client(process.url)
        save(client, "Stuhl")
        cli("dump", "-o", "backup.jsonl")
        save(client, "Unsinn")
        eventually(lambda: {read()[0] for _ in range(30)} == {"Unsinn"})
        traffic = [in_background(keep_reading), in_background(keep_saving)]
        try:
            for step in steps:
                subprocess.run([*GATEWAY, *shlex.split(step)], check=True)
            is_restored.set()
            eventually(lambda: len(acknowledged) > 3)
        finally:
            stop.set()
        assert traffic[0].result() <= {"Unsinn", "Stuhl"}
        traffic[1].result()
        eventually(lambda: {read() for _ in range(30)} == {("Stuhl", acknowledged[-1])})
    assert stored(stage, store_url) == ["Stuhl", acknowledged[-1]]
    history = cli("restore", "things", 2, "--list").stdout
    assert [title for title in acknowledged[:-1] if title not in history] == []
    assert "Unsinn" in Path("before-restore.jsonl").read_text()
