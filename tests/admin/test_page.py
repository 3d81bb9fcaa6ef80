"""The admin page in a real Chromium: its parts, its safety, and what axe-core says of it."""

from pathlib import Path

import pytest
from playwright.sync_api import expect
from starlette.applications import Starlette
from starlette.responses import HTMLResponse, Response
from starlette.routing import Mount

from tests.admin.pages import at, axe_faults, box, listed, press, row, until, write
from tests.support.shop import EDITOR, USERS, Shop, things, titles

MARKUP = "<img src=x onerror=\"document.title='hacked'\"><b>bold</b>"
ONE = "/_gateway/translations/things/1/de"
BODY = '<h2>Notes</h2><p>See <a href="/all">all <b>new</b></a> notes.</p><p>It opens at nine on Saturdays.</p>'


def test_the_address_holds_the_view(site, visit):
    client = site("Lamp", {"title": "Chair", "teaser": "A soft chair"})
    page = client.open()
    page.get_by_label("Language").select_option("ja")
    page.get_by_role("link", name="Missing 2").click()
    page.get_by_label("Search").fill("chair")
    expect(listed(page)).to_have_text(["Chair"])
    listed(page).click()
    box(page, "A soft chair").click()
    colleague = visit(page.url)
    expect(colleague.get_by_label("teaser in Japanese")).to_be_focused()
    expect(listed(colleague)).to_have_text(["Chair"])
    expect(colleague.locator("#filters [aria-current]")).to_contain_text("Missing")
    page.go_back()
    expect(page.get_by_role("heading", name="Overview")).to_be_visible()
    page.goto(f"{client.url}/_gateway/?locale=xx&resource=nothing&id=1&show=constructor")
    expect(page.get_by_role("alert")).to_contain_text("no language “xx” and no resource “nothing”")
    expect(listed(page)).to_have_count(2)


def test_markup_is_text_and_the_preview_runs_and_loads_nothing(site, stage):
    asked = []
    elsewhere = stage.serve(stage.recorded({"*": Response()}, asked))
    active = (
        f'<script>top.document.title="hacked"</script><img src="{elsewhere}/i" onerror="top.document.title=1" alt="A boat">'
        f'<link rel=stylesheet href="{elsewhere}/c"><iframe src="{elsewhere}/f"></iframe><meta http-equiv=refresh content="0;{elsewhere}">'
        f'<p style="background:url({elsewhere}/b)">Go <a href="{elsewhere}/a">there</a> &lt;b&gt;</p><svg onload="top.document.title=2"/>'
    )
    client = site({"title": MARKUP, "body": active})
    client.put(ONE, json={"title": f"</textarea>{MARKUP}"}, headers=EDITOR)
    page = client.open("id=1")
    expect(page.get_by_label("title in German")).to_have_value(f"</textarea>{MARKUP}")
    box(page, "there").click()
    write(page, "Control+o", MARKUP, "Control+p")
    frame = page.frame_locator("iframe")
    expect(frame.locator("p")).to_have_text(f"Go there <b>{MARKUP}")
    expect(frame.locator("h1")).to_have_text(f"</textarea>{MARKUP}")
    frame.locator("a").click()
    assert (page.locator("main img:not(.mark), main b").count(), frame.locator("img, script, b").count()) == (0, 0)
    assert (page.title().startswith("bold · "), asked) == (True, [])
    assert "allow-scripts" not in page.locator("iframe").get_attribute("sandbox")


def test_marks_are_cut_pasted_and_undone_like_letters_and_the_engine_keeps_them(site):
    client = site({"body": BODY}, engine=True)
    page = client.open("id=1", permissions=["clipboard-read", "clipboard-write"])
    box(page, "See").click()
    write(page, "Control+m")
    until(page, lambda: client.drafts() == ["SEE <a1>ALL <b2>NEW</b2></a1> NOTES."])
    write(page, "Control+a", "Control+x", "Also  ", "Control+v", "Control+b", "!")
    until(page, lambda: client.drafts() == ["Also  SEE <a1>ALL <b2>NEW</b2></a1> NOTES.!"])
    press(page, *["Backspace"] * 9, "Control+Enter")
    expect(row(page, "See").locator(".error")).to_have_text("This can only be a draft: is not closed.")
    expect(row(page, "See").locator(".error img")).to_have_attribute("alt", "start of link 1")
    at(page, "See")
    write(page, "Control+z", "Control+Enter")
    until(page, lambda: '<a href="/all">ALL <b>NEW</b></a>' in client.served()["body"])


def test_a_whole_translation_is_taken_over_paragraph_by_paragraph(proxy, visit):
    shop = Shop(
        [{"id": 1, "body": "<p>One.</p><p>Two.</p>"}], [{"of": 1, "lang": "de", "body": "<p>Eins.</p><p>Zwo.</p>"}]
    )
    resources = things(fields={"body": "html"})
    resources["things"]["translations"] = ["store", resources["things"]["translations"]]
    client = proxy(shop, users=USERS, resources=resources)
    page = visit(f"{client.url}/_gateway/?id=1")
    page.get_by_role("button", name="paragraph by paragraph").click()
    write(page, "Alt+ArrowDown", "Control+a", "Zwei.", "Control+Enter")
    page.get_by_role("dialog").get_by_role("button", name="Publish").click()
    until(page, lambda: client.get("/de/api/things/1").json()["body"] == "<p>Eins.</p><p>Zwei.</p>")
    expect(page.get_by_role("textbox")).to_have_count(2)


def test_an_editor_keeps_to_their_language_under_a_mount_on_a_narrow_screen(site, stage, visit):
    client = site({"title": "Chair", "body": BODY})
    url = stage.serve(Starlette(routes=[Mount("/gw", client.gateway)]))
    expect(visit(f"{url}/gw/_gateway", "wrong").get_by_role("alert")).to_contain_text("No user has this token")
    page = visit(f"{url}/gw/_gateway", "pä ss", "zoë", width=375)
    listed(page).click()
    at(page, "Chair")
    write(page, "كرسي")
    page.get_by_role("button", name="Publish", exact=True).click()
    until(page, lambda: client.served(code="ar")["title"] == "كرسي")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.get_by_label("Language").select_option("de")
    expect(page.get_by_label("title in German")).not_to_be_editable()
    upload = client.post("/_gateway/import?name=x.csv", content="id,locale,title\n1,de,Stuhl\n", auth=("zoë", "pä ss"))
    assert (upload.status_code, client.served()["title"]) == (403, "Chair")


def test_files_go_out_come_back_and_are_undone(site):
    client = site("Chair", "Table")
    page = client.open("pane=files")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    text = Path(download.value.path()).read_text()
    for original, german in (("Chair", "Stul"), ("Table", "Tisch")):
        text = text.replace(f'"{original}"\nmsgstr ""', f'"{original}"\nmsgstr "{german}"')
    Path("de.po").write_text(text)
    page.get_by_label("Upload").set_input_files("de.po")
    expect(page.locator(".summary")).to_contain_text("This would import de.po: 2 new")
    assert titles(client.get("/de/api/things")) == ["Chair", "Table"]
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_role("link", name="Missing 0")).to_be_visible()

    client.put(ONE, json={"title": "Stuhl"}, headers=EDITOR)
    page.get_by_label("Upload").set_input_files("de.po")
    expect(page.locator(".summary")).to_contain_text("this was its de translation before")
    page.get_by_label("Overwrite later corrections").check()
    expect(page.locator(".summary")).to_contain_text("things/1/title in de: 'Stuhl' -> 'Stul'")

    page.get_by_role("link", name="History").click()
    page.get_by_role("listitem").filter(has_text="2 texts imported").get_by_role("button", name="Undo").click()
    page.get_by_role("dialog").get_by_role("button", name="Undo").click()
    expect(page.get_by_role("alert")).to_contain_text(
        "Took back 1 text. Changed again since, and left: things/1/title."
    )
    assert titles(client.get("/de/api/things")) == ["Stuhl", "Table"]


def test_a_site_without_a_store_can_be_read(proxy, visit):
    page = visit(f"{proxy(Shop(), users=USERS, resources=things()).url}/_gateway/")
    expect(page.get_by_role("link", name="German")).to_contain_text("1/2")
    page.get_by_label("Show").last.select_option("All")
    expect(row(page, "Chair")).to_contain_text("Stuhl")
    assert axe_faults(page) == {}


def test_another_origin_cannot_write(site, stage):
    client = site("Chair")
    page = client.open()
    expect(listed(page)).to_have_count(1)
    page.goto(stage.serve(HTMLResponse("<p>elsewhere")))
    target = f"{client.url}/_gateway/import?name=de.csv"
    script = "url => fetch(url, {method: 'POST', mode: 'no-cors', credentials: 'include', body: 'id,title\\n1,Fremd'}).then(() => {}, () => {})"
    with page.expect_response(target) as answer:
        page.evaluate(script, target)
    assert answer.value.status in (401, 403)
    # Even if the browser had a remembered credential to add:
    assert client.put(ONE, json={"title": "Fremd"}, headers={**EDITOR, "Origin": "https://x.test"}).status_code == 403
    by_password = {"auth": ("zoë", "pä ss"), "headers": {"Origin": "null"}}
    assert client.patch("/api/things/1", json={"title": "x"}, **by_password).status_code == 403
    assert client.served()["title"] == "Chair"


def test_the_pages_data_needs_a_user(proxy):
    client = proxy(Shop(), users=USERS, resources=things())
    targets = (f"/_gateway/{name}?resource=things&locale=de" for name in ("session", "texts", "export"))
    assert {client.get(target).status_code for target in targets} == {401}
    assert client.get("/_gateway/static/..%2Fpage.py").status_code == 400
    assert "default-src 'none'" in client.get("/_gateway/").headers["content-security-policy"]


@pytest.mark.parametrize(("scheme", "width"), [("light", 1280), ("dark", 375)])
def test_axe_finds_nothing(site, scheme, width):
    client = site({"title": "Chair {size}", "body": BODY}, {"title": "Notes"}, engine=True)
    client.put(ONE, json={"body": BODY.replace("nine", "neun").replace("Notes", "Notizen")}, headers=EDITOR)
    client.shop.records[0]["body"] = BODY.replace("nine", "ten")
    client.translate()
    page, found = client.open(width=width, color_scheme=scheme), {}

    def check(name, ready):
        expect(ready.first).to_be_visible()
        found.update({(name, rule): nodes for rule, nodes in axe_faults(page).items()})

    check("overview", page.locator(".card .bar"))
    listed(page).first.click()
    at(page, "Chair")
    write(page, "Control+a", "Stuhl", "Control+Enter", "Control+p")
    check("editor", page.get_by_role("button", name="Publish anyway"))
    write(page, "Control+h")
    check("versions", page.get_by_role("dialog"))
    press(page, "Escape")
    box(page, "See").click()
    write(page, "Control+m")
    check("marks", page.locator(".suggestion:visible"))
    press(page, "F1")
    check("keys", page.get_by_role("dialog"))
    press(page, "Escape")
    for name, ready in (("History", ".changes li"), ("Files", ".fields")):
        page.get_by_role("link", name=name).click()
        check(name, page.locator(ready))
    page.get_by_role("button", name="Sign out").click()
    check("sign-in", page.get_by_label("Token or password"))
    assert found == {}
