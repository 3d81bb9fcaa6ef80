"""`dump` and `load`, between SQLite and PostgreSQL."""

import asyncio
import json
from contextlib import closing
from pathlib import Path

import pytest

from gateway.store import dumping
from gateway.store.schema import HEAD
from gateway.store.service import Store
from gateway.texts.edits import Address, Edit
from tests.support.programs import eventually
from tests.support.shop import EDITOR, Shop, stored_things, titles
from tests.support.stores import put_texts

ONE = "/_gateway/translations/things/1/de"
ODD = 'Stuhl \0 \ud83d \u2028 "🪑"\r\n'


@pytest.fixture
def start(proxy):
    shop = Shop(
        [{"id": 1, "title": "Chair", "teaser": "Comfy", "body": "<p>One.</p><p>Two.</p>"}, {"id": 2, "title": "Table"}]
    )

    def start(url):
        client = proxy(shop, store=url, **stored_things(fields=["title", "teaser", {"body": "html"}]))
        client.save()
        return client

    return start


def fill(client):
    for query, values in (
        ("", {"title": "Sessel", "body": "<p>Eins.</p><p>Zwei.</p>"}),
        ("", {"title": ODD}),
        ("?mode=draft", {"teaser": "Weich"}),
    ):
        assert client.put(ONE + query, content=json.dumps(values), headers=EDITOR).status_code == 200


def all_of(client, cli):
    targets = ("/de/api/things", ONE, ONE + "?mode=draft", ONE + "?segments", "/_gateway/coverage")
    commands = (("history", "--json"), ("restore", "things", 1, "--list"))
    return [*(client.get(target, headers=EDITOR).content for target in targets), *(cli(*c).stdout for c in commands)]


def test_a_dump_gives_the_same_answers_drafts_and_history_in_the_other_database(start, cli, store_url, postgres):
    source = start(store_url)
    fill(source)
    before = all_of(source, cli)
    assert "2 versions of records, 1 earlier ones and 3 changes" in cli("dump", "-o", "dump.jsonl").stderr
    assert Path("dump.jsonl").stat().st_mode & 0o077 == 0

    target = start(postgres.new_database() if store_url.startswith("sqlite") else "sqlite:///new.db")
    assert titles(target.get("/de/api/things")) == ["Chair", "Table"]
    cli("load", "dump.jsonl")
    eventually(lambda: titles(target.get("/de/api/things"))[0] == ODD)
    assert all_of(target, cli) == before
    rows = [
        sorted(data.splitlines()[1:]) for data in (cli("dump", "-o", "-").stdout_bytes, Path("dump.jsonl").read_bytes())
    ]
    assert rows[0] == rows[1]

    newest, overwriting, _ = (entry["change"] for entry in json.loads(before[-2]))
    cli("undo", overwriting)
    assert target.get(ONE, headers=EDITOR).json()["title"] == "Sessel"
    assert json.loads(cli("history", "--json").stdout)[0]["change"] > newest


def test_load_never_overwrites(start, cli, store_url):
    client = start(store_url)
    empty = cli("dump", "-o", "-").stdout_bytes
    fill(client)
    before = all_of(client, cli)
    assert "already holds translations" in cli("load", "-", input=empty, status=1).stderr
    assert all_of(client, cli) == before
    client.delete(ONE, headers=EDITOR)
    assert "or their history" in cli("load", "-", input=empty, status=1).stderr


def test_a_damaged_dump_is_named_and_loads_nothing(start, cli, store_url):
    fill(start("sqlite:///source.db"))
    whole = cli("dump", "-o", "-").stdout_bytes
    head, first, *rest = whole.splitlines(keepends=True)
    client = start(store_url)
    for lines, complaint in (
        ([], "d:1: this is no file"),
        ([b"\xff\xfeid,title\n"], "d:1: this is no file"),
        ([head.replace(HEAD.encode(), b"0099"), first, *rest], "d:1: the dump is not of the format"),
        ([head, first, *rest[:-1]], "d:8: the dump is cut short"),
        ([head, first[:50]], "d:2: the dump is cut short"),
        ([head, *rest], "d:7: the dump lacks some"),
        ([head, first, first, *rest], "is repeated"),
        ([head, first.replace(b'"texts":"{', b'"texts":"['), *rest], "d:2: this row is damaged"),
        ([head, first.replace(b'"things"', b"7"), *rest], "d:2: this row is damaged"),
        ([head, b'["lg_counter",{}]\n', *rest], "d:2: this row is damaged"),
        ([whole, whole], "more follows"),
    ):
        Path("d").write_bytes(b"".join(lines))
        assert complaint in cli("load", "d", status=1).stderr
    assert cli("history", "--json").stdout == "[]\n"
    cli("load", "-", input=whole)
    assert client.get(ONE, headers=EDITOR).json()["title"] == ODD


def test_a_dump_is_of_one_moment(store_url):
    def add(store, record):
        edits = [Edit(Address("things", "de", record, "title"), "Stuhl")]
        asyncio.run(put_texts(store, edits))

    with closing(Store(store_url)) as store:
        add(store, "first")
        lines = []

        def write(line):
            lines.append(line)
            add(store, f"later {len(lines)}")

        counts = store.read_at_one_moment(lambda connection: dumping.dump(connection, write))
        assert counts == {"versions": 1, "journal": 1}
        assert len(asyncio.run(store.published_ids("default", "things", ["de"]))) == 5


def test_a_dump_does_not_take_the_place_of_the_store(start, cli):
    fill(start("sqlite:///store.db"))
    assert "the store itself" in cli("dump", "-o", "store.db", status=1).stderr
    assert "cannot write the file" in cli("dump", "-o", "no/where", status=1).stderr
