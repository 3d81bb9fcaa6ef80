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
