"""Stores that earlier releases really made open whole. formats/make.py has made the dumps."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import psycopg
import pytest

from gateway.store.database import Database
from gateway.store.schema import HEAD
from tests.store.formats.make import HERE, answers, history
from tests.support.shop import EDITOR
from tests.support.strapi_api import STRAPI_SITE, StrapiApi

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


@pytest.fixture
def made(store_url):
    """Puts a store of format 0001 at `store_url`, and gives what its release answered."""
    kind = store_url.partition(":")[0]
    script = (HERE / f"0001.{kind}.sql").read_text()
    if kind == "sqlite":
        with closing(sqlite3.connect(store_url.removeprefix("sqlite:///"))) as database:
            database.executescript("PRAGMA journal_mode=WAL;" + script)
    else:
        with psycopg.connect(store_url) as database:
            database.execute(script)
    return json.loads((HERE / "0001.json").read_text())[kind]


def version_of(store_url):
    with closing(Database(store_url)) as database:
        return database.version()


@pytest.mark.parametrize("is_killed_first", [False, True])
def test_a_store_of_the_first_release_opens_whole(made, store_url, proxy, cli, is_killed_first):
    if is_killed_first:
        assert subprocess.run([sys.executable, "-c", DYING, store_url]).returncode == -9
    assert version_of(store_url) == "0001"
    api = StrapiApi()
    api.tables = made["upstream"]
    client = proxy(api, store=store_url, **STRAPI_SITE)
    client.save()
    assert answers(client) == made["answers"]
    assert history(lambda *words: cli(*words).stdout) == made["history"]
    assert version_of(store_url) == HEAD
    assert "Seconde" in cli("restore", "restaurants", "doc1", "--locale", "fr").stdout
    published = client.put("/api/restaurants/doc1?locale=de", json={"data": {}}, headers=EDITOR)
    assert published.json()["data"]["Name"] == "Entwurf"


def test_check_reads_an_older_store_and_leaves_it(made, store_url, cli, tmp_path):
    (tmp_path / "sites.yaml").write_text(
        json.dumps({**STRAPI_SITE, "languages": ["en", "fr"], "users": [], "store": store_url})
    )
    assert "no translated language has the code de" in cli("check").stderr
    assert version_of(store_url) == "0001"
