"""Who is answered from the index, and what it costs."""

import pytest
from starlette.responses import JSONResponse

from tests.indexing.conftest import RESOURCES
from tests.support.archive import STAFF, Archive
from tests.support.programs import eventually

SIGNED_IN = {"Cookie": "session=1", **STAFF}
KEY = {"Authorization": "Bearer the-front-ends-key"}


def with_a_private_post():
    archive = Archive(150)
    archive.put(999, title="Zebra quay", private=True, modified=0)
    return archive


@pytest.mark.parametrize(
    "target", ["/de/api/posts?search=Mühle&_embed", "/de/api/posts?orderby=title", "/de-ch/api/posts?page=7"]
)
def test_a_page_takes_two_calls(site, target):
    client = site()
    assert (len(client.get(target).json()), len(client.seen)) == (5, 2)


def test_a_filter_of_the_upstreams_costs_the_smaller_set(site):
    client = site(Archive(600), scanLimit=1)
    client.name(7, "Zebra")
    client.archive.put(7, category=1, modified=0)
    client.seen.clear()
    assert (client.ids("search=zebra&categories=1"), len(client.seen)) == ([7], 3)
    client.seen.clear()
    total = sum(post["category"] == 2 for post in client.archive.posts.values())
    assert client.get("/de/api/posts?orderby=title&categories=2").headers["x-wp-total"] == str(total)
    assert len(client.seen) == 2 + -(-total // 10)
    client.seen.clear()
    assert (len(client.ids("orderby=rank", "de-ch")), len(client.seen) <= 11) == (5, True)


def test_a_caller_with_credentials_gets_a_scan_while_one_is_possible(site):
    answer = site(with_a_private_post()).get("/de/api/posts?search=zebra", headers=SIGNED_IN)
    assert ([post["id"] for post in answer.json()], answer.headers.get("x-locale-paging")) == ([999], None)


@pytest.mark.parametrize("headers", [SIGNED_IN, STAFF], ids=["cookie", "unknown header"])
def test_beyond_that_they_get_what_visitors_can_find(site, headers):
    client = site(with_a_private_post(), scanLimit=100)
    for target in ("/de/api/posts?search=kai", "/de-ch/api/posts?page=2"):
        answer = client.get(target, headers=headers)
        assert (answer.text, answer.headers["x-locale-paging"]) == (client.get(target).text, "approximate")


def test_where_visitors_have_a_key_only_they_are_answered_from_it(site):
    client = site(upstream={"visitor": {"headers": KEY, "query": "key=k"}}, scanLimit=1, indexed=False)
    assert client.get("/de/api/posts?search=kai&key=k", headers=KEY).status_code == 400
    eventually(lambda: client.indexes["/api/posts"].stands)
    assert {(seen.headers.get("authorization"), "key=k" in seen.query) for seen in client.seen} == {
        (*KEY.values(), True)
    }
    client.seen.clear()
    answer = client.get("/de/api/posts?search=kai&key=k", headers=KEY)
    assert (answer.status_code, answer.headers.get("x-locale-paging"), len(client.seen)) == (200, None, 2)
    assert client.get("/de/api/posts?search=kai").status_code == 400


def test_of_the_tools_query_it_keeps_what_selects_fields(site, cli):
    posts = RESOURCES["posts"] | {"toolQuery": "status=any&_fields=id,title,content"}
    client = site(resources={"posts": posts}, indexed=False)
    cli("status")
    own = [seen.query for seen in client.seen if "x-staff" not in seen.headers]
    assert (any("status" in query for query in own), any("_fields=id,title" in query for query in own)) == (False, True)


def test_a_private_list_is_never_indexed(site, clock, warnings):
    client = site(scanLimit=1)
    assert client.ids("search=kai")
    client.archive.headers["Cache-Control"] = "private"
    clock.advance(121)
    assert client.get("/de/api/posts?search=kai").status_code == 400
    assert "default: the index of /api/posts is not kept, since the upstream marks it as private" in warnings()


@pytest.mark.parametrize("key", ["byIds", "changed"])
def test_an_upstream_that_ignores_a_query_is_scanned_and_status_says_why(site, key):
    posts = RESOURCES["posts"] | {key: {"byIds": "ids={ids}", "changed": "since={time}"}[key]}
    client = site(Archive(1100, largest_page=100), resources={"posts": posts}, scanLimit=1)
    assert f"has no index, since the upstream does not heed the query of `{key}`" in client.status.stderr
    assert client.get("/de/api/posts?search=kai").status_code == 400


def test_a_short_list_has_none(site):
    client = site(Archive(100), scanLimit=1)
    assert (client.get("/de/api/posts?search=kai").status_code, "index" in client.status.stderr) == (400, False)


def test_a_field_that_the_list_leaves_out_is_left_to_a_scan(site):
    client = site(
        scanLimit=1,
        resources={"posts": RESOURCES["posts"] | {"fields": [{"title.rendered": "html"}, "content.rendered", "slug"]}},
    )
    answer = client.get("/de/api/posts?orderby=slug")
    assert (answer.status_code, "scanLimit" in answer.text) == (400, True)


def test_a_check_that_fails_leaves_an_answer_that_says_so(site, clock):
    client = site(scanLimit=1)
    listing = client.archive.routes["/api/posts"]
    client.archive.routes["/api/posts"] = lambda request: (
        JSONResponse({}, 500) if "modified_after" in request.query_params else listing(request)
    )
    clock.advance(121)
    assert client.get("/de/api/posts?search=kai").headers["x-locale-paging"] == "approximate"


@pytest.mark.parametrize(
    "target",
    [
        "/de-ch/api/posts?page=9&order=desc&orderby=date&status=publish&_=1",
        "/de/api/posts?orderby=title&exclude=7,8",
        "/api/docs?locale=de&_q=kai&populate=*&status=published",
        "/api/docs?locale=de&sort=title&pagination[withCount]=false",
    ],
)
def test_defaults_exclusions_and_embeds_cost_no_more_calls(site, scanning, target):
    client = site(names=("posts", "docs"), dialect="strapi", select=["path", "query:locale"], scanLimit=1)
    answer = client.get(target)
    assert (len(client.seen), answer.text) == (2, scanning(client).get(target).text)


@pytest.mark.parametrize("query", ["", "&search=Fähre Kai"], ids=["walked", "by id"])
def test_a_sort_with_ties_gives_each_record_once(site, query):
    client = site(Archive(300), scanLimit=1, limits={"scansPerMinute": 1000})
    target = f"/de-ch/api/posts?orderby=category&per_page=10{query}"
    count = int(client.get(target).headers["x-wp-totalpages"])
    pages = [client.get(f"{target}&page={number + 1}") for number in range(count)]
    ids = [post["id"] for page in pages for post in page.json()]
    assert len(ids) == len(set(ids)) == int(pages[0].headers["x-wp-total"]) > 30
    assert pages[-1].headers.get("x-locale-paging") == (None if query else "approximate")


def test_a_scan_that_such_a_sort_leaves_gaps_in_says_so(site, scanning):
    scanned = scanning(site())
    assert scanned.get("/de-ch/api/posts?orderby=category").headers["x-locale-paging"] == "approximate"


def test_large_pages_do_not_make_a_list_short(site):
    client = site(Archive(1100, largest_page=1000), names=("docs",))
    assert (
        client.get("/de/api/docs?_q=kai").status_code,
        "The index of /api/docs stands." in client.status.stderr,
    ) == (200, True)
