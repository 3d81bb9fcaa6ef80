"""From `init` at its root to German answers, on a real WordPress."""

import json
from html import unescape
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import yaml

from gateway.server.loading import load
from tests.admin.translator import Translator
from tests.support.content_servers import real_server
from tests.support.journey import ADMIN, german, journey, journey_fixture
from tests.support.stage import client_for

pytestmark = pytest.mark.xdist_group("wordpress")
site = journey_fixture("wordpress", "/wp-json/")
POSTS = "/wp-json/wp/v2/posts"
SEARCH = "/wp-json/wp/v2/search"
COUNTS = ("x-wp-total", "x-wp-totalpages")


def titles(answer):
    return [german(post["title"]["rendered"]) for post in answer.json()]


def test_every_text_is_exported_once_and_nothing_else(site):
    assert site.texts_of("posts", "7") == [
        "Cheese & wine: it’s back",
        "See <a1>all notes</a1>.",
        "The boats came in <b1>early</b1>.",
        "What happened",
        "What happened The boats came in early. See all notes.",
    ]
    assert len({key for name, key, _ in site.exported if name == "posts"}) == 74
    assert site.texts_of("categories") == ["Building work", "Food", "Things to eat", "Uncategorized"]
    assert {"A small red boat", "The boat at dawn"} < set(site.texts_of("media"))
    assert {name for name, _, _ in site.exported} == {
        "posts",
        "pages",
        "media",
        "categories",
        "tags",
        "comments",
        "site",
    }
    assert f"posts: records: 74, texts: {len(site.texts_of('posts'))}" in site.remarks


def test_an_item_with_its_embeds(site):
    post, original = site.get(f"{POSTS}/5?_embed").json(), site.upstream.get(f"{POSTS}/5?_embed").json()
    assert post["content"]["rendered"] == german(original["content"]["rendered"]).replace('"/notes/"', '"/de/notes/"')
    assert [german(term["name"]) for terms in post["_embedded"]["wp:term"] for term in terms] == ["Food", "Autumn"]
    assert post["_embedded"]["wp:featuredmedia"][0]["alt_text"] == german("A small red boat")
    assert (post["slug"], post["link"]) == (german("apple-harvest"), f"{site.url}/de/{german('apple-harvest')}/")


@pytest.mark.parametrize(
    ("query", "expected", "total", "pages"),
    [
        ("search=Nccyr", ["Apple harvest"], 1, 1),
        ("search=Apple", [], 0, 0),
        ("search=obngf -Nccyr -Purrfr&_fields=title", ["Bridge repairs"], 1, 1),
        ("search=gvqr&per_page=2&offset=3", ["Tide table 67", "Tide table 66"], 70, 35),
        (
            "search=gvqr&per_page=30&page=3&_fields=title.rendered&order=asc",
            [f"Tide table {n}" for n in range(61, 71)],
            70,
            3,
        ),
        ("search=obngf&search_columns=post_title", [], 0, 0),
        ("search=uneir&categories=2&orderby=relevance", ["Apple harvest"], 1, 1),
        ("search=ur&categories=2&orderby=relevance&per_page=1", ["Cheese &amp; wine: it’s back"], 2, 2),
        ("orderby=title&order=asc&per_page=2", ["Tide table 01", "Tide table 02"], 74, 37),
        ("orderby=title&per_page=1", ["Hello world!"], 74, 74),
        ("slug=apple-harvest,bridge-repairs", ["Bridge repairs", "Apple harvest"], 2, 1),
    ],
)
def test_lists(site, query, expected, total, pages):
    answer = site.get(f"{POSTS}?{query}")
    assert (titles(answer), answer.headers["x-wp-total"], answer.headers["x-wp-totalpages"]) == (
        expected,
        str(total),
        str(pages),
    )


def test_a_choice_of_fields_gets_no_more_than_it_names(site):
    assert site.get(f"{POSTS}?search=Nccyr&_fields=slug").json() == [{"slug": german("apple-harvest")}]
    assert site.get(f"{POSTS}/5?_fields=title").json() == {"title": {"rendered": german("Apple harvest")}}


def test_links_lead_through_a_search_and_its_end_is_wordpresss(site):
    answer, found = site.get(f"{POSTS}?search=gvqr&per_page=30"), []
    while found.extend(titles(answer)) or "next" in answer.links:
        answer = site.gateway.get(answer.links["next"]["url"])
    assert (len(set(found)), set(answer.links) - {"https://api.w.org/"}) == (70, {"prev"})
    past = site.gateway.get(f"/de{POSTS}?search=Nccyr&page=2")
    assert (past.status_code, past.json()["code"]) == (400, "rest_post_invalid_page_number")


def test_a_search_that_finds_nothing_has_any_page_as_in_wordpress(site):
    query = f"{POSTS}?search=zzz&page=2"
    answers = site.gateway.get(f"/de{query}"), site.upstream.get(query)
    assert [(x.status_code, x.json(), x.headers.get("x-wp-total")) for x in answers] == [(200, [], "0")] * 2


def test_terms_come_in_the_order_of_their_german_names(site):
    assert [german(x["name"]) for x in site.get("/wp-json/wp/v2/categories").json()] == [
        "Uncategorized",
        "Building work",
        "Food",
    ]
    assert [german(x["name"]) for x in site.get("/wp-json/wp/v2/categories?search=sbbq").json()] == ["Food"]
    assert [x["name"] for x in site.get("/wp-json/wp/v2/users?search=desk").json()] == ["desk"]


def test_terms_are_not_searched_by_their_description(site):
    assert site.get(f"/wp-json/wp/v2/categories?search={german('Things to eat')}").json() == []


@pytest.mark.parametrize(
    ("words", "query"),
    [
        ("apple", ""),
        ("nothing", "&page=2"),
        ("open", ""),
        ("hours", "&subtype=page&_fields=id,title"),
        ("boats", "&subtype=page"),
        ("boats", "&exclude=5&subtype[]=post&subtype[]=page"),
        ("tide", "&per_page=30&page=3"),
        ("", "&include=5,7,8"),
        ("food", "&type=term"),
        ("", "&type=term&subtype=post_tag"),
    ],
)
def test_the_search_of_all_types_is_wordpresss_own_in_german(site, words, query):
    answer = site.get(f"{SEARCH}?search={german(words)}{query}")
    original = site.upstream.get(f"{SEARCH}?search={words}{query}")
    expected = original.json()
    for result in expected:
        result["title"] = german(unescape(result["title"]))
        if "url" in result:
            result["url"] = site.get(urlsplit(result["_links"]["self"][0]["href"]).path).json()["link"]
    assert [x | {"title": unescape(x["title"])} for x in answer.json()] == expected
    assert [answer.headers[x] for x in COUNTS] == [original.headers[x] for x in COUNTS]
    assert answer.links.keys() & {"prev", "next"} == original.links.keys() & {"prev", "next"}


def test_the_search_of_all_types_pages_embeds_and_refuses_as_wordpress_does(site):
    answer, found = site.get(f"{SEARCH}?search={german('e')}&per_page=7"), []
    while found.extend(x["id"] for x in answer.json()) or "next" in answer.links:
        answer = site.gateway.get(answer.links["next"]["url"])
    assert len(found) == len(set(found)) == int(answer.headers["x-wp-total"]) > 74
    assert site.get(f"{SEARCH}?search=apple").json() == []
    [result] = site.get(f"{SEARCH}?search={german('apple')}&_embed").json()
    assert result["_embedded"]["self"] == [site.get(f"{POSTS}/5?context=embed").json()]
    for query in ("page=9", "page=0", "per_page=101", "subtype=none", "type=none"):
        answer = site.gateway.get(f"/de{SEARCH}?search={german('apple')}&{query}")
        original = site.upstream.get(f"{SEARCH}?search=apple&{query}")
        assert (answer.status_code, answer.json()) == (original.status_code, original.json())
    assert site.gateway.get(f"/de{SEARCH}?search=apple&_envelope").headers["x-locale-query"] == "original"


def test_the_sites_title_is_in_the_apis_root(site):
    for path in ("/wp-json/", "/wp-json", "/wp-json/?_fields=name"):
        assert site.get(path).json()["name"] == german("Harbour")
    assert (site.config["apiPrefix"], "To translate classic menus too" in site.remarks) == ("/wp-json/", True)


def test_parents_are_embeds_before_any_record_has_one(site):
    resources = site.config["resources"]
    assert resources["categories"]["embeds"]["_embedded.up"] == "categories"
    assert resources["comments"]["embeds"]["_embedded.in-reply-to"] == "comments"


@pytest.mark.parametrize("query", ["_envelope", "_jsonp=show"])
def test_a_wrapped_answer_is_marked_as_the_original(site, query):
    answer = site.gateway.get(f"/de{POSTS}?slug=apple-harvest&{query}")
    assert ("Apple harvest" in answer.text, answer.headers["x-locale-query"]) == (True, "original")


@pytest.mark.parametrize("wrapping", ["_envelope", "_jsonp=show"])
@pytest.mark.parametrize("query", ["search=apple", "orderby=title", "per_page=1"])
def test_a_wrapped_answer_is_searched_sorted_and_cut_by_wordpress(site, wrapping, query):
    answer = site.gateway.get(f"/de{POSTS}?{wrapping}&{query}&_fields=title")
    assert (answer.status_code, answer.headers.get("x-locale-query")) == (200, "original")
    assert answer.text == site.gateway.get(f"{POSTS}?{wrapping}&{query}&_fields=title").text


def test_translated_slugs_in_a_strict_language(site, tmp_path):
    def edit(config):
        config["languages"][1]["fallbackType"] = "strict"

    pages, slugs = "/wp-json/wp/v2/pages", f"{german('sample-page')},{german('opening-hours')}"
    with journey(tmp_path, site.url, f"{pages}/8?_embed", edit=edit) as own:
        assert [own.gateway.get(f"/de{pages}?{x}").status_code for x in ("_envelope", "_jsonp=show")] == [400, 400]
        assert titles(own.get(f"{pages}?slug={slugs}")) == ["Opening hours", "Sample Page"]
        assert titles(own.get(f"{pages}?slug={slugs}&orderby=include_slugs")) == ["Sample Page", "Opening hours"]


def test_the_file_from_init_gives_no_warning(site, tmp_path):
    (tmp_path / "sites.yaml").write_text(yaml.safe_dump(site.config))
    assert (site.config["resources"]["search"]["fields"], [*load(tmp_path / "sites.yaml").warnings]) == ([], [])


def test_a_post_with_a_password_gets_no_translation_that_visitors_could_read(tmp_path, cli):
    with real_server("wordpress") as (url, lines), client_for(url) as upstream:
        post = {"title": "Garden", "status": "publish", "password": "pw", "content": "<p>Under the oak.</p>"}
        number = upstream.post(POSTS, json=post, auth=tuple(lines[-1].split()[-1].split(":"))).json()["id"]
        with journey(tmp_path, url, POSTS) as own:
            Path("de.csv").write_text(f"id,content.rendered\n{number},<p>Unter der Eiche.</p>\n")
            assert "withholds its original" in cli("import", "de.csv", "--resource", "posts", status=1).stderr
            texts = {"content.rendered": "<p>Unter der Eiche.</p>"}
            put = own.gateway.put(f"/_gateway/translations/posts/{number}/de", json=texts, headers=ADMIN)
            assert (put.status_code, "withholds its original" in put.text) == (409, True)
            page = Translator(own.gateway, ADMIN, resource="posts")
            box = {"key": "content.rendered", "form": "text", "original": "", "stamp": ""}
            assert "withholds its original" in str(page.send("publish", box, "<p>Eiche</p>", number, 409))

            whole = "<p>Under the oak.</p>\n"
            Path("de.csv").write_text(
                f'key,source,target\nposts/{number}/content.rendered,"{whole}",<p>Unter der Eiche.</p>\n'
            )
            cli("import", "de.csv")
            assert "Unter der Eiche." in own.get(f"{POSTS}/{number}?password=pw").text
            assert own.get(f"{POSTS}/{number}").json()["content"]["rendered"] == ""

            upstream.post(f"{POSTS}/7", json={"password": "pw"}, auth=tuple(lines[-1].split()[-1].split(":")))
            status = json.loads(cli("status", "--json").stdout)["posts"]["de"]
            overview = page.renewed()["languages"]["de"]["texts"]
            states = ("translated", "stale", "missing")
            assert status["stale"] > 1 and [overview[x] for x in states] == [status[x] for x in states]


def test_an_edit_that_changes_the_meaning_shows_the_original_and_leaves_the_translator_the_old_text(tmp_path):
    edits = {
        "It costs €20.": "It costs €90.",
        "The water is safe.": "The water is not safe.",
        "Contains nuts": "Contains no nuts",
        "Open": "Closed",
        "Log out": "Log in",
        "A view of the bay": "A view of the bay. Photograph by courtesy of the county archive, taken in 1931.",
    }

    def post(texts):
        return {
            "title": texts[0],
            "status": "publish",
            "content": "".join(f"<p>{x}</p><p>Filler {chr(65 + n)}</p>" for n, x in enumerate(texts)),
        }

    with real_server("wordpress") as (url, lines), client_for(url) as upstream:
        auth = tuple(lines[-1].split()[-1].split(":"))
        number = upstream.post(POSTS, json=post(list(edits)), auth=auth).json()["id"]
        with journey(tmp_path, url, POSTS) as own:
            page = Translator(own.gateway, ADMIN, resource="posts")
            title = next(row for row in page.rows(number) if row["field"] == "title.rendered")
            page.send("draft", title, "Es kostet 20 Euro.", number)
            upstream.post(f"{POSTS}/{number}", json=post(list(edits.values())), auth=auth).raise_for_status()
            assert page.publish_all(id=number)["heldBack"] == 1
            served = own.get(f"{POSTS}/{number}").json()
            assert served["title"]["rendered"] == "It costs €90."
            assert [new for new in edits.values() if f"<p>{new}</p>" not in served["content"]["rendered"]] == []
            assert german("Filler A") in served["content"]["rendered"]
            rows = [
                row for row in page.rows(number) if row["field"] == "content.rendered" and row["state"] != "translated"
            ]
            assert [(row["state"], row["published"]["text"]) for row in rows] == [
                ("stale", german(old)) for old in edits
            ]


def test_a_comment_form_is_offered_but_not_code_or_numbers(tmp_path):
    form = '<form><input name="submit" type="submit" value="Post Comment"></form>'
    content = f"{form}<p>Type <tt>ls</tt> and <var>name</var>.</p><table><tr><td>844</td><td>&#8212;</td></tr></table>"
    with real_server("wordpress") as (url, lines), client_for(url) as upstream:
        post = {"title": "Form", "status": "publish", "content": content, "excerpt": "Short"}
        number = upstream.post(POSTS, json=post, auth=tuple(lines[-1].split()[-1].split(":"))).json()["id"]
        with journey(tmp_path, url, POSTS) as own:
            assert own.texts_of("posts", str(number)) == [
                "Form",
                "Post Comment",
                "Short",
                "Type <code1/> and <code2/>.",
            ]
            served = own.get(f"{POSTS}/{number}").json()["content"]["rendered"]
            assert f'name="submit" type="submit" value="{german("Post Comment")}"' in served
            assert ("<tt>ls</tt>" in served, "<td>844</td>" in served) == (True, True)
