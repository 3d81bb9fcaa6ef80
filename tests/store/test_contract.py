"""One suite for SQLite and PostgreSQL."""

import asyncio
import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from starlette.responses import Response

from gateway.server.loading import load
from gateway.store import schema, texts
from gateway.store.database import Database
from gateway.store.service import Store
from gateway.texts.edits import Address, Edit, StoreTooNew
from gateway.texts.entry import Entry
from tests.support.programs import eventually
from tests.support.shop import EDITOR, GERMAN_EDITOR, Shop, stored_things, titles
from tests.support.stores import put_texts

ONE = "/_gateway/translations/things/1/de"


@pytest.fixture
def start(proxy, store_url):
    def start(shop=None, **resource):
        shop = shop or Shop([{"id": 1, "title": "Chair", "teaser": "Comfy"}, {"id": 2, "title": "Table"}])
        client = proxy(shop, store=store_url, **stored_things(**resource))
        client.shop = shop
        client.store = lambda values, path=ONE, **headers: client.put(path, json=values, headers={**EDITOR, **headers})
        client.save()
        return client

    return start


def test_put_merges_null_removes_and_delete_deletes(start):
    client = start()
    assert titles(client.get("/de/api/things")) == ["Chair", "Table"]
    client.store({"title": "Stuhl"})
    assert client.store({"teaser": "Bequem"}).json() == {"title": "Stuhl", "teaser": "Bequem"}
    assert titles(client.get("/de/api/things")) == ["Stuhl", "Table"]
    client.store({"title": None})
    assert client.get(ONE, headers=EDITOR).json() == {"teaser": "Bequem"}
    assert client.delete(ONE, headers=EDITOR).status_code == 204
    assert client.get(ONE, headers=EDITOR).status_code == 404
    assert client.get("/de/api/things/1").json() == client.shop.records[0]
    assert {seen.method for seen in client.seen} == {"GET"}


def test_rights_are_per_language(start):
    client = start()
    french = ONE.replace("/de", "/fr")
    for method in ("GET", "PUT", "DELETE"):
        assert client.request(method, ONE, json={}).status_code == 401
        assert client.request(method, ONE, json={}, headers={"Authorization": "Bearer legacy"}).status_code == 401
        assert client.request(method, french, json={}, headers=GERMAN_EDITOR).status_code == 403
    assert client.put(ONE, json={"title": "Stuhl"}, headers=GERMAN_EDITOR).status_code == 200
    assert client.get("/_gateway/coverage").status_code == 401


@pytest.mark.parametrize(
    ("path", "body", "status"),
    [
        ("things/9/de", {"title": "x"}, 404),
        ("things/%2E%2E%2Fx/de", {"title": "x"}, 400),
        ("thing/1/de", {"title": "x"}, 404),
        ("things/1/it", {"title": "x"}, 404),
        ("things/1/en", {"title": "x"}, 400),
        ("things/1/de", {"title": "x", "price": 1}, 400),
        ("things/1/de", ["x"], 400),
    ],
)
def test_bad_writes_change_nothing(proxy, path, body, status):
    client = proxy(Shop(), **stored_things())
    assert client.put(f"/_gateway/translations/{path}", json=body, headers=EDITOR).status_code == status
    assert titles(client.get("/de/api/things")) == ["Chair", "Table"]


def test_any_json_and_any_id(start):
    ids = ["007", "7", "a/b", "Ä'; --", "ä'; --"]
    client = start(Shop([{"id": name, "title": ["x", {}]} for name in [*ids, "nul\0"]]))
    value = '{"n":1.10,"big":12345678901234567890123,"s":"\\u0000😀"}'
    for number, name in enumerate(ids):
        path = f"/_gateway/translations/things/{name.replace('/', '%2F')}/de"
        assert client.put(path, content=f'{{"title":[{number},{value}]}}', headers=EDITOR).status_code == 200
    response = client.get("/de/api/things")
    assert [title[0] for title in titles(response)] == [0, 1, 2, 3, 4, "x"]
    assert response.text.count(value) == 5


@pytest.mark.parametrize(
    ("policy", "edited", "title"),
    [
        ("serve", "Chairs", "Stuhl"),
        ("serve", "Stool", "Stool"),
        ("always", "Stool", "Stuhl"),
        ("fallback", "Chairs", "Chairs"),
    ],
)
def test_staleness_is_per_field(start, policy, edited, title):
    client = start(stale=policy)
    client.store({"title": "Stuhl", "teaser": "Bequem"})
    client.patch("/api/things/1", json={"title": edited})
    assert client.get("/de/api/things/1").json() == {"id": 1, "title": title, "teaser": "Bequem"}
    coverage = client.get("/_gateway/coverage", headers=GERMAN_EDITOR).json()["things"]
    assert coverage["de"] == {"translated": 1, "stale": 1, "missing": 1, "orphaned": 0}
    client.store({"title": "Stuhl"})
    assert client.get("/_gateway/coverage", headers=EDITOR).json()["things"]["de"]["stale"] == 0


def test_overwritten_and_deleted_values_can_be_restored(start, cli):
    client = start()
    assert "no earlier translations" in cli("restore", "things", "1", status=1).stderr
    for title in ("Eins", "Zwei", "Drei"):
        client.store({"title": title})
    cli("restore", "things", "1", "--locale", "de")
    eventually(lambda: titles(client.get("/de/api/things"))[0] == "Zwei")
    client.delete(ONE, headers=EDITOR)
    assert "Zwei" in cli("restore", "things", "1").stdout
    oldest = cli("restore", "things", "1", "--list").stdout.splitlines()[-1]
    cli("restore", "things", "1", "--change", oldest.split()[1].rstrip(","))
    assert client.get(ONE, headers=EDITOR).json() == {"title": "Eins"}


def test_a_deleted_records_translations_are_retired(start, cli):
    client = start(Shop([{"id": 1, "title": "Chair"}]))
    client.store({"title": "Stuhl"})
    assert client.delete("/api/things/1").status_code == 204
    client.post("/api/things", json={"title": "Chair"})
    assert titles(client.get("/de/api/things")) == ["Chair"]
    cli("restore", "things", "1")
    eventually(lambda: titles(client.get("/de/api/things")) == ["Stuhl"])


def test_a_delete_that_the_upstream_did_not_carry_out_retires_nothing(start):
    client = start()
    client.store({"title": "Stuhl"})
    client.shop.routes["/api/things/1"] = lambda r: Response(status_code=202) if r.method == "DELETE" else {"id": 1}
    client.delete("/api/things/1")
    assert titles(client.get("/de/api/things")) == ["Stuhl", "Table"]
    del client.shop.records[0]
    assert client.get("/_gateway/coverage", headers=EDITOR).json()["things"]["de"]["orphaned"] == 1


def test_of_editors_who_saw_the_same_version_one_wins(start):
    clients = [start(), start()]
    etag = clients[0].store({"title": "Stuhl"}).headers["etag"]
    with ThreadPoolExecutor(8) as pool:
        answers = pool.map(
            lambda n: clients[n % 2].store({"title": f"v{n}"}, **{"If-Match": etag}).status_code, range(8)
        )
    assert sorted(answers) == [200] + [412] * 7


def test_writes_reach_the_other_processes(start):
    one = start()
    other = start(one.shop)
    for _ in range(3):
        assert titles(other.get("/de/api/things")) == ["Chair", "Table"]
    one.store({"title": "Stuhl"})
    eventually(lambda: titles(other.get("/de/api/things")) == ["Stuhl", "Table"])
    one.patch("/api/things/2", json={"title": "Desk"})
    eventually(lambda: titles(other.get("/de/api/things")) == ["Stuhl", "Desk"])


def test_a_process_that_fell_behind_the_log_is_told_so(stage, store_url, monkeypatch):
    monkeypatch.setattr("gateway.store.changes._CHANGES_KEPT", 2)
    writer, listener = Store(store_url), Store(store_url)
    stage.run(listener.news())
    stage.run(writer.announce(["a"]))
    assert [stage.run(listener.news()), stage.run(listener.news())] == [{"a"}, set()]
    for tag in "bcd":
        stage.run(writer.announce([tag]))
    assert stage.run(listener.news()) is None
    writer.close()
    listener.close()


def test_a_write_makes_readers_forget_only_its_own_record(stage, store_url, monkeypatch):
    writer, reader, asked = Store(store_url), Store(store_url), []
    config = {"languages": ["en", "de"], "resources": {"r": {"fields": ["title"]}}}
    resource = load(config).sites[0].resources["r"]
    monkeypatch.setattr(texts, "versions", lambda *given, real=texts.versions: asked.append(given[2]) or real(*given))

    def write(record, text):
        edits = [Edit(Address("r", "de", record, "title"), text)]
        stage.run(put_texts(writer, edits, "s"))

    def read():
        return stage.run(reader.serving.texts("s", resource, {"1": {}, "2": {}}, ["de"], time.monotonic()))["de"]

    write("1", "Stuhl")
    assert read() == {"1": {"title": Entry("Stuhl")}}
    write("2", "Tisch")
    stage.run(writer.announce(["something else"]))
    assert (read(), asked) == ({"1": {"title": Entry("Stuhl")}, "2": {"title": Entry("Tisch")}}, [["1", "2"], ["2"]])
    monkeypatch.setattr("gateway.store.changes._CHANGES_KEPT", 1)
    write("1", "Sessel")
    write("2", "Pult")
    assert read() == {"1": {"title": Entry("Sessel")}, "2": {"title": Entry("Pult")}}
    monkeypatch.setattr("gateway.store.read_cache._MOST_BYTES", 0)
    monkeypatch.setattr("gateway.store.read_cache._SHARE_KEPT_WHEN_FULL", 1)
    write("1", "Hocker")
    assert (read(), read(), asked[-1]) == (
        *[{"1": {"title": Entry("Hocker")}, "2": {"title": Entry("Pult")}}] * 2,
        ["1", "2"],
    )
    writer.close()
    reader.close()


def test_a_request_asks_for_changes_once_and_again_after_its_own_write(stage, store_url, monkeypatch):
    store, checks, began = Store(store_url), [], time.monotonic()
    resource = load({"languages": ["en", "de"], "resources": {"r": {"fields": ["title"]}}}).sites[0].resources["r"]
    monkeypatch.setattr(texts, "position", lambda c, real=texts.position: checks.append(1) or real(c))
    for count, text in enumerate(["Stuhl", "Sessel"], 1):
        edits = [Edit(Address("r", "de", "1", "title"), text)]
        stage.run(put_texts(store, edits, "s"))
        for _ in range(2):
            found = stage.run(store.serving.texts("s", resource, {"1": {}}, ["de"], began))
            assert (found, len(checks)) == ({"de": {"1": {"title": Entry(text)}}}, count)
    store.close()


@pytest.fixture
def on_postgres(proxy, postgres, monkeypatch):
    """A client, and the checks for changes since its first read. Each waits until `may_answer` is set."""
    shop, checks, may_answer = Shop([{"id": 1, "title": "Chair"}]), [], threading.Event()
    client = proxy(shop, store=postgres.new_database(), cache=False, **stored_things())
    client.put(ONE, json={"title": "Stuhl"}, headers=EDITOR).raise_for_status()
    assert titles(client.get("/de/api/things")) == ["Stuhl"]

    def position(connection, real=texts.position):
        checks.append(1)
        may_answer.wait(30)
        return real(connection)

    monkeypatch.setattr(texts, "position", position)
    yield client, shop, checks, may_answer
    may_answer.set()


def test_a_database_server_is_asked_for_changes_while_the_upstream_works(on_postgres):
    client, shop, checks, may_answer = on_postgres

    async def after_the_check(request):
        await asyncio.to_thread(eventually, lambda: checks)
        may_answer.set()
        return {"id": 1, "title": "Chair"}

    shop.routes["/api/things/1"] = after_the_check
    assert (client.get("/de/api/things/1").json()["title"], len(checks)) == ("Stuhl", 1)


def test_a_silent_database_server_is_waited_for_once(on_postgres, monkeypatch):
    client, _, checks, may_answer = on_postgres
    monkeypatch.setattr("gateway.store.service._QUICK", 2)
    answer = client.get("/de/api/things")
    assert (titles(answer), "x-locale-degraded" in answer.headers, len(checks)) == (["Chair"], True, 1)
    may_answer.set()
    assert titles(client.get("/de/api/things")) == ["Stuhl"]


def test_the_journal_says_who_changed_how_many_texts(start, store_url, cli):
    client = start()
    client.store({"title": "Stuhl", "teaser": "Bequem"})
    client.store({"title": "Stuhl"})
    client.delete("/api/things/1")
    cli("restore", "things", "1")
    with closing(Database(store_url)) as database, database.reader.connect() as connection:
        rows = connection.execute(sa.select(schema.journal).order_by(schema.journal.c.change)).all()
    assert [(row.author[:3], row.way, row.texts) for row in rows] == [
        ("ana", "api", 2),
        ("", "delete", 2),
        ("cli", "restore", 2),
    ]


def test_the_migrations_make_the_schema_even_when_raced(store_url):
    databases = [Database(store_url) for _ in range(4)]
    together = threading.Barrier(4)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda database: (together.wait(), database.migrate()), databases))
    with databases[0].reader.connect() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": schema.VERSION_TABLE})
        assert (compare_metadata(context, schema.metadata), context.get_current_revision()) == ([], schema.HEAD)
        assert connection.scalar(sa.select(sa.func.count()).select_from(schema.counter)) == 1
    for database in databases:
        database.close()


def test_a_store_from_a_newer_release_is_refused_untouched(start, store_url, cli):
    database = Database(store_url)
    database.migrate()
    with database.writer.begin() as connection:
        connection.exec_driver_sql(f"UPDATE {schema.VERSION_TABLE} SET version_num = '9999'")
    database.close()
    before = [path.read_bytes() for path in Path().glob("store.db")]
    with pytest.raises(StoreTooNew, match="newer release"):
        start()
    Path("sites.yaml").write_text(json.dumps({"languages": ["en", "de"], "store": store_url, **stored_things()}))
    for command in (["check"], ["restore", "things", "1"]):
        message = cli(*command, status=1).stderr
        assert ("newer release" in message, "s3cret" in message) == (True, False)
    assert [path.read_bytes() for path in Path().glob("store.db")] == before


def test_check_warns_of_translations_that_nothing_leads_to(start, cli):
    start().store({"title": "Stuhl"})
    assert "the store" not in cli("check").stderr
    Path("sites.yaml").write_text(Path("sites.yaml").read_text().replace("hreflang: de", "hreflang: de-DE"))
    assert "default/things/de, but no translated language has the code de" in cli("check").stderr
