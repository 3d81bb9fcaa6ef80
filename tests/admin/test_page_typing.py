"""In a real Chromium: line breaks, the clipboard, input methods and an emptied box."""

import pytest
from playwright.sync_api import expect

from tests.admin.pages import at, axe_faults, box, row, until, write

CLIPBOARD = ["clipboard-read", "clipboard-write"]
ONE_LINE = "readers get it as one line"


def paste(page, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    write(page, "Control+v")


def test_pasted_lines_take_the_originals_line_breaks(site):
    client = site({"body": "<p>Oak<br>Pine<br>Elm</p>"})
    page = client.open("id=1", permissions=CLIPBOARD)
    at(page, "Oak")
    paste(page, "Eiche\nTanne\nUlme")
    write(page, "Control+a")
    paste(page, "Eiche\r\nKiefer\r\nUlme\r\n")
    write(page, "Control+Enter")
    until(page, lambda: client.served()["body"] == "<p>Eiche<br>Kiefer<br>Ulme</p>")
    expect(row(page, "Oak").locator(".warning")).to_have_count(0)


@pytest.mark.parametrize("field", ["title", "body"])
def test_a_pasted_cell_of_a_spreadsheet_brings_no_line_break(site, field):
    page = site({field: "Oak table"}).open("id=1", permissions=CLIPBOARD)
    at(page, "Oak")
    paste(page, "Eichen\r\n")
    expect(box(page, "Oak")).to_have_value("Eichen")
    write(page, "tisch")
    expect(box(page, "Oak")).to_have_value("Eichentisch")


def test_a_mark_says_in_words_what_it_is(site):
    page = site({"body": "<p><em>Oak</em><br><s>Pine</s></p>"}).open("id=1")
    at(page, "Oak")
    read = "marks => marks.map((mark) => decodeURIComponent(mark.src).match(/>([^<]+)<\\/text>/)[1])"
    assert page.locator(".original .mark").evaluate_all(read) == [
        "italics 1",
        "/1",
        "line break 2",
        "struck out 3",
        "/3",
    ]


def test_a_line_break_that_readers_will_not_get_is_warned_of(site):
    client = site({"title": "Wood", "body": "<p>Oak<br>Pine</p><p>Beech and ash</p>"})
    page = client.open("id=1", permissions=CLIPBOARD)
    at(page, "Wood")
    write(page, "Holz", "Shift+Enter", "arten", "Alt+ArrowDown")
    write(page, "Eiche", "Shift+Enter", "Kiefer", "Shift+Enter", "Ulme", "Control+Enter")
    expect(page.locator("#notice")).to_contain_text(ONE_LINE)
    paste(page, "Buche\nund Esche")
    for original in ("Oak", "Beech"):
        expect(row(page, original).locator(".warning")).to_contain_text(ONE_LINE)
    assert (row(page, "Wood").locator(".warning").count(), axe_faults(page)) == (0, {})
    write(page, "Control+Shift+Enter")
    expect(page.get_by_role("dialog")).to_contain_text(ONE_LINE)


def test_a_copied_original_is_its_words(site):
    body = '<p>A <b>soft</b> <a href="/s">seat</a><br>of oak, at nine</p>'
    client = site({"body": body})
    client.ana.settled()
    client.ana.send("publish", client.ana.rows()[0], "Ein <b1>weicher</b1> <a2>Sitz</a2><br3/>aus Eiche, um neun")
    client.shop.records[0]["body"] = body.replace("nine", "ten")
    client.ana.renewed()
    page = client.open("id=1", permissions=CLIPBOARD)
    expect(page.locator(".original del")).to_have_text("nine")
    page.locator(".original").click()
    page.locator(".original").select_text()
    write(page, "Control+c")
    assert page.evaluate("navigator.clipboard.readText()") == "A soft seat\nof oak, at ten"


@pytest.mark.parametrize("key", ["Control+Enter", "Alt+PageDown"])
def test_an_input_method_that_composes_while_the_next_record_loads_leaves_its_result_alone(site, key):
    client, held = site("Table", "Chair"), []
    page = client.open("id=1&locale=ja")
    at(page, "Table")
    page.route("**/_gateway/neighbour?*", lambda route: held.append(route))
    write(page, "机", key)
    until(page, lambda: held)
    keyboard = page.context.new_cdp_session(page)
    keyboard.send("Input.imeSetComposition", {"text": "いす", "selectionStart": 2, "selectionEnd": 2})
    held[0].continue_()
    expect(box(page, "Chair")).to_be_visible()
    assert axe_faults(page) == {}
    keyboard.send("Input.insertText", {"text": "椅子"})
    at(page, "Chair")
    expect(box(page, "Chair")).to_have_value("椅子")
    until(page, lambda: client.drafts(2, "ja") == ["椅子"])
    assert client.drafts(1, "ja") == ([] if key == "Control+Enter" else ["机"])


def test_confirming_an_empty_box_says_what_readers_get(site):
    client = site({"title": "Chair", "teaser": "Soft", "body": "<p>Last</p>"})
    page = client.open("id=1")
    at(page, "Chair")
    write(page, "Stuhl", "Control+Enter")
    expect(page.locator("#notice")).to_contain_text("Published")
    write(page, "Control+Enter")
    expect(page.locator("#notice")).to_have_text("Nothing was published, since the box is empty.")
    at(page, "Last")
    box(page, "Chair").fill("")
    write(page, "Control+Enter")
    expect(page.get_by_role("alert")).to_contain_text("Readers still get Stuhl")
    at(page, "Chair")
    assert (client.served()["title"], axe_faults(page)) == ("Stuhl", {})
    box(page, "Last").click()
    expect(row(page, "Chair")).to_contain_text("Published: Stuhl")
    page.get_by_role("alert").get_by_role("button", name="Unpublish").click()
    until(page, lambda: client.served()["title"] == "Chair")
