"""Has a release make a store on each database, and keeps dumps of both with the answers that the release gave.

Run it once for each store format: python -m tests.store.formats.make COMMIT FORMAT
It may ask more of a release than the ones before could do.
"""

import copy
import json
import os
import re
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

from tests.support.programs import GATEWAY, ROOT, Postgres, program, serving
from tests.support.shop import EDITOR
from tests.support.stage import Servers, Stage
from tests.support.strapi_api import STRAPI_SITE, StrapiApi

HERE = Path(__file__).parent
BLOCKS = [{"type": "paragraph", "children": [{"type": "text", "text": 'Bienvenue "chez" nous 😀\\'}], "size": 1.5}]
ENGLISH = [{"type": "paragraph", "children": [{"type": "text", "text": "A bakery by the sea."}]}]
SITE = copy.deepcopy(STRAPI_SITE)
SITE["resources"]["articles"]["fields"] = ["title", "teaser", {"body": "html"}]
READS = [
    *(f"/api/restaurants?locale={code}{more}" for code in ("en", "fr", "de", "*") for more in ("", "&status=draft")),
    *(f"/_gateway/translations/restaurants/doc{n}/{x}" for n in (1, 2, 3) for x in ("fr", "de", "de?mode=draft")),
    "/_gateway/coverage",
    *(f"/api/articles?locale=de{more}" for more in ("", "&status=draft")),
    *(f"/_gateway/translations/articles/doc{n}/de?segments{x}" for n in (5, 6) for x in ("", "&mode=draft")),
]


def fill(client, run):
    def write(method, target, kind="restaurants", **data):
        assert client.request(method, f"/api/{kind}{target}", json={"data": data}, headers=EDITOR).is_success

    write("POST", "", Name="Biscotte", Description=ENGLISH)
    for name in ("Première", "Seconde", "La Biscotte"):
        write("PUT", "/doc1?locale=fr", Name=name, Description=BLOCKS)
    write("PUT", "/doc1?locale=de", Name="Zwieback")
    write("PUT", "/doc1?locale=de&status=draft", Name="Entwurf", Description=BLOCKS)
    write("PUT", "/doc1", Name="Biscottes")
    write("POST", "?locale=fr", Name="Seulement en français")
    write("POST", "", Name="Closed")
    write("PUT", "/doc3?locale=de", Name="Geschlossen")
    write("DELETE", "/doc3?locale=en")
    write("POST", "", Name="Gone")
    write("PUT", "/doc4?locale=fr", Name="Parti")
    write("DELETE", "/doc4?locale=*")
    # Segments, one of them with a draft, and texts that a machine has reused.
    for _ in range(2):
        write("POST", "", "articles", title="Harbour", body='<p>See <a href="/map">the map</a>.</p><p>Open daily.</p>')
    write(
        "PUT",
        "/doc5?locale=de",
        "articles",
        title="Hafen",
        body='<p>Zur <a href="/map">Karte</a>.</p><p>Täglich offen.</p>',
    )
    write(
        "PUT",
        "/doc5?locale=de&status=draft",
        "articles",
        body='<p>Zur <a href="/map">Karte</a>.</p><p>Immer offen.</p>',
    )
    run("translate", "--locale", "de", "--publish")


def answers(client, targets=READS):
    return {target: client.get(target, headers=EDITOR).json() for target in targets}


def history(run):
    return {name: run("restore", "restaurants", name, "--list") for name in ("doc1", "doc4")}


def make(stage, store, folder):
    api = StrapiApi()
    release = {"cwd": folder, "env": {**os.environ, "PYTHONPATH": folder, "LOGNAME": "ops"}}

    def run(*words):
        return subprocess.check_output([*GATEWAY, *words, "-c", "made.yaml"], text=True, **release)

    Path(folder, "made.yaml").write_text(json.dumps({**SITE, "upstream": stage.serve(api), "store": store}))
    with serving("made.yaml", **release) as process:
        fill(stage.client(process.url), run)
    with serving("made.yaml", **release) as process:
        seen = answers(stage.client(process.url))
    return {"upstream": api.tables, "answers": seen, "history": history(run), "dump": run("dump", "-o", "-")}


def main(commit, name):
    servers, postgres = Servers(), Postgres()
    stage = Stage(servers)
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        for stop in (postgres.remove, servers.stop, stage.close):
            stack.callback(stop)
        subprocess.run(["tar", "-x", "-C", folder], input=subprocess.check_output(["git", "archive", commit], cwd=ROOT))
        made = {"sqlite": make(stage, f"sqlite:///{folder}/made.db", folder)}
        with closing(sqlite3.connect(f"{folder}/made.db")) as database:
            (HERE / f"{name}.sqlite.sql").write_text("\n".join(database.iterdump()) + "\n")
        made["postgresql"] = make(stage, url := postgres.new_database(), folder)
        dump = subprocess.check_output([program("pg_dump"), "--inserts", "--no-owner", url], text=True)
        (HERE / f"{name}.postgresql.sql").write_text(
            re.sub(r"(?m)^(--.*|\\.*|SET .*|SELECT pg_catalog.*)?\n", "", dump)
        )
    (HERE / f"{name}.json").write_text(json.dumps(made, ensure_ascii=False) + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
