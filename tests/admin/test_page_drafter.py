"""In a real Chromium: a user who may not publish is offered nothing that would fail, and is told of drafts."""

import re

import pytest
from playwright.sync_api import expect

from tests.admin.pages import at, axe_faults, box, listed, press, row, write

AGENCY = {"name": "agency", "token": "t-agency", "edit": "de", "publish": []}
RECORD = "resource=things&locale=de&id=1"


@pytest.fixture
def as_agency():
    """Opens the page. No request of it may be refused."""
    refused = []

    def open_page(client, query):
        page = client.open(query, secret="t-agency")
        page.on("response", lambda response: response.status == 403 and refused.append(response.url))
        return page

    yield open_page
    assert refused == []


def publishing_actions(page):
    return page.get_by_role("button", name=re.compile("publish|confirm", re.IGNORECASE))


def test_ctrl_enter_saves_a_draft_for_review_and_goes_on(site, as_agency):
    client = site({"title": "Harbour", "teaser": "Boats"}, "Market", users=[AGENCY])
    page = as_agency(client, RECORD)
    at(page, "Harbour")
    expect(page.get_by_role("button", name="Save for review")).to_be_visible()
    write(page, "Hafen", "Control+Enter")
    at(page, "Boats")
    expect(page.get_by_text("Saved as a draft for review: Hafen")).to_be_visible()
    expect(page.get_by_text("Warning")).to_have_count(0)
    press(page, "Control+Shift+Enter")
    expect(page.get_by_text("A reviewer publishes them.")).to_be_visible()
    expect(publishing_actions(page)).to_have_count(0)
    assert axe_faults(page) == {}
    write(page, "Boote", "Control+Enter")
    at(page, "Market")
    assert (client.drafts(), client.served()["title"]) == (["Hafen", "Boote"], "Harbour")

    press(page, "F1")
    expect(page.get_by_role("dialog")).to_contain_text("Save this text as a draft for review")
    expect(page.get_by_role("dialog")).not_to_contain_text("Ctrl+Shift+Enter")
    page.goto(f"{client.url}/_gateway/?resource=things&locale=de&show=draft")
    expect(listed(page)).to_have_count(1)
    expect(publishing_actions(page)).to_have_count(0)


def test_a_published_text_is_neither_confirmed_nor_unpublished(site, as_agency):
    client = site({"title": "Harbour", "teaser": "Boats"}, "Market", users=[AGENCY])
    client.ana.settled()
    client.ana.publish("Harbour", "Hafen")
    client.ana.publish("Boats", "Boote")
    client.shop.records[0] |= {"title": "Closed harbour", "teaser": "No boats"}
    client.ana.renewed()
    page = as_agency(client, RECORD)
    at(page, "harbour")
    expect(publishing_actions(page)).to_have_count(0)
    press(page, "Control+Enter")
    expect(page.get_by_text("The text is unchanged, so there is no draft to review.")).to_be_visible()
    at(page, "oats")
    box(page, "oats").fill("")
    press(page, "Control+Enter")
    expect(page.get_by_text("An empty box cannot be saved.")).to_be_visible()
    expect(publishing_actions(page)).to_have_count(0)
    write(page, "Keine Boote", "Control+Enter")
    at(page, "Market")
    assert client.drafts() == ["Keine Boote"]
    assert [one["published"]["text"] for one in client.ana.rows()] == ["Hafen", "Boote"]


def test_a_draft_of_an_earlier_original_is_renewed(site, as_agency):
    client = site({"title": "Harbour", "teaser": "Boats"}, users=[AGENCY])
    client.ana.settled()
    client.ana.draft("Harbour", "Hafen")
    client.shop.records[0]["title"] = "The harbour"
    client.ana.renewed()
    page = as_agency(client, RECORD)
    at(page, "harbour")
    press(page, "Control+Enter")
    expect(row(page, "harbour").locator(".status")).to_contain_text("agency")
    renewed = client.ana.row("The harbour")
    assert (renewed["draft"]["outdated"], renewed["published"]) == (False, None)


def test_undo_does_not_pass_over_a_text_that_was_saved_for_review(site, as_agency):
    client = site({"title": "Harbour", "teaser": "Boats", "body": "<p>Nets</p>"}, users=[AGENCY])
    page = as_agency(client, RECORD)
    at(page, "Harbour")
    # The first is trimmed as it is confirmed, which is a change. The second is stored by then, and makes none.
    for text in ("Hafen ", "Boote"):
        write(page, text, "Control+Enter")
        expect(page.locator("#notice")).to_contain_text(f"Saved as a draft for review: {text.strip()}")
    press(page, "Control+u")
    expect(page.get_by_text("Nothing was undone")).to_contain_text("Discard draft")
    assert client.drafts() == ["Hafen", "Boote"]
