"""`history` and `undo`, on SQLite and PostgreSQL."""

import json
from pathlib import Path

import pytest

from tests.support.programs import eventually
from tests.support.shop import EDITOR, GERMAN_EDITOR, Shop, stored_things, titles

ONE = "/_gateway/translations/things/1/de"
BODY = '<p>One <a href="/a">link</a>.</p><p>Two words.</p>'


@pytest.fixture
def client(proxy, store_url, cli):
    shop = Shop([{"id": 1, "title": "Chair", "teaser": "Comfy", "body": BODY}, {"id": 2, "title": "Table"}])
    client = proxy(shop, store=store_url, **stored_things(fields=["title", "teaser", {"body": "html"}]))
    client.save()
    client.history = lambda: json.loads(cli("history", "--json").stdout)

    def store(values, path=ONE, headers=EDITOR):
        assert client.put(path, json=values, headers=headers).status_code == 200
        return client.history()[0]["change"]

    client.store, client.stored = store, lambda query="": client.get(ONE + query, headers=EDITOR).json()
    return client


def test_an_import_is_taken_back_but_for_what_has_changed_since(client, cli):
    client.store({"title": "Sessel"})
    Path("things.csv").write_text("id,title,teaser\n1,Stuhl,Weich\n2,Tisch,\n")
    cli("import", "things.csv", "--locale", "de")
    client.store({"teaser": "Bequem"}, headers=GERMAN_EDITOR)
    corrected, imported, first = client.history()
    assert corrected["change"] > imported["change"] > first["change"]
    assert (corrected["author"], corrected["way"], corrected["texts"]) == ("bo", "api", 1)
    assert [imported[key] for key in ("way", "texts", "records", "languages")] == ["import", 3, 2, ["de"]]
    assert "2 records of things in de" in cli("history", "--limit", 2).stdout.splitlines()[-1]
    eventually(lambda: titles(client.get("/de/api/things")) == ["Stuhl", "Tisch"])

    result = cli("undo", imported["change"])
    assert result.stderr == "left: things/1/teaser in de has changed again since\n"
    assert result.stdout.startswith(f"Took back 2 texts of change {imported['change']}, and left 1.")
    eventually(lambda: titles(client.get("/de/api/things")) == ["Sessel", "Table"])
    assert client.stored() == {"title": "Sessel", "teaser": "Bequem"}
    assert "nothing of change" in cli("undo", imported["change"], status=1).stderr

    cli("undo", client.history()[0]["change"])
    eventually(lambda: titles(client.get("/de/api/things")) == ["Stuhl", "Tisch"])


def test_changes_are_taken_back_one_after_another(client, cli):
    numbers = [client.store({"title": title}) for title in ("Eins", "Zwei", None, "Vier")]
    found = []
    for number in reversed(numbers):
        cli("undo", number)
        found.append(client.stored().get("title"))
    assert found[:3] == [None, "Zwei", "Eins"]
    assert titles(client.get("/de/api/things"))[0] == "Chair"


def test_a_draft_returns_with_the_undo_of_its_publishing_unless_that_is_left(client, cli):
    client.store({"title": "Stuhl", "teaser": "Weich"}, ONE + "?mode=draft")
    published = client.store({"title": "Stuhl", "teaser": "Weich"})
    client.store({"teaser": "Bequem"})
    assert "left 1" in cli("undo", published).stdout
    assert (client.stored(), client.stored("?mode=draft")) == ({"teaser": "Bequem"}, {"title": "Stuhl"})


def test_a_field_never_ends_up_both_whole_and_in_segments(client, cli):
    whole = '<p>Ein <a href="/de">Link</a>.</p>'
    client.store({"body": whole})
    deleted = client.store({"body": None})
    by_segment = client.store({"body": '<p>Ein <a href="/a">Link</a>.</p><p>Zwei Wörter.</p>'})
    assert "things/1/body in de has changed again" in cli("undo", deleted, status=1).stderr
    cli("undo", by_segment)
    cli("undo", deleted)
    assert client.stored("?segments") == {"body": whole}


def test_a_deleted_record_gets_its_translations_back(client, cli):
    client.store({"title": "Stuhl"})
    client.store({"title": "Chaise"}, ONE.replace("/de", "/fr"))
    client.delete("/api/things/1")
    retired = client.history()[0]
    assert (retired["way"], retired["languages"]) == ("delete", ["de", "fr"])
    assert "Took back 2 texts" in cli("undo", retired["change"]).stdout


def test_numbers_that_are_no_change_of_the_site(client, cli):
    assert client.history() == []
    for number in (7, 10**30):
        assert f"has no change {number}" in cli("undo", number, status=1).stderr


def test_no_store_is_made_for_asking(cli, tmp_path):
    Path("sites.yaml").write_text("languages: [en, de]\n")
    assert cli("history", "--json").stdout == "[]\n"
    for command in (("undo", 1), ("dump", "-o", "x")):
        assert "there is no store yet" in cli(*command, status=1).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["sites.yaml"]
