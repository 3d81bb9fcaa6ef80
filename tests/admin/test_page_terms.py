"""In a real Chromium: the glossary's terms are marked in the original, and offered by a key."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.admin.pages import at, axe_faults, box, row, until, write
from tests.support.shop import EDITOR


@pytest.fixture
def with_terms(site):
    Path("terms.csv").write_text("en,de,note\ntable lamp,Tischleuchte,<b>no</b> floor lamp\npost,Beitrag,\n")
    return lambda record: site(record, glossary="terms.csv")


def test_terms_are_marked_and_inserted_by_a_key(with_terms):
    client = with_terms({"body": '<p>😀 A<br>table <a href="/l">lamp</a> in two posts, no poster</p>'})
    page = client.open("id=1")
    at(page, "poster")
    expect(row(page, "poster").locator(".original .term")).to_have_text(["table ", "lamp", "posts"])
    expect(page.locator(".offered-term.needed").first).to_contain_text("Tischleuchte(<b>no</b> floor lamp)Ctrl+G")
    assert axe_faults(page) == {}
    write(page, "😀 Eine", "Control+,", "Control+,", "Control+g", "Control+,", " in zwei Beiträgen, kein Plakat")
    expect(page.locator(".offered-term.used")).to_have_count(2)
    assert axe_faults(page) == {}
    write(page, "Control+Enter")
    wanted = '<p>😀 Eine<br><a href="/l">Tischleuchte</a> in zwei Beiträgen, kein Plakat</p>'
    until(page, lambda: client.served()["body"] == wanted)


def test_a_lacking_term_is_a_warning_until_its_button_is_pressed(with_terms):
    page = with_terms({"title": "A post"}).open("id=1")
    at(page, "A post")
    write(page, "Ein ", "Control+s")
    expect(row(page, "A post").locator(".warning")).to_contain_text("lacks the term 'Beitrag' for 'post'")
    page.get_by_role("button", name="Beitrag").click()
    expect(box(page, "A post")).to_have_value("Ein Beitrag")
    expect(row(page, "A post").locator(".warning")).to_have_count(0)


def test_terms_are_marked_among_the_changes_of_an_original(with_terms):
    client = with_terms({"title": "The old and dusty post about a  chair"})
    client.put("/_gateway/translations/things/1/de", json={"title": "Der alte Beitrag"}, headers=EDITOR)
    client.shop.records[0]["title"] = "The post about a  table lamp"
    page = client.open("id=1")
    expect(page.locator(".original del").first).to_be_visible()
    assert "".join(page.locator(".original .term").all_text_contents()) == "posttable lamp"
