"""The admin page's Files in a real Chromium."""

from pathlib import Path

from playwright.sync_api import expect

from tests.admin.pages import axe_faults, until
from tests.admin.translator import Translator
from tests.support.shop import EDITOR, GERMAN_EDITOR, titles

ONE = "/_gateway/translations/things/1/de"


def choose(page, text, name="de.csv"):
    Path(name).write_text(text)
    page.get_by_label("Upload").set_input_files(name)


def report(page):
    return page.locator(".summary")


def import_button(page):
    return page.get_by_role("button", name="Import")


def test_the_trial_of_an_earlier_file_does_not_stand_for_a_later_one(site):
    client = site("Chair", "Table")
    page = client.open("pane=files")
    held = []
    page.route("**/import?*name=first.csv*", lambda route: held.append(route))
    choose(page, "id,title\n1,Stuhl\n", "first.csv")
    until(page, lambda: held)
    choose(page, "id,title\n2,Tisch\n", "second.csv")
    expect(report(page)).to_contain_text("Tisch")
    held[0].continue_()
    page.wait_for_timeout(500)
    assert "Stuhl" not in report(page).inner_text()
    import_button(page).click()
    until(page, lambda: titles(client.get("/de/api/things")) == ["Chair", "Tisch"])


def test_a_file_that_is_corrected_after_its_trial_needs_another(site):
    client = site("Chair")
    page = client.open("pane=files")
    choose(page, "id,title\n1,Stul\n")
    expect(report(page)).to_contain_text("'Stul'")
    # A browser tells of no change when the file that a field holds is chosen again.
    assert page.get_by_label("Upload").input_value() == ""
    choose(page, "id,title\n1,Stuhl\n")
    expect(report(page)).to_contain_text("'Stuhl'")
    Path("de.csv").write_text("id,title\n1,Something else\n")
    import_button(page).dblclick()
    expect(report(page)).to_contain_text("Imported de.csv: 1 new")
    assert client.served()["title"] == "Stuhl"


def test_nothing_is_imported_if_the_store_has_changed_since_the_trial(site):
    client = site("Chair", "Table")
    page = client.open("pane=files")
    choose(page, "id,title\n1,Stuhl\n2,Tisch\n")
    expect(report(page)).to_contain_text("2 new")
    client.put(ONE, json={"title": "Sessel"}, headers=GERMAN_EDITOR)
    import_button(page).click()
    expect(report(page)).to_contain_text("'Sessel' -> 'Stuhl'")
    expect(report(page)).to_contain_text("Nothing was imported")
    assert titles(client.get("/de/api/things")) == ["Sessel", "Table"]
    import_button(page).click()
    expect(report(page)).to_contain_text("Imported de.csv: 1 new, 1 changed")


def test_a_lost_answer_leaves_the_outcome_unknown_until_the_history_has_it(site):
    client = site("Chair")
    page = client.open("pane=files")
    choose(page, "id,title\n1,Stuhl\n")
    expect(import_button(page)).to_be_visible()
    held = []
    page.route("**/import?*", lambda route: held.append(route))
    import_button(page).click()
    until(page, lambda: held)
    url = held[0].request.url
    held[0].abort()
    expect(report(page)).to_contain_text("The outcome is unknown. If History does not list de.csv")
    assert axe_faults(page) == {}
    page.reload()
    expect(page.locator("#underway")).to_contain_text("The outcome is unknown")
    assert client.post(url, content="id,title\n1,Stuhl\n", headers=EDITOR).status_code == 200
    expect(page.locator("#notice")).to_contain_text("The import of de.csv is stored: 1 text")
    assert client.post(url, content="id,title\n1,Stuhl\n", headers=EDITOR).status_code == 412


def test_the_trial_and_the_report_name_a_colleagues_draft(site):
    client = site("Chair")
    client.ana.settled()
    Translator(client, GERMAN_EDITOR).draft("Chair", "Sessel")
    page = client.open("pane=files")
    choose(page, "id,title\n1,Stuhl\n")
    expect(report(page)).to_contain_text("things/1/title in de: it replaces a draft by bo")
    assert axe_faults(page) == {}
    import_button(page).click()
    expect(report(page)).to_contain_text("Imported")
    expect(report(page)).to_contain_text("things/1/title in de: it replaces a draft by bo")


def test_a_whole_language_goes_out_once_and_comes_back(site):
    client = site("Chair", notes=["Good news"])
    page = client.open("pane=files&resource=things")
    asked = []
    page.on("request", lambda request: "/export?" in request.url and asked.append(request))
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").dblclick()
    text = Path(download.value.path()).read_text()
    assert (len(asked), download.value.suggested_filename) == (1, "de.po")
    for original, german in (("Chair", "Stuhl"), ("Good news", "Gute Nachricht")):
        text = text.replace(f'"{original}"\nmsgstr ""', f'"{original}"\nmsgstr "{german}"')
    choose(page, text, "de.po")
    expect(report(page)).to_contain_text("2 new")
    import_button(page).click()
    until(page, lambda: client.get("/de/api/notes/1").json()["text"] == "Gute Nachricht")
    assert client.served()["title"] == "Stuhl"


def test_a_file_of_another_resource_is_imported(site):
    page = site("Chair", notes=["Good news"]).open("pane=files&resource=things")
    choose(page, "id,text\n1,Gute Nachricht\n")
    expect(report(page)).to_contain_text("notes/1/text in de")
    page.get_by_label("Resource, if the file names none").select_option("things")
    choose(page, 'msgctxt "notes/1/text"\nmsgid "Good news"\nmsgstr "Gut"\n', "de.po")
    expect(report(page)).to_contain_text("notes/1/text in de: nothing -> 'Gut'")


def test_the_options_of_one_upload_do_not_hold_for_the_next(site):
    client = site("Chair")
    page = client.open("pane=files")
    Path("old.csv").write_bytes("id,title\n1,Stühle\n".encode("cp1252"))
    page.get_by_label("Upload").set_input_files("old.csv")
    expect(report(page)).to_contain_text("choose its encoding")
    page.get_by_label("Encoding").fill("windows-1252")
    page.keyboard.press("Enter")
    page.get_by_label("Overwrite later corrections").check()
    expect(report(page)).to_contain_text("Stühle")
    import_button(page).click()
    expect(report(page)).to_contain_text("Imported")
    expect(page.get_by_label("Encoding")).to_have_value("")
    expect(page.get_by_label("Overwrite later corrections")).not_to_be_checked()
    assert client.served()["title"] == "Stühle"


def test_a_repeated_text_goes_out_once_and_the_memory_has_its_translation(site):
    client = site("Chair", "Chair")
    page = client.open("pane=files")

    def download():
        with page.expect_download() as download:
            page.get_by_role("button", name="Download").click()
        return Path(download.value.path()).read_text()

    page.get_by_label("Repeated texts only once").check()
    text = download()
    assert text.count('msgid "Chair"') == 1
    choose(page, text.replace('"Chair"\nmsgstr ""', '"Chair"\nmsgstr "Stuhl"'), "de.po")
    import_button(page).click()
    expect(report(page)).to_contain_text("Imported de.po: 2 new")
    page.get_by_label("Format").select_option("tmx")
    assert "<seg>Stuhl</seg>" in download()
