"""Queries of which the gateway can answer only a part."""

import pytest
from starlette.responses import JSONResponse

from tests.support.shop import things

ROWS = [{"id": 1, "title": "b"}, {"id": 2, "title": "a"}, {"id": 3, "title": "c"}]


@pytest.mark.parametrize(
    ("order", "beside", "ids"),
    [
        (None, "colour=red", [2, 1, 3]),
        ("dir", "dir=DESC", [3, 1, 2]),
        ("dir", "dir=1", [2, 1, 3]),
        ("reverse", "reverse=1", [3, 1, 2]),
        ("reverse", "reverse=false", [2, 1, 3]),
        ("dir", "dir=down", None),
        (None, "sortDir=down", None),
        (None, "richtung=desc", None),
        (None, "reverse=true", None),
    ],
)
def test_a_sort_whose_direction_cannot_be_read_is_the_upstreams(proxy, order, beside, ids):
    client = proxy({"/api/things": ROWS, "/api/texts": []}, resources=things(shape={"sort": "by", "order": order}))
    answer = client.get(f"/de/api/things?by=title&{beside}")
    assert ([x["id"] for x in answer.json()], answer.headers.get("x-locale-query")) == (
        (ids, None) if ids else ([1, 2, 3], "original")
    )
    assert ("by=title" in client.seen[0].query) == (ids is None)


@pytest.mark.parametrize(("refusal", "status"), [(400, 400), (422, 400), (429, 502)])
def test_a_query_that_the_upstream_will_not_page(proxy, refusal, status):
    def shuffled(request):
        if "offset" in request.query_params:
            return JSONResponse({"message": "no offset in a random order"}, refusal)
        return JSONResponse({"meta": {"total_count": 30}, "items": ROWS})

    client = proxy({"/api/things": shuffled, "/api/texts": []}, resources=things(shape="wagtail"))
    answer = client.get("/de/api/things?order=random&title=a")
    assert (answer.status_code, "no offset in a random order" in answer.text) == (status, status == 400)


@pytest.mark.parametrize("query", ["counts=topics", "choices[]=topics", "search=a&counts=topics"])
def test_apostrophes_facets_are_marked(proxy, query):
    routes = {"/api/things": {"results": [{"_id": "1", "title": "a"}], "pages": 1}, "/api/texts": []}
    answer = proxy(routes, resources=things(shape="apostrophe")).get(f"/de/api/things?{query}")
    assert answer.headers["x-locale-query"] == "original"


def test_a_refusal_names_a_field_as_the_client_did(proxy):
    routes = {"/api/things": {"data": [{"id": "1", "attributes": {"title": "a"}}]}, "/api/texts": []}
    client = proxy(routes, resources=things(shape="jsonapi", fields=["attributes.title"]))
    assert "'category.name' is not in" in client.get("/de/api/things?sort=category.name,-title").text


@pytest.mark.parametrize(("query", "ids"), [("search=plan", [1, 3]), ("search=plan&context=edit", [1, 2, 3])])
def test_wordpress_does_not_search_protected_posts(proxy, query, ids):
    contents = [{"content": {"protected": False}}, {"content": {"protected": True}}, {}]
    posts = [{"id": n, "title": {"rendered": "A plan"}, **x} for n, x in enumerate(contents, 1)]
    client = proxy(
        {"/api/things": posts, "/api/texts": []}, resources=things(shape="wordpress", fields=["title.rendered"])
    )
    assert [x["id"] for x in client.get(f"/de/api/things?{query}").json()] == ids


@pytest.mark.parametrize(("name", "mark"), [("headline", "original"), ("meta__top", "original"), ("number", None)])
def test_an_unread_sort_by_a_renamed_field_is_marked_if_that_is_translated(proxy, name, mark):
    shape = {"sort": "by", "names": {"headline": "title", "meta.top": "title", "number": "id"}}
    client = proxy({"/api/things": ROWS, "/api/texts": []}, resources=things(shape=shape))
    assert client.get(f"/de/api/things?by={name}&sortDir=down").headers.get("x-locale-query") == mark
