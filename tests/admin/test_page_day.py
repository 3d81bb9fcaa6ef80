"""A translator's day in a real Chromium, by keyboard alone."""

from playwright.sync_api import expect

from tests.admin.pages import at, box, listed, press, row, until, write

STOPS = range(1, 13)
ARTICLE = (
    '<h2>The route</h2><p>Take <a href="/map">the <b>new</b> map</a>, {name}.</p><img src="/h.jpg" alt="The harbour">'
    + "".join(f"<p>Stop {n} opens at nine on Saturdays.</p>" for n in STOPS)
)
GERMAN = (
    '<h2>Der Weg</h2><p>{name}, nimm <a href="/map">die <b>neue</b> Karte</a>.</p><img src="/h.jpg" alt="Der Hafen">'
    + "".join(f"<p>Halt {n} öffnet samstags um neun.</p>" for n in STOPS)
)


def tab_to(page, target, key="Tab"):
    """It finds the target and asks for its focus in one step, since a redraw between the two replaces the node."""
    expect(target).to_be_visible()
    for _ in range(40):
        if target.and_(page.locator(":focus")).count():
            return
        press(page, key)
    raise AssertionError("Tab does not lead there")


def closed(page):
    """A dialog is removed a frame after it has closed, and only then does the page move the focus."""
    expect(page.locator("dialog")).to_have_count(0)


def choose_filter(page, name):
    write(page, "Control+k")
    tab_to(page, page.locator("#filters").get_by_role("link", name=name))
    press(page, "Enter")


def open_first(page, titles):
    expect(listed(page)).to_have_text(titles)
    tab_to(page, page.locator("#records a").first)
    press(page, "Enter")


def test_a_days_work(site):
    client = site({"title": "A walk", "body": ARTICLE}, "Oak chair", "Pine table", "Brass lamp", engine=True)
    page = client.open()
    page.evaluate("addEventListener('pointerdown', () => { throw new Error('a pointer was used') })")

    # A long article. What is typed is a draft, until the record is published.
    open_first(page, ["A walk", "Oak chair", "Pine table", "Brass lamp"])
    at(page, "A walk")
    write(page, "Ein Spaziergang", "Alt+ArrowDown", "Der Weg", "Alt+ArrowDown", "Nimm die Karte.")
    expect(row(page, "Take")).to_contain_text("It loses the link .It loses the placeholder {name}.")
    write(page, "Control+a", "Control+3", ", nimm ", "Control+,", "die neue", *["Shift+ArrowLeft"] * 4, "Control+2")
    write(page, " Karte", "Control+,", ".", "Alt+ArrowDown", "Der Hafen", "Alt+ArrowDown")
    write(page, "Halt 1 öffnet samstags um neun.", "Control+Enter")
    at(page, "Stop 2 ")
    until(page, lambda: "Halt 1" in client.served()["body"])
    expect(row(page, "Stop 2 ").locator(".suggestion")).to_contain_text("Halt 1 öffnet")
    write(page, "Control+.", "Control+Home")
    press(page, *["ArrowRight"] * 5, "Delete", "2")
    for n in STOPS[2:]:
        write(page, "Alt+ArrowDown", f"Halt {n} öffnet samstags um neun.")
    write(page, "Control+p")
    expect(page.frame_locator("iframe").locator("a")).to_have_text("die neue Karte")
    assert (client.served()["title"], "Halt 2" in client.served()["body"]) == ("A walk", False)
    write(page, "Control+p", "Control+Shift+Enter")
    expect(page.get_by_role("dialog")).to_contain_text("Publish 15 drafts?")
    press(page, "Enter")
    until(page, lambda: client.served() == {"id": 1, "title": "Ein Spaziergang", "body": GERMAN})
    closed(page)

    # The machine's drafts: one is confirmed, one corrected, and the rest published as they are.
    client.translate()
    choose_filter(page, "Machine-made")
    open_first(page, ["Oak chair", "Pine table", "Brass lamp"])
    at(page, "Oak chair")
    expect(row(page, "Oak chair")).to_contain_text("Machine: deepl")
    write(page, "Control+Enter")
    at(page, "Pine table")
    write(page, "Control+a", "Kieferntisch", "Control+Enter")
    at(page, "Brass lamp")
    assert [client.served(n)["title"] for n in (2, 3, 4)] == ["OAK CHAIR", "Kieferntisch", "Brass lamp"]
    write(page, "Control+k")
    tab_to(page, page.get_by_role("button", name="Publish these drafts"))
    press(page, "Enter")
    expect(page.get_by_role("dialog")).to_contain_text("Machine-made: 1")
    press(page, "Enter")
    until(page, lambda: client.served(4)["title"] == "BRASS LAMP")
    assert client.ana.ids(show="machine") == ["4"]

    # One paragraph has changed.
    client.patch("/api/things/1", json={"body": ARTICLE.replace("Stop 7 opens at nine", "Stop 7 opens at ten")})
    until(page, lambda: client.ana.ids(show="stale"))
    choose_filter(page, "Stale")
    open_first(page, ["A walk"])
    at(page, "Stop 7 ")
    expect(page.locator(".original :is(del, ins)")).to_have_text(["nine", "ten"])
    press(page, "End", *["Backspace"] * 5)
    write(page, "zehn.", "Control+Enter")
    mended = GERMAN.replace("7 öffnet samstags um neun", "7 öffnet samstags um zehn")
    until(page, lambda: client.served()["body"] == mended)
    expect(page.locator("#notice")).to_contain_text("last record")

    # A mistake, and its undo.
    write(page, "Alt+ArrowUp", "Control+a", "Hoppla", "Control+Enter")
    until(page, lambda: "Hoppla" in client.served()["body"])
    write(page, "Control+u")
    until(page, lambda: client.served()["body"] == mended)
    expect(row(page, "Stop 6 ").locator(".badge.draft")).to_be_visible()
    at(page, "Stop 6 ")
    write(page, "Control+h")
    expect(page.get_by_role("dialog").get_by_role("listitem").filter(has_text="Was published")).to_have_count(2)
    press(page, "Escape")
    closed(page)
    at(page, "Stop 6 ")
    press(page, "Tab", "ArrowRight", "ArrowRight", "ArrowRight", "ArrowRight")
    expect(page.get_by_role("button", name="Discard draft")).to_be_focused()
    press(page, "Enter")
    expect(box(page, "Stop 6 ")).to_have_value("Halt 6 öffnet samstags um neun.")
    assert client.ana.counts() == {"translated": 19, "machine": 1}
