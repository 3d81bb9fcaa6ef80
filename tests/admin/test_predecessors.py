"""A translator sees what a text was translated as before, however much its original has changed."""

import json
from pathlib import Path

import pytest

from tests.admin.test_access import everything_shown_to
from tests.admin.translator import Translator
from tests.support.shop import EDITOR, USERS, Shop, stored_things

ONE = "/_gateway/translations/things/1/de"
AGENCY = {"name": "agency", "token": "t-agency", "edit": "all", "upstreamHeaders": {"X-Role": "agency"}}
LONG = "Boats leave from the northern pier whenever the tide and the weather allow it."


def paragraphs(*texts):
    return "".join(f"<p>{text}</p>" for text in texts)


def start(proxy, old, german="Alter Text."):
    shop = Shop([{"id": 1, "body": paragraphs("First.", old, "Last.")}])
    client = proxy(shop, **{**stored_things(fields=[{"body": "html"}]), "users": [*USERS, AGENCY]}, cache=False)
    client.save()
    client.shop = shop
    page = Translator(client)
    for original, text in zip([row["original"] for row in page.rows()], ("Erster.", german, "Letzter."), strict=True):
        page.publish(original, text)
    return client, page


def edit(client, page, *texts):
    client.shop.records[0]["body"] = paragraphs(*texts)
    page.renewed()


@pytest.mark.parametrize(
    ("old", "body", "at"),
    [
        ("We open at nine.", ["First.", f"We open at nine. {LONG}", "Last."], 1),
        ("We open at nine.", ["First.", "Last.", f"{LONG} We open at nine."], 2),
        ("We open at nine. Dogs may come.", [f"We open at nine. {LONG}", "First.", "Last."], 0),
        ("Sunset at the old harbour", ["First.", "Last.", f"{LONG} (the harbour at sunset)"], 2),
        ("港の夕日です", ["First.", "Last.", "北の桟橋から今年の春に撮影した、港の夕日の写真です"], 2),
        ("Open", ["First.", "Closed", "Last."], 1),
    ],
)
def test_it_is_stale_with_its_old_text_everywhere(proxy, cli, old, body, at):
    client, page = start(proxy, old)
    edit(client, page, *body)
    row = page.rows()[at]
    assert (row["state"], row["published"]["text"]) == ("stale", "Alter Text.")
    assert "".join(text for kind, text in row["changes"] if kind != "ins") == old
    assert (page.counts(), page.ids(search="alter text")) == ({"translated": 2, "stale": 1}, ["1"])
    counts = json.loads(cli("status", "--json").stdout)["things"]["de"]
    assert counts == {"translated": 2, "stale": 1, "missing": 0, "orphaned": 0}

    cli("export", "--locale", "de", "--only", "stale", "-o", "de.json")
    assert "Alter Text." in Path("de.json").read_text()
    assert cli("import", "de.json").stdout.startswith("0 new, 0 changed, 1 unchanged")
    assert "Alter Text." not in client.get("/de/api/things/1").text

    page.publish(row["original"], "Alter Text.")
    assert "Alter Text." in client.get("/de/api/things/1").text


def test_both_halves_of_a_split_paragraph_have_its_text(proxy, cli):
    client, page = start(proxy, f"{LONG} Dogs may come.")
    edit(client, page, "First.", LONG, "Dogs may come.", "Last.")
    assert [(row["state"], row["published"]["text"]) for row in page.rows()[1:3]] == [("stale", "Alter Text.")] * 2
    cli("export", "--locale", "de", "-o", "de.csv")
    assert cli("import", "de.csv").stdout.startswith("0 new, 0 changed, 4 unchanged")


def test_an_unrelated_text_in_another_place_is_missing(proxy):
    client, page = start(proxy, "We open at nine.")
    edit(client, page, "First.", "Last.", LONG)
    assert page.counts() == {"translated": 2, "missing": 1}


@pytest.mark.parametrize("for_staff", ["The code is 4711.", "Nothing like it was before."])
def test_a_notice_does_not_show_what_it_hides(proxy, for_staff):
    client, page = start(proxy, "The code is 4711.", "Der Code ist 4711.")
    edit(client, page, "First.", for_staff, "Last.")
    whole = client.shop.records[0]

    def thing(request):
        return {"id": 1, "body": paragraphs("First.", "Subscribe!", "Last.")} if "x-role" in request.headers else whole

    client.shop.routes |= {"/api/things/1": thing, "/api/things": lambda request: [thing(request)]}
    agency = Translator(client, {"Authorization": "Bearer t-agency"})
    exported = client.get("/_gateway/export?locale=de", headers=agency.headers).text
    assert "4711" not in everything_shown_to(agency) + exported
    assert (agency.row("Subscribe!")["state"], "Subscribe!" in exported) == ("missing", True)


def test_a_new_link_changes_no_later_mark(proxy):
    old = 'Tickets cost 12 at <a href="/d">the desk</a> or <b>online</b>, as they have for all these many years.'
    client, page = start(
        proxy, old, "Karten kosten 12 <a1>am Schalter</a1> oder <b2>online</b2>, wie seit vielen Jahren."
    )
    edit(client, page, "First.", '<a href="/n">New</a> ' + old.replace("12", "14"), "Last.")
    changed = [run for run in page.rows()[1]["changes"] if run[0] != "same"]
    assert changed == [["ins", "<a1>New</a1> "], ["del", "12"], ["ins", "14"]]


@pytest.mark.parametrize("scope", [{"id": 1}, {}])
def test_publishing_drafts_asks_whether_their_original_has_changed(proxy, scope):
    client, page = start(proxy, "It costs 20 euros.")
    page.draft("It costs 20 euros.", "Es kostet 20 Euro.")
    page.settled()
    client.shop.records[0]["body"] = paragraphs("First.", "It costs 90 euros.", "Last.")
    answer = page.publish_all(**scope)
    assert (answer["texts"], answer["reasons"][0][0]) == (0, "its original has changed since it was written")
    assert "20 Euro" not in client.get(ONE, headers=EDITOR).text
