"""Drafts have no address until they are published."""

from gateway.store.writing import Writer
from gateway.texts.edits import Address, Edit
from tests.support.shop import USERS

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
