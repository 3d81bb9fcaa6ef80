"""A whole translation may break its paragraphs elsewhere than the original. Its parts then tell of each other."""

import json

import pytest

from gateway.server.loading import load
from tests.admin.test_access import everything_shown_to
from tests.admin.translator import Translator
from tests.support.shop import EDITOR, USERS, Shop, things

FIRST = "<p>The boats came in.</p>"
WHOLE = FIRST + "<p>The code is banana. Keep it to yourself.</p>"
BROKEN_ELSEWHERE = "<p>Die Boote kamen. Der Code ist Banane.</p><p>Behalte ihn für dich.</p>"
SWAPPED = "<p>Der Code ist Banane.</p><p>Die Boote kamen heim. Behalte es für dich.</p>"
PAIRED = "<p>Die Boote kamen.</p><p>Der Code ist Banane. Behalte ihn für dich.</p>"
ONE = "/_gateway/translations/things/1/de"
VISITOR = {"X-Role": "visitor"}
AGENCY = {"name": "agency", "token": "t-agency", "edit": "all", "upstreamHeaders": VISITOR}


def start(proxy, servers, german, *, has_format, teaser=FIRST, stale=None):
    shop = Shop([{"id": 1, "body": WHOLE}])

    def thing(request):
        return {"id": 1, "body": teaser} if request.headers.get("x-role") else shop.records[0]

    def resources(field):
        return things(fields=[field], translations="store", stale=stale)

    shop.routes |= {"/api/things/1": thing, "/api/things": lambda request: [thing(request)]}
    formatted = resources({"body": "html"})
    client = proxy(shop, users=[*USERS, AGENCY], resources=formatted if has_format else resources("body"), cache=False)
    client.put(ONE, json={"body": german}, headers=EDITOR).raise_for_status()
    client.config["resources"] = formatted
    servers.run(client.gateway.reload(lambda: load(client.config)))
    client.save()
    client.shop = shop
    return client


def body(client, **headers):
    return client.get("/de/api/things/1", headers=headers).json()["body"]


@pytest.mark.parametrize("stale", [None, "serve", "fallback"])
@pytest.mark.parametrize("teaser", [FIRST, FIRST + "<p>Subscribe!</p>"])
@pytest.mark.parametrize(
    ("german", "has_format"), [(BROKEN_ELSEWHERE, False), (BROKEN_ELSEWHERE, True), (SWAPPED, False)]
)
def test_no_part_is_served_for_a_part_of_the_original(proxy, servers, german, has_format, teaser, stale):
    client = start(proxy, servers, german, has_format=has_format, teaser=teaser, stale=stale)
    for _ in ("as it was written", "once a write has stored it as segments"):
        assert (body(client), body(client, **VISITOR)) == (german, teaser)
        client.put(ONE + "?mode=draft", json={"body": None}, headers=EDITOR)


def test_no_part_is_served_beside_a_paragraph_that_says_something_else(proxy, servers):
    redacted = WHOLE.replace("banana", "secret")
    client = start(proxy, servers, BROKEN_ELSEWHERE, has_format=False, teaser=redacted)
    assert body(client, **VISITOR) == redacted


def test_a_restricted_editor_sees_no_part_either(proxy, servers):
    client = start(proxy, servers, BROKEN_ELSEWHERE, has_format=False)
    headers = {"Authorization": "Bearer t-agency"}
    shown = everything_shown_to(Translator(client, headers)) + client.get(ONE, headers=headers).text
    assert "Banane" not in shown + client.get("/_gateway/export?locale=de", headers=headers).text


def test_paragraphs_that_were_written_to_pair_up_stand_alone(proxy, servers):
    client = start(proxy, servers, PAIRED, has_format=True)
    assert body(client, **VISITOR) == "<p>Die Boote kamen.</p>"


def test_after_a_paragraph_is_deleted_the_rest_is_stale_until_it_is_confirmed(proxy, servers, cli):
    client = start(proxy, servers, PAIRED, has_format=False)
    client.shop.records[0]["body"] = FIRST
    assert (body(client), json.loads(cli("status", "--json").stdout)["things"]["de"]["stale"]) == (FIRST, 1)
    Translator(client).publish("The boats came in.", "Die Boote kamen.")
    assert body(client) == "<p>Die Boote kamen.</p>"
