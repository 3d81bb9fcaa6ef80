"""What an API may do that its mapping does not say."""

import pytest
from starlette.responses import JSONResponse

from tests.support.shop import things

ROWS = [{"id": n, "title": f"thing {n}"} for n in range(1, 8)]
TEXTS = [{"of": n, "title": f"Ding {8 - n}"} for n in range(1, 8)]


def flat(page, pages, total, rows):
    return {
        "page": page,
        "totalPages": pages,
        "totalDocs": total,
        "pagingCounter": page * 3 - 2,
        "hasPrevPage": page > 1,
        "hasNextPage": page < pages,
        "prevPage": page - 1 or None,
        "nextPage": page + 1 if page < pages else None,
    }


def nested(page, pages, total, rows):
    numbers = {"page": page, "pages": pages, "total": total, "prev": page - 1 or None}
    return {"meta": {"pagination": {**numbers, "next": page + 1 if page < pages else None}}, "shop": {"total": 99}}


def ranged(page, pages, total, rows):
    return {"current_page": page, "last_page": pages, "from": page * 3 - 2, "to": page * 3 - 3 + rows, "total": total}


def flagged(page, pages, total, rows):
    return {"first": page == 1, "last": page == pages, "number": page - 1, "numberOfElements": rows}


def zeroed(page, pages, total, rows):
    return {"next_page": page + 1 if page < pages else 0, "previous_page": page - 1}


def client_of(proxy, envelope=lambda *_: {}, past_end=200, routes=(), **more):
    def listed(request):
        page = int(request.query_params.get("page", 1))
        start = int(request.query_params.get("offset", page * 3 - 3))
        rows = ROWS[start : start + 3]
        return JSONResponse({"data": rows, **envelope(page, 3, 7, len(rows))}, 200 if rows else past_end)

    shape = {"records": "data", "item": "data", "search": "find", "paging": {"type": "page"}}
    all_routes = {"/api/things": listed, "/api/texts": TEXTS, **dict(routes)}
    return proxy(all_routes, resources=things(shape=shape, **more))


def marks(answer):
    return answer.headers.get("x-locale-query"), answer.headers.get("x-locale-paging")


@pytest.mark.parametrize("envelope", [flat, nested, ranged, flagged, zeroed])
def test_numbers_and_flags_are_this_pages(proxy, envelope):
    client = client_of(proxy, envelope)
    for page, ids in enumerate(([7, 6, 5], [4, 3, 2], [1]), 1):
        answer = client.get(f"/de/api/things?sort=title&page={page}")
        body = answer.json()
        assert [x["id"] for x in body.pop("data")] == ids
        assert (body, marks(answer)) == (envelope(page, 3, 7, len(ids)), (None, None))
    body = client.get("/de/api/things?title=Ding 2").json()
    assert body == {"data": [{"id": 6, "title": "Ding 2"}], **envelope(1, 1, 1, 1)}


@pytest.mark.parametrize(
    ("meta", "expected", "mark"),
    [
        ({"filter_count": 7, "total_count": 7}, {"filter_count": 1, "total_count": 7}, None),
        ({"total_count": 7}, {"total_count": 1}, "approximate"),
        ({"match_count": 7}, {"match_count": 7}, "approximate"),
    ],
)
def test_a_count_that_the_mapping_does_not_name(proxy, meta, expected, mark):
    answer = client_of(proxy, lambda *_: {"meta": meta}).get("/de/api/things?title=Ding 2")
    assert (answer.json()["meta"], marks(answer)) == (expected, (None, mark))


@pytest.mark.parametrize("query", ["sort=title", "find=Ding"])
def test_an_offset_beside_the_page_number_is_left_to_the_upstream(proxy, query):
    client = client_of(proxy)
    answer = client.get(f"/de/api/things?{query}&offset=2")
    assert ([x["id"] for x in answer.json()["data"]], marks(answer)) == ([3, 4, 5], ("original", None))


def test_an_offset_of_nothing_does_not_stop_the_scan(proxy):
    answer = client_of(proxy).get("/de/api/things?sort=title&offset=0")
    assert ([x["id"] for x in answer.json()["data"]], marks(answer)) == ([7, 6, 5], (None, None))


def test_a_list_without_a_total_ends_at_a_404(proxy):
    answer = client_of(proxy, past_end=404).get("/de/api/things?sort=title&page=3")
    assert answer.json()["data"] == [{"id": 1, "title": "Ding 7"}]


@pytest.mark.parametrize("wrapped", [lambda record: {"data": [record]}, lambda record: [record]])
@pytest.mark.parametrize("path", ["slug/first", "1"])
def test_an_item_as_an_array_of_one_without_its_id(proxy, wrapped, path):
    def item(request):
        return wrapped({name: ROWS[0][name] for name in request.query_params["fields"].split(",")})

    client = client_of(proxy, routes={"*": item}, item=["/api/things/{id}", "/api/things/slug/{id}"])
    assert client.get(f"/de/api/things/{path}?fields=title").json() == wrapped({"title": "Ding 7"})


@pytest.mark.parametrize("item", [[], "/api/things/{id}"])
@pytest.mark.parametrize(("query", "mark"), [("title=Ding", "original"), ("q=Ding", "original"), ("price=1", None)])
def test_a_route_beside_a_list(proxy, item, query, mark):
    client = client_of(proxy, routes={"/api/things/count": {"count": 0}}, item=item)
    assert marks(client.get(f"/de/api/things/count?{query}")) == (mark, None)
    assert marks(client.get(f"/api/things/count?{query}")) == (None, None)


@pytest.mark.parametrize(
    ("member", "embeds", "mark"),
    [
        ({"role": "Food editor"}, {}, "original"),
        ([{"id": 1, "item": {"id": 2, "text": "Mind the step"}}], {}, "original"),
        ({"id": 4, "name": "Ada Fielding"}, {}, None),
        ({"id": 2, "title": "thing 2", "note": "not a declared text"}, {"author": "things"}, None),
        ({"id": 2, "author": 1, "maker": {"role": "Food editor"}}, {"author": "things"}, "original"),
    ],
)
def test_records_that_no_resource_declares(proxy, member, embeds, mark):
    client = client_of(proxy, routes={"*": {"data": {**ROWS[0], "author": member}}}, embeds=embeds)
    assert marks(client.get("/de/api/things/1?fields=*,author.*")) == (mark, None)
