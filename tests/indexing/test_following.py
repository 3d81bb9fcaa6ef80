"""The index follows the upstream and the store."""

import subprocess
import time

import pytest
from starlette.responses import Response

from tests.indexing.conftest import RESOURCES
from tests.support.archive import Archive
from tests.support.programs import GATEWAY, eventually, serving
from tests.support.shop import EDITOR
from tests.support.stage import client_for

CHANGES = {
    "added": lambda archive: archive.put(999, title="Zebra quay"),
    "added in the middle": lambda archive: archive.put(999, title="Zebra quay", date=755),
    "published on schedule": lambda archive: archive.put(999, title="Zebra quay", date=755, modified=0),
    "edited": lambda archive: archive.put(70, title="Zebra quay"),
    "redated": lambda archive: archive.put(70, date=15),
    "locked": lambda archive: archive.put(70, locked=True),
    "unpublished": lambda archive: archive.put(70, private=True),
    "deleted": lambda archive: archive.remove(70),
    "replaced": lambda archive: (archive.remove(70), archive.put(999, title="Zebra quay", date=695)),
}
QUERIES = ["search=zebra", "search=a&per_page=10&page=8", "orderby=title&per_page=10", "search=a&per_page=10&page=14"]


def answers(client):
    found = [client.get(f"/de/api/posts?{query}") for query in QUERIES]
    found.append(client.get("/de-ch/api/posts?per_page=10&page=6"))
    return [(x.status_code, x.text, x.headers.get("x-wp-total"), x.headers.get("x-locale-paging")) for x in found]


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_change_behind_its_back_is_right_after_two_ttl(site, scanning, clock, change):
    client = site(cache={"ttl": 60, "staleWhileRevalidate": 0}, scanLimit=1)
    before = answers(client)
    clock.advance(121)
    change(client.archive)
    for post in client.archive.posts.values():
        post["modified"] += 121 if post["modified"] else 0
    clock.advance(121)
    client.seen.clear()
    after = answers(client)
    assert len([seen for seen in client.seen if "_fields=id" in seen.query or "modified_after" in seen.query]) <= 16
    assert after == answers(scanning(client)) != before


def test_a_list_in_use_is_checked_without_a_request_waiting(site):
    client = site(cache={"ttl": 1}, scanLimit=1)
    assert client.ids("search=zebra") == []
    client.archive.put(70, title="Zebra quay")
    eventually(lambda: any("_fields=id" in seen.query and "page=9" in seen.query for seen in client.seen))
    eventually(lambda: client.ids("search=zebra") == [70])


def test_the_catalog_follows(site):
    client = site(cache={"ttl": 1})
    client.archive.put(149, title="Zebra quay")
    client.get("/de/api/posts")
    eventually(lambda: "Zebra quay" in client.get("/_gateway/records?resource=posts&locale=de", headers=EDITOR).text)


def test_a_page_that_loses_a_record_is_filled_up(site):
    client = site(scanLimit=1)
    [first] = client.ids("orderby=title&per_page=1")
    found = client.ids("search=a&per_page=6")
    client.archive.put(found[0], title="Q", body="", modified=0)
    assert client.ids("search=a&per_page=5") == found[1:]
    client.archive.put(first, private=True, modified=0)
    assert first not in client.ids("orderby=title&per_page=5&categories=")


def test_a_write_through_the_gateway_shows_at_once(site):
    client = site(cache={}, scanLimit=1)
    assert client.ids("search=zebra") == []
    client.patch("/api/posts/70", json={"title": "Zebra quay"}).raise_for_status()
    assert client.ids("search=zebra") == [70]


def test_translations_show_at_once(site, store_url, cli):
    client = site(cache={}, store=store_url, scanLimit=1)
    cli("dump", "-o", "backup.jsonl")
    assert (client.ids("search=zebra"), 69 in client.ids("per_page=10&page=6", "de-ch")) == ([], False)
    client.name(69, "Zebra")
    assert client.ids("search=zebra") == client.ids("orderby=title&per_page=1") == [69]
    assert 69 in client.ids("per_page=10&page=6", "de-ch")
    client.delete("/_gateway/translations/posts/69/de", headers=EDITOR)
    assert client.ids("search=zebra") == []
    client.name(69, "Zebra")
    assert client.ids("search=zebra") == [69]
    cli("load", "--replace", "backup.jsonl")
    eventually(lambda: client.get("/de/api/posts?search=zebra").headers["x-wp-total"] == "0")


def test_all_is_read_again_when_it_is_old(site):
    client = site(scanLimit=1, limits={"catalogAge": 1})
    client.archive.put(70, title="Zebra quay", date=5, modified=0)
    eventually(lambda: client.ids("search=zebra") == [70])
    eventually(lambda: client.ids("search=a&per_page=1&offset=1000") == [])


def test_a_running_gateway_builds_it_and_scans_until_then(site, scanning):
    client = site(indexed=False)
    expected = answers(scanning(client))
    assert answers(client) == expected
    eventually(lambda: client.indexes["/api/posts"].stands)
    client.seen.clear()
    assert answers(client) == expected
    assert len(client.seen) <= 2 * len(expected)


def test_serve_builds_it_in_a_child_process(site):
    site(indexed=False, scanLimit=1)
    with serving("sites.yaml") as process, client_for(process.url) as served:
        assert served.get("/de/api/posts?search=Mühle").status_code == 400
        eventually(lambda: served.get("/de/api/posts?search=Mühle").status_code == 200)


def test_a_build_that_was_killed_is_not_used_and_the_next_finishes_it(site, scanning, cli, store_url):
    archive = Archive(450)
    client = site(archive, indexed=False, store=store_url)
    client.indexes["/api/posts"].note_use = lambda *_: None
    listing = archive.routes["/api/posts"]

    def killing(request):
        if request.query_params.get("page") == "40" and "x-staff" not in request.headers:
            process.kill()
            return Response(status_code=503)
        return listing(request)

    archive.routes["/api/posts"] = killing
    with subprocess.Popen([*GATEWAY, "status"]) as process:
        assert process.wait(60) < 0
    archive.routes["/api/posts"] = listing
    archive.remove(440)
    archive.put(430, title="Zebra quay", modified=time.time() - 3600)
    expected = answers(scanning(client))
    assert answers(client) == expected
    cli("status")
    client.seen.clear()
    assert answers(client) == expected
    assert len(client.seen) <= 2 * len(expected)


@pytest.mark.parametrize("order", ["", "?resource=posts", "?resource=posts&id=70", "?url=/api/posts/70"])
def test_a_purge_shows_an_edit_that_changed_does_not_report(site, order):
    posts = RESOURCES["posts"] | {"slug": "slug", "slugFrom": "title.rendered"}
    client = site(cache={}, scanLimit=1, resources={"posts": posts})
    client.archive.put(70, title="Zebra quay", modified=0)
    client.post(f"/_gateway/purge{order}", headers=EDITOR).raise_for_status()
    eventually(lambda: client.get("/de/api/posts?search=zebra").json())
