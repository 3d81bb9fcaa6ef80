"""What the history tells of a change, and who may take it back."""

import pytest

from tests.admin.test_former_users import ANA, BO, ONE, TEASER, WHOLE, start
from tests.admin.translator import Translator
from tests.support.shop import EDITOR, GERMAN_EDITOR, Shop, stored_things

SECRET = "Der Code ist 4711."


def upload(client, table, headers, name="de.csv"):
    client.post("/_gateway/import", params={"name": name, "locale": "de"}, content=table, headers=headers)
    page = Translator(client, headers)
    page.settled()
    return page.ask("history")["changes"][0]["change"]


def texts_of(page, change):
    page.settled()
    records = page.ask("change", change=change)["records"]
    return [(text["original"], text["changes"], text["isDraft"]) for record in records for text in record["texts"]]


def test_a_change_has_its_texts_before_and_after_and_the_draft_that_went(proxy):
    client = proxy(Shop(), **stored_things())
    client.put(ONE, json={"title": "Sessel"}, headers=EDITOR)
    client.put(ONE + "?mode=draft", json={"title": "Hocker"}, headers=GERMAN_EDITOR)
    change = upload(client, "id,title\n1,Stuhl\n2,Tisch\n", EDITOR)
    assert texts_of(Translator(client), change) == [
        ("Chair", [["del", "Sessel"], ["ins", "Stuhl"]], False),
        ("Chair", [["del", "Hocker"]], True),
        ("Table", [["ins", "Tisch"]], False),
    ]


def test_a_large_change_comes_in_pages(proxy):
    client = proxy(Shop([{"id": n, "title": f"Thing {n}"} for n in range(30)]), **stored_things())
    change = upload(client, "id,title\n" + "".join(f"{n},Ding {n}\n" for n in range(30)), EDITOR)
    first = Translator(client).ask("change", change=change)
    second = Translator(client).ask("change", change=change, start=first["next"])
    assert (len({one["id"] for one in first["records"] + second["records"]}), second["next"]) == (30, None)


@pytest.mark.parametrize("masked", [TEASER, "(members only)", None])
def test_no_side_of_a_change_shows_a_hidden_text(proxy, masked):
    client = start(proxy, "paid", {"paid": WHOLE, None: masked})
    written = upload(client, f"id,title,note\n1,Stuhl,{SECRET}\n", ANA)
    client.delete(ONE, headers=ANA)
    ana, bo = Translator(client, ANA), Translator(client, BO)
    for change in (written, ana.ask("history")["changes"][0]["change"]):
        assert SECRET in str(texts_of(ana, change))
        shown = str(texts_of(bo, change))
        assert ("4711" in shown, "Stuhl" in shown) == (False, masked is not None)
        assert not bo.ask("change", change=change)["isWhole"]


@pytest.mark.parametrize(("for_admin", "taken", "left"), [(WHOLE, 1, 0), (TEASER, 0, 1), (None, 0, 1)])
def test_an_admin_undoes_an_agencys_upload_where_they_can_read_it(proxy, for_admin, taken, left):
    client = start(proxy, "agency", {"agency": WHOLE, None: for_admin})
    change = upload(client, f"id,note\n1,{SECRET}\n", ANA)
    answer = Translator(client, BO).ask("undo", {}, change=change)
    assert (answer["texts"], answer["left"], SECRET in client.get(ONE, headers=ANA).text) == (taken, left, bool(left))


def test_an_undo_marks_its_change_until_it_is_undone_itself(proxy, store_url):
    client = proxy(Shop(), store=store_url, **stored_things())
    page = Translator(client)
    change = upload(client, "id,title\n1,Stuhl\n2,Tisch\n", EDITOR, "from/agency\0.csv")
    client.put(ONE, json={"title": "Sessel"}, headers=EDITOR)

    def entry():
        return next(one for one in page.ask("history")["changes"] if one["change"] == change)

    undo = page.ask("undo", {}, change=change)["change"]
    assert (entry()["takenBack"], entry()["file"]) == (1, r"agency\x00.csv")
    page.ask("undo", {}, change=undo)
    assert entry()["takenBack"] == 0


def test_a_change_of_rich_text_has_only_the_paragraph_that_it_changed(proxy):
    shop = Shop([{"id": 1, "body": "<p>One.</p><p>Two.</p>"}])
    client = proxy(shop, **stored_things(fields={"body": "html"}))
    upload(client, "id,body\n1,<p>Eins.</p><p>Zwo.</p>\n", EDITOR)
    change = upload(client, "id,body\n1,<p>Eins.</p><p>Zwei.</p>\n", EDITOR)
    assert texts_of(Translator(client), change) == [("Two.", [["del", "Zwo"], ["ins", "Zwei"], ["same", "."]], False)]


MEANWHILE = {
    "a draft": (412, lambda client, shop: client.put(ONE + "?mode=draft", json={"title": "Sitz"}, headers=EDITOR)),
    "a new original": (412, lambda client, shop: shop.records[0].update(title="Sofa")),
    "a deleted record": (412, lambda client, shop: shop.records.pop(0)),
    "another record's text": (200, lambda client, shop: upload(client, "id,title\n2,Tisch\n", EDITOR)),
}


@pytest.mark.parametrize("name", MEANWHILE)
def test_an_import_holds_to_its_trial(proxy, name):
    status, happen = MEANWHILE[name]
    shop = Shop()
    client = proxy(shop, **stored_things())

    def send(query):
        return client.post(f"/_gateway/import?name=de.csv&{query}", content="id,title\n1,Stuhl\n", headers=EDITOR)

    fingerprint = send("dryRun").json()["fingerprint"]
    happen(client, shop)
    assert send(f"fingerprint={fingerprint}").status_code == status
    assert ("Stuhl" in client.get(ONE, headers=EDITOR).text) == (status == 200)
