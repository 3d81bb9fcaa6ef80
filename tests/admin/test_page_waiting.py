"""In a real Chromium: what waits for the gateway shows as such, outlasts its tab, and is sent once."""

import asyncio

import pytest
from playwright.sync_api import expect

from tests.admin.pages import at, axe_faults, box, listed, press, row, until, write
from tests.admin.translator import Translator
from tests.support.shop import GERMAN_EDITOR

RECORD = "**/_gateway/record?*"
FIVE = {"One": "Eins", "Two": "Zwei", "Three": "Drei", "Four": "Vier", "Five": "Fünf"}


def duplicate(page):
    """As the browser's own command does, this copies the tab's session storage."""
    with page.context.expect_page() as opened:
        page.evaluate("void open(location.href)")
    return opened.value


def refuse_saves(page):
    page.context.route(RECORD, lambda route: route.abort() if route.request.method == "POST" else route.continue_())


def take_saves(page):
    page.context.unroute(RECORD)
    page.evaluate("dispatchEvent(new Event('online'))")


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
    expect(other.get_by_label("Token or password")).to_be_visible()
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
    page.get_by_role("button", name="Keep mine").click()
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
    page.get_by_role("dialog").get_by_role("link").click()
    expect(box(page, "Chair")).to_have_value("Stuhl")
    expect(page.locator(".conflict")).to_contain_text("Sessel")


def test_a_confirmation_whose_answer_is_lost_is_one_change(site):
    client = site({"title": "Chair", "teaser": "Soft"})
    page = client.open("id=1")
    at(page, "Chair")

    def lose_the_answer(route):
        if '"publish"' not in (route.request.post_data or ""):
            return route.continue_()
        route.fetch()
        return route.abort()

    page.context.route(RECORD, lose_the_answer)
    write(page, "Stuhl", "Control+Enter")
    expect(page.locator("#unsent")).to_contain_text("1 text is waiting to be published")
    expect(row(page, "Chair")).to_contain_text("Waiting to be published")
    take_saves(page)
    expect(page.locator("#notice")).to_contain_text("Published: Stuhl")
    assert (len(publications(client)), client.drafts()) == (1, [])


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
    again = page.get_by_text("Try again")
    expect(again).to_be_visible()
    assert axe_faults(page) == {}
    again.click()
    expect(listed(page)).to_have_count(1)
    expect(again).to_have_count(0)
