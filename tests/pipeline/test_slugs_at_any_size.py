"""A translated slug is found by the store, so it costs no read of the whole list."""

import pytest
from starlette.responses import JSONResponse, Response

from tests.support.programs import eventually
from tests.support.shop import EDITOR, USERS
from tests.support.stage import Api

COOKIE = {"Cookie": "session=1"}
LANGUAGES = [
    "en",
    {"locale": "de", "fallbackType": "fallback"},
    {"locale": "de-CH", "fallbacks": ["de"], "fallbackType": "fallback"},
]


class Blog(Api):
    """As WordPress lists posts. Post 9 is private."""

    def __init__(self):
        super().__init__({"/api/posts": self.list, "*": self.item})
        self.posts = {n: {"id": n, "slug": f"post-{n}", "title": f"Post {n}"} for n in range(1, 1501)}

    def visible(self, request):
        return {n: post for n, post in self.posts.items() if n != 9 or "x-staff" in request.headers}

    def list(self, request):
        query = request.query_params
        posts = list(self.visible(request).values())
        for name, field in (("include", "id"), ("slug", "slug")):
            posts = [post for post in posts if name not in query or str(post[field]) in query[name].split(",")]
        posts = [post for post in posts if "include" in query or str(post["id"]) != query.get("exclude")]
        size, page = int(query.get("per_page", 10)), int(query.get("page", 1))
        headers = {"X-WP-Total": str(len(posts)), "X-WP-TotalPages": str(-(-len(posts) // size))}
        return JSONResponse(posts[(page - 1) * size : page * size], headers=headers)

    def item(self, request):
        name = request.url.path.rpartition("/")[2]
        post = self.visible(request).get(int(name)) if name.isdigit() else None
        return post or Response(status_code=401 if name == "9" else 404)


@pytest.fixture
def client(proxy, store_url):
    posts = {
        "list": "/api/posts",
        "item": "/api/posts/{id}",
        "shape": "wordpress",
        "fields": ["title", "slug"],
        "slug": "slug",
    }
    settings = {
        "users": USERS,
        "languages": LANGUAGES,
        "store": store_url,
        "upstream": {"toolHeaders": {"X-Staff": "1"}},
    }
    client = proxy(blog := Blog(), resources={"posts": posts}, **settings)
    client.blog = blog
    client.name = lambda n, slug: client.put(
        f"/_gateway/translations/posts/{n}/de", json={"slug": slug}, headers=EDITOR
    )
    client.ids = lambda query, **more: [post["id"] for post in client.get(f"/de/api/posts?{query}", **more).json()]
    client.name(1400, "hunde")
    client.name(9, "geheim")
    client.save()
    client.seen.clear()
    return client


@pytest.mark.parametrize("headers", [{}, COOKIE], ids=["visitor", "signed in"])
@pytest.mark.parametrize("code", ["de", "de-CH"])
@pytest.mark.parametrize(("slug", "number"), [("hunde", 1400), ("post-1300", 1300)])
def test_two_calls_find_it_for_any_caller(client, headers, code, slug, number):
    found = client.get(f"/{code.lower()}/api/posts?slug={slug}", headers=headers)
    assert ([post["id"] for post in found.json()], found.headers["x-wp-total"]) == ([number], "1")
    assert len(client.seen) <= 2
    client.seen.clear()
    assert client.get(f"/{code.lower()}/api/posts/{slug}", headers=headers).json()["id"] == number
    assert len(client.seen) <= (2 if slug == "hunde" else 4)


def test_a_list_has_all_records_that_show_the_slug_and_no_others(client):
    client.name(7, "post-8")
    assert client.ids("slug=post-8,HUNDE,post-3,post-7,post-1400") == [3, 7, 8, 1400]
    assert client.ids("slug=hunde,post-3&orderby=include_slugs") == [1400, 3]
    assert client.ids("slug=post-8&per_page=1&page=2") == [8]
    assert (client.ids("slug=hunde&include=3"), client.ids("slug=post-8&exclude=7")) == ([], [8])


def test_a_hidden_records_slug_looks_like_any_unknown_one(client):
    hidden, unknown = (client.get(f"/de/api/posts/{slug}", headers=COOKIE) for slug in ("geheim", "nichts"))
    assert (hidden.status_code, hidden.text) == (unknown.status_code, unknown.text) == (404, "")
    assert client.ids("slug=geheim") == []
    assert [
        seen.target
        for seen in client.seen
        if seen.path == "/api/posts" and "slug=" not in seen.query and "include=" not in seen.query
    ] == []
    assert client.get("/de/api/posts/geheim", headers={"X-Staff": "1", **COOKIE}).json()["id"] == 9


def test_cached_answers_follow_each_way_of_changing_a_slug(client, cli):
    def found(slug):
        answer = client.get(f"/de/api/posts/{slug}")
        return answer.json().get("id") if answer.is_success else None

    assert (found("hunde"), found("katzen"), client.ids("slug=katzen")) == (1400, None, [])
    cli("dump", "-o", "backup.jsonl")
    client.name(1400, "katzen")
    assert (found("hunde"), found("katzen"), client.ids("slug=katzen")) == (1400, 1400, [1400])
    cli("load", "--replace", "backup.jsonl")
    eventually(lambda: (found("hunde"), found("katzen"), client.ids("slug=hunde")) == (1400, None, [1400]))
    client.delete("/_gateway/translations/posts/1400/de", headers=EDITOR)
    assert client.get("/de/api/posts/hunde").json()["slug"] == "post-1400"
    assert (found("hunde"), found("post-1400")) == (1400, 1400)


def test_saving_a_slug_reads_what_it_needs(client):
    assert "x-locale-warning" not in client.name(5, "katzen-5").headers
    for slug in ("hunde", "post-1200", "1100"):
        assert f"2 records of posts have the de slug '{slug}'" in client.name(5, slug).headers["x-locale-warning"]
    assert len(client.seen) <= 16


def test_a_field_that_is_only_called_slug_is_found_as_quickly(proxy):
    posts = {"list": "/api/posts", "item": "/api/posts/{id}", "shape": "wordpress", "fields": ["title", "slug"]}
    client = proxy(Blog(), resources={"posts": posts}, users=USERS, languages=LANGUAGES)
    client.put("/_gateway/translations/posts/1400/de", json={"slug": "hunde"}, headers=EDITOR)
    client.seen.clear()
    assert ([post["id"] for post in client.get("/de/api/posts?slug=hunde").json()], len(client.seen)) == ([1400], 2)
