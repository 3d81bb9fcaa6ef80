"""In a real Chromium: the ways in which an editor can lose, misplace or wrongly confirm a text."""

import unicodedata
from concurrent.futures import ThreadPoolExecutor

from playwright.sync_api import expect
from starlette.responses import JSONResponse

from gateway.cli.demo import api, tour
from gateway.server.gateway import Gateway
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
from tests.support.shop import EDITOR, GERMAN_EDITOR, Shop, stored_things

ONE = "/_gateway/translations/things/1/de"


def test_esc_loses_nothing_also_while_an_input_method_is_composing(site):
    client = site({"title": "Chair", "body": "<p>A <b>soft</b> seat</p>"})
    page = client.open("id=1&locale=ja")
    keyboard = page.context.new_cdp_session(page)
    for original in ("Chair", "soft"):
        at(page, original)
        write(page, "この")
        press(page, "Escape")
        keyboard.send("Input.imeSetComposition", {"text": "いす", "selectionStart": 2, "selectionEnd": 2})
        for key in ("Escape", "Enter"):
            keyboard.send(
                "Input.dispatchKeyEvent", {"type": "rawKeyDown", "key": key, "code": key, "windowsVirtualKeyCode": 229}
            )
        keyboard.send("Input.insertText", {"text": "椅子"})
        press(page, "Escape", "Alt+ArrowDown")
    until(page, lambda: client.drafts(code="ja") == ["この椅子", "この椅子"])


def test_a_click_elsewhere_leaves_a_draft_and_enter_breaks_the_line(site):
    client = site({"title": "Chair", "teaser": "Soft.\n\nAnd light.", "body": "<p>Oak<br>Pine</p><p>Last</p>"})
    page = client.open("id=1")
    at(page, "Chair")
    write(page, "Ein halber")
    press(page, "Enter")
    at(page, "Chair")
    box(page, "Soft.").click()
    page.keyboard.type("Weich.\n\nUnd leicht.")
    box(page, "Oak").click()
    page.keyboard.type("Eiche\nKiefer")
    page.get_by_role("heading", name="Chair").click()
    until(page, lambda: client.drafts() == ["Ein halber", "Weich.\n\nUnd leicht.", "Eiche<br1/>Kiefer"])
    assert client.served() == client.shop.records[0]


def test_an_indent_is_kept_and_words_line_break_is_one_by_both_ways_of_publishing(site):
    client = site({"title": "One two", "teaser": "Three four", "body": "<p>Oak<br>Pine</p>"})
    page = client.open("id=1&locale=ja")
    at(page, "One two")
    write(page, "\u3000一\x0b二 ", "Control+Enter")
    at(page, "Three four")
    write(page, "\u3000三\x0b四 ", "Alt+ArrowDown")
    at(page, "Oak")
    write(page, "\u3000樫\x0b松", "Control+Shift+Enter")
    page.get_by_role("dialog").get_by_role("button", name="Publish").click()
    expected = {"id": 1, "title": "\u3000一\n二", "teaser": "\u3000三\n四", "body": "<p>\u3000樫<br>松</p>"}
    until(page, lambda: client.get("/ja/api/things/1").json() == expected)


def test_a_reviewer_sees_the_persons_text_that_the_machine_has_followed(site):
    client = site("It costs 20 euros", engine=True)
    client.ana.publish("It costs 20 euros", "Es kostet 20 Euro")
    client.shop.records[0]["title"] = "It costs 90 euros"
    client.config["machine"] |= {"updateStale": True, "publish": True}
    client.save()
    client.translate()
    page = client.open("id=1&show=machine")
    expect(row(page, "90 euros").locator(".former")).to_have_text("Before the machine, by ana: Es kostet 20 Euro")
    expect(row(page, "90 euros").locator("del")).to_have_text("20")


def test_a_text_is_stale_against_the_original_that_the_translator_saw(site):
    client = site({"title": "A soft seat", "body": "<p>It opens at nine on Saturdays.</p>"})
    page = client.open("id=1")
    at(page, "A soft seat")
    client.shop.records[0].update(title="A hard seat")
    write(page, "Ein weicher Sitz", "Control+Enter")
    expect(row(page, "seat").locator("del")).to_have_text("soft")
    at(page, "seat")

    # This time the page hears of the change before the text is published.
    press(page, "Alt+ArrowDown")
    client.patch("/api/things/1", json={"body": "<p>It opens at eight on Saturdays.</p>"})
    until(page, lambda: "eight" in client.ana.rows()[1]["original"])
    write(page, "Samstags ab neun.")
    expect(row(page, "Saturdays")).to_contain_text("The original has just changed")
    write(page, "Control+Enter")
    expect(page.locator(".row .badge.stale")).to_have_count(2)
    assert client.ana.counts() == {"stale": 2}
    at(page, "Saturdays")
    write(page, "Control+a", "Samstags ab acht.", "Control+Enter")
    until(page, lambda: client.ana.counts() == {"stale": 1, "translated": 1})


def test_a_row_saves_only_to_the_language_that_it_shows(site):
    client = site("Chair")
    page = client.open("id=1&locale=ja")
    at(page, "Chair")
    page.context.route(RECORD, lambda route: route.abort())
    write(page, "椅子")
    page.get_by_label("Language").select_option("de")
    expect(page.locator("#pane")).to_contain_text("cannot be reached")
    expect(page.get_by_role("textbox")).to_have_count(0)
    assert axe_faults(page) == {}
    take_saves(page)
    page.get_by_role("button", name="Try again").click()
    expect(page.get_by_label("title in German")).to_have_value("")
    until(page, lambda: client.drafts(code="ja") == ["椅子"])
    assert client.drafts() == []


def test_one_changed_word_of_886_is_shown_and_confirmed_only_on_purpose(site):
    words = [f"word{n % 50}" for n in range(886)]
    client = site({"teaser": " ".join(words)})
    client.put(ONE, json={"teaser": "Ein langer Text"}, headers=EDITOR)
    client.shop.records[0]["teaser"] = " ".join([*words[:700], "new", *words[701:]])
    page = client.open("id=1&show=stale")
    at(page, "word1")
    expect(page.locator(".original :is(del, ins)")).to_have_text(["word0", "new"])
    with page.expect_response(RECORD):
        press(page, "End", "Space", "Enter", "Tab")
    assert client.ana.counts() == {"stale": 1}
    write(page, "Control+Enter")
    until(page, lambda: client.ana.counts() == {"translated": 1})
    assert client.get(ONE, headers=EDITOR).json() == {"teaser": "Ein langer Text"}


def test_next_skips_none_after_a_page_is_finished(site):
    client = site(*(f"Thing {n}" for n in range(1, 86)))
    page = client.open("show=missing")
    expect(listed(page)).to_have_count(40)
    rows = "".join(f"{n},Ding\n" for n in range(1, 41))
    client.post("/_gateway/import?name=de.csv&locale=de", content=f"id,title\n{rows}", headers=EDITOR)
    page.get_by_role("button", name="Next", exact=True).click()
    expect(listed(page).first).to_have_text("Thing 41")
    listed(page).last.click()
    at(page, "Thing 80")
    write(page, "Ding", "Control+Enter")
    at(page, "Thing 81")
    expect(listed(page)).to_have_text([f"Thing {n}" for n in range(81, 86)])
    press(page, "Alt+PageUp")
    at(page, "Thing 79")


def test_with_20000_records_only_publishing_calls_the_upstream(proxy, visit):
    shop = Shop([{"id": n, "title": f"Thing {n}"} for n in range(1, 20_001)])

    def pages(request):
        number = int(request.query_params.get("_page", 1))
        return JSONResponse(shop.records[(number - 1) * 100 : number * 100], headers={"x-total-count": "20000"})

    shop.routes["/api/things"] = pages
    client = proxy(shop, languages=["en", "de"], **stored_things(shape="json-server"))
    page = visit(f"{client.url}/_gateway/")
    expect(page.locator("#catalog").get_by_role("progressbar")).to_be_visible()
    expect(page.get_by_role("link", name="Missing 20,000")).to_be_visible(timeout=120_000)
    expect(page.locator("#catalog")).to_contain_text("Originals read")
    assert len(client.seen) >= 200
    client.seen.clear()
    page.get_by_role("link", name="Missing 20,000").click()
    page.get_by_label("Search").fill("thing 19999")
    expect(listed(page)).to_have_text(["Thing 19999"])
    listed(page).click()
    at(page, "Thing 19999")
    write(page, "Ding")
    expect(page.locator("#records")).to_contain_text("1 draft")
    assert client.seen == []
    write(page, "Control+Enter")
    expect(page.locator("#notice")).to_contain_text("last record")
    page.get_by_label("Search").clear()
    expect(page.get_by_role("link", name="Missing 19,999")).to_be_visible()
    assert [seen.path for seen in client.seen] == ["/api/things/19999"]


def test_arabic_runs_from_the_right_whatever_its_first_word(site):
    client = site({"title": "iPhone cover", "body": "<p>An <b>iPhone</b> case</p>"})
    page = client.open("id=1&locale=ar")
    at(page, "iPhone cover")
    write(page, "iPhone غطاء", "Alt+ArrowDown", "Control+1", "iPhone", "Control+1", " غطاء", "Control+p")
    preview = page.frame_locator("iframe").locator("p")
    expect(preview).to_have_text("iPhone غطاء")
    for part in (*page.get_by_role("textbox").all(), preview):
        expect(part).to_have_css("direction", "rtl")
    expect(page.locator(".original").first).to_have_css("direction", "ltr")
    until(page, lambda: client.drafts(code="ar") == ["iPhone غطاء", "<b1>iPhone</b1> غطاء"])


def test_a_search_goes_across_tags_and_accents(site):
    client = site("Lamp", {"title": "Bar", "body": "<p>First.</p><p>Our <b>small</b> café</p>"})
    page = client.open()
    expect(listed(page)).to_have_count(2)
    write(page, "Control+k", unicodedata.normalize("NFD", "our small café"))
    expect(listed(page)).to_have_text(["Bar"])
    press(page, "Enter")
    expect(page.locator("#records a")).to_be_focused()
    press(page, "Enter")
    at(page, "café")


def test_the_demos_first_screen_has_work_to_do(stage, visit, tmp_path):
    with ThreadPoolExecutor() as pool:
        # It runs an event loop of its own, and this thread has Playwright's.
        config = pool.submit(tour.demo_config, stage.serve(api.create_api()), tmp_path, "t-all").result()
    page = visit(f"{stage.serve(stage.adopt(Gateway(config)))}/_gateway/")
    expect(listed(page)).to_have_text(["Hello World", "Only in English", "The big street"])
    expect(page.locator("#records")).to_contain_text("1 stale")


def test_typing_outlasts_a_lost_connection_a_lost_answer_and_a_reload(site):
    client = site({"title": "Chair", "teaser": "Soft"})
    page = client.open("id=1")
    at(page, "Chair")
    lose_answers(page, "draft")
    write(page, "Stu", "Control+s")
    expect(row(page, "Chair")).to_contain_text("Kept in this browser")
    refuse_saves(page)
    write(page, "hl", "Alt+ArrowDown", "Weich")
    page.reload()
    expect(box(page, "Chair")).to_have_value("Stuhl")
    expect(box(page, "Soft")).to_have_value("Weich")
    expect(page.locator("#unsent")).to_contain_text("2 texts are kept in this browser")
    assert client.drafts() == ["Stu"]
    take_saves(page)
    expect(page.locator("#unsent")).to_be_empty()
    assert (client.drafts(), page.evaluate("localStorage.length")) == (["Stuhl", "Weich"], 0)


def test_two_editors_cannot_silently_overwrite_each_other(site):
    client = site("Chair")
    page, bo = client.open("id=1"), Translator(client, GERMAN_EDITOR)
    at(page, "Chair")
    bo.publish("Chair", "Sessel")
    write(page, "Stuhl", "Control+Enter")
    expect(page.locator(".conflict")).to_contain_text("bo has published this meanwhile:Sessel")
    page.reload()
    page.get_by_role("button", name="Keep mine").click()
    until(page, lambda: client.drafts() == ["Stuhl"])
    bo.draft("Chair", "Hocker")
    write(page, "Control+Enter")
    page.get_by_role("button", name="Take theirs").click()
    expect(box(page, "Chair")).to_have_value("Hocker")
    assert client.served()["title"] == "Sessel"
    write(page, "Control+z", "Control+Enter")
    until(page, lambda: client.served()["title"] == "Stuhl")


def test_a_draft_whose_paragraph_is_deleted_stays_in_sight(site):
    client = site({"body": "<p>First.</p><p>A paragraph that will go.</p>"})
    page = client.open("id=1")
    box(page, "will go").click()
    client.shop.records[0]["body"] = "<p>First.</p>"
    write(page, "Viel Arbeit.", "Control+Enter")
    expect(page.get_by_role("alert")).to_contain_text("The original of this text is gone")
    page.reload()
    expect(page.locator(".foot .text")).to_have_text("Viel Arbeit.")
    page.get_by_role("button", name="Discard draft").click()
    expect(page.locator(".foot .text")).to_have_count(0)


def test_a_colleagues_draft_is_shown_before_it_is_published_with_the_record(site):
    client = site({"title": "Chair", "teaser": "Soft"})
    page = client.open("id=1")
    at(page, "Chair")
    Translator(client, GERMAN_EDITOR).draft("Soft", "Wei")
    write(page, "Stuhl", "Control+Shift+Enter")
    expect(page.get_by_role("alert")).to_contain_text("Nothing was published")
    at(page, "Soft")
    expect(box(page, "Soft")).to_have_value("Wei")
    write(page, "Control+Shift+Enter")
    expect(page.get_by_role("dialog")).to_contain_text("Drafted by others: 1 by bo.")
    assert client.served() == client.shop.records[0]


def test_the_records_that_are_held_back_are_named(site):
    client = site("Chair", "Table {size}")
    client.ana.settled()
    client.ana.draft("Table {size}", "Tisch", 2)
    page = client.open("show=draft")
    page.get_by_role("button", name="Publish these drafts").click()
    expect(page.get_by_role("dialog")).to_contain_text("Held back: 1 draft")
    assert axe_faults(page) == {}
    page.get_by_role("dialog").get_by_role("link", name="#2").click()
    at(page, "Table")


def test_what_is_typed_on_the_way_to_the_next_record_arrives_there(site):
    client, held = site("Chair", "Table"), []
    page = client.open("id=1")
    at(page, "Chair")
    page.route("**/_gateway/neighbour?*", lambda route: held.append(route))
    write(page, "Stuhl", "Control+Enter", "Ti")
    until(page, lambda: held)
    write(page, "s")
    held[0].continue_()
    at(page, "Table")
    write(page, "ch")
    until(page, lambda: client.drafts(2) == ["Tisch"])
    assert (client.served()["title"], client.drafts(1)) == ("Stuhl", [])


def test_a_record_that_was_searched_for_is_gone_through_to_its_end(site):
    client = site({"title": "Chair", "teaser": "Of oak", "body": "<p>Soft</p><p>Cheap</p><p>All oak</p>"})
    client.ana.settled()
    client.ana.publish("Cheap", "Billig")
    page = client.open("id=1&search=oak&show=all")
    at(page, "Of oak")
    write(page, "Aus Eiche", "Control+Enter")
    at(page, "Soft")
    write(page, "Weich", "Control+Enter")
    at(page, "All oak")
