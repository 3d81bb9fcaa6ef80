"""Links stay in their language."""

import pytest

from tests.support.programs import eventually
from tests.support.town import GREEK, SITE, STAFF, Town, resource

TEAM = "/de/%C3%BCber-uns/die-mannschaft/"
LINKS = {
    f"{SITE}/about/team/": SITE + TEAM,
    "http://TOWN.example:80/about/team": SITE + TEAM,
    "//town.example/dogs/": f"{SITE}/de/hunde/",
    "/about/team/?a=1&amp;b=2#ann": f"{TEAM}?a=1&amp;b=2#ann",
    f"/{GREEK.upper()}/": "/de/hafen/",
    "/λιμάνι/": "/de/hafen/",
    "/cats/": "/de/cats/",
    "/?p=10": "/de/hunde/",
    "/?a=1&amp;page_id=2&amp;b": f"{TEAM}?a=1&amp;b",
    "/?p=3": "/de/?p=3",
    "/plans/": "/de/plans/",
    "/plans/phase-one/": "/de/plans/stufe-eins/",
    "/contact?x#y": "/de/contact?x#y",
    "/v1.2/node.js/": "/de/v1.2/node.js/",
    SITE: f"{SITE}/de/",
}
KEPT = [
    *(
        "/map.pdf",
        "/api/posts/10",
        "/shop/cart",
        "/de/hunde/",
        "https://other.example/dogs/",
        "#top",
        "dogs/",
        "../dogs/",
    ),
    *(
        "mailto:a@town.example",
        f"{SITE}.evil.example/dogs/",
        f"{SITE}@other.example/",
        "/a/../dogs/",
        "/\\other.example",
        "",
    ),
]


def body_with(links):
    return "".join(f'<p><a href="{link}">Link</a></p>' for link in links)


def test_each_kind_of_link(town, store_url):
    api = Town()
    api.records[12]["body"] = body_with([*LINKS, *KEPT])
    client = town(api, store=store_url)
    client.seen.clear()
    assert client.get("/de/api/posts/12").json()["body"] == body_with([*LINKS.values(), *KEPT])
    assert [seen.target for seen in client.seen if seen.headers["user-agent"] != "locale-gateway"] == ["/api/posts/12"]
    assert client.get("/api/posts/12").json()["body"] == api.records[12]["body"]


def test_in_translated_text_in_the_url_and_in_embeds(town):
    client = town()
    client.write(10, body=f'<p>Frag <a href="{SITE}/about/team/#ann">die Leute</a>.</p>')
    post = client.get("/de/api/posts?_embed").json()[0]
    assert post["body"] == f'<p>Frag <a href="{SITE}{TEAM}#ann">die Leute</a>.</p>'
    assert (post["link"], post["page"]["link"]) == (f"{SITE}/de/hunde/", SITE + TEAM)
    assert client.get("/de/api/posts?_fields=link&search=Hafen").json() == [{"link": f"{SITE}/de/hafen/"}]


def test_a_strict_language_on_its_own_host(town):
    client = town()
    client.write(11, "ar", title="الميناء")
    assert 'href="/dogs/?ref=a&amp;b"' in client.get("/ar/api/posts/11").json()["body"]
    client.write(10, "ar", title="كلاب")
    assert (
        'href="https://ar.example/site/%D9%83%D9%84%D8%A7%D8%A8/?ref=a&amp;b"'
        in client.get("/ar/api/posts/11").json()["body"]
    )


@pytest.mark.parametrize("cache", [{}, False], ids=["cached", "uncached"])
def test_answers_follow_a_slug_in_all_processes(town, stage, cache):
    client = town(cache=cache)
    other = stage.front(client.upstream, **client.config)

    def links():
        return {one.get("/de/api/posts/10").json()["body"].split('"')[1] for one in (client, other)}

    assert links() == {f"{SITE}{TEAM}#ann"}
    client.write(1, slug="wir")
    eventually(lambda: links() == {f"{SITE}/de/wir/die-mannschaft/#ann"})
    client.api.records[1]["private"] = True
    client.patch("/api/pages/1", json={}, headers=STAFF)
    eventually(lambda: links() == {f"{SITE}/de/about/die-mannschaft/#ann"})


def test_a_record_that_only_its_caller_gets_has_its_own_slug(town):
    client = town()
    client.write(3, slug="geheim")
    assert client.get("/de/api/pages/3", headers={"Cookie": "a=1", **STAFF}).json()["link"] == f"{SITE}/de/geheim/"
    assert client.get("/de/api/pages/4").json()["link"] == f"{SITE}/de/plans/stufe-eins/"


def test_a_slug_stays_text(town):
    client = town()
    answer = client.write(10, slug='a b/"><script>?#&\r\nX: 1')
    assert "it is a slug, and holds a space and / and ? and #" in answer.headers["x-locale-warning"]
    encoded = "/de/a%20b%2F%22%3E%3Cscript%3E%3F%23%26%0D%0AX%3A%201/"
    assert f'href="{encoded}?ref' in client.get("/de/api/posts/11").json()["body"]
    assert client.resolved(encoded) == SITE + encoded
    client.write(10, slug="..")
    assert client.get("/de/api/posts/10").json()["link"] == f"{SITE}/de/dogs/"


def test_alternates(town):
    client = town()
    client.write(2, "ar", title="فريق")
    expected = {
        "en": {"hreflang": "en", "url": f"{SITE}/about/team/", "slug": "team", "complete": True},
        "de": {"hreflang": "de", "url": SITE + TEAM, "slug": "die-mannschaft", "complete": True},
        "ar": {
            "hreflang": "ar",
            "url": "https://ar.example/site/about/%D9%81%D8%B1%D9%8A%D9%82/",
            "slug": "فريق",
            "complete": True,
        },
    }
    for base in ("", "/de", "/ar"):
        assert client.get(f"{base}/api/pages/2?_alternates=1&_fields=id").json() == {"id": 2, "_alternates": expected}
    dogs, _, cats = (post["_alternates"] for post in client.get("/api/posts?_alternates=1").json())
    assert (list(dogs), dogs["de"]["complete"], cats["de"]["url"]) == (["en", "de"], False, f"{SITE}/de/cats/")
    assert not any("_alternates" in seen.query for seen in client.seen)


def test_a_pattern_and_more_fields(town):
    posts = resource("posts", url="/blog/{id}-{slug}.html", links=["link"])
    client = town(resources={"posts": posts, "pages": resource("pages")})
    post = client.get("/de/api/posts/10?_alternates=1").json()
    assert (post["_alternates"]["de"]["url"], post["link"]) == (f"{SITE}/de/blog/10-hunde.html", f"{SITE}/de/dogs/")
    assert client.resolved("/de/blog/10-dogs.html") == f"{SITE}/de/blog/10-hunde.html"


def test_an_address_with_a_query_takes_more_parameters(town):
    client = town(resources={"posts": resource("posts", url="/doc?kind=post&id={id}"), "pages": resource("pages")})
    assert client.resolved("/de/doc?kind=post&id=10&utm=3") == f"{SITE}/de/doc?kind=post&id=10"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"url": "/blog/{slgu}"}, "no record has what its url names: /blog/{slgu}"),
        (
            {"url": "https://www.town.example/{slug}"},
            "such as https://www.town.example/dogs are not under https://town.example/",
        ),
        ({"url": "/news/n-{slug}"}, "give them a segment of their own"),
        ({"links": ["ctaa"]}, "the path ctaa matches nothing"),
    ],
)
def test_status_names_a_setting_that_does_not_fit(town, cli, settings, words):
    town(resources={"posts": resource("posts", **settings), "pages": resource("pages")})
    assert words in cli("status").stderr
