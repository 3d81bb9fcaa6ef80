"""What a distinct export, a TMX file and `--match text` may not carry to other places, or replace there."""

from pathlib import Path

import pytest
import yaml

from tests.admin.test_former_users import ANA, BO, ONE, TEASER, WHOLE, shown_to_bo, start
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
    def install(name, records):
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

    return install


def test_a_distinct_tmx_file_has_no_stale_pair_and_marks_a_machines(installation):
    records = [{"id": 1, "title": "Oak"}, {"id": 2, "title": "Oak"}]
    site = installation("site", records)
    site.store(1, {"title": "Eiche"})
    site.run("translate", "--locale", "de", "--publish")
    records[0]["title"] = "Pine"
    memory = site.run("export", "--locale", "de", "--distinct", "--format", "tmx", "-o", "-").stdout
    assert "Pine" not in memory
    assert '<prop type="x-engine">machine</prop><seg>Eiche</seg>' in memory


@pytest.mark.parametrize("kind", FILES)
def test_a_part_of_a_whole_translation_reaches_no_other_record(installation, kind):
    name, export_flags, import_flags = FILES[kind]
    records = [{"id": 1, "title": "Members", "body": BODY}]
    site = installation("site", records)
    site.store(1, {"body": BROKEN_ELSEWHERE})
    site.run("export", "--locale", "de", "-o", name, *export_flags)
    records.append({"id": 2, "title": "Guests", "body": "<p>Welcome.</p>"})
    site.run("import", name, *import_flags)
    assert [record["body"] for record in site.german().json()] == [BROKEN_ELSEWHERE, "<p>Welcome.</p>"]


@pytest.mark.parametrize("kind", FILES)
def test_what_a_translator_has_added_reaches_no_other_record(installation, kind):
    name, export_flags, import_flags = FILES[kind]
    records = [{"id": 1, "title": "Join us", "body": "<p>For members.</p>"}]
    site = installation("site", records)
    added = "Mach mit: https://members.test/door"
    site.store(1, {"title": added, "body": "<p>Für Mitglieder.</p>"})
    site.run("export", "--locale", "de", "-o", name, *export_flags)
    records.append({"id": 2, "title": "Join us"})
    site.run("import", name, *import_flags)
    assert titles(site.german()) == [added, "Join us"]


def test_after_a_move_a_whole_translation_is_still_served_only_whole(installation):
    records = [{"id": 1, "title": "Members", "body": BODY}]
    staging = installation("staging", records)
    staging.store(1, {"body": BROKEN_ELSEWHERE})
    staging.run("export", "--locale", "de", "-o", "de.xlf")
    records[0]["id"] = 7
    production = installation("production", records)
    production.run("import", "de.xlf", "--match", "text")
    assert production.german().json()[0]["body"] == BROKEN_ELSEWHERE
    records[0]["body"] = "<p>Welcome.</p>"
    assert production.german().json()[0]["body"] == "<p>Welcome.</p>"


@pytest.mark.parametrize("kind", FILES)
def test_another_places_translation_replaces_a_persons_draft_only_with_overwrite(installation, kind):
    name, export_flags, import_flags = FILES[kind]
    records = [{"id": 1, "title": "Oak", "body": "<p>A tree.</p>"}]
    site = installation("site", records)
    site.store(1, {"title": "Eiche", "body": "<p>Ein Baum.</p>"})
    site.run("export", "--locale", "de", "-o", name, *export_flags)
    records += [{"id": 2, "title": "Oak"}, {"id": 3, "title": "Oak"}]
    site.store(2, {"title": "Eichenholz"}, GERMAN_EDITOR, mode="draft")
    preview = {"X-Locale-Preview": "t-de"}
    assert "things/2/title has a person's draft" in site.run("import", name, *import_flags).stderr
    assert titles(site.german(**preview)) == ["Eiche", "Eichenholz", "Eiche"]
    site.run("import", name, *import_flags, "--overwrite")
    assert titles(site.german(**preview)) == ["Eiche"] * 3


def test_after_a_move_a_paid_text_is_still_hidden_from_other_editors(proxy, cli):
    staging = start(proxy, "paid", {"paid": WHOLE, None: TEASER})
    staging.put(ONE, json={"title": "Stuhl", "note": "Der Code ist 4711."}, headers=ANA).raise_for_status()
    staging.put(f"{ONE}?mode=draft", json={"note": "Der Code lautet 4711."}, headers=ANA).raise_for_status()
    cli("export", "--locale", "de", "-o", "de.xlf")
    production = proxy(staging.upstream, **staging.config | {"store": "sqlite:///production.db"})
    production.save()
    cli("import", "de.xlf", "--match", "text")
    shown = shown_to_bo(production)
    assert ("Stuhl" in shown, "4711" in shown) == (True, False)
    assert production.get(ONE, headers=ANA).json()["note"] == "Der Code ist 4711."


def test_an_upload_by_text_tells_nothing_of_a_hidden_draft(proxy):
    site = start(proxy, "paid", {"paid": WHOLE, None: TEASER})
    site.put(f"{ONE}?mode=draft", json={"note": "Der Code ist 4711."}, headers=ANA).raise_for_status()
    table = f"source,target\n{TEASER},Die Boote kamen.\n"
    answer = site.post("/_gateway/import?name=de.csv&locale=de&match=text", content=table, headers=BO).json()
    assert answer["heldBack"] == []
    assert "does not show you" in answer["unmatched"][0]
