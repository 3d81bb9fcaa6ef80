"""The admin page's History in a real Chromium."""

from playwright.sync_api import expect

from tests.admin.pages import at, axe_faults, refuse_saves, until, write
from tests.support.shop import EDITOR, titles

ONE = "/_gateway/translations/things/1/de"
AGENCY = {"name": "agency", "token": "t-agency", "edit": "de", "upstreamHeaders": {"X-Role": "agency"}}


def upload(client, token="t-all"):
    table = "id,title\n1,Stuhl\n2,Tisch\n"
    headers = {"Authorization": f"Bearer {token}"}
    client.post("/_gateway/import?name=spring.csv&locale=de", content=table, headers=headers).raise_for_status()


def entries(page):
    return page.locator(".changes > li")


def ways(client):
    return [change["way"] for change in client.ana.ask("history")["changes"]]


def test_a_change_shows_its_file_and_texts_and_is_undone_once(site):
    client = site("Chair", "Table")
    client.put(ONE, json={"title": "Sessel"}, headers=EDITOR)
    upload(client)
    page = client.open("pane=history")
    expect(entries(page).first).to_contain_text("from spring.csv")
    entries(page).first.get_by_role("button", name="Undo").dblclick()
    dialog = page.get_by_role("dialog")
    expect(dialog.locator("del")).to_have_text(["Sessel"])
    expect(dialog.locator("ins")).to_have_text(["Stuhl", "Tisch"])
    assert axe_faults(page) == {}
    dialog.get_by_role("button", name="Undo").dblclick()
    undone = entries(page).filter(has_text="spring.csv")
    expect(undone).to_contain_text("Undone")
    expect(undone.get_by_role("button", name="Undo")).to_have_count(0)
    expect(entries(page).first).to_contain_text("undoes #")
    assert (titles(client.get("/de/api/things")), ways(client)) == (["Sessel", "Table"], ["undo", "import", "api"])
    assert axe_faults(page) == {}


def test_a_double_click_on_the_undo_of_a_message_takes_back_one_change(site):
    client = site({"title": "Chair", "teaser": "Soft", "body": "<p>More.</p>"})
    page = client.open("id=1")
    for original, german in (("Chair", "Stuhl"), ("Soft", "Weich")):
        at(page, original)
        write(page, german, "Control+Enter")
    at(page, "More")
    expect(page.locator("#notice")).to_contain_text("Published: Weich")
    page.locator("#notice").get_by_role("button", name="Undo").dblclick()
    expect(page.locator("#notice")).to_contain_text("Took back 1 text")
    page.wait_for_timeout(300)
    assert (ways(client).count("undo"), client.served()["title"], client.drafts()) == (1, "Stuhl", ["Weich"])


def test_the_undo_of_a_message_takes_back_the_change_that_it_names(site):
    client = site({"title": "Chair", "teaser": "Soft", "body": "<p>More.</p>"})
    page = client.open("id=1")
    at(page, "Chair")
    write(page, "Stuhl", "Control+Enter")
    undo = page.locator("#notice").get_by_role("button", name="Undo")
    expect(undo).to_be_visible()
    refuse_saves(page)
    write(page, "Weich", "Control+Enter")
    undo.click()
    expect(page.locator("#notice")).to_contain_text("Took back 1 text")
    assert client.drafts() == ["Stuhl"]


def test_older_changes_come_once_and_stay_after_an_undo(site):
    client = site("Chair", "Table")
    client.put("/_gateway/translations/things/2/de", json={"title": "Tisch"}, headers=EDITOR)
    for number in range(31):
        client.put(ONE, json={"title": f"Stuhl {number}"}, headers=EDITOR)
    page = client.open("pane=history")
    page.get_by_role("button", name="Older changes").dblclick()
    expect(entries(page).last).to_contain_text("Table")
    page.wait_for_timeout(300)
    assert entries(page).count() == 32
    entries(page).last.get_by_role("button", name="Undo").click()
    page.get_by_role("dialog").get_by_role("button", name="Undo").click()
    expect(entries(page).last).to_contain_text("Undone")


def test_an_agencys_upload_is_undone_by_an_admin_and_others_are_told_why_not(site):
    client = site("Chair", "Table", users=[AGENCY])
    upload(client, "t-agency")
    editor = client.open("pane=history", secret="t-de")
    editor.get_by_role("button", name="Texts").click()
    expect(editor.get_by_role("dialog")).to_contain_text("it takes them or an admin")
    assert axe_faults(editor) == {}
    admin = client.open("pane=history")
    admin.get_by_role("button", name="Undo").click()
    admin.get_by_role("dialog").get_by_role("button", name="Undo").click()
    until(admin, lambda: titles(client.get("/de/api/things")) == ["Chair", "Table"])


def test_an_undo_that_is_under_way_survives_a_reload(site):
    client = site("Chair", "Table")
    upload(client)
    page = client.open("pane=history")
    held = []
    page.route("**/undo?*", lambda route: held.append(route.request.url))
    page.get_by_role("button", name="Undo").click()
    page.get_by_role("dialog").get_by_role("button", name="Undo").click()
    expect(page.locator("#underway")).to_contain_text("is under way")
    until(page, lambda: held)
    page.reload()
    expect(page.locator("#underway")).to_contain_text("The outcome is unknown")
    assert axe_faults(page) == {}
    client.post(held[0], headers=EDITOR).raise_for_status()
    expect(page.locator("#notice")).to_contain_text("is stored: 2 texts")
    expect(entries(page).last).to_contain_text("Undone")
    expect(page.locator("#underway")).to_be_empty()
