import json
import re
from pathlib import Path

from tests.support.shop import EDITOR, USERS, Shop, stored_things, things


def test_orphans_are_listed_by_key_and_can_be_removed(proxy, cli):
    shop = Shop([{"id": 1, "title": "Chair", "teaser": "Comfy"}, {"id": 2, "title": "Table"}])
    client = proxy(shop, **stored_things())
    client.save()
    client.put("/_gateway/translations/things/1/de", json={"title": "Stuhl", "teaser": "Bequem"}, headers=EDITOR)
    client.put("/_gateway/translations/things/2/fr", json={"title": "Table"}, headers=EDITOR)
    del shop.records[0]["teaser"], shop.records[1]
    assert cli("status", "--orphans").stdout == "de things/1/teaser\nfr things/2/title\n"

    client.put("/_gateway/translations/things/1/de", json={"teaser": None}, headers=EDITOR).raise_for_status()
    client.delete("/_gateway/translations/things/2/fr", headers=EDITOR).raise_for_status()
    assert cli("status", "--orphans").stdout == ""
    assert client.get("/de/api/things/1").json()["title"] == "Stuhl"
    assert "--json" in cli("status", "--orphans", "--json", status=2).stderr


def test_a_resource_whose_records_cannot_be_found_is_named(proxy, cli):
    proxy(Shop(), users=USERS, resources=things(translations="store", list=[])).save()
    for command in (["status"], ["export", "--locale", "de", "-o", "de.po"]):
        assert "things: no record was found, and it has no `list`" in cli(*command).stderr


def test_paragraphs_whose_field_has_become_blank_are_stale_and_no_orphans(proxy, cli):
    shop = Shop([{"id": 1, "body": "<p>Oak.</p><p>Comfy.</p>"}])
    client = proxy(shop, **stored_things(fields=[{"body": "html"}]))
    client.save()
    client.put("/_gateway/translations/things/1/de", json={"body": "<p>Eiche.</p><p>Bequem.</p>"}, headers=EDITOR)
    shop.records[0]["body"] = ""
    counts = client.get("/_gateway/coverage", headers=EDITOR).json()["things"]["de"]
    assert (counts["stale"], counts["orphaned"], cli("status", "--orphans").stdout) == (2, 0, "")


def test_a_translation_of_a_blank_is_stored_with_a_warning(proxy, cli):
    client = proxy(Shop([{"id": 1, "title": "Chair", "teaser": ""}]), **stored_things())
    client.save()
    Path("de.csv").write_text("id,title,teaser\n1,Stuhl,Bequem\n")
    assert re.findall(r"things/1/(\w+): its original is blank", cli("import", "de.csv").stderr) == ["teaser"]
    put = client.put("/_gateway/translations/things/1/fr", json={"title": "Chaise", "teaser": "Doux"}, headers=EDITOR)
    assert put.headers["x-locale-warning"].startswith("teaser: its original is blank")
    assert client.get("/de/api/things/1").json()["teaser"] == "Bequem"


def test_the_words_to_translate_are_counted_in_all_and_in_distinct_texts(proxy, cli):
    records = [
        {"id": 1, "title": "Oak chair", "body": "<h2>Oak chair</h2><p>Sit <b>down</b> now.</p>"},
        {"id": 2, "title": "Table", "body": "<p>Sit <b>down</b> now.</p>"},
    ]
    client = proxy(Shop(records), **stored_things(fields=["title", {"body": "html"}]))
    client.save()
    client.put("/_gateway/translations/things/2/de", json={"title": "Tisch"}, headers=EDITOR)
    assert json.loads(cli("status", "--words", "--json", "--locale", "de,fr").stdout) == {
        "de": {"words": 10, "distinctWords": 5},
        "fr": {"words": 11, "distinctWords": 6},
    }
    records[1]["title"] = "Long table"
    line = "Words to translate into de: 12, or 7 in distinct texts.\n"
    assert cli("status", "--locale", "de").stderr == cli("status", "--locale", "de", "--words").stdout == line
    counts = {"translated": 0, "stale": 1, "missing": 4, "orphaned": 0}
    assert json.loads(cli("status", "--locale", "de", "--json").stdout) == {"things": {"de": counts}}


def test_status_fails_on_the_named_states_of_the_named_languages(proxy, cli):
    shop = Shop([{"id": 1, "title": "Chair", "teaser": ""}])
    client = proxy(shop, **stored_things())
    client.save()
    client.put("/_gateway/translations/things/1/de", json={"title": "Stuhl"}, headers=EDITOR)
    cli("status", "--locale", "de", "--fail-on", "missing,stale")
    assert "1 missing in fr" in cli("status", "--fail-on", "missing,stale", status=1).stderr
    shop.records[0]["title"] = "Bench"
    cli("status", "--locale", "de", "--fail-on", "missing")
    failed = cli("status", "--locale", "de", "--fail-on", "missing, Stale", "--json", status=1)
    assert (json.loads(failed.stdout)["things"]["de"]["stale"], failed.stderr) == (
        1,
        "Failed on texts: 1 stale in de.\n",
    )
    for wrong in ("", "mising", "translated"):
        assert "use some of missing" in cli("status", "--fail-on", wrong, status=2).stderr
    cli("status", "--locale", "xx", "--fail-on", "missing", status=1)
