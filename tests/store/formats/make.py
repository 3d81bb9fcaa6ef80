"""Has a release make a store on each database, and keeps dumps of both with the answers that the release gave.

Run it once for each store format: python -m tests.store.formats.make COMMIT FORMAT
"""

import json
import os
import re
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from tests.support.programs import GATEWAY, ROOT, Postgres, program, serving
from tests.support.shop import EDITOR
from tests.support.stage import Servers, Stage
from tests.support.strapi_api import STRAPI_SITE, StrapiApi

HERE = Path(__file__).parent
BLOCKS = [{"type": "paragraph", "children": [{"type": "text", "text": 'Bienvenue "chez" nous 😀\\'}], "size": 1.5}]
READS = [
    *(f"/api/restaurants?locale={code}{more}" for code in ("en", "fr", "de", "*") for more in ("", "&status=draft")),
    *(f"/_gateway/translations/restaurants/doc{n}/{x}" for n in (1, 2, 3) for x in ("fr", "de", "de?mode=draft")),
    "/_gateway/coverage",
]


def fill(client):
    def write(method, target, **data):
        assert client.request(method, f"/api/restaurants{target}", json={"data": data}, headers=EDITOR).is_success

    write("POST", "", Name="Biscotte", Description="A bakery by the sea.")
    for name in ("Première", "Seconde", "La Biscotte"):
        write("PUT", "/doc1?locale=fr", Name=name, Description=BLOCKS)
    write("PUT", "/doc1?locale=de", Name="Zwieback")
    write("PUT", "/doc1?locale=de&status=draft", Name="Entwurf", Description="Am Meer")
    write("PUT", "/doc1", Name="Biscottes")
    write("POST", "?locale=fr", Name="Seulement en français")
    write("POST", "", Name="Closed")
    write("PUT", "/doc3?locale=de", Name="Geschlossen")
    write("DELETE", "/doc3?locale=en")
    write("POST", "", Name="Gone")
    write("PUT", "/doc4?locale=fr", Name="Parti")
    write("DELETE", "/doc4?locale=*")


def answers(client):
    return {target: client.get(target, headers=EDITOR).json() for target in READS}


def history(run):
    return {name: run("restore", "restaurants", name, "--list") for name in ("doc1", "doc4")}


def make(stage, store, folder):
    api, release = StrapiApi(), {"cwd": folder, "env": {**os.environ, "PYTHONPATH": folder}}
    Path(folder, "made.yaml").write_text(json.dumps({**STRAPI_SITE, "upstream": stage.serve(api), "store": store}))
    with serving("made.yaml", **release) as process:
        fill(client := stage.client(process.url))
        seen = answers(client)
    former = history(
        lambda *words: subprocess.check_output([*GATEWAY, *words, "-c", "made.yaml"], text=True, **release)
    )
    return {"upstream": api.tables, "answers": seen, "history": former}


def main(commit, name):
    servers, postgres = Servers(), Postgres()
    stage = Stage(servers)
    with tempfile.TemporaryDirectory() as folder:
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
    stage.close()
    servers.stop()
    postgres.remove()


if __name__ == "__main__":
    main(*sys.argv[1:])
