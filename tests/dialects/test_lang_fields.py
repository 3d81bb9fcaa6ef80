"""The examples of the `title_lang` page, with Swedish as the upstream's language and as a translation."""

import pytest

from tests.support.shop import Shop, things

TITLE = "Min produkttitel"
ALL = {"swe": TITLE, "eng": "My product title", "deu": "Mein Produkttitel"}
AUTH = ("user", "secret")
USERS = [
    {"name": "user", "password": "secret", "edit": "all", "language": "sv"},
    {"name": "german", "password": "secret", "edit": "de", "language": "de"},
]


def site(languages=("en", "sv", "de"), **resource):
    return {
        "dialect": "lang-fields",
        "languages": list(languages),
        "users": USERS,
        "resources": things(translations="store", **resource),
    }


def fields(title, fallback, **texts):
    short = {"swe": "sv", "eng": "en", "deu": "de"}
    return {
        "id": 1,
        "title": title,
        "title_fallback": fallback,
        "title_lang": texts,
        "title_lang2": {short[k]: v for k, v in texts.items()},
    }


@pytest.fixture(params=[("sv", "en", "de"), ("en", "sv", "de")], ids=["default", "translation"])
def client(request, front):
    shop = Shop([{"id": 1, "title": None}])
    shop.routes["/api/"] = {"version": 2}
    client = front(shop, **site(request.param))
    client.write = lambda **body: client.put("/api/things/1", json=body, auth=AUTH)
    return client


def test_the_api_root(client):
    headers = {"X-Tenant": "acme", "X-ConnectionId": "7"}
    expected = {"version": 2, "defaultLanguage": "swe", "defaultLanguage_iso": {"iso639-1": "sv", "iso639-3": "swe"}}
    assert client.get("/api/", auth=AUTH, headers=headers).json() == expected
    assert (client.seen[0].headers["x-tenant"], client.seen[0].headers["x-connectionid"]) == ("acme", "7")


def test_the_field_sets_the_users_language_and_the_fallback(client):
    assert client.write(title=TITLE).json() == fields(TITLE, TITLE, swe=TITLE)


def test_a_map_never_sets_the_fallback(client):
    assert client.write(title_lang={"swe": TITLE}).json() == fields(TITLE, None, swe=TITLE)
    assert client.write(title_fallback=TITLE, title_lang2={"sv": TITLE}).json() == fields(TITLE, TITLE, swe=TITLE)


def test_several_languages_and_their_removal(client):
    client.write(title=TITLE)
    assert client.write(title_lang=ALL).json() == fields(TITLE, TITLE, **ALL)
    assert client.write(title_lang={"eng": None}).json() == fields(TITLE, TITLE, swe=TITLE, deu=ALL["deu"])
    assert client.write(title_lang={"swe": None}).json() == fields(TITLE, TITLE, swe=None, deu=ALL["deu"])
    expected = fields(None, None, swe=None, deu=ALL["deu"])
    assert client.write(title_fallback=None, title_lang={"swe": None}).json() == expected
    assert client.get("/api/things", auth=AUTH).json() == [expected]
    assert client.get("/api/things/1", auth=("german", "secret")).json()["title"] == ALL["deu"]


@pytest.mark.parametrize(
    "body",
    [
        {"title": "a", "title_lang": {"swe": "a"}},
        {"title": "a", "title_lang2": {"de": "a"}},
        {"title_lang": {"swe": "a"}, "title_lang2": {"sv": "b"}},
        {"title_lang": {"deu": "a", "xxx": "b"}, "price": 1},
        {"title_lang": "a"},
    ],
)
def test_a_contradiction_changes_nothing(proxy, body):
    client = proxy(Shop(), **site())
    assert (client.put("/api/things/1", json=body, auth=AUTH).status_code, client.seen) == (400, [])


def test_rights(proxy):
    client = proxy(Shop(), **site())
    refused = client.put("/api/things/1", json={"title_lang": {"deu": "x"}})
    assert (refused.status_code, "Basic" in refused.headers["www-authenticate"]) == (401, True)
    assert (
        client.put(
            "/api/things/1", json={"title_lang": {"deu": "x", "eng": "y"}}, auth=("german", "secret")
        ).status_code
        == 403
    )
    assert client.put("/api/things/1", json={"title": "Legacy"}, auth=("legacy", "x")).json() == {
        "id": 1,
        "title": "Legacy",
    }


@pytest.mark.parametrize(("kind", "title"), [("fallback", "Chair"), ("strict", None)])
def test_without_a_translation_or_a_fallback(proxy, kind, title):
    client = proxy(Shop(), **site(["en", {"locale": "sv", "fallbackType": kind}, "de"]))
    assert client.get("/api/things/1", auth=AUTH).json() == {**fields(title, None, eng="Chair", swe=None), "price": 5}


@pytest.mark.parametrize(("update", "method"), [("patch", "PATCH"), ("put", "PUT")])
def test_a_part_does_not_wipe_the_rest(proxy, update, method):
    blocks = [{"id": "a", "text": "A"}, {"id": "b", "text": "B"}]
    shop = Shop([{"id": 1, "title": "Chair", "price": 5, "seo": {"text": "S", "rank": 1}, "blocks": blocks}])
    client = proxy(shop, **site(update=update, fields=["title", "seo.text", "blocks[id].text"]))
    body = {
        "title": "Stol",
        "seo": {"text": "s", "rank": 1},
        "price": 6,
        "blocks": [{"id": "b", "text_lang": {"swe": "b", "eng": "Bee"}}],
    }
    shown = client.put("/api/things/1", json=body, auth=AUTH).json()
    assert (shown["title"], shown["seo"]["text"], [block["text"] for block in shown["blocks"]]) == (
        "Stol",
        "s",
        ["A", "b"],
    )
    assert shop.records == [
        {
            "id": 1,
            "title": "Chair",
            "price": 6,
            "seo": {"text": "S", "rank": 1},
            "blocks": [blocks[0], {"id": "b", "text": "Bee"}],
        }
    ]
    assert [seen.method for seen in client.seen if seen.method != "GET"] == [method]


def test_post(proxy):
    client = proxy(shop := Shop([]), **site())
    response = client.post("/api/things", json={"title_lang": ALL}, auth=AUTH)
    assert (response.status_code, response.json()) == (201, fields(TITLE, None, **ALL))
    assert shop.records == [{"id": 1, "title": ALL["eng"]}]


def test_each_tenant_is_a_site(proxy):
    client = proxy(Shop(), sites={name: {**site(), "matchHeaders": {"X-Tenant": name}} for name in ("a", "b")})
    client.put("/api/things/1", json={"title": "Stol"}, auth=AUTH, headers={"X-Tenant": "a"})
    assert [client.get("/api/things/1", auth=AUTH, headers={"X-Tenant": name}).json()["title"] for name in "ab"] == [
        "Stol",
        "Chair",
    ]


def test_a_record_that_is_sent_back_does_not_make_its_originals_translations(proxy):
    client, german = proxy(Shop([{"id": 1, "title": "Chair", "teaser": "Comfy"}]), **site()), ("german", "secret")
    sent = {"id": 1, "title": "Stuhl", "teaser": "Comfy"}
    written = client.put("/api/things/1", json=sent, auth=german).json()
    assert (written["title_lang2"], written["title_fallback"]) == ({"en": "Chair", "de": "Stuhl"}, "Stuhl")
    assert (written["teaser_lang2"], written["teaser_fallback"]) == ({"en": "Comfy", "de": None}, None)

    written = client.put("/api/things/1", json={**sent, "teaser_fallback": "Comfy"}, auth=german).json()
    assert (written["teaser_lang2"]["de"], written["teaser_fallback"]) == (None, "Comfy")
    assert client.put("/api/things/1", json={"teaser": "Comfy"}, auth=german).json()["teaser_lang2"]["de"] == "Comfy"


def test_a_refusal_names_each_language_once(proxy):
    client = proxy(Shop(), **site())
    refused = client.put(
        "/api/things/1", json={"title_lang": {"eng": "Seat"}, "teaser_lang": {"eng": "New"}}, auth=("german", "secret")
    )
    assert refused.json()["detail"] == "german may not edit en."
