"""In a real Chromium: what waits for the gateway shows as such, outlasts its tab, and is sent once."""

import asyncio

import pytest
from playwright.sync_api import expect

from tests.admin.pages import (
    RECORD,
    at,
    axe_faults,
    box,
    listed,
    lose_answers,
    press,
    refuse_saves,
    row,
    take_saves,
    until,
    write,
)
from tests.admin.translator import Translator
from tests.support.shop import GERMAN_EDITOR

FIVE = {"One": "Eins", "Two": "Zwei", "Three": "Drei", "Four": "Vier", "Five": "Fünf"}


def duplicate(page):
    """As the browser's own command does, this copies the tab's session storage."""
    with page.context.expect_page() as opened:
        page.evaluate("void open(location.href)")
    return opened.value


def publications(client):
    return [change for change in client.ana.ask("history")["changes"] if change["way"] == "publish"]


@pytest.fixture
def hang():
    """Makes a gateway's upstream hang on single records. It returns the function that ends this."""
    hanging = []

    def start(client):
        async def item(request):
            while hanging:
                await asyncio.sleep(0.02)
            return await client.shop.item(request)

        hanging.append(client)
        client.shop.routes["*"] = item
        return hanging.clear

    yield start
    hanging.clear()


def test_signing_out_signs_out_every_tab_and_keeps_what_they_had_typed(site):
    client = site("Chair")
    page = client.open("id=1")
    at(page, "Chair")
    other, away = duplicate(page), duplicate(page)
    at(away, "Chair")
    away.goto(f"{client.url}/_gateway/health")
    refuse_saves(page)
    at(other, "Chair")
    write(other, "Stuhl")
    page.get_by_role("button", name="Sign out").click()
    for tab in (page, other):
        expect(tab.get_by_label("Token or password")).to_be_visible()
    away.goto(f"{client.url}/_gateway/")
    expect(away.get_by_label("Token or password")).to_be_visible()
    take_saves(page)
    assert client.drafts() == []
    other.get_by_label("Token or password").fill("t-all")
    press(other, "Enter")
    until(other, lambda: client.drafts() == ["Stuhl"])


@pytest.mark.parametrize("has_locks", [True, False], ids=["https", "plain http"])
def test_two_tabs_that_type_in_one_text_while_the_gateway_is_down_keep_both(site, has_locks):
    client = site("Chair")
    page = client.open("id=1")
    at(page, "Chair")
    if not has_locks:
        page.context.add_init_script("delete Navigator.prototype.locks")
        page.reload()
    other = duplicate(page)
    at(other, "Chair")
    refuse_saves(page)
    for tab, text in ((page, "Stuhl"), (other, "Sessel")):
        at(tab, "Chair")
        write(tab, text, "Control+s")
        expect(row(tab, "Chair")).to_contain_text("Kept in this browser")
    other.close()
    page.reload()
    expect(page.locator("#unsent")).to_contain_text("2 texts are kept in this browser")
    take_saves(page)
    expect(page.locator(".conflict")).to_contain_text("You have saved a draft elsewhere meanwhile")
    saved, kept = page.locator(".conflict blockquote").inner_text(), box(page, "Chair").input_value()
    assert ({saved, kept}, client.drafts(), axe_faults(page)) == ({"Stuhl", "Sessel"}, [saved], {})
    page.get_by_role("button", name="Keep this one").click()
    until(page, lambda: client.drafts() == [kept])


def test_a_tab_sends_anothers_text_only_once_that_tab_is_closed(site):
    client = site("Chair")
    page = client.open("id=1")
    at(page, "Chair")
    page.route(RECORD, lambda route: route.abort())
    write(page, "Stuhl", "Control+Enter")
    other = duplicate(page)
    at(other, "Chair")
    assert (box(other, "Chair").input_value(), client.drafts()) == ("", [])
    page.close()
    expect(other.locator("#notice")).to_contain_text("Published: Stuhl")
    expect(box(other, "Chair")).to_have_value("Stuhl")
    assert client.served()["title"] == "Stuhl"


def test_five_confirmed_texts_wait_in_sight_through_a_reload_and_are_published_once(site, hang):
    client = site({"body": "".join(f"<p>{original}</p>" for original in (*FIVE, "Last"))})
    page = client.open("id=1")
    go_on = hang(client)
    for original, text in FIVE.items():
        at(page, original)
        write(page, text, "Control+Enter")
    box(page, "Five").click()
    write(page, "Control+Enter")
    for _ in ("before the reload", "after it"):
        expect(page.locator("#unsent")).to_contain_text("5 texts are waiting to be published")
        expect(page.locator(".status", has_text="Publishing…")).to_have_count(5)
        expect(page.locator(".row .badge.translated")).to_have_count(0)
        page.reload()
    box(page, "Last").click()
    write(page, "Zuletzt")
    until(page, lambda: "Zuletzt" in client.drafts())
    assert axe_faults(page) == {}
    go_on()
    expect(page.locator(".row .badge.translated")).to_have_count(5)
    expect(page.locator("#unsent")).to_be_empty()
    assert client.served()["body"] == "".join(f"<p>{text}</p>" for text in (*FIVE.values(), "Last"))
    assert (len(publications(client)), client.drafts(), page.evaluate("localStorage.length")) == (5, ["Zuletzt"], 0)


def test_work_goes_on_in_the_next_record_while_the_upstream_hangs(site, hang):
    client = site("Chair", "Table")
    page = client.open("id=1")
    at(page, "Chair")
    go_on = hang(client)
    write(page, "Stuhl", "Control+Enter")
    at(page, "Table")
    Translator(client, GERMAN_EDITOR).draft("Chair", "Sessel")
    go_on()
    expect(page.get_by_role("alert")).to_contain_text("Stuhl was not published")
    page.get_by_role("button", name="Show").click()
    assert axe_faults(page) == {}
    page.get_by_role("dialog").get_by_role("link").click()
    expect(box(page, "Chair")).to_have_value("Stuhl")
    expect(page.locator(".conflict")).to_contain_text("Sessel")


def test_a_confirmation_whose_answer_is_lost_is_one_change_and_undo_takes_back_no_other(site):
    client = site({"title": "Oak", "teaser": "Chair", "body": "<p>Soft</p>"})
    page = client.open("id=1")
    at(page, "Oak")
    write(page, "Eiche", "Control+Enter")
    expect(page.locator("#notice")).to_contain_text("Published: Eiche")
    lose_answers(page, "publish")
    write(page, "Stuhl", "Control+Enter")
    expect(page.locator("#unsent")).to_contain_text("1 text is waiting to be published")
    expect(row(page, "Chair")).to_contain_text("Waiting to be published")
    write(page, "Control+u")
    expect(page.get_by_role("alert")).to_contain_text("Nothing was undone")
    take_saves(page)
    expect(page.locator("#notice")).to_contain_text("Published: Stuhl")
    write(page, "Control+u")
    expect(page.get_by_role("alert")).to_contain_text("History")
    assert (len(publications(client)), client.drafts(), client.served()["title"]) == (2, [], "Eiche")


def test_publishing_a_record_shows_that_it_waits_for_the_upstream(site, hang):
    client = site("Chair")
    page = client.open("id=1")
    at(page, "Chair")
    go_on = hang(client)
    write(page, "Stuhl", "Control+Shift+Enter", "Control+Shift+Enter")
    expect(page.locator("#underway")).to_have_text("The check of the drafts is under way…")
    go_on()
    expect(page.get_by_role("dialog")).to_contain_text("Publish 1 draft?")
    expect(page.locator("#underway")).to_be_empty()
    assert (page.locator("dialog").count(), axe_faults(page)) == (1, {})


def test_a_reviewers_publication_shows_as_under_way_and_is_told_from_another_after_a_reload(site):
    client = site({"title": "Chair", "teaser": "Soft"})
    client.ana.settled()
    client.ana.draft("Chair", "Stuhl")
    client.ana.draft("Soft", "Weich")
    page = client.open("pane=review")
    page.route(RECORD, lambda route: None)
    for text in ("Stuhl", "Weich"):
        page.locator(".pair", has_text=text).get_by_role("button", name="Publish").click()
        expect(page.locator("#underway")).to_contain_text(f"The publication of “{text}” in things #1 is under way")
    page.reload()
    expect(page.locator("#underway p", has_text="The outcome is unknown")).to_have_count(2)
    client.ana.publish("Soft", "Weich")
    expect(page.locator("#notice")).to_contain_text("“Weich” in things #1 is stored")
    expect(page.locator(".pair .draft .text")).to_have_text(["Stuhl"])
    expect(page.locator("#underway p")).to_contain_text("“Stuhl” in things #1 got no answer")


def test_signing_out_asks_first_while_a_text_is_unsent(site):
    page = site("Chair").open("id=1")
    at(page, "Chair")
    refuse_saves(page)
    write(page, "Stuhl")
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("dialog")).to_contain_text("1 text could not be saved")
    assert axe_faults(page) == {}
    page.get_by_role("button", name="Cancel").click()
    expect(box(page, "Chair")).to_have_value("Stuhl")


def test_a_waiting_confirmation_does_not_vouch_for_a_newer_original_and_can_be_withdrawn(site):
    client = site({"title": "It costs 20 euros", "teaser": "Soft", "body": "<p>Last</p>"})
    page = client.open("id=1")
    at(page, "euros")
    refuse_saves(page)
    write(page, "Es kostet 20 Euro", "Control+Enter", "Weich", "Control+Enter")
    client.patch("/api/things/1", json={"title": "It costs 90 euros"})
    until(page, lambda: "90" in client.ana.rows()[0]["original"])
    page.reload()
    box(page, "90 euros").click()
    page.get_by_role("button", name="Show").click()
    page.get_by_role("listitem").filter(has_text="Weich").get_by_role("button", name="Do not publish").click()
    press(page, "Escape")
    take_saves(page)
    expect(page.locator("#unsent")).to_be_empty()
    assert (client.ana.counts(), client.drafts()) == ({"stale": 1, "missing": 2, "draft": 1}, ["Weich"])


@pytest.mark.parametrize("field", ["body", "steps"])
def test_an_offline_draft_whose_original_is_rewritten_is_kept_at_the_end_of_the_record(site, field):
    def record(*texts):
        return {field: "".join(f"<p>{text}</p>" for text in texts) if field == "body" else list(texts)}

    client = site(record("Stop 1 opens at nine.", "Stop 2 opens at nine."), fields=({"body": "html"}, "steps[]"))
    page = client.open("id=1")
    box(page, "Stop 2").click()
    refuse_saves(page)
    write(page, "Halt 2 öffnet um neun.")
    client.patch("/api/things/1", json=record("Stop 1 opens at nine.", "Dogs are welcome."))
    until(page, lambda: "Dogs" in client.ana.rows()[1]["original"])
    page.reload()
    expect(box(page, "Dogs")).to_have_value("")
    take_saves(page)
    expect(page.locator(".foot .text")).to_have_text("Halt 2 öffnet um neun.")
    assert [one.input_value() for one in page.get_by_role("textbox").all()] == ["", ""]
    assert (client.drafts(), axe_faults(page)) == ([], {})


def test_a_double_click_on_discard_does_not_unpublish(site):
    client = site("Chair")
    client.ana.settled()
    client.ana.publish("Chair", "Stuhl")
    client.ana.draft("Chair", "Sessel")
    page = client.open("id=1")
    page.get_by_role("button", name="Discard draft").click()
    page.get_by_role("button", name="Unpublish").hover()
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    write(page, "Control+h")
    expect(page.get_by_role("dialog")).to_be_visible()
    assert client.served()["title"] == "Stuhl"


@pytest.mark.parametrize("failing", ["session?*", "static/editor.js"])
def test_a_failed_first_load_can_be_tried_again(site, failing):
    page = site("Chair").open()
    expect(listed(page)).to_have_count(1)
    page.route(f"**/_gateway/{failing}", lambda route: route.fulfill(status=503), times=1)
    page.reload()
    if failing == "session?*":
        expect(page.get_by_text("The page could not be loaded")).to_be_visible()
    again = page.get_by_text("Try again")
    expect(again).to_be_visible()
    assert axe_faults(page) == {}
    again.click()
    expect(listed(page)).to_have_count(1)
    expect(again).to_have_count(0)


def test_a_text_that_release_0_2_0_kept_in_the_browser_is_sent(site):
    client = site("Chair")
    page = client.open()
    expect(listed(page)).to_have_count(1)
    base = {name: client.ana.rows()[0][name] for name in ("key", "form", "original", "stamp")}
    target = {"resource": "things", "id": "1", "locale": "de"}
    entry = {"target": target, "base": base, "known": [""], "pending": "Stuhl"}
    name = 'locale-gateway ["/_gateway/","default","ana"] ["things","1","de","title"]'
    page.evaluate("([name, entry]) => localStorage.setItem(name, JSON.stringify(entry))", [name, entry])
    page.reload()
    until(page, lambda: client.drafts() == ["Stuhl"])
