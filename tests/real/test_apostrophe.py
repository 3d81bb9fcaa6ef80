"""From `init` to German answers, on a real Apostrophe."""

import pytest

from tests.support.journey import by_request, german, journey_fixture

pytestmark = [by_request, pytest.mark.xdist_group("apostrophe")]
ARTICLES, PAGES = "/api/v1/article", "/api/v1/@apostrophecms/page"
site = journey_fixture("apostrophe", ARTICLES, PAGES)


def test_every_text_is_exported_once_and_nothing_else(site):
    [brie] = [key for _, key, text in site.exported if text == "Brie story"]
    assert site.texts_of("article", brie) == sorted(
        "Brie story|All about Brie|Why we like <b1>Brie</b1>.|Read more here|A nested paragraph.|Is it fresh?|Do you deliver?".split(
            "|"
        )
    )
    assert (len(site.texts_of("article")), site.texts_of("topic")) == (84, ["Bread"])
    assert site.texts_of("page") == ["About us", "Home", "Our team", "Who we are."]


def test_an_item_with_its_areas_and_relations(site):
    listed = site.get(f"{ARTICLES}?slug=brie-story").json()["results"][0]
    article = site.get(f"{ARTICLES}/{listed['_id']}").json()
    assert article["main"]["items"][1]["inner"]["items"][0]["content"] == german("<p>A nested paragraph.</p>")
    assert [german(x["title"]) for x in (article, *article["_topics"])] == ["Brie story", "Bread"]


@pytest.mark.parametrize(
    ("query", "expected", "pages"),
    [
        ("sort[title]=1&perPage=2", ["Apple", "Brie"], 6),
        ("sort[title]=-1&perPage=5&page=3", ["Brie", "Apple"], 3),
        ("search=oevr xnyr", ["Kale", "Brie"], 1),
        ("search=brie", [], 0),
        ("autocomplete=oev&project[title]=1", ["Brie"], 1),
        (f"blurb={german('All about Fig')}", ["Fig"], 1),
    ],
)
def test_lists(site, query, expected, pages):
    body = site.get(f"{ARTICLES}?{query}").json()
    assert ([german(x["title"]).split()[0] for x in body["results"]], body["pages"]) == (expected, pages)


def test_the_page_tree_in_each_of_its_forms(site):
    tree = site.get(f"{PAGES}?all=1").json()
    team = tree["_children"][0]["_children"][0]
    assert [german(x["title"]) for x in (tree, team, site.get(f"{PAGES}/{team['_id']}").json())] == [
        "Home",
        "Our team",
        "Our team",
    ]
    assert [german(x["title"]) for x in site.get(f"{PAGES}?all=1&flat=1").json()["results"]] == [
        "Home",
        "About us",
        "Our team",
    ]


def test_rendered_areas_are_marked_as_the_original(site):
    assert site.gateway.get("/de/api/v1/topic?render-areas=1").headers["x-locale-query"] == "original"
