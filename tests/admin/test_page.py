"""The admin page in a real Chromium."""

from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright
from starlette.applications import Starlette
from starlette.responses import HTMLResponse
from starlette.routing import Mount

from tests.support.programs import program
from tests.support.shop import EDITOR, GERMAN_EDITOR, USERS, Shop, stored_things, titles

MARKUP = "<img src=x onerror=\"document.title='hacked'\"><b>bold</b>"
ONE = "/_gateway/translations/things/1/de"
expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"), args=quiet)
        yield browser
        browser.close()


@pytest.fixture
def client(proxy):
    shop = Shop([{"id": 1, "title": "Chair", "teaser": "A soft seat"}, {"id": 2, "title": MARKUP}])
    languages = ["en", *({"locale": code, "fallbackType": "fallback"} for code in ("de", "ar"))]
    users = [*USERS, {"name": "zoë", "password": "pä ss", "edit": "ar"}]
    client = proxy(shop, languages=languages, **{**stored_things(), "users": users})
    client.shop = shop
    return client


@pytest.fixture
def sign_in(browser, client):
    contexts = []

    def sign_in(secret="t-all", name="", url=None, width=1280):
        contexts.append(browser.new_context(viewport={"width": width, "height": 800}))
        page = contexts[-1].new_page()
        page.goto(url or f"{client.url}/_gateway/")
        page.get_by_label("Name, if").fill(name)
        page.get_by_label("Token or password").fill(secret)
        page.keyboard.press("Enter")
        return page

    yield sign_in
    for context in contexts:
        context.close()


def share(page, code):
    return page.locator(f".coverage[data-locale={code}] .share")


def translate(page, label, text):
    page.get_by_label(label).fill(text)
    page.keyboard.press("Enter")


def test_translating_shows_in_the_api_and_the_coverage(sign_in, client):
    expect(sign_in("wrong").get_by_role("alert")).to_contain_text("No user has this token")
    page = sign_in()
    expect(share(page, "de")).to_have_text("0 / 3")
    translate(page, "title of 1", "Stuhl")
    expect(page.get_by_label("teaser of 1")).to_be_focused()
    page.keyboard.type("Weich")
    page.keyboard.press("Enter")
    expect(share(page, "de")).to_have_text("2 / 3")
    assert client.get("/de/api/things/1").json() == {"id": 1, "title": "Stuhl", "teaser": "Weich"}


def test_markup_is_text_and_a_stale_original_shows_its_change(sign_in, client):
    client.put(ONE, json={"title": f"</textarea>{MARKUP}", "teaser": "Weich"}, headers=EDITOR)
    client.shop.records[0].update(title=MARKUP, teaser="A hard seat")
    page = sign_in()
    expect(page.locator(".original").last).to_have_text(MARKUP)
    expect(page.get_by_label("title of 1")).to_have_value(f"</textarea>{MARKUP}")
    assert (page.locator("main img, main b").count(), page.title()) == (0, "Translations")
    row = page.locator("li", has=page.get_by_label("teaser of 1"))
    assert (row.locator("del").inner_text(), row.locator("ins").inner_text()) == ("soft", "hard")
    page.get_by_label("teaser of 1").press("Enter")
    expect(share(page, "de")).to_have_text("1 / 3")


def test_two_editors_cannot_silently_overwrite_each_other(sign_in, client):
    page = sign_in()
    expect(page.get_by_label("title of 1")).to_be_visible()
    client.put(ONE, json={"title": "Sessel"}, headers=GERMAN_EDITOR)
    translate(page, "title of 1", "Stuhl")
    expect(page.locator(".conflict blockquote").first).to_have_text("Sessel")
    assert titles(client.get("/de/api/things"))[0] == "Sessel"
    page.get_by_role("button", name="Keep mine").click()
    expect(page.locator(".note").first).to_have_text("Saved")
    assert titles(client.get("/de/api/things"))[0] == "Stuhl"


def test_an_editor_keeps_to_their_language_under_a_mount_on_a_narrow_screen(sign_in, client, stage):
    url = stage.serve(Starlette(routes=[Mount("/gw", client.gateway)]))
    page = sign_in("pä ss", "zoë", f"{url}/gw/_gateway", width=360)
    translate(page, "title of 1 in ar", "كرسي")
    expect(share(page, "ar")).to_have_text("1 / 3")
    assert page.get_by_label("title of 1").evaluate("input => getComputedStyle(input).direction") == "rtl"
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.locator(".coverage[data-locale=de]").click()
    expect(page.get_by_label("title of 1 in de")).not_to_be_editable()
    page.get_by_label("title of 1 in de").evaluate("input => input.readOnly = false")
    translate(page, "title of 1 in de", "Stuhl")
    expect(page.locator(".note").first).to_contain_text("may not edit de")
    upload = client.post("/_gateway/import?name=x.csv", content="id,locale,title\n1,de,Stuhl\n", auth=("zoë", "pä ss"))
    assert (upload.status_code, titles(client.get("/de/api/things"))[0]) == (403, "Chair")


def test_download_and_upload(sign_in, client):
    page = sign_in()
    expect(share(page, "de")).to_have_text("0 / 3")
    page.get_by_text("Files for translators").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    text = Path(download.value.path()).read_text()
    Path("de.po").write_text(text.replace('"Chair"\nmsgstr ""', '"Chair"\nmsgstr "Stuhl"'))
    page.get_by_label("Upload").set_input_files("de.po")
    expect(page.locator("#summary")).to_contain_text("This would import: 1 new")
    assert titles(client.get("/de/api/things"))[0] == "Chair"
    page.get_by_role("button", name="Import").click()
    expect(share(page, "de")).to_have_text("1 / 3")


def test_an_older_workbook_is_imported_only_on_request(sign_in, client):
    client.put(ONE, json={"title": "Stul"}, headers=EDITOR)
    page = sign_in()
    page.get_by_text("Files for translators").click()
    page.get_by_label("Show").select_option("Everything")
    page.get_by_label("Format").select_option("Excel workbook")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    download.value.save_as(download.value.suggested_filename)
    client.put(ONE, json={"title": "Stuhl"}, headers=EDITOR)
    page.get_by_label("Upload").set_input_files("things.de.xlsx")
    expect(page.locator("#summary")).to_contain_text("Skipped: things.de.xlsx:2: things/1/title")
    page.get_by_label("Overwrite later corrections").check()
    expect(page.locator("#summary")).to_contain_text("things/1/title in de: 'Stuhl' -> 'Stul'")


def test_another_origin_cannot_write(sign_in, client, stage):
    page = sign_in()
    expect(share(page, "de")).to_have_text("0 / 3")
    page.goto(stage.serve(HTMLResponse("<p>elsewhere")))
    target = f"{client.url}/_gateway/import?name=de.csv"
    script = "url => fetch(url, {method: 'POST', mode: 'no-cors', credentials: 'include', body: 'id,title\\n1,Fremd'}).then(() => {}, () => {})"
    with page.expect_response(target) as answer:
        page.evaluate(script, target)
    assert answer.value.status in (401, 403)
    # Even if the browser had a remembered credential to add:
    assert client.put(ONE, json={"title": "Fremd"}, headers={**EDITOR, "Origin": "https://x.test"}).status_code == 403
    assert (
        client.patch(
            "/api/things/1", json={"title": "x"}, auth=("zoë", "pä ss"), headers={"Origin": "null"}
        ).status_code
        == 403
    )
    assert titles(client.get("/de/api/things"))[0] == "Chair"


def test_the_pages_data_needs_a_user(client):
    assert {
        client.get(f"/_gateway/{name}?resource=things&locale=de").status_code for name in ("session", "texts", "export")
    } == {401}
    assert client.get("/_gateway/static/..%2Fpage.py").status_code == 400
    assert "default-src 'none'" in client.get("/_gateway/").headers["content-security-policy"]


def test_rich_text_is_edited_by_segment(sign_in, proxy):
    shop = Shop([{"id": 1, "body": '<h2>Notes</h2><p>See <a href="/all">all</a>.</p>'}])
    client = proxy(shop, **stored_things(fields={"body": "html"}))
    page = sign_in(url=f"{client.url}/_gateway/")
    translate(page, "body, heading 2, 1 of 2 of 1", "Notizen")
    translate(page, "body, paragraph, 2 of 2 of 1", "Ohne Link.")
    expect(page.get_by_text("loses the link")).to_be_visible()
    translate(page, "body, paragraph, 2 of 2 of 1", "Siehe <a1>alle</a1>.")
    expect(share(page, "de")).to_have_text("2 / 2")
    assert client.get("/de/api/things/1").json()["body"] == '<h2>Notizen</h2><p>Siehe <a href="/all">alle</a>.</p>'
