"""What a distinct export, a TMX file and `--match text` may not carry to other places, or replace there."""

from pathlib import Path

import pytest
import yaml

from tests.support.shop import EDITOR, GERMAN_EDITOR, Shop, stored_things, titles

FILES = {
    "distinct": ("de.po", ["--distinct"], []),
    "tmx": ("de.tmx", [], []),
    "distinct tmx": ("de.tmx", ["--distinct"], []),
    "by text": ("de.xlf", [], ["--match", "text"]),
}
BODY = "<p>Welcome.</p><p>The code is secret. It is 4711.</p>"
BROKEN_ELSEWHERE = "<p>Willkommen. Der Code ist geheim.</p><p>Er lautet 4711.</p>"


@pytest.fixture
def installation(proxy, cli, tmp_path):
    def start(name, records):
        settings = stored_things(fields=["title", {"body": "html"}])
        client = proxy(Shop(records), store=f"sqlite:///{tmp_path}/{name}.db", **settings)
        Path(f"{name}.yaml").write_text(yaml.safe_dump(client.config))

        def store(record, values, headers=EDITOR, **query):
            path = f"/_gateway/translations/things/{record}/de"
            client.put(path, json=values, headers=headers, params=query).raise_for_status()

        client.store = store
        client.run = lambda *arguments: cli(*arguments, "-c", f"{name}.yaml")
        client.german = lambda **headers: client.get("/de/api/things", headers={"Cache-Control": "no-cache", **headers})
        return client

    return start


def test_a_distinct_tmx_file_has_no_stale_pair_and_marks_a_machines(installation):
    records = [{"id": 1, "title": "Oak"}, {"id": 2, "title": "Oak"}]
    site = installation("site", records)
    site.store(1, {"title": "Eiche"})
    site.run("translate", "--locale", "de", "--publish")
    records[0]["title"] = "Pine"
    memory = site.run("export", "--locale", "de", "--distinct", "--format", "tmx", "-o", "-").stdout
    assert "Pine" not in memory
    assert '<prop type="x-engine">machine</prop><seg>Eiche</seg>' in memory
