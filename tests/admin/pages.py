"""Finds things in the admin page."""

from playwright.sync_api import expect

from tests.support.programs import npm_package

RECORD = "**/_gateway/record?*"


def row(page, original):
    return page.locator(".row", has=page.locator(".original", has_text=original))


def box(page, original):
    return row(page, original).get_by_role("textbox")


def at(page, original):
    """Waits until the caret is in the box for this original."""
    expect(box(page, original)).to_be_focused()


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def write(page, *parts):
    """A part such as `Control+,` is a key, and any other is typed."""
    for part in parts:
        (page.keyboard.press if part.startswith(("Control+", "Alt+", "Shift+")) else page.keyboard.insert_text)(part)


def listed(page):
    return page.locator("#records .name")


def until(page, check):
    """Like `eventually`, but the page's own requests and their interception go on meanwhile."""
    for _ in range(400):
        if check():
            return
        page.wait_for_timeout(50)
    raise AssertionError("it did not happen")


def refuse_saves(page):
    page.context.route(RECORD, lambda route: route.abort() if route.request.method == "POST" else route.continue_())


def lose_answers(page, action):
    """The gateway gets these saves, but the page hears nothing of it."""

    def lose(route):
        if (route.request.post_data_json or {}).get("action") != action:
            return route.continue_()
        route.fetch()
        return route.abort()

    page.context.route(RECORD, lose)


def take_saves(page):
    """The latest route wins. `unroute` would let go of a request that an earlier one is still handling, and fail it."""
    page.context.route(RECORD, lambda route: route.continue_())
    page.evaluate("dispatchEvent(new Event('online'))")


def axe_faults(page):
    """What axe-core finds in the page as it is now, by rule."""
    if not page.evaluate("Boolean(window.axe)"):
        page.evaluate(f"(() => {{ {(npm_package('axe-core') / 'axe.min.js').read_text()} }})()")
    # The preview's frame runs no script, so axe cannot enter it.
    faults = page.evaluate("axe.run({iframes: false, preload: false})")["violations"]
    return {fault["id"]: [(node["target"], node["failureSummary"]) for node in fault["nodes"]] for fault in faults}
