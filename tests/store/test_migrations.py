"""Stores that earlier releases really made open whole. formats/make.py has made the dumps."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import psycopg
import pytest

from gateway.store import jobs, schema
from gateway.store.database import Database
from gateway.store.schema import HEAD
from tests.store.formats.make import HERE, SITE, answers, history
from tests.support.shop import EDITOR
from tests.support.strapi_api import STRAPI_SITE, StrapiApi

# One original has had a small edit, after which those releases went on serving its translation.
AS_SERVED_THEN = {**SITE, "resources": {name: {**own, "stale": "serve"} for name, own in SITE["resources"].items()}}

# The real migration, which kills itself when one table has been moved and dropped, and the other is under way.
DYING = """
import os, signal, sys
from gateway.store.database import Database
from gateway.wire import jsontext

def decode(data, real=jsontext.decode):
    if "Première".encode() in data:
        os.kill(os.getpid(), signal.SIGKILL)
    return real(data)

jsontext.decode = decode
Database(sys.argv[1]).migrate()
"""


@pytest.fixture(params=["0001", "0002"])
def version(request):
    return request.param


@pytest.fixture
def made(store_url, version):
    """Puts a store of an earlier format at `store_url`, and gives what its release answered."""
    kind = store_url.partition(":")[0]
    script = (HERE / f"{version}.{kind}.sql").read_text()
    if kind == "sqlite":
        with closing(sqlite3.connect(store_url.removeprefix("sqlite:///"))) as database:
            database.executescript("PRAGMA journal_mode=WAL;" + script)
    else:
        with psycopg.connect(store_url) as database:
            database.execute(script)
    return json.loads((HERE / f"{version}.json").read_text())[kind]


def version_of(store_url):
    with closing(Database(store_url)) as database:
        return database.version()


@pytest.mark.parametrize(("version", "is_killed_first"), [("0001", False), ("0001", True), ("0002", False)])
def test_a_store_of_an_earlier_release_opens_whole(made, version, store_url, proxy, cli, is_killed_first):
    if is_killed_first:
        assert subprocess.run([sys.executable, "-c", DYING, store_url]).returncode == -9
    assert version_of(store_url) == version
    api = StrapiApi()
    api.tables = made["upstream"]
    client = proxy(api, store=store_url, **AS_SERVED_THEN)
    client.save()
    assert answers(client, made["answers"]) == made["answers"]
    assert history(lambda *words: cli(*words).stdout) == made["history"]
    assert version_of(store_url) == HEAD
    assert "Seconde" in cli("restore", "restaurants", "doc1", "--locale", "fr").stdout
    published = client.put("/api/restaurants/doc1?locale=de", json={"data": {}}, headers=EDITOR)
    assert published.json()["data"]["Name"] == "Entwurf"


@pytest.mark.parametrize("source", ["sqlite", "postgresql"])
def test_a_dump_of_the_last_release_loads_whole(store_url, proxy, cli, source):
    made = json.loads((HERE / "0002.json").read_text())[source]
    api = StrapiApi()
    api.tables = made["upstream"]
    client = proxy(api, store=store_url, **AS_SERVED_THEN)
    client.save()
    cli("load", "-", input=made["dump"])
    assert answers(client, made["answers"]) == made["answers"]
    assert made["answers"]["/_gateway/coverage"]["articles"]["de"]["machine"] == 3
    assert history(lambda *words: cli(*words).stdout) == made["history"]


@pytest.mark.parametrize("version", ["0002"])
def test_waiting_jobs_and_the_days_spending_move_out_of_the_tokens(made, store_url):
    # As that release spelled them.
    rows = {
        '["chore", "s", "things", "é"]': '[5.5, 2, "ab"]',
        '["chore", "s", "things", null]': '[0, 0, "cd"]',
        '["spent", "s", 20000]': "1234",
        '["lease", "s", ""]': '"holder"',
        "a-clipboards-digest": "{}",
    }
    with closing(Database(store_url)) as database:
        with database.writer.begin() as connection:
            connection.execute(
                schema.tokens.insert(), [{"digest": k, "value": v, "expires_at": 1e10} for k, v in rows.items()]
            )
        database.migrate()
        with database.reader.connect() as connection:
            assert set(jobs.waiting(connection, "s")) == {("things", "é", 5.5, 2, "ab"), ("things", None, 0, 0, "cd")}
            assert jobs.spent(connection, "s", 20000) == 1234
            assert [row.digest for row in connection.execute(schema.tokens.select())] == ["a-clipboards-digest"]


def test_check_reads_an_older_store_and_leaves_it(made, version, store_url, cli, tmp_path):
    (tmp_path / "sites.yaml").write_text(
        json.dumps({**STRAPI_SITE, "languages": ["en", "fr"], "users": [], "store": store_url})
    )
    assert "no translated language has the code de" in cli("check").stderr
    assert version_of(store_url) == version
