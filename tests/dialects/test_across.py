"""Any dialect with any source, and every write when something fails."""

import asyncio
from pathlib import Path

import pytest
from starlette.responses import JSONResponse

from gateway.store.changes import Change
from gateway.wire.errors import Outage
from tests.support.programs import eventually
from tests.support.shop import EDITOR, ROWS, USERS, Shop, things

# For each dialect, how its clients ask for German.
ASKING = {
    "typo3": ("", {"X-Locale": "1"}),
    "magnolia": ("", {"Accept-Language": "de-AT"}),
    "strapi": ("?locale=de", {}),
    "apostrophe": ("?aposLocale=de", {}),
    "lang-fields": ("", {"Authorization": "Bearer t-german"}),
}
SOURCES = {
    "rows": ROWS,
    "files": {"type": "files", "path": "{code}.csv"},
    "store": {"type": "store"},
    "suffix": {"type": "inline"},
    "map": {"type": "inline", "form": "map"},
    "array": {"type": "inline", "form": "rows"},
}


def site(dialect, source="store"):
    users = [*USERS, {"name": "german", "token": "t-german", "language": "de"}]
    return {
        "dialect": dialect,
        "apiPrefix": "/api/",
        "users": users,
        "resources": things(translations=SOURCES[source], update="patch"),
    }


def german_title(client, dialect):
    query, headers = ASKING[dialect]
    return client.get(f"/api/things/1{query}", headers=headers).json().get("title")


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("dialect", ASKING)
def test_each_dialect_with_each_source(proxy, dialect, source):
    inline = {
        "title_de": "suffix",
        "title_lang": {"deu": "map"},
        "translations": [{"locale": "de_DE", "title": "array"}],
    }
    Path("de.csv").write_text("id,title\n1,files\n")
    client = proxy(
        Shop([{"id": 1, "title": "Chair", **inline}], [{"of": 1, "lang": "de", "title": "rows"}]),
        **site(dialect, source),
    )
    client.put("/_gateway/translations/things/1/de", json={"title": "store"}, headers=EDITOR)
    assert (german_title(client, dialect), client.get("/api/things/1").json()["title"]) == (source, "Chair")
    assert client.get("/de/api/things").json()[0]["title"] == source


def test_a_translation_written_through_one_reads_through_all(proxy):
    shop = Shop()
    clients = {dialect: proxy(shop, **site(dialect)) for dialect in ASKING}
    writes = [
        ("strapi", "/api/things/1?locale=de", {"data": {"title": "von strapi"}}),
        ("lang-fields", "/api/things/1", {"title_lang": {"deu": "von lang-fields"}}),
        ("typo3", "/_gateway/translations/things/1/de", {"title": "von typo3"}),
    ]
    for writer, path, body in writes:
        assert clients[writer].put(path, json=body, headers=EDITOR).status_code == 200
        eventually(
            lambda writer=writer: {german_title(client, name) for name, client in clients.items()} == {f"von {writer}"}
        )


WRITES = {
    "strapi post": ("strapi", "POST", "/api/things?locale=de", {"data": {"title": "Neu", "price": 1}}),
    "strapi put": ("strapi", "PUT", "/api/things/1?locale=de", {"data": {"title": "Neu", "price": 1}}),
    "strapi delete": ("strapi", "DELETE", "/api/things/1?locale=*", None),
    "lang-fields post": ("lang-fields", "POST", "/api/things", {"title_lang": {"eng": "New", "deu": "Neu"}}),
    "lang-fields put": ("lang-fields", "PUT", "/api/things/1", {"title_lang": {"deu": "Neu"}, "price": 1}),
    "plain delete": ("typo3", "DELETE", "/api/things/1", None),
}


@pytest.mark.parametrize("fault", ["refusal", "timeout", "store"])
@pytest.mark.parametrize("name", WRITES)
def test_a_failed_write_says_what_happened_and_loses_nothing(proxy, monkeypatch, name, fault):
    dialect, method, path, body = WRITES[name]
    shop = Shop()

    async def api(scope, receive, send):
        if scope["method"] == "GET" or fault == "store":
            await shop(scope, receive, send)
        else:
            await asyncio.sleep(1.5 if fault == "timeout" else 0)
            await JSONResponse({"error": "no"}, 422)(scope, receive, send)

    def full_disk(*arguments):
        raise Outage(503, "The store is unavailable.", "disk full")

    client = proxy(api, upstream={"timeout": 0.5 if fault == "timeout" else 10}, **site(dialect))
    client.put("/_gateway/translations/things/1/de", json={"title": "Stuhl"}, headers=EDITOR)
    if fault == "store":
        monkeypatch.setattr(Change, "finish", full_disk)
    response = client.request(method, path, json=body, headers=EDITOR)

    assert response.status_code == {"refusal": 422, "timeout": 504, "store": 503}[fault]
    applied = {
        "POST": "upstream created the record 3, but no translation",
        "PUT": "upstream saved price, but no translation",
        "DELETE": "has deleted the record",
    }
    timed_out = "did not answer" if method == "DELETE" else "may or may not have applied"
    assert {"refusal": '"no"', "timeout": timed_out, "store": applied[method]}[fault] in response.text
    assert (shop.records == Shop().records) == (fault != "store")
    assert client.gateway.runtime.store.inventory() == [("default", "things", "de", 1)]
    shop.records[:] = Shop().records
    assert client.get("/_gateway/translations/things/1/de", headers=EDITOR).json() == {"title": "Stuhl"}
