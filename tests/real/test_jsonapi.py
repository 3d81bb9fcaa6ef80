"""From `init` at one list to German answers, on Django REST framework's JSON:API."""

import pytest

from tests.support.journey import german, journey_fixture

pytestmark = pytest.mark.xdist_group("jsonapi")
site = journey_fixture("jsonapi", "/api/articles?include=category")


def names(records):
    return [german(x["attributes"].get("title") or x["attributes"]["name"]) for x in records]


def test_every_text_is_exported_once_and_nothing_else(site):
    assert site.texts_of("articles", "1") == ["A short note on <b1>apple harvest</b1>.", "Apple harvest"]
    assert site.texts_of("authors") == [
        "Harbour office",
        "Market desk",
        "Writes about the boats.",
        "Writes about the stalls.",
    ]
    assert (len(site.texts_of("articles")), site.texts_of("categories")) == (250, ["Building work", "Food"])


def test_the_search_looks_in_titles_although_the_bodies_repeat_them(site):
    assert "attributes.title" in site.config["resources"]["articles"].get("search", ["attributes.title"])


def test_the_filters_for_the_index_are_found_where_the_server_has_them(site):
    articles = site.config["resources"]["articles"]
    assert (articles["byIds"], articles["changed"]) == ("filter[id.in]={ids}", "filter[updated.gt]={time}")
    assert not {"byIds", "changed"} & set(site.config["resources"]["authors"])


def test_an_item_with_what_it_includes(site):
    body = site.get("/api/articles/1?include=category,author").json()
    assert names([body["data"], *body["included"]]) == ["Apple harvest", "Harbour office", "Food"]


@pytest.mark.parametrize(
    ("query", "expected", "included", "count"),
    [
        ("filter[search]=oevqtr", ["Bridge repairs"], ["Building work", "Market desk"], 1),
        ("filter[search]=bridge", [], [], 0),
        (f"filter[title]={german('Apple harvest')}", ["Apple harvest"], ["Food", "Harbour office"], 1),
        (
            "filter[title.icontains]=GVQR&filter[category]=1&page[size]=1&page[number]=61",
            ["Tide table 122"],
            ["Food", "Harbour office"],
            61,
        ),
        (
            "sort=-title&page[size]=2",
            ["Cheese market", "Bridge repairs"],
            ["Building work", "Food", "Harbour office", "Market desk"],
            125,
        ),
    ],
)
def test_lists(site, query, expected, included, count):
    body = site.get(f"/api/articles?{query}&include=category,author").json()
    assert (names(body["data"]), sorted(names(body["included"])), body["meta"]["pagination"]["count"]) == (
        expected,
        included,
        count,
    )


def test_a_sparse_fieldset_may_lack_what_is_searched_and_sorted(site):
    body = site.get("/api/articles?fields[articles]=slug&filter[search]=fubeg&sort=-title&page[size]=1").json()
    assert body["data"] == [{"type": "articles", "id": "3", "attributes": {"slug": german("cheese-market")}}]
    following = site.gateway.get(body["links"]["next"]).json()
    assert (following["data"][0]["attributes"], following["meta"]) == (
        {"slug": german("bridge-repairs")},
        {"pagination": {"page": 2, "pages": 125, "count": 125}},
    )
    assert site.gateway.get(following["links"]["prev"]).json() == body


def test_past_the_last_page_comes_the_servers_own_error(site):
    answer = site.gateway.get("/de/api/articles?filter[search]=oevqtr&page[number]=2")
    assert (answer.status_code, answer.json()["errors"][0]["code"]) == (404, "not_found")
