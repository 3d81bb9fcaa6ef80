"""A filter on a field that lists leave out is right, or a 400."""

import pytest
from starlette.responses import Response

from tests.support.shop import things


def api(count, **items):
    """A list of titles. `items` has what the items with these ids, such as `n2`, have beyond that, or their answer."""
    records = [{"id": n, "title": f"Thing {n}", "maker": 7} for n in range(1, count + 1)]
    routes = {"/api/things": {"results": records}, "/api/texts": []}
    for record in records:
        more = items.get(f"n{record['id']}", {})
        routes[f"/api/things/{record['id']}"] = more if isinstance(more, Response) else record | more
    return routes


SOFT = {"teaser": "Soft"}
MAKERS = {"makers": {"shape": "plain", "fields": ["title"]}}


@pytest.mark.parametrize(
    ("routes", "settings", "query", "field"),
    [
        (api(3, n2=SOFT), {}, "teaser=Soft", "teaser"),
        (api(3, n3=SOFT), {}, "ordering=teaser", "teaser"),
        (api(40, n2=SOFT), {}, "teaser__icontains=soft", "teaser"),
        (api(1, n1=SOFT), {"item": []}, "teaser=Soft", "teaser"),
        (api(1, n1=Response(status_code=403)), {}, "teaser=Soft", "teaser"),
        (api(2, n2={"seo": SOFT}), {"fields": ["seo.teaser"]}, "seo__teaser=Soft", "seo.teaser"),
        (api(2), {"embeds": {"maker": "makers"}}, "maker__title=Acme", "maker.title"),
        (api(2, n2=SOFT), {"search": ["title", "teaser"]}, "search=thing", "teaser"),
    ],
)
def test_what_the_list_cannot_tell_is_refused(proxy, routes, settings, query, field):
    client = proxy(routes, resources=things(shape="drf", **settings) | MAKERS)
    answer = client.get(f"/de/api/things?{query}")
    assert (answer.status_code, f"'{field}' is not in the records" in answer.text) == (400, True)


@pytest.mark.parametrize(
    ("routes", "settings", "query", "count"),
    [
        (api(3), {}, "teaser=Soft", 0),
        (api(3), {}, "teaser__isnull=true", 3),
        (api(12), {}, "ordering=teaser", 12),
        (api(2, n2=SOFT), {}, "search=soft", 0),
        (api(2, n2=SOFT), {}, "search=thing", 2),
        (api(2, n2=SOFT), {"search": ["title"]}, "search=soft", 0),
    ],
)
def test_a_field_that_is_unused_or_not_needed_is_no_obstacle(proxy, routes, settings, query, count):
    answer = proxy(routes, resources=things(shape="drf", **settings)).get(f"/de/api/things?{query}")
    assert (answer.status_code, len(answer.json()["results"])) == (200, count)


def test_a_failing_item_is_an_outage_and_no_empty_list(proxy):
    client = proxy(api(1, n1=Response(status_code=500)), resources=things(shape="drf"))
    assert client.get("/de/api/things?teaser=Soft").status_code == 502


def test_the_items_are_asked_with_the_callers_key(proxy):
    client = proxy(api(1), resources=things(shape="drf"))
    client.get("/de/api/things?teaser=Soft&kind=a&api_key=k")
    assert "/api/things/1?api_key=k" in [seen.target for seen in client.seen]
