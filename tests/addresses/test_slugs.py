"""Made slugs, and former ones."""

import unicodedata

import pytest

from gateway.model.slugs import slug_from
from tests.support.programs import eventually
from tests.support.shop import EDITOR
from tests.support.town import GREEK, SITE, STAFF, Town


@pytest.mark.parametrize(
    ("text", "tag", "slug"),
    [
        ("Rückruf für Lampen / 2026?", "de", "rückruf-für-lampen-2026"),
        ("L’été à l'hôtel", "fr", "lété-à-lhôtel"),
        ("IŞIK İstanbul", "tr", "ışık-istanbul"),
        ("हिन्दी समाचार!", "hi", "हिन्दी-समाचार"),
        ("น้ำดื่ม", "th", "น้ำดื่ม"),
        ("東京の「夜」", "ja", "東京の-夜"),
        ("❤️ !", "de", ""),
        ("wort " * 30, "de", "-".join(["wort"] * 16)),
    ],
)
def test_a_slug_keeps_its_script(text, tag, slug):
    assert slug_from(text, tag) == slug


def slug_of(client, number, **more):
    return client.get(f"/de/api/{client.api.records[number]['kind']}/{number}", **more).json()["slug"]


def ids(client, slug, kind="posts"):
    return [record["id"] for record in client.get(f"/de/api/{kind}", params={"slug": slug}).json()]


def test_it_is_made_once_and_stays(town, store_url, cli):
    client = town(store=store_url, stale="fallback")
    client.put("/_gateway/translations/posts/12/de?mode=draft", json={"title": "Katzen"}, headers=EDITOR)
    assert slug_of(client, 12) == "cats"
    client.write(12, title="Katzen")
    client.write(12, title="Kater")
    client.patch("/api/posts/12", json={"slug": "felines", "title": "Felines"})
    assert slug_of(client, 12) == "katzen"
    assert '"stale": 1' in cli("status", "--json").stdout


@pytest.mark.parametrize(
    ("title", "slug"),
    [
        ("Hunde", "hunde-2"),
        ("Dogs", "dogs-2"),
        ("Über uns", "über-uns-2"),
        ("11", "11-2"),
        ("Die Mannschaft", "die-mannschaft"),
        ("Geheime Pläne", "geheime-pläne"),
        ("Cats", "cats"),
        ("Shop", "shop-2"),
        ("API", "api-2"),
    ],
)
def test_it_gets_a_number_if_a_visitor_reaches_another_record_by_it(town, title, slug):
    client = town()
    client.write(3, slug="geheime-pläne")
    client.write(12, title=title)
    assert slug_of(client, 12) == slug


def test_it_waits_until_a_visitor_can_read_the_record(town):
    client = town(cache={"ttl": 1})
    assert slug_of(client, 3, headers={"Cookie": "a=1", **STAFF}) == "plans"
    del client.api.records[3]["private"]
    eventually(lambda: client.resolved("/de/plans/") == f"{SITE}/de/geheime-pl%C3%A4ne/")


def test_an_import_makes_them_and_its_undo_takes_them_back(town, cli, tmp_path):
    api = Town()
    for number in range(20, 26):
        api.put("posts", number, f"news-{number}", "News")
    client = town(api)
    (tmp_path / "de.csv").write_text("id,title\n" + "".join(f"{number},Neues\n" for number in range(20, 26)))
    cli("import", "de.csv", "--locale", "de", "--resource", "posts")
    eventually(lambda: [slug_of(client, n) for n in range(20, 26)] == ["neues", *(f"neues-{n}" for n in range(2, 7))])
    cli("undo", cli("history").stdout.splitlines()[1].split()[0])
    eventually(lambda: slug_of(client, 20) == "news-20")


def test_every_former_address_leads_to_the_present_one(town, store_url, cli):
    client = town(store=store_url)
    seen = []
    for rename in (
        lambda: client.write(2, slug="leute"),
        lambda: client.patch("/api/pages/2", json={"slug": "crew"}),
        lambda: client.write(1, slug="wir"),
        lambda: client.patch("/api/pages/1", json={"slug": "company"}),
        lambda: client.patch("/api/pages/2", json={"parent": 4}),
        lambda: client.write(2, slug="die-mannschaft"),
    ):
        seen += [client.resolved(url := client.get(f"{x}/api/pages/2").json()["link"]) and url for x in ("", "/de")]
        rename()
        english = SITE + client.api.path_of(2)
        assert {client.resolved(url) for url in seen[::2]} == {english}
        german = client.get("/de/api/pages/2").json()["link"]
        assert {client.resolved(url) for url in (*seen[1::2], english.replace(SITE, "/de"))} == {german}
    cli("dump", "-o", "backup.jsonl")
    cli("load", "--replace", "backup.jsonl")
    eventually(lambda: {client.resolved(url) for url in seen[1::2]} == {german})
    assert [ids(client, slug, "pages") for slug in ("leute", "team", "crew", "nichts")] == [[2], [2], [2], []]
    assert {client.get(f"/de/api/pages/{slug}").json()["slug"] for slug in ("leute", "team", "crew")} == {
        "die-mannschaft"
    }


def test_a_present_slug_wins_if_the_caller_gets_its_record(town):
    client = town()
    client.write(1, slug="wir")
    client.write(3, slug="über-uns")
    assert (ids(client, "über-uns", "pages"), client.get("/de/api/pages/über-uns").json()["id"]) == ([1], 1)
    client.write(4, slug="über-uns")
    client.write(2, slug="about")
    assert (ids(client, "über-uns", "pages"), ids(client, "about", "pages")) == ([4], [2])
    assert [client.get(f"/de/api/pages/{slug}").json()["id"] for slug in ("über-uns", "about")] == [4, 2]


def test_encoding_and_unicode_form_do_not_count(town):
    client = town()
    for slug in ("λιμάνι", GREEK, unicodedata.normalize("NFD", "λιμάνι")):
        assert ids(client, slug) == [11]
    decomposed = unicodedata.normalize("NFD", "über-uns")
    assert (ids(client, decomposed, "pages"), client.get(f"/de/api/pages/{decomposed}").json()["id"]) == ([1], 1)
    assert "2 records of pages have the de slug" in client.write(2, slug=decomposed).headers["x-locale-warning"]


def test_a_filter_by_a_related_slug_goes_upstream_with_the_original(proxy):
    topics = {"list": "/api/topics", "item": "/api/topics/{id}", "shape": "drf", "fields": ["slug"], "slug": "slug"}
    posts = {"list": "/api/posts", "shape": "drf", "fields": ["title"], "embeds": {"topic": "topics"}}
    api = {
        "/api/topics/1": {"id": 1, "slug": "crafts"},
        "/api/topics": {"count": 1, "results": [{"id": 1, "slug": "crafts"}]},
    }
    users = [{"name": "ana", "token": "t-all", "edit": "all"}]
    client = proxy(
        api | {"/api/posts": {"count": 0, "results": []}}, resources={"posts": posts, "topics": topics}, users=users
    )
    client.put("/_gateway/translations/topics/1/de", json={"slug": "handwerk"}, headers=EDITOR).raise_for_status()
    answer = client.get("/de/api/posts?topic__slug=handwerk&page=1")
    assert (client.seen[-1].target, answer.headers.get("x-locale-query")) == (
        "/api/posts?topic__slug=crafts&page=1",
        None,
    )


def test_a_childs_address_outlives_its_hidden_parent(town):
    client = town()
    client.patch("/api/pages/1", json={"private": True})
    assert client.resolved("/de/über-uns/die-mannschaft/") == f"{SITE}/de/about/die-mannschaft/"
    client.write(1, slug="geheim")
    assert (client.resolved("/de/über-uns/"), client.resolved("/de/geheim/die-mannschaft/")) == (404, 404)


def test_a_record_that_returns_to_a_taken_slug_gets_a_number(town, warnings):
    client = town()
    client.patch("/api/posts/10", json={"private": True})
    assert client.resolved("/de/hunde/") == 404
    client.write(12, title="Hunde")
    del client.api.records[10]["private"]
    client.api.put("posts", 13, "hafen", "Hafen")
    client.post("/_gateway/purge", headers=EDITOR)
    eventually(lambda: (slug_of(client, 12), slug_of(client, 10)) == ("hunde", "hunde-2"))
    eventually(lambda: any("posts 13 has no address in de until it is translated" in line for line in warnings()))


def test_it_goes_with_the_last_text(town, store_url):
    client = town(store=store_url)
    client.write(12, "ar", title="قطط")
    client.write(12, "ar", title=None)
    assert client.get("/ar/api/posts/12").status_code == 404
    client.write(12, "ar", slug="qitat")
    client.put("/_gateway/translations/posts/12/ar?mode=draft", json={"title": "قطط"}, headers=EDITOR)
    assert client.get("/ar/api/posts/12").json()["slug"] == "qitat"
