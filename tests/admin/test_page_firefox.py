"""The editor's main path in a real Firefox."""

import pytest

from tests.admin.firefox import firefox
from tests.support.programs import eventually

BODY = '<p>Take <a href="/map">the <b>new</b> map</a>.</p><p>Oak<br>Pine</p><p>It opens at nine on Saturdays.</p>'
GERMAN = '<p>Nimm <a href="/map">die <b>neue</b> Karte</a>.</p><p>Eiche<br>Kiefer</p><p>Samstags ab neun.</p>'
PREVIEW = "return document.querySelector('iframe').contentDocument.querySelector('a')?.textContent"


@pytest.fixture
def visit(tmp_path):
    with firefox(tmp_path / "profile") as tab:

        def visit(url):
            tab.driver.navigate(url)
            tab.shows("#secret:focus", "")
            tab.write("t-all", "Enter")
            return tab

        yield visit


def test_a_record_is_translated_published_mended_and_undone(site):
    client = site({"title": "A walk", "body": BODY}, "Chair")
    tab = client.open()
    tab.click("#records a")
    tab.at("A walk")
    tab.write("Ein Spaziergang", "Control+Enter")
    tab.at("Take")
    eventually(lambda: client.served()["title"] == "Ein Spaziergang")

    # Marks are inserted, put around words, cut and pasted. What is typed outlasts a reload.
    tab.write("Nimm ", "Control+,", "die neue", *["Shift+ArrowLeft"] * 4, "Control+2", " Karte", "Control+,", ".")
    tab.write("Control+a", "Control+x", "Control+v", "Alt+ArrowDown", "Eiche", "Shift+Enter", "Kiefer")
    tab.driver.refresh()
    eventually(lambda: len(client.drafts()) == 2 and "Kiefer" in client.drafts()[1])
    assert client.drafts() == ["Nimm <a1>die <b2>neue</b2> Karte</a1>.", "Eiche<br1/>Kiefer"]
    tab.at("Oak")
    tab.write("Alt+ArrowDown", "Samstags ab neun.", "Control+p")
    eventually(lambda: tab.run(PREVIEW) == "die neue Karte")
    tab.write("Control+Shift+Enter")
    tab.shows("dialog", "Publish 3 drafts?")
    tab.write("Enter")
    eventually(lambda: client.served()["body"] == GERMAN)

    # An original changes. Its copy lacks the words that are struck out.
    client.patch("/api/things/1", json={"body": BODY.replace("nine", "ten")})
    eventually(lambda: client.ana.ids(show="stale"))
    tab.driver.refresh()
    tab.shows(".original del", "nine")
    tab.click(".row:last-child .original")
    tab.run("getSelection().selectAllChildren(document.querySelector('.row:last-child .original'))")
    tab.write("Control+c")
    tab.click(".row:last-child .box")
    tab.write("Control+a", "Control+v")
    tab.shows(".box:focus", "It opens at ten on Saturdays.")
    tab.write("Control+a", "Samstags ab zehn.", "Control+Enter")
    tab.at("Chair")
    eventually(lambda: client.served()["body"] == GERMAN.replace("neun", "zehn"))

    tab.write("Stul", "Control+Enter")
    tab.shows("#notice", "Published: Stul")
    tab.write("Control+u")
    eventually(lambda: (client.served(2)["title"], client.drafts(2)) == ("Chair", ["Stul"]))
    tab.click("#sign-out")
    tab.shows("#secret:focus", "")
