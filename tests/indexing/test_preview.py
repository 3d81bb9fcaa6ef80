"""A preview of a list that has an index, which knows only what is published."""

from tests.indexing.conftest import RESOURCES
from tests.support.shop import EDITOR

PREVIEW = {"X-Locale-Preview": "t-de"}


def draft(client, number, title):
    path = f"/_gateway/translations/posts/{number}/de?mode=draft"
    client.put(path, json={"title.rendered": title}, headers=EDITOR).raise_for_status()


def search(client, word, headers):
    answer = client.get(f"/de/api/posts?search={word}", headers=headers)
    return [post["title"]["rendered"] for post in answer.json()], answer.headers.get("x-locale-paging")


def test_a_scan_finds_the_drafts_and_the_index_learns_nothing_of_them(site):
    client = site(resources={"posts": RESOURCES["posts"] | {"scanLimit": 500}})
    draft(client, 4, "Zebra")
    assert (search(client, "zebra", PREVIEW), search(client, "zebra", {})) == ((["Zebra"], None), ([], None))


def test_past_a_scans_limit_the_index_proposes_and_the_answer_says_so(site):
    client = site(resources={"posts": RESOURCES["posts"] | {"scanLimit": 50}})
    client.name(4, "Zebra")
    assert search(client, "zebra", {}) == (["Zebra"], None)
    draft(client, 4, "Zebrafink")
    assert search(client, "zebra", PREVIEW) == (["Zebrafink"], "approximate")
    assert search(client, "zebra", {}) == (["Zebra"], None)
