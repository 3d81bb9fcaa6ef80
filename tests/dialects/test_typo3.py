"""The examples of TYPO3's page on languages, through each entrance."""

import pytest
import yaml
from fastapi import FastAPI
from starlette.applications import Starlette
from starlette.routing import Mount

from gateway import LocaleMiddleware, create_app
from gateway.cli.demo.api import create_api
from tests.support.programs import ROOT
from tests.support.shop import Shop, things
from tests.support.stage import LANGUAGES

SITE_FILE = """\
base: 'https://example.com/'
languages:
  -
    title: English
    languageId: 0
    locale: en_US
    base: /
    hreflang: en
    fallbackType: strict
  -
    title: German
    languageId: 1
    locale: de_DE
    base: /de/
    hreflang: de
    fallbackType: fallback
    fallbacks: '0'
settings:
  tca_api:
    enabled: true
    apiPrefix: '/api/'
"""
ENGLISH = ["Hello World", "Only in English", "ISO 3166", "The big street"]
GERMAN = ["Hallo Welt", "Only in English", "ISO 3166", "Die große Straße"]


@pytest.fixture(params=["proxy", "proxy/gw", "starlette", "starlette/gw", "fastapi", "fastapi/gw"])
def site(request, stage, tmp_path):
    kind, _, mount = request.param.partition("/")

    def start(text=SITE_FILE):
        demo = yaml.safe_load((ROOT / "sites.yaml").read_text())["sites"]["default"]["resources"]
        demo["articles"]["translations"].remove({"type": "store"})
        added = {"resources": {name: demo[name] for name in ("articles", "categories", "categories-all")}}
        if kind == "proxy":
            added["upstream"] = stage.serve(create_api())
        (tmp_path / "sites.yaml").write_text(text + yaml.safe_dump(added))
        if kind == "proxy":
            app = stage.adopt(create_app("sites.yaml"))
        else:
            app = create_api() if kind == "starlette" else FastAPI(routes=create_api().routes)
            app.add_middleware(LocaleMiddleware, config="sites.yaml")
        client = stage.client(f"{stage.serve(Starlette(routes=[Mount('/gw', app)]))}/gw" if mount else app)
        client.mount = f"/{mount}" if mount else ""
        return client

    return start


def titles(response):
    assert response.status_code == 200, response.text
    return [record["title"] for record in response.json()["hydra:member"]]


def test_the_path_and_the_header_choose_the_language(site):
    client = site()
    assert titles(client.get("/api/articles")) == ENGLISH
    assert titles(client.get("/de/api/articles")) == GERMAN
    assert client.get("/api/articles", headers={"X-Locale": "1"}).json() == client.get("/de/api/articles").json()
    assert titles(client.get("/de/api/articles", headers={"X-Locale": "0"})) == ENGLISH
    assert titles(client.get("/api/articles", headers={"Accept-Language": "de"})) == ENGLISH


def test_an_unknown_id_is_a_hydra_error(site):
    response = site().get("/api/articles", headers={"X-Locale": "99"})
    assert (response.status_code, response.headers["content-type"]) == (400, "application/ld+json")
    assert response.json() == {
        "@context": "http://www.w3.org/ns/hydra/context.jsonld",
        "@type": "hydra:Error",
        "hydra:title": "Invalid language",
        "hydra:description": 'Invalid language "99". Available enabled language ids: 0, 1',
    }
    assert (response.headers["content-language"], response.headers["vary"]) == ("en", "X-Locale")


@pytest.mark.parametrize(
    ("kind", "expected"), [("strict", ["Hallo Welt", "ISO 3166", "Die große Straße"]), ("free", GERMAN)]
)
def test_fallback_types(site, kind, expected):
    client = site(SITE_FILE.replace("fallbackType: fallback", f"fallbackType: {kind}"))
    assert titles(client.get("/de/api/articles")) == expected
    assert client.get("/de/api/articles/2").status_code == (404 if kind == "strict" else 200)
    assert client.get("/de/api/articles/3").json() == client.get("/api/articles/3").json()


def test_the_iri_is_stable_and_the_translation_row_is_never_exposed(site):
    client = site()
    record = client.get("/de/api/articles/1").json()
    assert (record["@id"], record["@type"], record["title"], record["uid"]) == (
        "/api/articles/1",
        "Article",
        "Hallo Welt",
        1,
    )
    assert record["category"]["title"] == "Neuigkeiten"
    for method in ("GET", "PATCH", "DELETE"):
        assert client.request(method, "/api/articles/51", json={} if method == "PATCH" else None).status_code == 404
    assert client.get("/de/api/articles/1").json() == record


def test_mode_ignore_returns_every_row(site):
    assert titles(site().get("/de/api/categories-all")) == ["News", "Travel", "Neuigkeiten", "Actualités"]


def test_response_headers(site):
    response = site().get("/de/api/articles/1")
    assert (response.headers["content-language"], response.headers["vary"]) == ("de", "X-Locale")
    assert (
        site(SITE_FILE.replace("    hreflang: de\n", "")).get("/de/api/articles/1").headers["content-language"] == "de"
    )


def test_cors(site):
    client = site(SITE_FILE + "cors: {origins: [https://app.example.com]}\n")
    origin = {"Origin": "https://app.example.com"}
    assert client.get("/de/api/articles/1", headers=origin).headers["vary"] == "Origin, X-Locale"
    preflight = client.options("/api/articles", headers={**origin, "Access-Control-Request-Method": "GET"})
    assert preflight.status_code == 204
    assert "X-Locale" in preflight.headers["access-control-allow-headers"]
    refused = client.get("/api/articles", headers={**origin, "X-Locale": "99"})
    assert refused.headers["access-control-allow-origin"] == "https://app.example.com"
    assert (
        "access-control-allow-origin" not in client.get("/api/articles", headers={"Origin": "https://x.test"}).headers
    )


def test_cache_entries_are_per_language(site):
    client = site()
    assert titles(client.get("/api/articles")) == ENGLISH
    assert "hit" not in client.get("/de/api/articles").headers["cache-status"]
    by_header = client.get("/api/articles", headers={"X-Locale": "1"})
    assert (titles(by_header), by_header.headers["cache-status"]) == (GERMAN, "locale-gateway; hit")
    assert titles(client.get("/api/articles")) == ENGLISH


def test_paging_links_keep_the_mount_and_the_language(site):
    client = site()
    body = client.get("/de/api/articles?itemsPerPage=3").json()
    assert body["hydra:view"]["hydra:next"] == f"{client.mount}/de/api/articles?itemsPerPage=3&page=2"
    assert body["@id"] == "/api/articles"


def test_writes_target_the_default_language_row(site):
    client = site()
    created = client.post("/de/api/articles", json={"title": "New"})
    assert created.headers["location"] == f"{client.mount}/de/api/articles/{created.json()['uid']}"
    assert client.patch("/de/api/articles/1", json={"rank": 7}).status_code == 200
    assert client.get("/api/articles/1").json()["rank"] == 7


@pytest.mark.parametrize(
    "values", [["-1"], ["+1"], ["1.0"], ["de"], ["1,2"], ["1", "1"], ["3"], ["9" * 5000], [b"\xb9"]]
)
def test_malformed_unknown_and_disabled_ids(proxy, values):
    languages = [*LANGUAGES, {"locale": "it", "enabled": False}]
    client = proxy(Shop(), languages=languages, resources=things())
    response = client.get("/api/things", headers=[("X-Locale", value) for value in values])
    assert response.status_code == 400
    assert response.json()["hydra:description"].endswith("Available enabled language ids: 0, 1, 2")
    assert client.get("/it/api/things").status_code == 404
    assert client.seen == []


@pytest.mark.parametrize(("value", "language"), [("", "fr"), ("01", "de"), ("0", "en")])
def test_tolerated_ids(proxy, value, language):
    response = proxy(Shop(), resources=things()).get("/fr/api/things", headers={"X-Locale": value})
    assert response.headers["content-language"] == language


def test_a_disabled_api_is_a_plain_pass_through(front):
    client = front(Shop(), resources=things(), settings={"tca_api": {"enabled": False}})
    response = client.get("/api/things/1", headers={"X-Locale": "99"})
    assert response.json()["title"] == "Chair"
    assert "content-language" not in response.headers
    assert client.seen[0].headers["x-locale"] == "99"
