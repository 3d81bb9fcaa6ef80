"""A real Payload. Each German answer is Payload's English one with the texts translated."""

import re

import pytest

from tests.support.content_servers import real_server
from tests.support.journey import german
from tests.support.products import in_german, payload_config, translated_site

pytestmark = pytest.mark.xdist_group("payload")
TEXTS = set("title slug teaser text message question answer description name role bio heading intro label".split())
TEXTS.add("tagline")
EDITOR = {"Authorization": "users API-Key throw-away-key"}
AS_GET = {"X-Payload-HTTP-Method-Override": "GET", "Content-Type": "application/x-www-form-urlencoded"}

# What stands in «» is asked for in English of Payload, and in German of the gateway.
READS = [
    "posts",
    "posts?page=3&depth=1",
    "posts?limit=0&depth=0",
    "posts?pagination=false&select[title]=true",
    "posts?select[meta][title]=true&select[author]=true&populate[authors][bio]=true",
    "posts?select[content]=false&depth=0&sort=publishedAt",
    "posts?where[featured][equals]=true&depth=0",
    "posts?where[title][like]=«pie APPLE»",
    "posts?where[title][contains]=«e»&limit=4&page=2&depth=0",
    "posts?where[title][contains]=«e»&limit=20&page=2&depth=0",
    "posts?where[title][contains]=«e»&limit=20&page=5&depth=0",
    "posts?where[title][contains]=«e»&limit=0&select[slug]=true",
    "posts?where[title][contains]=«e»&limit=3&page=2&pagination=false&select[title]=false&depth=0",
    "posts?where[title][equals]=«Market day»",
    "posts?where[title][not_equals]=«Market day»&depth=0",
    "posts?where[title][in]=«Market day,Zinc roofs»&depth=0",
    "posts?where[title][like]=«nothing like it»",
    "posts?where[meta.title][like]=«honey guide»&select[title]=true",
    "posts?where[faq.question][contains]=«tea»&depth=0",
    "posts?where[tags.name][equals]=«Craft»&select[title]=true&page=2",
    "posts?where[tags.slug][equals]=«craft»&depth=0",
    "posts?where[author.role][like]=«editor»&depth=1",
    "posts?where[or][0][title][like]=«tea»&where[or][1][author][equals]=2&depth=1",
    "posts?where[and][0][title][like]=«a»&where[and][1][publishedAt][greater_than]=2025-04-01&depth=0",
    'posts?where={"and":[{"title":{"like":"«a»"}},{"featured":{"equals":true}}]}&depth=0',
    'posts?where={"slug":{"equals":"«market-day»"}}&depth=0',
    "posts?where[slug][equals]=«market-day»&limit=1&pagination=false",
    "posts?where[slug][equals]=«unfinished-walk»",
    "posts/count",
    "posts/count?where[title][like]=«apple»",
    "posts/count?where[featured][equals]=true",
    "posts/count?where[tags.slug][equals]=«craft»",
    "posts/6",
    "posts/6?depth=0&select[teaser]=true",
    "pages?depth=0",
    "pages?where[layout.heading][like]=«valley»&depth=0",
    "tags?where[name][like]=«news»",
    "authors/1",
    "globals/header?depth=1",
    "globals/header?select[tagline]=true",
]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("payload")
    with real_server("payload") as (url, _), translated_site(folder, url, payload_config()) as site:
        yield site


def asked(read, translate):
    return re.sub("«(.*?)»", lambda found: translate(found[1]), read)


def expected(site, read, **options):
    answer = site.upstream.get(f"/api/{asked(read, str)}", **options)
    assert answer.status_code == 200
    return in_german(answer.json(), TEXTS)


@pytest.mark.parametrize("read", READS)
def test_a_read_is_payloads_own_answer_translated(site, read):
    answer = site.get(f"/api/{asked(read, german)}")
    assert answer.json() == expected(site, read)
    assert "x-locale-paging" not in answer.headers


@pytest.mark.parametrize("page", [1, 2, 3])
def test_a_sorted_page_has_payloads_envelope(site, page):
    read = f"posts?sort=-title&page={page}&select[title]=true"
    everything = expected(site, "posts?limit=0&select[title]=true")["docs"]
    ordered = sorted(everything, key=lambda post: post["title"].lower(), reverse=True)
    assert site.get(f"/api/{read}").json() == {**expected(site, read), "docs": ordered[page * 10 - 10 : page * 10]}


@pytest.mark.parametrize("word", ["apple", "tea", "tea"])
@pytest.mark.parametrize("ids", [3, 300])
def test_a_post_that_stands_for_a_get(site, word, ids):
    others = "&".join(f"where[id][not_in][{n}]={n + 1000}" for n in range(ids))
    read = f"depth=0&where[title][like]=«{word}»&{others}"
    english = site.upstream.post("/api/posts", content=asked(read, str), headers=AS_GET).json()
    assert english["docs"]
    assert site.gateway.post("/de/api/posts", content=asked(read, german), headers=AS_GET).json() == in_german(
        english, TEXTS
    )


def test_drafts_are_for_editors_only(site):
    assert (
        site.gateway.get("/de/api/posts/2?draft=true", headers=EDITOR).json()["title"] == "Bridge closed until spring"
    )
    assert site.gateway.get("/de/api/posts/count?where[title][like]=walk", headers=EDITOR).json() == {"totalDocs": 1}
    assert site.get("/api/posts/count?where[title][like]=walk").json() == {"totalDocs": 0}
    assert site.gateway.get("/de/api/posts/28").status_code == 404


@pytest.mark.parametrize("prefix", ["", "/de"])
@pytest.mark.parametrize(("method", "path"), [("POST", "globals/header"), ("PATCH", "posts/6"), ("PATCH", "pages/1")])
def test_a_write_back_is_refused(site, prefix, method, path):
    before = site.upstream.get(f"/api/{path}").json()
    shown = site.get(f"/api/{path}?depth=0").json()
    assert site.gateway.request(method, f"{prefix}/api/{path}", json=shown, headers=EDITOR).status_code == 409
    assert site.upstream.get(f"/api/{path}").json() == before


def test_a_write_shows_at_once(site):
    created = site.gateway.post("/api/tags", json={"name": "New", "slug": "new"}, headers=EDITOR).json()["doc"]
    path = f"/api/tags/{created['id']}"
    assert site.get(path).json()["name"] == "New"
    assert site.gateway.patch(path, json={"name": "Newer"}, headers=EDITOR).status_code == 200
    assert site.get(path).json()["name"] == "Newer"
    assert site.gateway.delete(path, headers=EDITOR).status_code == 200
