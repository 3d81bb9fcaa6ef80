"""The shape `payload` through both entrances, on a stand-in that gives one page as Payload 3 does."""

import pytest

from gateway.shapes.payload import SHAPE
from gateway.wire import query as q
from tests.support.shop import things

STAMPS = {"createdAt": "2025-01-01T09:00:00.000Z", "updatedAt": "2025-01-01T09:00:00.000Z"}
TEXTS = [{"of": 1, "title": "Stuhl"}, {"of": 2, "title": "Tisch"}]
AS_GET = {"X-Payload-HTTP-Method-Override": "GET"}


def client_of(front, **members):
    docs = [{"id": 1, "title": "Chair", **members}, {"id": 2, "title": "Table"}]
    page = {"docs": docs, "totalDocs": 2, "limit": 10, "page": 1, "totalPages": 1, "hasNextPage": False}
    routes = {"/api/things": page, "/api/things/count": {"totalDocs": 2}, "/api/texts": TEXTS}
    routes["/api/things/1"] = docs[0]
    return front(routes, resources=things(shape="payload"))


@pytest.mark.parametrize("path", ["things", "things/count"])
@pytest.mark.parametrize(("prefix", "total"), [("", 2), ("/de", 1)])
@pytest.mark.parametrize(
    "body", [{"data": {"where[title][like]": "tisch"}}, {"json": {"where": {"title": {"like": "tisch"}}}}]
)
def test_a_post_that_stands_for_a_get(front, path, prefix, total, body):
    client = client_of(front)
    assert client.post(f"{prefix}/api/{path}", headers=AS_GET, **body).json()["totalDocs"] == total
    assert {seen.method for seen in client.seen} == {"GET"}


def test_a_long_query_goes_on_by_post(front):
    client = client_of(front)
    client.post("/de/api/things", headers=AS_GET, data={"where[id][in]": "1," * 2000})
    seen = client.seen[0]
    assert (seen.method, seen.query, seen.headers["x-payload-http-method-override"]) == ("POST", "", "GET")


@pytest.mark.parametrize(
    ("member", "mark"),
    [
        ([{"id": 5, "alt": "A view of it", **STAMPS}], "original"),
        ({"id": 5, **STAMPS}, None),
        ({"a": "No record"}, None),
    ],
)
def test_a_related_record_that_no_resource_declares(proxy, member, mark):
    assert client_of(proxy, image=member).get("/de/api/things").headers.get("x-locale-query") == mark


@pytest.mark.parametrize("query", ["where[id][equals]=1", "where[slug][equals]=chair&select[id]=true&page=2"])
@pytest.mark.parametrize(
    ("body", "status"),
    [({"title": "Stuhl"}, 409), ({"id": 9, "title": "Stuhl"}, 409), ({"title": "Stool"}, 200), ({"stars": 4}, 200)],
)
def test_a_write_to_the_records_that_a_query_selects(proxy, query, body, status):
    client = client_of(proxy)
    assert client.patch(f"/api/things?{query}", json=body).status_code == status
    listed = [seen.query for seen in client.seen if (seen.method, seen.path) == ("GET", "/api/things")]
    assert not any("select" in asked or "page=2" in asked for asked in listed)


@pytest.mark.parametrize("path", ["things", "things/1"])
@pytest.mark.parametrize(
    ("query", "mark"),
    [("[sort]=title", "original"), ("[where][title][like]=a", "original"), ("[sort]=createdAt", None)],
)
def test_a_join_that_goes_by_a_text_is_marked(proxy, path, query, mark):
    assert client_of(proxy).get(f"/de/api/{path}?joins[parts]{query}").headers.get("x-locale-query") == mark


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("where[or][1][tags.slug][equals]", "food"),
        ("where[tags__slug][not_in][0]", "food"),
        ("where[or][0][status][equals]", "essen"),
    ],
)
def test_a_related_slug_is_replaced_only_in_its_own_parameter(name, value):
    assert SHAPE.with_values(q.param(name, "essen"), "tags.slug", {"essen": "food"}).value == value
