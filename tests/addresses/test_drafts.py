"""Drafts have no address until they are published."""

from gateway.store.writing import Writer
from gateway.texts.edits import Address, Edit
from tests.support.shop import EDITOR, USERS

AGENCY = {"name": "agency", "token": "t-agency", "edit": "de", "publish": []}


def publish_without_slug(stage, client):
    """As a title is that was translated before the resource had `slugFrom`."""
    edits = [Edit(Address("posts", "de", "12", "title"), "Katzen", "Cats")]
    stage.run(client.gateway.runtime.store.write(lambda change: Writer(change, "default", "cli", "api").apply(edits)))


def test_a_drafters_write_makes_no_slug_and_leaves_the_sitemap_alone(stage, town):
    client = town(users=[*USERS, AGENCY])
    publish_without_slug(stage, client)
    before = [client.get(path).text for path in ("/_gateway/sitemap.xml", "/de/api/posts")]
    for number in (10, 12):
        path = f"/_gateway/translations/posts/{number}/de"
        values = {"title": f"Tiere {number}", "slug": f"tiere-{number}"} if number == 10 else {"title": "Die Katzen"}
        client.put(path, json=values, headers={"Authorization": "Bearer t-agency"}).raise_for_status()
    assert [client.get(path).text for path in ("/_gateway/sitemap.xml", "/de/api/posts")] == before
    assert client.resolved("https://town.example/de/tiere-10/") == 404


def test_a_preview_finds_a_record_by_its_drafted_slug_and_by_the_published_one(town, store_url):
    client = town(store=store_url)
    for number, slug in ((10, "wölfe"), (12, "katzen")):
        path = f"/_gateway/translations/posts/{number}/de?mode=draft"
        client.put(path, json={"slug": slug}, headers=EDITOR).raise_for_status()

    def found(slug, headers):
        item = client.get(f"/de/api/posts/{slug}", headers=headers)
        listed = client.get("/de/api/posts", params={"slug": slug}, headers=headers).json()
        assert listed == ([item.json()] if item.is_success else [])
        return [record["slug"] for record in listed]

    slugs = ("wölfe", "hunde", "dogs", "katzen", "cats", "hafen")
    previewed = [found(slug, {"X-Locale-Preview": "t-de"}) for slug in slugs]
    assert previewed == [["wölfe"]] * 3 + [["katzen"]] * 2 + [["hafen"]]
    assert [found(slug, {}) for slug in slugs] == [[], ["hunde"], ["hunde"], [], ["cats"], ["hafen"]]
