"""An upstream that takes forbidden records out of a page after paging, as Drupal does."""

import json

import pytest

from tests.support.shop import USERS


def drupal(hidden, *, count=170, with_meta=True, is_endless=False):
    def articles(request):
        offset = int(request.query_params.get("page[offset]", 0))
        limit = min(int(request.query_params.get("page[limit]", 50)), 50)
        numbers = range(offset, min(offset + limit, count))
        data = [{"type": "a", "id": str(n), "attributes": {"title": f"T{n:04}"}} for n in numbers if n not in hidden]
        body = {"data": data, "links": {}}
        if with_meta and len(data) < len(numbers):
            body["meta"] = {"omitted": {"detail": "Some resources have been omitted."}}
        if is_endless or offset + limit < count:
            following = request.url.include_query_params(**{"page[offset]": offset + limit, "page[limit]": limit})
            body["links"]["next"] = {"href": str(following)}
        return body

    return {"/api/articles": articles}


def start(proxy, api):
    resource = {"list": "/api/articles", "shape": "jsonapi", "fields": ["attributes.title"]}
    client = proxy(
        api,
        resources={"articles": resource},
        users=USERS,
        languages=["en", {"locale": "de", "fallbackType": "fallback"}],
    )
    client.save()
    return client


def missing(cli):
    return json.loads(cli("status", "--json").stdout)["articles"]["de"]["missing"]


@pytest.mark.parametrize("with_meta", [True, False])
@pytest.mark.parametrize("hidden", [range(50), range(50, 100), range(150), range(3), range(100, 170)], ids=str)
def test_the_tools_get_all_records(proxy, cli, hidden, with_meta):
    start(proxy, drupal(hidden, with_meta=with_meta))
    assert missing(cli) == 170 - len(hidden)


@pytest.mark.parametrize("hidden", [[2], range(5), range(1, 60)], ids=str)
def test_a_sorted_page_is_full(proxy, hidden):
    client = start(proxy, drupal(hidden))
    page = client.get("/de/api/articles?sort=-title&page[limit]=5&page[offset]=5").json()
    assert [record["id"] for record in page["data"]] == ["164", "163", "162", "161", "160"]


@pytest.mark.parametrize("with_meta", [True, False])
def test_a_long_run_of_omitted_records_is_no_end(proxy, cli, with_meta):
    start(proxy, drupal(range(10, 2900), count=3000, with_meta=with_meta))
    assert missing(cli) == 110


def test_a_list_that_always_has_a_next_link_ends(proxy, cli):
    client = start(proxy, drupal((), is_endless=True))
    assert (missing(cli), len(client.seen) < 30) == (170, True)


@pytest.mark.parametrize("hidden", [[1, 2, 3], [1, 2, 3, 4, 6, 7, 8, 9, 10], [1, 3, 4, 5]], ids=str)
def test_numbered_pages_of_which_the_first_is_short(proxy, cli, hidden):
    def articles(request):
        size = min(int(request.query_params.get("limit", 5)), 5)
        page = int(request.query_params.get("page", 1))
        numbers = range((page - 1) * size + 1, min(page * size, 40) + 1)
        following = str(request.url.include_query_params(page=page + 1)) if page * size < 40 else None
        return {"rows": [{"id": n, "title": f"T{n:02}"} for n in numbers if n not in hidden], "next": following}

    shape = {"records": "rows", "paging": {"type": "page", "size": "limit", "next": "next"}}
    resources = {"articles": {"list": "/api/articles", "shape": shape, "fields": ["title"]}}
    client = proxy(
        {"/api/articles": articles},
        resources=resources,
        users=USERS,
        languages=["en", {"locale": "de", "fallbackType": "fallback"}],
    )
    client.save()
    assert missing(cli) == 40 - len(hidden)
    assert [row["id"] for row in client.get("/de/api/articles?limit=5&sort=-title").json()["rows"]] == [
        40,
        39,
        38,
        37,
        36,
    ]
