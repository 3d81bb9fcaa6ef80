"""The examples of Apostrophe's page on its i18n routes."""

from urllib.parse import parse_qs, urlsplit

import pytest

from tests.support.shop import EDITOR

I18N = "/api/v1/@apostrophecms/i18n"
ONE, TWO, THREE = "cloydg3ka0005qcls5vmg8sb9", "cloydg3ka0005qcls5vmg8sb8", "third"
ENGLISH_EDITOR = {"Authorization": "Bearer t-en"}


@pytest.fixture(params=["", ":en:published"], ids=["bare", "full"])
def start(request, proxy):
    def start(french_base="/fr/"):
        documents = [{"_id": name + request.param, "title": "Page", "slug": "/page"} for name in (ONE, TWO, THREE)]
        routes = {f"/api/v1/page/{document['_id']}": document for document in documents}
        client = proxy(
            {**routes, "/api/v1/page": {"pages": 1, "currentPage": 1, "results": documents}},
            dialect="apostrophe",
            base="https://example.com/",
            languages=[{"locale": "en", "title": "English"}, {"locale": "fr", "title": "French", "base": french_base}],
            users=[{"name": "ana", "token": "t-all", "edit": "all"}, {"name": "en", "token": "t-en", "edit": "en"}],
            resources={
                "articles": {"item": "/api/v1/article/{id}", "fields": ["title"]},
                "pages": {"list": "/api/v1/page", "item": "/api/v1/page/{id}", "fields": ["title", "slug"]},
            },
        )
        for name, mode in ((ONE, "published"), (TWO, "published"), (THREE, "draft")):
            texts = {"title": f"FR {mode}", "slug": "/page-slug"}
            assert (
                client.put(
                    f"/_gateway/translations/pages/{name}/fr?mode={mode}", json=texts, headers=EDITOR
                ).status_code
                == 200
            )
        client.suffix = request.param
        return client

    return start


def test_locales(start):
    client = start()
    expected = {"en": {"label": "English", "_edit": True}, "fr": {"label": "French", "_edit": False}}
    assert client.get(f"{I18N}/locales", headers=ENGLISH_EDITOR).json() == expected
    assert client.get(f"{I18N}/locales").json()["en"] == {"label": "English", "_edit": False}


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ({"contextDocId": ONE, "clipboard": "exampleClipboardContent"}, "/fr/page-slug"),
        ({"contextDocId": f"{ONE}:fr:published", "locale": "en"}, "/page"),
        ({"contextDocId": THREE}, "/fr/"),
        ({"contextDocId": "unknown"}, "/fr/"),
        ({}, "/fr/"),
    ],
)
def test_locale_on_the_same_host(start, arguments, expected):
    client = start()
    for place in ("json", "params"):
        response = client.post(f"{I18N}/locale", headers=EDITOR, **{place: {"locale": "fr", **arguments}})
        assert response.json() == {"redirectTo": expected}


def test_locale_on_another_host_carries_the_clipboard_once(start, monkeypatch):
    client, other_worker = start("https://fr.example.com/"), start("https://fr.example.com/")

    def token():
        arguments = {"locale": "fr", "clipboard": "<copied>", "contextDocId": ONE}
        url = client.post(f"{I18N}/locale", json=arguments, headers=EDITOR).json()["redirectTo"]
        assert url.startswith("https://fr.example.com/page-slug?aposCrossDomainSessionToken=")
        return parse_qs(urlsplit(url).query)["aposCrossDomainSessionToken"][0]

    first = token()
    assert other_worker.get(f"/_gateway/clipboard/{first}").json() == {"clipboard": "<copied>"}
    assert client.get(f"/_gateway/clipboard/{first}").status_code == 404
    monkeypatch.setattr("gateway.translating.clipboard._HOUR", -1)
    assert client.get(f"/_gateway/clipboard/{token()}").status_code == 404
    back = client.post(f"{I18N}/locale", json={"locale": "en"}, headers={**EDITOR, "Host": "fr.example.com"})
    assert back.json()["redirectTo"].startswith("https://example.com/?apos")


def test_exist_in_locale(start):
    client = start()
    expected = {
        "originalLocaleIds": [f"{ONE}:en:published", f"{TWO}:en:published"],
        "newLocaleIds": [f"{ONE}:fr:published", f"{TWO}:fr:published"],
        "aposDocIds": [ONE, TWO],
    }
    arguments = {"ids": [ONE, TWO, THREE, "unknown"], "locale": "fr", "mode": "published"}
    assert client.post(f"{I18N}/exist-in-locale", json=arguments, headers=EDITOR).json() == expected
    assert (
        client.post(f"{I18N}/exist-in-locale?ids={ONE},{TWO}&locale=fr&mode=published", headers=EDITOR).json()
        == expected
    )
    drafts = client.post(
        f"{I18N}/exist-in-locale", json={"ids": [f"{THREE}:en:draft"], "locale": "fr"}, headers=EDITOR
    ).json()
    assert (drafts["originalLocaleIds"], drafts["newLocaleIds"]) == ([f"{THREE}:en:draft"], [f"{THREE}:fr:draft"])


def test_errors(start):
    client = start()
    assert client.post(f"{I18N}/locale", json={"locale": "fr"}).status_code == 401
    for route, arguments in (
        ("locale", {"locale": "xx"}),
        ("exist-in-locale", {"locale": "fr", "ids": "x"}),
        ("locale", [1]),
    ):
        response = client.post(f"{I18N}/{route}", json=arguments, headers=EDITOR)
        assert (response.status_code, response.json()["name"], response.json()["data"]) == (400, "invalid", {})


def test_locales_and_modes_of_documents(start):
    client = start()
    french = {"_id": ONE + client.suffix.replace("en", "fr"), "title": "FR published", "slug": "/page-slug"}
    for target in (f"{ONE}:fr:published", f"{ONE}?aposLocale=fr", f"{ONE}:en:published?aposLocale=fr:published"):
        assert client.get(f"/api/v1/page/{target}").json() == french
    assert client.get(f"/api/v1/page/{ONE}?aposLocale=xx").json()["title"] == "Page"
    assert len(client.get("/api/v1/page?aposLocale=fr").json()["results"]) == 2
    for target in (f"{THREE}:fr:draft", f"{THREE}?aposLocale=fr:draft", f"{THREE}?aposLocale=fr&aposMode=draft"):
        assert client.get(f"/api/v1/page/{target}", headers=EDITOR).json()["title"] == "FR draft"
        assert client.get(f"/api/v1/page/{target}").json()["name"] == "notfound"
    assert client.put(f"/api/v1/page/{ONE}:fr:published", json=french).status_code == 409
