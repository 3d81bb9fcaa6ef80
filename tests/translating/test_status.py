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
