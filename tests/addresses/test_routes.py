"""`languages`, `resolve` and the sitemap."""

import time
from xml.etree import ElementTree

import pytest

from gateway.addresses import sitemap
from tests.support.programs import eventually
from tests.support.town import SITE, Town, settings

KEY = {"Authorization": "Bearer the-front-ends-key"}


def entries(answer):
    """By address: its `lastmod`, and its alternates."""
    urls = ElementTree.fromstring(answer.raise_for_status().content)
    return {url[0].text: (url[1].text, {link.get("hreflang"): link.get("href") for link in url[2:]}) for url in urls}


def test_languages(town):
    english, _, arabic = (
        town(users=[{"name": "ana", "token": "t-all", "edit": "all"}]).get("/_gateway/languages").json()
    )
    assert english == {
        "code": "en",
        "hreflang": "en",
        "title": "en",
        "direction": "ltr",
        "base": "/",
        "website": f"{SITE}/",
        "default": True,
    }
    assert (arabic["direction"], arabic["base"], arabic["website"]) == ("rtl", "/ar/", "https://ar.example/site/")


def test_resolve(town):
    client = town()
    found = client.get("/_gateway/resolve", params={"url": f"{SITE}/de/hunde?utm_source=x#top"}).json()
    assert found == {"resource": "posts", "id": "10", "language": "de", "url": f"{SITE}/de/hunde/"}
    assert client.resolved("/dogs") == f"{SITE}/dogs/"
    none = (
        "/hunde/",
        "/de/die-mannschaft/",
        "https://ar.example/site/dogs/",
        "https://other.example/dogs/",
        "\0",
        "/" * 999,
        "http://[",
    )
    assert {client.resolved(url) for url in none} == {404}
    assert client.resolved("") == 400


def test_nothing_shows_of_a_record_that_a_visitor_cannot_read(town):
    client = town(cache={"ttl": 1})
    client.write(3, slug="geheim")
    assert (client.resolved("/de/geheim/"), client.resolved("/plans/"), client.resolved("/de/geheim/stufe-eins/")) == (
        404,
        404,
        404,
    )
    shown = client.get("/_gateway/sitemap.xml").text + client.get("/de/api/pages?_alternates=1").text
    assert ("geheim" in shown, f"{SITE}/plans/<" in shown) == (False, False)
    client.api.records[10]["private"] = True
    eventually(lambda: client.resolved("/de/hunde/") == 404 and "hunde" not in client.get("/de/api/posts/11").text)
    assert "hunde" not in client.get("/_gateway/sitemap.xml").text


def test_the_sitemap_has_each_page_in_each_language_with_a_translation(town, store_url):
    client = town(store=store_url)
    answer = client.get("/_gateway/sitemap.xml")
    found = entries(answer)
    both = {"en": f"{SITE}/dogs/", "de": f"{SITE}/de/hunde/"}
    assert (len(found), found[both["en"]][1], found[both["de"]][1], found[f"{SITE}/cats/"][1]) == (11, both, both, {})
    assert (answer.headers["transfer-encoding"], client.head("/_gateway/sitemap.xml").status_code) == ("chunked", 200)
    time.sleep(1)
    client.write(10, title="Hunde und Welpen")
    later = entries(client.get("/_gateway/sitemap.xml"))
    assert (later[both["de"]][0] > found[both["de"]][0], later[both["en"]][0]) == (True, found[both["en"]][0])


def test_a_long_one_comes_in_parts(town, monkeypatch):
    api = Town()
    for number in range(100, 1400):
        api.put("posts", number, f"post-{number}", "Post")
    client = town(api)
    whole = entries(client.get("/_gateway/sitemap.xml"))
    monkeypatch.setattr(sitemap, "MOST_URLS", 1200)
    index = ElementTree.fromstring(client.get("/_gateway/sitemap.xml").content)
    parts = [entries(client.get(part[0].text)) for part in index]
    assert ([url for part in parts for url in part], len(whole), len(parts)) == (list(whole), 1311, 4)
    assert client.get("/_gateway/sitemap.xml?part=5").status_code == 404


def test_a_long_resource_follows_its_index(town):
    api = Town()
    for number in range(100, 1400):
        api.put("posts", number, f"post-{number}", "Post")
    client = town(api, cache={"ttl": 1})
    assert client.resolved("/de/post-700/") == f"{SITE}/de/post-700/"
    client.seen.clear()
    api.records[700] |= {"slug": "renamed", "modified_after": "2030"}
    del api.records[10]
    eventually(
        lambda: (client.resolved("/de/post-700/"), client.resolved("/de/hunde/")) == (f"{SITE}/de/renamed/", 404)
    )
    assert not [
        seen for seen in client.seen if "link" in seen.query and "include=" not in seen.query and "posts" in seen.path
    ]


@pytest.mark.parametrize("route", ["languages", "resolve?url=/dogs/", "sitemap.xml"])
def test_they_need_a_website_and_the_visitors_key_but_no_user(proxy, route):
    keyed = proxy(Town(), **settings() | {"upstream": {"visitor": {"headers": KEY}}, "cors": {"origins": [SITE]}})
    assert keyed.get(f"/_gateway/{route}").status_code == 401
    answer = keyed.get(f"/_gateway/{route}", headers={**KEY, "Origin": SITE})
    assert (answer.status_code, answer.headers["access-control-allow-origin"]) == (200, SITE)
    assert proxy(Town()).get(f"/_gateway/{route}").status_code == 404


def test_a_record_under_keep_links_has_no_page(town):
    api = Town()
    api.put("pages", 5, "shop", "Shop")
    client = town(api)
    assert (client.resolved("/shop/"), "shop" in client.get("/_gateway/sitemap.xml").text) == (404, False)
