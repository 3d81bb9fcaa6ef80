"""Who may see a text when its author has left or reads with other headers, and what a user may still undo."""

import pytest
from starlette.responses import Response

from gateway.server.loading import load
from gateway.texts.edits import unpacked
from tests.admin.test_access import everything_shown_to
from tests.admin.translator import Translator
from tests.support.shop import Shop, things

WHOLE = "The boats came in. The code for the gate is 4711."
TEASER = "The boats came in."
ONE = "/_gateway/translations/things/1/de"
ANA, BO = ({"Authorization": f"Bearer t-{name}"} for name in ("ana", "bo"))
PLAIN = {"name": "bo", "token": "t-bo", "edit": "all", "admin": True}


def ana(role, name="ana"):
    return {"name": name, "token": "t-ana", "edit": "all", **({"upstreamHeaders": {"X-Role": role}} if role else {})}


def start(proxy, role, notes):
    """`notes` has the text that each role gets, and under None what all others get."""

    def thing(request):
        note = notes.get(request.headers.get("x-role"), notes[None])
        return note and {"id": 1, "title": "Chair", "note": note}

    shop = Shop()
    shop.routes |= {
        "/api/things/1": lambda request: thing(request) or Response(status_code=404),
        "/api/things": lambda request: list(filter(None, [thing(request)])),
    }
    client = proxy(shop, users=[ana(role), PLAIN], resources=things(fields=["title", "note"], translations="store"))
    client.save()
    return client


def set_users(servers, client, *users):
    servers.run(client.gateway.reload(lambda: load({**client.config, "users": [*users, PLAIN]})))


def shown_to_bo(client):
    targets = (ONE, "/_gateway/export?locale=de", "/_gateway/texts?resource=things&locale=de")
    return everything_shown_to(Translator(client, BO)) + "".join(client.get(x, headers=BO).text for x in targets)


@pytest.mark.parametrize("others", [[], [ana(None)], [ana("free")], [ana("paid", "anna")]], ids=str)
def test_a_paid_text_stays_hidden_whatever_becomes_of_its_author(proxy, servers, others):
    client = start(proxy, "paid", {"paid": WHOLE, None: TEASER})
    client.put(ONE, json={"title": "Stuhl", "note": "Der Code ist 4711."}, headers=ANA).raise_for_status()
    set_users(servers, client, *others)
    shown = shown_to_bo(client)
    assert ("Stuhl" in shown, "4711" in shown) == (True, False)
    assert client.put(ONE, json={"note": "Egal"}, headers=BO).status_code == 403
    upload = client.post("/_gateway/import?name=de.csv", content="id,note\n1,Egal\n", headers=BO)
    assert "does not show you" in upload.json()["unmatched"][0]


@pytest.mark.parametrize("teaser", [TEASER, "The boats came…", "The boats came in. The code for the gate is ****."])
def test_it_stays_hidden_when_the_upstream_revokes_its_authors_key(proxy, teaser):
    notes = {"paid": WHOLE, None: teaser}
    client = start(proxy, "paid", notes)
    client.put(ONE, json={"note": "Der Code ist 4711."}, headers=ANA).raise_for_status()
    del notes["paid"]
    assert "4711" not in shown_to_bo(client)


def test_a_teaser_stays_one_when_the_tools_get_it_too(proxy):
    notes = {None: WHOLE, "agency": "The boats came…"}
    client = start(proxy, "agency", notes)
    client.put(ONE, json={"note": "Der Code ist 4711."}, headers=BO).raise_for_status()
    notes[None] = notes["agency"]
    assert ("4711" in client.get(ONE, headers=BO).text, "4711" in client.get(ONE, headers=ANA).text) == (True, False)


def test_it_stays_hidden_when_a_command_has_restored_it(proxy, cli):
    client = start(proxy, "paid", {"paid": WHOLE, None: TEASER})
    client.put(ONE, json={"note": "Der Code ist 4711."}, headers=ANA)
    client.delete(ONE, headers=ANA)
    cli("restore", "things", 1)
    assert ("4711" in client.get(ONE, headers=ANA).text, "4711" in shown_to_bo(client)) == (True, False)


@pytest.mark.parametrize(("role", "others"), [(None, []), ("agency", []), ("agency", [ana("new key")])], ids=str)
def test_a_text_that_the_tools_could_read_outlasts_its_author(proxy, servers, cli, role, others):
    notes = {None: WHOLE}
    client = start(proxy, role, notes)
    cli("status")
    client.put(ONE, json={"note": "Der Code ist 4711."}, headers=ANA).raise_for_status()
    notes[None] = "The gate is open."
    set_users(servers, client, *others)
    Translator(client, BO).renewed()
    assert Translator(client, BO).row("The gate is open.")["published"]["text"] == "Der Code ist 4711."
    assert client.put(ONE, json={"note": "Das Tor ist offen."}, headers=BO).is_success


@pytest.mark.parametrize(("author", "is_shown"), [("cli:ops", True), ("bo", True), ("ana", False), ("gone", False)])
def test_a_text_of_an_earlier_release_goes_by_its_authors_name(proxy, monkeypatch, author, is_shown):
    def as_stored_earlier(version, texts, details):
        return unpacked(version, texts, f'{{"note": ["{author}", 1, 1, null]}}')

    client = start(proxy, "paid", {"paid": WHOLE, None: TEASER})
    client.put(ONE, json={"note": "Der Code ist 4711."}, headers=ANA)
    monkeypatch.setattr("gateway.store.reading.unpacked", as_stored_earlier)
    assert ("4711" in client.get(ONE, headers=BO).text) == is_shown


@pytest.mark.parametrize("hidden", [None, "The boats…"])
def test_an_undo_leaves_what_has_since_been_hidden_from_the_user(proxy, cli, hidden):
    notes = {None: WHOLE}
    client = start(proxy, "agency", notes)
    page = Translator(client, ANA)
    cli("status")
    client.post("/_gateway/import?name=de.csv", content="id,note\n1,Der Code ist 4711.\n", headers=ANA)
    page.settled()
    [change] = page.ask("history")["changes"]
    notes["agency"] = hidden
    answer = page.ask("undo", {}, change=change["change"])
    assert (answer["texts"], answer["left"], answer["named"]) == (0, 1, [])
    assert "4711" in client.get("/de/api/things/1").text
    page.renewed()
    assert bool(page.ask("history")["changes"]) == bool(hidden)
    del notes["agency"]
    assert page.ask("undo", {}, change=change["change"])["texts"] == 1
