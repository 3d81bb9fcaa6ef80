from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect, sync_playwright

from gateway.translating.background import sync_worker
from tests.admin.translator import Translator
from tests.machine.engines import ENGINES, KEY
from tests.support.programs import program
from tests.support.shop import USERS, Shop, stored_things

expect.set_options(timeout=20_000)


@pytest.fixture(autouse=True)
def _quick_sync_worker(monkeypatch):
    monkeypatch.setattr(sync_worker, "_POLL_SECONDS", 0.03)
    monkeypatch.setattr(sync_worker, "_REST", 0)


@pytest.fixture(scope="module")
def browser():
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"), args=quiet)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Signs in by keyboard. A script's error fails the test, and so does anything that the page's policy blocks."""
    contexts, errors = [], []

    def visit(url, secret="t-all", name="", width=1280, **options):
        contexts.append(browser.new_context(viewport={"width": width, "height": 800}, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: errors.append(error.stack))
        page.on("console", lambda line: errors.append(line.text) if "Content Security Policy" in line.text else None)
        page.goto(url)
        expect(page.get_by_label("Token or password")).to_be_focused()
        page.keyboard.insert_text(secret)
        page.keyboard.press("Tab")
        page.keyboard.insert_text(name)
        page.keyboard.press("Enter")
        return page

    yield visit
    for context in contexts:
        context.close()
    assert errors == []


@pytest.fixture
def site(proxy, stage, visit, cli):
    """Starts a gateway before a `Shop`. A record may be given by its title alone. `.open(query)` gives the page.

    `notes` are the texts of a second resource.
    """

    def start(*records, engine=False, fields=("title", "teaser", {"body": "html"}), notes=(), users=(), **config):
        shop = Shop([{"id": n, **(r if type(r) is dict else {"title": r})} for n, r in enumerate(records, 1)])
        settings = stored_things(fields=list(fields)) | {
            "users": [*USERS, {"name": "zoë", "password": "pä ss", "edit": "ar"}, *users]
        }
        if notes:
            records = [{"id": n, "text": text} for n, text in enumerate(notes, 1)]
            shop.routes |= {"/api/notes": records, **{f"/api/notes/{one['id']}": one for one in records}}
            own = {"list": "/api/notes", "item": "/api/notes/{id}", "fields": ["text"]}
            settings["resources"]["notes"] = settings["resources"]["things"] | own
        if engine:
            settings["machine"] = {"engine": "deepl", "url": stage.serve(ENGINES["deepl"]()), "key": KEY}
        languages = ["en", *({"locale": code, "fallbackType": "fallback"} for code in ("de", "ja", "ar"))]
        client = proxy(shop, languages=languages, **settings, **config)
        client.save()
        client.shop, client.ana = shop, Translator(client)
        client.served = lambda record=1, code="de": client.get(f"/{code}/api/things/{record}").json()
        client.drafts = lambda record=1, code="de": [
            row["draft"]["text"] for row in Translator(client, locale=code).rows(record) if row["draft"]
        ]

        def open_page(query="", **options):
            client.ana.settled()
            return visit(f"{client.url}/_gateway/?{query}", **options)

        def translate():
            # A command runs an event loop of its own, and this thread has Playwright's.
            with ThreadPoolExecutor() as pool:
                pool.submit(cli, "translate", "--locale", "de").result()

        client.open, client.translate = open_page, translate
        return client

    return start
