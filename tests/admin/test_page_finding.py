"""In a real Chromium: finding a record, a field, the preview and the record's page."""

import pytest
from playwright.sync_api import expect

from tests.admin.pages import at, axe_faults, box, listed, write
from tests.support import town
from tests.support.shop import EDITOR, USERS


def test_a_search_finds_an_id_as_the_list_writes_it_and_quotes_of_any_form(site):
    records = {79: "Lamp", 179: "Room #79", 790: "The “big” chair’s leg", 791: "Le « grand » lit", 792: "Big chair"}
    client = site(*({"id": n, "title": title} for n, title in records.items()))
    client.ana.settled()
    client.ana.draft("Lamp", "Die »kleine« Lampe", 79)
    client.ana.draft("Big chair", "彼は「椅子」と", 792)
    assert (client.ana.ids(search='は"椅子"と'), client.ana.ids(search="#\0")) == (["792"], ["179"])
    page = client.open()
    searches = {"#79": [79, 179], '"big" chair\'s': [790], 'le "grand': [791], '"big chair"': [792], '"kleine" L': [79]}
    for search, ids in searches.items():
        page.get_by_label("Search").fill(search)
        expect(listed(page)).to_have_text([records[n] for n in ids])
    assert client.ana.ask("publish", {}, search="#79")["texts"] == 1


def test_fields_have_labels(site):
    record = {"title": {"rendered": "Chair"}, "blocks": [{"id": 9, "text": "Oak"}, {"id": 3, "text": "<p>Pine</p>"}]}
    fields = ("title.rendered", {"blocks[id].text": "html"}, "yoast_head_json.og_title")
    page = site(record | {"yoast_head_json": {"og_title": "Buy"}}, fields=fields).open("id=1")
    labels = ["Title", "Blocks 1 › Text", "Blocks 2 › Text · paragraph", "SEO › Social media title"]
    expect(page.locator(".row .label")).to_have_text(labels)
    expect(page.get_by_label("SEO › Social media title in German")).to_be_editable()
    expect(page.locator(".head").get_by_role("link", name="page")).to_have_count(0)


@pytest.mark.parametrize("width", [1024, 1280, 375])
def test_the_preview_is_in_view_beside_the_text_that_is_being_typed(site, width):
    page = site({"body": "".join(f"<p>Stop {n}.</p>" for n in range(30))}).open("id=1", width=width)
    page.set_viewport_size({"width": width, "height": 768})
    box(page, "Stop 20.").click()
    write(page, "Halt 20.", "Control+p", *["Alt+ArrowUp"] * 6)
    at(page, "Stop 14.")
    expect(page.locator("iframe")).to_be_in_viewport(ratio=0.99)
    expect(page.frame_locator("iframe").locator(".here")).to_have_text("Stop 14.")
    is_on_top = "box => { const { x, y } = box.getBoundingClientRect(); return document.elementFromPoint(x + 9, y + 9) === box }"
    assert (box(page, "Stop 14.").evaluate(is_on_top), axe_faults(page)) == (True, {})


def test_a_record_links_to_its_page_in_both_languages(proxy, visit):
    client = proxy(town.Town(), users=USERS, **town.settings())
    client.put("/_gateway/translations/posts/10/de", json={"slug": "hunde"}, headers=EDITOR).raise_for_status()
    client.get("/_gateway/resolve?url=/dogs/").raise_for_status()
    page = visit(f"{client.url}/_gateway/?resource=posts&id=10")
    expect(page.get_by_role("link", name="English page")).to_have_attribute("href", f"{town.SITE}/dogs/")
    expect(page.get_by_role("link", name="German page")).to_have_attribute("href", f"{town.SITE}/de/hunde/")
    assert axe_faults(page) == {}
    # A strict language has no page for a record that it lacks.
    page.get_by_label("Language").select_option("ar")
    expect(page.get_by_label("Title in Arabic")).to_be_visible()
    expect(page.locator(".head").get_by_role("link", name="page")).to_have_text(["English page"])
