"""Finds things in the admin page."""

from playwright.sync_api import expect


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
