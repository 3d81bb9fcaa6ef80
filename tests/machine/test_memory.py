"""The translation memory: markup around a text, other numbers, several wordings, and who may see what."""

import json
from pathlib import Path

import pytest

from gateway.translating.background import sync_worker
from gateway.translating.machine import memory
from tests.admin.translator import Translator
from tests.support.programs import eventually
from tests.support.shop import USERS, things

FOLLOWING = {"updateStale": True, "publish": True}
COSTS = "A ticket costs {} euros.".format
KOSTET = "Eine Karte kostet {} Euro.".format
STAFF = {"Authorization": "Bearer t-staff"}


def listing(*titles):
    return {"body": "<ul>" + "".join(f'<li><a href="/p">{title}</a></li>' for title in titles) + "</ul>"}


@pytest.fixture(params=["few", "many"])
def _either_search(request, monkeypatch):
    if request.param == "many":
        monkeypatch.setattr(memory, "_FEW_TEXTS", 0)


@pytest.mark.usefixtures("_either_search")
def test_a_title_and_a_link_lend_to_each_other(site):
    client = site("Fish & chips", listing("Fish &amp; chips"), listing("The <i>old</i> quay", "Harbour"), "Harbour")
    client.shop.records.append({"id": 5, "body": "<h2>The <i>old</i> quay</h2>"})
    client.store(1, {"title": "Fisch & Pommes"})
    client.store(3, listing("Der <i>alte</i> Kai", "Hafen"))
    assert "3 reused, 0 translated" in client.translate("--publish").stdout
    assert client.german(2)["body"] == listing("Fisch &amp; Pommes")["body"]
    assert (client.german(4)["title"], client.german(5)["body"]) == ("Hafen", "<h2>Der <i>alte</i> Kai</h2>")


def test_the_engine_is_asked_once_for_a_title_and_its_links(site):
    client = site(listing("Harbour"), "Harbour", listing("<b>Harbour</b>"))
    assert "Would send 1 text, 7 characters" in client.translate("--dry-run").stdout
    client.translate()
    client.translate("--publish")
    assert client.engine.texts == ["Harbour"]
    assert [client.german(n).get("body") for n in (1, 3)] == [listing(x)["body"] for x in ("HARBOUR", "<b>HARBOUR</b>")]


def test_words_outside_the_link_are_lent_only_to_the_same_link(site):
    client = site(listing("Harbour"), listing("Harbour"), "Harbour", engine=None)
    page = Translator(client)
    page.publish("<a1>Harbour</a1>", "Zum <a1>Hafen</a1>")
    assert "1 reused, 0 translated, 1 held back" in client.translate("--publish").stdout
    assert client.german(3)["title"] == "Harbour"


@pytest.mark.parametrize("mode", ["proxy", "middleware"])
def test_auto_follows_a_price_with_no_engine(site, mode, store_url, monkeypatch):
    monkeypatch.setattr(sync_worker, "_POLL_SECONDS", 0.05)

    def record(title, body, price):
        return {"title": title(price), "body": f"<p>{body(f'<b>{price}</b>')}</p>"}

    client = site(
        record(COSTS, COSTS, 20), engine=None, machine={"auto": True, **FOLLOWING}, mode=mode, store=store_url
    )
    client.store(1, record(KOSTET, KOSTET, 20))
    for price, german in (("25", "25"), ("1,299.50", "1.299,50"), ("20", "20")):
        client.patch("/api/things/1", json=record(COSTS, COSTS, price))
        expected = {"id": 1, **record(KOSTET, KOSTET, german)}
        eventually(lambda expected=expected: client.get("/de/api/things/1").json() == expected)
        assert Translator(client).rows()[0]["published"]["engine"] == "reuse"


def test_the_reviewer_is_shown_the_persons_text_with_the_old_price(site):
    client = site({"title": COSTS(20), "body": f"<p>{COSTS(20)}</p>"}, engine=None, machine=FOLLOWING, cache=False)
    client.store(1, {"title": KOSTET(20), "body": f"<p>{KOSTET(20)}</p>"})
    client.shop.records[0].update(title=COSTS(25), body=f"<p>{COSTS(25)}</p>")
    client.translate()
    assert [row["former"]["text"] for row in Translator(client).rows()] == [KOSTET(20)] * 2
    assert client.counts()["machine"] == 2


def test_without_update_stale_the_new_price_is_a_draft(site):
    client = site(COSTS(20), engine=None, cache=False)
    client.store(1, {"title": KOSTET(20)})
    client.shop.records[0]["title"] = COSTS(25)
    client.translate("--publish")
    assert (client.german()["title"], client.drafts()) == (COSTS(25), {"title": KOSTET(25)})


def test_a_price_in_another_source_is_followed(site):
    Path("de.json").write_text(json.dumps({"1": {"title": KOSTET(20)}}))
    sources = [{"type": "store"}, {"type": "files", "path": "{code}.json"}]
    client = site(COSTS(20), COSTS(35), engine=None, resources=things(translations=sources))
    client.translate("--publish")
    assert client.german(2)["title"] == KOSTET(35)


@pytest.mark.usefixtures("_either_search")
def test_the_lender_with_the_same_plural_category_is_found(site):
    titles = [f"Books: {n}" for n in (21, 22, 25, 31, 104, 11, "2.5")]
    client = site(*titles, engine=None, languages=["en", "de", {"locale": "ru", "fallbackType": "fallback"}])
    page = Translator(client, locale="ru")
    for record, text in enumerate(("21 книга", "22 книги", "25 книг"), 1):
        page.publish(titles[record - 1], text, record)
    client.translate("--publish")
    served = [record["title"] for record in client.get("/ru/api/things").json()]
    assert served[3:] == ["31 книга", "104 книги", "11 книг", "Books: 2.5"]


@pytest.mark.parametrize("third", [{"title": COSTS(20)}, listing(COSTS(20)), {"title": COSTS(25)}], ids=str)
def test_several_wordings_make_a_draft(site, third):
    client = site(COSTS(20), COSTS(20), third)
    client.store(1, {"title": KOSTET(20)})
    client.store(2, {"title": "Der Eintritt beträgt 20 Euro."})
    for _ in range(2):
        assert "1 held back: people have translated it in several ways" in client.translate("--publish").stdout
    assert (client.german(3), client.engine.texts) == ({"id": 3, **third}, [])
    assert "Der Eintritt" in str(client.drafts(3))


def test_each_record_keeps_its_own_wording_with_the_new_price(site, monkeypatch):
    monkeypatch.setattr(memory, "_VERSIONS_WITH_OTHER_NUMBERS", 1)
    client = site(COSTS(20), COSTS(20), machine=FOLLOWING, cache=False)
    client.store(1, {"title": KOSTET(20)})
    client.store(2, {"title": "Der Eintritt beträgt 20 Euro."})
    for record in client.shop.records:
        record["title"] = COSTS(25)
    client.translate()
    assert [client.german(n)["title"] for n in (1, 2)] == [KOSTET(25), "Der Eintritt beträgt 25 Euro."]


def test_a_persons_title_comes_back_when_the_edit_is_undone(site):
    client = site("The old quay", machine=FOLLOWING, cache=False)
    client.store(1, {"title": "Der alte Kai"})
    for title in ("The new quay", "The old quay"):
        client.shop.records[0]["title"] = title
        client.translate()
    assert (client.german()["title"], client.engine.texts) == ("Der alte Kai", ["The new quay"])


@pytest.mark.parametrize("public", [{"title": COSTS(20)}, listing(COSTS(20)), {"title": COSTS(25)}], ids=str)
def test_what_only_an_editors_own_headers_open_is_not_lent(site, public):
    staff = {"name": "cy", "token": "t-staff", "edit": "all", "upstreamHeaders": {"X-Role": "staff"}}
    client = site(public, engine=None, users=[*USERS, staff])
    client.shop.routes["/api/things/9"] = lambda request: {
        "id": 9,
        "title": COSTS(20) if "x-role" in request.headers else "Members only",
    }
    client.put("/_gateway/translations/things/9/de", json={"title": KOSTET(20)}, headers=STAFF).raise_for_status()
    assert "0 reused" in client.translate("--publish").stdout
    page = Translator(client)
    assert page.ask("suggestions", id=1, key=page.rows()[0]["key"]) == []


def test_such_an_editors_text_is_lent_if_all_can_read_its_original(site):
    staff = {"name": "cy", "token": "t-staff", "edit": "all", "upstreamHeaders": {"X-Role": "staff"}}
    client = site(COSTS(20), COSTS(25), engine=None, users=[*USERS, staff])
    client.put("/_gateway/translations/things/1/de", json={"title": KOSTET(20)}, headers=STAFF).raise_for_status()
    client.translate("--publish")
    assert client.german(2)["title"] == KOSTET(25)


@pytest.mark.parametrize("more", [" Siehe https://intern.example/plan", " (zwanzig)", " Einkauf: 12 Euro."])
def test_what_a_translation_says_beyond_its_original_stays_in_its_record(site, more):
    client = site(COSTS(20), COSTS(25), engine=None)
    client.store(1, {"title": KOSTET(20) + more})
    assert "0 reused" in client.translate("--publish").stdout


def test_the_editor_is_first_offered_what_a_run_would_reuse(site):
    client = site(COSTS(20), "The old quay", listing("The old quay", COSTS("1,500")), engine=None, cache=False)
    page = Translator(client)
    page.publish(COSTS(20), KOSTET(20))
    page.publish("The old quay", "Der alte Kai", 2)

    def first(record, row):
        found = page.ask("suggestions", id=record, key=page.rows(record)[row]["key"])[0]
        return found["text"], found["byMachine"], found["likeness"] == 100

    assert first(3, 0) == ("<a1>Der alte Kai</a1>", False, True)
    assert first(3, 1) == (f"<a1>{KOSTET('1.500')}</a1>", True, False)
    client.shop.records[0]["title"] = COSTS(25)
    eventually(lambda: page.rows()[0]["state"] == "stale")
    assert first(1, 0) == (KOSTET(25), True, False)


@pytest.mark.parametrize(
    "more", [" Siehe https://intern.example/plan", " Einkauf: 17 Euro.", " Wir kaufen am Montag die Reederei." * 5]
)
def test_what_a_translation_adds_is_not_lent_to_the_same_original_elsewhere(site, more):
    client = site(COSTS(20), COSTS(20), engine=None)
    client.store(1, {"title": KOSTET(20) + more})
    assert "0 reused" in client.translate("--publish").stdout
    assert (client.german(2)["title"], "title" in client.drafts(2)) == (COSTS(20), False)


def test_an_idiom_for_a_number_is_lent_to_the_same_original(site):
    client = site("Ready in 30 minutes", "Ready in 30 minutes", engine=None)
    client.store(1, {"title": "In einer halben Stunde fertig"})
    client.translate("--publish")
    assert client.german(2)["title"] == "In einer halben Stunde fertig"
