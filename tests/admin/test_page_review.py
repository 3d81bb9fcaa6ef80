"""The admin page's Review in a real Chromium: an agency drafts, and a reviewer publishes."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.admin.pages import axe_faults, until
from tests.support.shop import titles

AGENCY = {"Authorization": "Bearer t-agency"}


@pytest.fixture
def client(site):
    agency = {"name": "agency", "token": "t-agency", "edit": "de", "publish": []}
    client = site({"title": "Chair", "teaser": "Soft"}, "Table", notes=["Good news"], users=[agency])

    def draft(place, **texts):
        client.put(f"/_gateway/translations/{place}/de?mode=draft", json=texts, headers=AGENCY).raise_for_status()

    draft("things/1", title="Stuhl", teaser="Weich")
    draft("things/2", title="<b>Tisch</b>")
    draft("notes/1", text="Gute Nachricht")
    client.draft = draft
    return client


def draft_of(page, text):
    return page.locator(".pair", has_text=text)


def test_a_reviewer_publishes_and_discards_across_resources(client):
    page = client.open(secret="t-de")
    page.get_by_role("link", name="Review 4").click()
    expect(page.locator(".pair .status bdi")).to_have_text(["agency"] * 4)
    assert axe_faults(page) == {}
    draft_of(page, "Gute Nachricht").get_by_role("button", name="Publish").dblclick()
    expect(draft_of(page, "Gute Nachricht")).to_contain_text("Published")
    draft_of(page, "<b>Tisch</b>").get_by_role("button", name="Discard").click()
    expect(page.get_by_role("link", name="Review 2")).to_be_visible()
    page.get_by_role("button", name="Publish record Chair").click()
    page.get_by_role("dialog").get_by_role("button", name="Publish").click()
    expect(page.get_by_text("No drafts are waiting.")).to_be_visible()
    assert (titles(client.get("/de/api/things")), client.drafts(2)) == (["Stuhl", "Table"], [])
    assert client.get("/de/api/notes/1").json()["text"] == "Gute Nachricht"
    page.keyboard.press("Control+u")
    expect(page.locator(".pair")).to_have_count(2)
    until(page, lambda: client.drafts() == ["Stuhl", "Weich"])
    client.draft("things/2", title="Tafel")
    page.get_by_role("button", name="Look for new drafts").click()
    expect(draft_of(page, "Tafel")).to_be_visible()


@pytest.mark.parametrize("name", ["Publish", "Discard", "Publish record Chair"])
def test_a_draft_that_the_reviewer_has_not_seen_stays(client, name):
    page = client.open("pane=review")
    expect(draft_of(page, "Stuhl")).to_be_visible()
    client.draft("things/1", title="Sessel")
    page.get_by_role("button", name=name, exact=True).first.click()
    expect(page.get_by_role("alert")).to_contain_text("Nothing was")
    expect(draft_of(page, "Sessel")).to_be_visible()
    assert (client.drafts(), client.served()["title"]) == (["Sessel", "Weich"], "Chair")


def test_an_agencys_upload_waits_for_review_and_it_cannot_publish(client):
    page = client.open("pane=files", secret="t-agency")
    Path("de.csv").write_text("id,title\n2,Tafel\n")
    page.get_by_label("Upload").set_input_files("de.csv")
    expect(page.locator(".summary")).to_contain_text("1 draft for review")
    page.get_by_role("button", name="Import").click()
    expect(page.locator(".summary")).to_contain_text("Imported")
    page.get_by_role("link", name="Review").click()
    expect(draft_of(page, "Tafel")).to_be_visible()
    expect(page.locator("#pane").get_by_role("button", name="Publish")).to_have_count(0)
    draft_of(page, "Tafel").get_by_role("button", name="Discard").click()
    until(page, lambda: client.drafts(2) == [])


def test_many_drafts_come_in_pages(site):
    client = site(*(f"Thing {n}" for n in range(20)), engine=True)
    client.translate()
    page = client.open("pane=review")
    expect(page.locator(".pair")).to_have_count(15)
    page.get_by_role("button", name="Next records").click()
    expect(page.locator(".pair .badge.machine")).to_have_count(5)
    page.get_by_role("button", name="Publish all").click()
    page.get_by_role("dialog").get_by_role("button", name="Publish").click()
    expect(page.get_by_text("No drafts are waiting.")).to_be_visible()


def test_a_publication_whose_answer_is_lost_is_found_in_the_history(client):
    page = client.open("pane=review")
    page.get_by_role("button", name="Publish all of things").click()
    confirm = page.get_by_role("dialog").get_by_role("button", name="Publish")
    expect(confirm).to_be_visible()
    page.route("**/publish?*", lambda route: (route.fetch(), route.abort()))
    confirm.click()
    until(page, lambda: client.served()["title"] == "Stuhl")
    expect(page.locator("#notice")).to_contain_text("is stored")
    expect(draft_of(page, "Stuhl")).to_have_count(0)
    page.keyboard.press("Control+u")
    expect(page.get_by_role("alert")).to_contain_text("You can undo it under History")
