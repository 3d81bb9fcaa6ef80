"""What stands around a page that the gateway has made."""

import pytest
from starlette.responses import JSONResponse

from tests.support.shop import ROWS

PAGING = {"type": "page", "total": "total"}
POSTS = [{"id": n, "title": f"Post {n}", "by": f"/api/people/{10 + n}"} for n in range(1, 7)]


def listing(request, posts=POSTS):
    page = int(request.query_params.get("page", 1))
    if page > 3:
        return JSONResponse({"code": "no_such_page"}, 400)
    own = posts[page * 2 - 2 : page * 2]
    people = [{"id": 10 + post["id"], "bio": "en"} for post in own]
    return {"total": 6, "posts": own, "linked": {"people": people}, "notes": [f"note {page}"], "sizes": [2, 2]}


@pytest.fixture
def ask(proxy):
    def ask(query, posts=POSTS):
        resources = {
            "posts": {
                "list": "/api/posts",
                "shape": {"records": "posts", "paging": PAGING},
                "fields": ["title"],
                "sideLoads": {"linked.people": "people"},
            },
            "people": {"shape": "plain", "fields": ["bio"], "translations": ROWS},
        }
        routes = {
            "/api/posts": lambda request: listing(request, posts),
            "/api/texts": [{"of": 16, "lang": "de", "bio": "de"}],
        }
        return proxy(routes, resources=resources).get(f"/de/api/posts?{query}")

    return ask


def test_side_loads_are_the_pages_own_and_other_arrays_are_merged(ask):
    body = ask("sort=-title").json()
    assert body["linked"]["people"] == [{"id": 15, "bio": "en"}, {"id": 16, "bio": "de"}]
    assert (body["notes"], body["sizes"]) == (["note 1", "note 2", "note 3"], [2, 2])


def test_side_loads_that_no_record_is_seen_to_refer_to_are_all_kept(ask):
    body = ask("sort=-title", [post | {"by": "someone"} for post in POSTS]).json()
    assert [person["id"] for person in body["linked"]["people"]] == [11, 12, 13, 14, 15, 16]


def test_a_page_past_the_end_gets_the_upstreams_own_refusal(ask):
    answer = ask("title=Post 1&page=2")
    assert (answer.status_code, answer.json()) == (400, {"code": "no_such_page"})


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("by=name&dir=desc", [2, 3, 1]),
        ("by=name:desc", [2, 3, 1]),
        ("where[name]=A,B", [1, 3]),
        ("where[name][icontains]=c", [2]),
        ("where[teaser]=x&by=name", [1, 2]),
        ("find=b&pick=id", [3]),
    ],
)
def test_the_mapped_shape_can_say_what_the_built_in_ones_do(proxy, query, expected):
    def things(request):
        rows = [{"id": n, "body": {"title": {"html": "en"}, "teaser": "xxy"[n - 1]}} for n in (1, 2, 3)]
        chosen = request.query_params.get("pick", "id,body").split(",")
        return JSONResponse([{k: row[k] for k in chosen} for row in rows], headers={"x-pages": "7"})

    shape = {
        "sort": "by",
        "order": "dir",
        "search": "find",
        "select": "pick",
        "filter": "where[{field}]",
        "commas": True,
    }
    shape |= {
        "attributes": "body",
        "names": {"name": "body.title.html"},
        "paging": {"pagesHeader": "X-Pages", "defaultSize": 9},
    }
    texts = [{"of": n, "lang": "de", "body": {"title": {"html": title}}} for n, title in enumerate("ACB", 1)]
    resource = {
        "list": "/api/things",
        "shape": shape,
        "fields": ["body.title.html", "body.teaser"],
        "translations": ROWS,
    }
    routes = {
        "/api/things": lambda request: JSONResponse([]) if "page" in request.query_params else things(request),
        "/api/texts": texts,
    }
    answer = proxy(routes, resources={"things": resource}).get(f"/de/api/things?{query}")
    assert ([x["id"] for x in answer.json()], answer.headers["x-pages"]) == (expected, "1")
