"""What a search finds, and what a filter does where the list lacks its field."""

import pytest

from tests.support.shapes import KINDS, ShapedShop, records_in
from tests.support.shop import things

DRF = KINDS["drf"]
TITLES = [
    "Café",
    "Käse",
    "kasse",
    "Iceland",
    "ırmak",
    "Smørrebrød",
    "Cafe\u0301 noir",
    "gibt’s",
    "d'or",
    "1–2 „Hefte“…",
]


@pytest.mark.parametrize(
    ("code", "text", "expected"),
    [
        ("de", "cafe", ["Café", "Cafe\u0301 noir"]),
        ("de", "CAFÉ N", ["Cafe\u0301 noir"]),
        ("de", "kas", ["Käse", "kasse"]),
        ("de", "gibt's", ["gibt’s"]),
        ("de", "d’or", ["d'or"]),
        ("de", "1-2", ["1–2 „Hefte“…"]),
        ("de", "Hefte”...", ["1–2 „Hefte“…"]),
        ("sv", "kas", ["kasse"]),
        ("sv", "KÄS", ["Käse"]),
        ("de", "smorrebrod", ["Smørrebrød"]),
        ("da", "smorrebrod", []),
        ("tr", "iceland", ["Iceland"]),
        ("tr", "IRMAK", ["ırmak"]),
        ("tr", "irmak", []),
    ],
)
@pytest.mark.parametrize("settings", [{}, {"search": ["title"]}])
def test_a_search_ignores_accents_as_the_collation_does(proxy, code, text, expected, settings):
    shop = ShapedShop(DRF, [{"id": n, "title": title} for n, title in enumerate(TITLES)], [])
    languages = ["en", {"locale": code, "fallbackType": "fallback"}]
    client = proxy(shop, languages=languages, resources=things(shape="drf", **settings))
    assert [
        x["title"] for x in records_in(DRF, client.get(f"/{code}/api/things", params={"search": f'"{text}"'}))
    ] == expected


def test_a_search_in_untranslated_fields_only_stays_the_upstreams(proxy):
    client = proxy(
        ShapedShop(DRF, [{"id": 1, "title": "x", "sku": "a"}], []), resources=things(shape="drf", search=["sku"])
    )
    client.get("/de/api/things?search=a")
    assert client.seen[0].query == "search=a"


@pytest.mark.parametrize("query", ["teaser=x", "ordering=teaser"])
@pytest.mark.parametrize(("item", "status"), [({"teaser": "Only here"}, 400), ({}, 200)])
def test_a_field_that_only_items_have_is_refused(proxy, query, item, status):
    routes = {
        "/api/things": {"results": [{"id": 1, "title": "x"}]},
        "/api/things/1": {"id": 1, **item},
        "/api/texts": [],
    }
    answer = proxy(routes, resources=things(shape="drf")).get(f"/de/api/things?{query}")
    assert (answer.status_code, "'teaser' is not in the records" in answer.text) == (status, status == 400)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("filters[parts][title]=Leg&filters[parts][n]=2", []),
        ("filters[$and][0][parts][title]=Leg&filters[$and][1][parts][title]=Seat", [1]),
        ("filters[parts][title][$ne]=Leg", [1]),
        ("filters[$not][parts][title]=Leg", [1]),
        ("filters[parts][title][$null]=true", [3]),
        ("sort=parts.title:desc", [1, 2, 3]),
    ],
)
def test_strapis_conditions_on_one_relation_hold_for_the_same_row(proxy, query, expected):
    leg, seat = {"title": "Leg", "n": 1}, {"title": "Seat", "n": 2}
    records = [{"id": n, "parts": parts} for n, parts in ((2, [leg]), (1, [leg, seat]), (3, []))]
    client = proxy(ShapedShop(KINDS["strapi"], records, []), resources=things(shape="strapi", fields=["parts[].title"]))
    assert [x["id"] for x in client.get(f"/de/api/things?{query}").json()["data"]] == expected


@pytest.mark.parametrize(
    ("shape", "query", "is_marked"),
    [
        ("plain", "sort=-title", True),
        ("plain", "where[title][like]=x", True),
        ("plain", "$filter=contains(teaser,'x')", True),
        ("plain", "q=stuhl", True),
        ("plain", "slug=my-title-page&subtitled=1&fields=title&q=", False),
        ("drf", "orderby=title", True),
        ("drf", "ordering=title&search=stuhl", False),
        ("apostrophe", "render-areas=1", True),
    ],
)
def test_a_parameter_that_the_upstream_answers_by_the_original_is_marked(proxy, shape, query, is_marked):
    client = proxy(ShapedShop(KINDS[shape], [{"id": 1, "title": "x"}], []), resources=things(shape=shape))
    assert client.get(f"/de/api/things?{query}").headers.get("x-locale-query") == ("original" if is_marked else None)
    assert "x-locale-query" not in client.get(f"/api/things?{query}").headers


def test_a_list_that_is_read_by_post_is_overlaid_uncached_and_no_write(front):
    async def search(request):
        assert request.method == "POST"
        return [{"id": 1, "title": (await request.json())["title"]}]

    routes = {
        "/api/search": search,
        "/api/things/1": {"id": 1, "title": "Chair"},
        "/api/texts": [{"of": 1, "lang": "de", "title": "Stuhl"}],
    }
    client = front(routes, resources=things(list=["/api/things", "POST /api/search"]))
    client.get("/de/api/things/1")
    answers = [client.post(f"{base}/api/search", json={"id": 1, "title": "Chair"}) for base in ("/de", "/de", "")]
    assert [answer.json()[0]["title"] for answer in answers] == ["Stuhl", "Stuhl", "Chair"]
    assert [answer.headers.get("x-locale-query") for answer in answers] == ["original", "original", None]
    assert sum(seen.path == "/api/search" for seen in client.seen) == 3
    assert client.get("/de/api/things/1").headers["cache-status"] == "locale-gateway; hit"


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("search=apfel", [1, 2, 3]),
        ("search=APFEL&search_semantics=exact", [1, 3]),
        ("search=apf&search_semantics=exact", []),
        ('search="gruener apfel"&search_semantics=exact', [2]),
        ("search=grüner apfel&search_semantics=exact", [2]),
        ("search=apfel -birne&search_semantics=exact", [1]),
        ("search=apfel&search_semantics=exact&search_columns=post_title", [1]),
    ],
)
def test_wordpress_exact_search_compares_whole_fields(proxy, query, expected):
    german = {1: ("Apfel", "Rot"), 2: ("Grüner Apfel", "Sauer"), 3: ("Birne", "Apfel")}
    posts = [
        {"id": n, "title": {"rendered": title}, "content": {"rendered": f"<p>{content}</p>\n"}}
        for n, (title, content) in german.items()
    ]
    resources = things(shape="wordpress", fields=["title.rendered", {"content.rendered": "html"}])
    client = proxy({"/api/things": posts, "/api/texts": []}, resources=resources)
    assert [post["id"] for post in client.get(f"/de/api/things?{query}").json()] == expected
    assert "search" not in client.seen[0].query
