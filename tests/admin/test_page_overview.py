"""The admin page's Overview in a real Chromium, and its panes on a phone."""

import json
from concurrent.futures import ThreadPoolExecutor

from playwright.sync_api import expect

from tests.admin.pages import axe_faults, listed
from tests.admin.translator import Translator
from tests.support import town
from tests.support.shop import EDITOR, USERS

BODY = '<p>See <a href="/all">all new</a> notes.</p><p>It opens at nine.</p>'


def test_a_language_has_its_total_and_the_words_that_status_counts(site, cli):
    client = site({"title": "Soft chair", "body": BODY}, "Old table", notes=["Good news today"])
    for record, title in ((1, "Weicher Stuhl"), (2, "Alter Tisch")):
        client.put(f"/_gateway/translations/things/{record}/de", json={"title": title}, headers=EDITOR)
    client.shop.records[1]["title"] = "Not a table"
    client.ana.renewed()
    page = client.open()
    german = page.locator(".languages li", has_text="German")
    expect(german).to_contain_text("1 of 5 texts translated")
    expect(german).to_contain_text("14 of 16 words to translate")
    expect(german).to_contain_text("20%")
    with ThreadPoolExecutor() as pool:
        status = json.loads(pool.submit(cli, "status", "--json", "--words").result().stdout)
    assert status["de"]["words"] == 14
    assert axe_faults(page) == {}
    page.locator(".languages li", has_text="Japanese").get_by_role("link", name="Download").click()
    expect(page.get_by_role("heading", name="Files: Japanese")).to_be_visible()


def test_made_slugs_do_not_add_to_the_totals(proxy, visit, cli):
    client = proxy(town.Town(), users=USERS, **town.settings())
    client.save()
    with ThreadPoolExecutor() as pool:
        pool.submit(cli, "status").result()
        client.put("/_gateway/translations/posts/10/de", json={"title": "Hunde"}, headers=EDITOR)
        client.put("/_gateway/translations/posts/12/de?mode=draft", json={"slug": "katzen"}, headers=EDITOR)
        status = json.loads(pool.submit(cli, "status", "--json").result().stdout)
    assert client.get("/de/api/posts/10").json()["slug"] == "hunde"
    assert status["posts"]["de"] == {"translated": 1, "stale": 0, "missing": 4, "orphaned": 0}
    ana = Translator(client, resource="posts")
    assert ana.counts() == {"translated": 1, "missing": 4, "draft": 1}
    assert [ana.settled()["languages"][code]["words"]["all"] for code in ("de", "ar")] == [8, 8]
    page = visit(f"{client.url}/_gateway/?resource=posts&id=10")
    expect(page.get_by_label("Name in the address in German")).to_have_value("hunde")
    expect(page.locator(".standing")).to_contain_text("1 of 2 texts")


def test_on_a_phone_each_pane_is_in_view(site):
    client = site(*(f"Thing {n}" for n in range(30)), notes=["Good news"])
    page = client.open(width=360)
    expect(page.get_by_role("heading", name="Overview")).to_be_in_viewport()
    page.locator(".card", has=page.get_by_role("heading", name="notes")).get_by_role("link", name="German").click()
    expect(listed(page)).to_have_text(["Good news"])
    expect(listed(page)).to_be_in_viewport()
    assert axe_faults(page) == {}
    listed(page).click()
    page.get_by_role("link", name="← List").click()
    expect(listed(page)).to_be_in_viewport()
    for name in ("Overview", "Review", "History", "Files"):
        page.get_by_role("link", name=name).click()
        expect(page.get_by_role("heading", name=name)).to_be_in_viewport()
        assert (page.evaluate("document.documentElement.scrollWidth"), axe_faults(page)) == (360, {})
    page.get_by_label("From").select_option("things")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert download.value.suggested_filename == "things.de.po"
