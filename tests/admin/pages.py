"""Finds things in the admin page."""

from playwright.sync_api import expect

from tests.support.programs import npm_package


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


def axe_faults(page):
    """What axe-core finds in the page as it is now, by rule."""
    if not page.evaluate("Boolean(window.axe)"):
        page.evaluate(f"(() => {{ {(npm_package('axe-core') / 'axe.min.js').read_text()} }})()")
    # The preview's frame runs no script, so axe cannot enter it.
    faults = page.evaluate("axe.run({iframes: false, preload: false})")["violations"]
    return {fault["id"]: [(node["target"], node["failureSummary"]) for node in fault["nodes"]] for fault in faults}
