"""`machine.updateStale`: the machine's text follows a person's that has gone stale."""

import pytest

from tests.admin.translator import Translator

UPDATING = {"updateStale": True, "publish": True}
OLD = "A ticket costs 20 euros."
NEW = "A ticket now costs 90 euros."
PERSONS = "Eine Karte kostet 20 Euro."


def former(client):
    return [row["former"]["text"] for row in Translator(client).rows() if row["former"]]


def edited(site, new, machine=UPDATING, **more):
    client = site({"title": OLD, "body": f"<p>Hi.</p><p>{OLD}</p>"}, machine=machine, cache=False, **more)
    client.store(1, {"title": PERSONS, "body": f"<p>Hallo.</p><p>{PERSONS}</p>"})
    client.shop.records[0].update(title=new, body=f"<p>Hi.</p><p>{new}</p>")
    return client


@pytest.mark.parametrize("new", [NEW, "It costs 9 euros.", "Entry is free for all, on every day of the week."])
def test_readers_get_the_machines_text_and_the_reviewer_the_persons(site, cli, new):
    client = edited(site, new)
    client.translate()
    assert client.german() == {"id": 1, "title": new.upper(), "body": f"<p>Hallo.</p><p>{new.upper()}</p>"}
    assert (client.counts()["machine"], former(client)) == (2, [PERSONS, PERSONS])
    assert PERSONS in cli("restore", "things", 1, "--list").stdout


@pytest.mark.parametrize("machine", [{"publish": True}, {"updateStale": True}])
def test_without_both_keys_it_is_a_draft(site, machine):
    client = edited(site, NEW, machine)
    client.translate()
    assert (client.german()["title"], client.drafts()["title"]) == (NEW, NEW.upper())


@pytest.mark.parametrize("new", ["A ticket costs 20 Euros", "A ticket costs…", "A ticket costs *** euros."])
def test_a_harmless_edit_or_a_hidden_text_leaves_the_persons(site, new):
    client = edited(site, new)
    client.translate()
    assert Translator(client).rows()[0]["published"]["text"] == PERSONS


def test_an_answer_that_fails_a_check_leaves_the_persons(site):
    client = edited(site, NEW)
    client.engine.answer = lambda texts: [f"{text} <b>" for text in texts]
    client.translate()
    assert [row["published"]["text"] for row in Translator(client).rows()] == [PERSONS, "Hallo.", PERSONS]


def test_a_stale_whole_translation_is_followed_by_segments(site):
    client = site({"body": f"<p>Hi.</p><p>{OLD}</p>"}, machine=UPDATING, cache=False)
    client.store(1, {"body": f"<p>Hallo. {PERSONS}</p>"})
    client.shop.records[0]["body"] = f"<p>Hi.</p><p>{NEW}</p>"
    client.translate()
    assert (client.german()["body"], former(client)) == (f"<p>HI.</p><p>{NEW.upper()}</p>", [f"Hallo. {PERSONS}"])


def test_a_successor_is_filled_as_a_missing_text_is(site):
    client = edited(site, "Entry is free for all, on every day of the week.", {"publish": True})
    client.translate("--only", "missing")
    assert "ENTRY IS FREE" in client.german()["body"]
    assert "ENTRY IS FREE" not in client.german()["title"]


def test_a_new_link_is_followed_since_the_persons_text_cannot_be_served(site):
    client = edited(site, OLD)
    client.shop.records[0]["body"] = '<p>Hi.</p><p>A <a href="/t">ticket</a> costs 20 euros.</p>'
    client.translate()
    assert '<a href="/t">TICKET</a>' in client.german()["body"]


def test_a_persons_text_in_a_fallback_outlasts_a_typo(site):
    languages = [
        "en",
        *({"locale": x, "fallbackType": "fallback", "fallbacks": y} for x, y in (("de", []), ("de-CH", ["de"]))),
    ]
    client = edited(site, OLD.replace("ticket", "tikcet"), languages=languages)
    client.translate()
    assert client.get("/de-ch/api/things/1").json()["title"] == PERSONS
