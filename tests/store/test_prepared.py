"""What the store has put together beforehand is what the overlay would have made, and is used for nothing else."""

import asyncio
from pathlib import Path

import pytest

from gateway.model import parsed
from gateway.overlay import assembly
from gateway.richtext.html import Html
from gateway.store import preparing
from gateway.store.service import Store
from tests.support.shop import EDITOR, USERS, Shop, things

BODY = '<p>The boats came in early.</p><p>See <a href="/notes">all notes</a>.</p><p>Not yet translated.</p>'
GERMAN = '<p>Die Boote kamen früh.</p><p>Siehe <a href="/notes">alle Notizen</a>.</p><p>Not yet translated.</p>'
LANGUAGES = [
    "en",
    {"locale": "de", "fallbackType": "fallback"},
    {"locale": "de-CH", "base": "/ch/", "fallbackType": "fallback", "fallbacks": ["de"]},
]


def import_(cli, locale, texts):
    Path("in.csv").write_text("source,target\n" + "".join(f"{source},{target}\n" for source, target in texts.items()))
    assert "0 unmatched" in cli("import", "in.csv", "--locale", locale, "--resource", "things").stdout


@pytest.fixture
def client(proxy, cli, store_url, monkeypatch):
    """`client.read()` gives the body, and whether a process that remembers nothing had to parse it."""
    shop = Shop([{"id": 1, "title": "Harbour", "body": BODY}])
    resources = things(fields=["title", {"body": "html"}], translations="store")
    client = proxy(shop, cache=False, users=USERS, store=store_url, languages=LANGUAGES, resources=resources)
    client.record, parses, parse = shop.records[0], [], Html.parse
    client.save()
    import_(
        cli,
        "de",
        {
            "The boats came in early.": "Die Boote kamen früh.",
            "See <a1>all notes</a1>.": "Siehe <a1>alle Notizen</a1>.",
        },
    )
    monkeypatch.setattr(Html, "parse", lambda self, value: parses.append(value) or parse(self, value))

    def read(base="/de", gateway=client):
        parses.clear(), parsed._remembered.clear(), assembly._results.clear()
        return gateway.get(f"{base}/api/things/1").json()["body"], bool(parses)

    client.read = read
    return client


def test_an_import_leaves_nothing_to_parse(client):
    assert [client.read(), client.read("/ch")] == [(GERMAN, False)] * 2


@pytest.mark.parametrize(
    ("body", "german"),
    [
        (BODY.replace("/notes", "/new"), GERMAN.replace("/notes", "/new")),
        ("<p>The boats came in early.</p>", "<p>Die Boote kamen früh.</p>"),
        (
            BODY.replace("The boats came in early.", "Members only."),
            GERMAN.replace("Die Boote kamen früh.", "Members only."),
        ),
    ],
)
def test_another_original_is_put_together_anew_until_a_tool_has_read_it(client, cli, body, german):
    client.record["body"] = body
    assert client.read() == (german, True)
    cli("status")
    assert client.read() == (german, False)


@pytest.mark.parametrize("hidden", [None, "", "<p>Members only.</p>"])
def test_a_caller_from_whom_the_text_is_hidden_gets_none_of_it(client, cli, hidden):
    client.record["body"] = hidden
    assert client.read()[0] == hidden
    cli("status")
    assert client.read()[0] == hidden


def test_a_write_shows_at_once(client):
    assert client.put("/_gateway/translations/things/1/de", json={"title": "Hafen"}, headers=EDITOR).is_success
    assert client.get("/de/api/things/1").json()["title"] == "Hafen"
    assert client.delete("/_gateway/translations/things/1/de", headers=EDITOR).is_success
    assert client.read()[0] == BODY


def test_segments_still_fall_back_one_by_one(client, cli):
    import_(cli, "de-CH", {"Not yet translated.": "Grüezi."})
    assert client.read("/ch")[0] == GERMAN.replace("Not yet translated.", "Grüezi.")


def test_what_was_made_from_an_older_version_is_not_kept(client, store_url):
    resource, store = client.gateway.runtime.config.sites[0].resources["things"], Store(store_url)
    records = {"1": {**client.record, "title": "Port"}}
    made = asyncio.run(store.read(preparing.make, "default", resource, "de", records))
    client.record["title"] = "Port"
    client.put("/_gateway/translations/things/1/de", json={"title": "Hafen"}, headers=EDITOR)
    asyncio.run(store.note(preparing.keep, "default", resource, "de", made))
    store.close()
    assert (len(made), client.get("/de/api/things/1").json()["title"]) == (1, "Hafen")


def test_a_new_language_leaves_the_others_texts_in_use(client, proxy, store_url):
    resources = things(fields=["title", {"body": "html"}], translations="store")
    grown = proxy(
        Shop([client.record]), cache=False, store=store_url, languages=[*LANGUAGES, "fr"], resources=resources
    )
    assert client.read(gateway=grown) == (GERMAN, False)
