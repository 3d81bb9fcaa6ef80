"""What a query gets in another language."""

import json
import subprocess
import sys

import pytest
from starlette.responses import JSONResponse, PlainTextResponse, RedirectResponse, StreamingResponse

from tests.support.graphql_api import MEMBER, TEASER, translated_blog
from tests.support.journey import ADMIN, german

WHOLE = """{posts{title slug summary body code subHeading seo{metaTitle robots} faq(limit:1){question} extra author{name title}
  sections{...on Hero{heading colour} ...on Quote{text}} topic{name}} header{tagline}}"""
TITLE = "{post(id:1){title}}"
APPLE = {"data": {"post": {"title": german("Apple harvest")}}}


def test_fields_blocks_and_rich_text_have_the_translations_of_rest(either):
    answer = either.ask(WHOLE, headers=MEMBER)
    assert answer.json() == either.twin.run({"query": WHOLE}, True)[1] != either.blog.run({"query": WHOLE}, True)[1]
    assert (answer.headers["content-language"], answer.headers.get("x-locale-degraded")) == ("de", None)


def test_the_default_language_gets_the_clients_own_text(either):
    assert either.ask(TITLE, base="").json() == {"data": {"post": {"title": "Apple harvest"}}}
    assert [x["query"] for x in either.blog.received] == [TITLE]


def test_any_selector_names_the_language(site):
    assert site.ask(TITLE, base="", headers={"X-Locale": "1"}).json() == APPLE


def test_an_id_is_asked_for_once_and_then_remembered(site):
    for calls in (2, 3):
        assert site.ask(TITLE, headers=MEMBER).json() == APPLE
        assert len(site.blog.received) == calls
    site.ask("{post(id:1){id title}}")
    site.ask("{post(id:1){stars}}")
    assert len(site.blog.received) == 5


@pytest.mark.parametrize("way", ["url", "form", "bare", "multipart", "split"])
def test_each_way_of_sending_stays_that_way(either, way):
    query = 'query Q($s:String){post(slug:$s){title} echo(text:"ä & +")}'
    rest = {"variables": json.dumps({"s": german("apple-harvest")}), "operationName": "Q"}
    method, options = {
        "url": ("GET", {"params": {"query": query, **rest}}),
        "form": ("POST", {"data": {"query": query, **rest}}),
        "bare": ("POST", {"content": query, "params": rest, "headers": {"content-type": "application/graphql"}}),
        "multipart": ("POST", {"files": {name: (None, x) for name, x in {"query": query, **rest}.items()}}),
        "split": ("POST", {"json": {"query": query}, "params": rest}),
    }[way]
    assert either.request(method, "/de/graphql", **options).json() == {"data": {**APPLE["data"], "echo": "ä & +"}}
    last = either.seen[-1]
    assert (last.method, "json" in last.headers.get("content-type", "")) == (method, way == "split")


def test_a_teaser_stays_a_teaser(site):
    query = "{post(id:3){summary body}}"
    assert site.ask(query, headers=MEMBER).json()["data"]["post"]["summary"] == site.twin.posts[3]["summary"]
    first = "The boats came in <b>early</b>."
    assert site.ask(query).json()["data"]["post"] == {
        "summary": "All about the cheese…",
        "body": TEASER.replace(first, german(first)),
    }


def test_no_outdated_translation_is_served(site):
    record = site.blog.posts[1]
    record["title"] = "Pear harvest"
    record["summary"] = record["summary"].replace(".", "")
    record["faq"][1]["question"] = "Do you not deliver?"
    record["sections"][1]["text"] = "<p>It was a calm day.</p><p>Somebody came.</p>"
    query = "{post(id:1){title summary faq{question} sections{...on Quote{text}}}}"
    assert site.ask(query).json()["data"]["post"] == {
        "title": "Pear harvest",
        "summary": site.twin.posts[1]["summary"],
        "faq": [{"question": german("Is it fresh?")}, {"question": "Do you not deliver?"}],
        "sections": [{}, {"text": f"<p>{german('It was a calm day.')}</p><p>Somebody came.</p>"}],
    }


def test_a_blocks_translation_stays_with_its_record(site):
    site.blog.posts[2]["faq"][0]["question"] = "Is it ripe?"
    site.put("/_gateway/translations/posts/2/de", json={"faq[0].question": "Ist es reif?"}, headers=ADMIN)
    site.blog.posts[1]["faq"][0]["question"] = "Is it ripe?"
    posts = site.ask("{posts{faq{question}}}").json()["data"]["posts"]
    assert [x["faq"][0]["question"] for x in posts[:2]] == ["Is it ripe?", "Ist es reif?"]


def test_fallbacks_hold_and_nothing_is_left_out_or_emptied(proxy):
    languages = ["en", "de", {"locale": "fr", "fallbackType": "strict"}, {"locale": "de-CH", "fallbacks": "de"}]
    site = translated_blog(proxy, languages=languages, missingFields="empty")
    assert site.ask(WHOLE, base="/fr").json() == site.blog.run({"query": WHOLE})[1]
    site.put("/_gateway/translations/posts/1/de-CH", json={"faq[0].question": "Isch es früsch?"}, headers=ADMIN)
    assert site.ask("{post(id:1){title faq{question}}}", base="/de-CH").json()["data"]["post"] == {
        "title": german("Apple harvest"),
        "faq": [{"question": "Isch es früsch?"}, {"question": german("Do you deliver?")}],
    }


def test_names_and_decoded_as_wpgraphql_needs_them(proxy):
    def graphql(request):
        post = {"databaseId": 7, "title": "Fish & chips’ day", "headline": "<p>Hello</p>", "_lg_1": "Post"}
        return {"data": {"post": post, "_lg_0": "RootQuery"}}

    record = {"id": 7, "title": {"rendered": "Fish &amp; chips&#8217; day"}, "excerpt": {"rendered": "<p>Hello</p>"}}
    keys = {"types": "Post", "id": "databaseId", "decoded": "title.rendered", "names": {"headline": "excerpt.rendered"}}
    posts = {
        "item": "/api/{id}",
        "shape": "plain",
        "fields": [{"title.rendered": "html", "excerpt.rendered": "html"}],
        "graphql": keys,
    }
    users = [{"name": "ops", "token": ADMIN["Authorization"][7:], "edit": "all"}]
    site = proxy({"/api/7": record, "/graphql": graphql}, graphql={}, resources={"posts": posts}, users=users)
    texts = {"title.rendered": "Fisch &amp; Pommes", "excerpt.rendered": "<p>Hallo &amp; so</p>"}
    assert site.put("/_gateway/translations/posts/7/de", json=texts, headers=ADMIN).is_success
    answer = site.post("/de/graphql", json={"query": "{post{databaseId title headline}}"})
    assert answer.json()["data"]["post"] == {
        "databaseId": 7,
        "title": "Fisch & Pommes",
        "headline": "<p>Hallo &amp; so</p>",
    }


def test_links_stay_in_the_language(proxy, cli):
    def edit(config):
        config["resources"]["posts"]["url"] = "link"

    site = translated_blog(proxy, edit, website="https://blog.example/")
    site.blog.posts[2]["sections"][1]["text"] = '<p>Not <a href="/blog/apple-harvest">translated</a>.</p>'
    site.blog.posts[2]["body"] = '<p>Nor <a href="/about">this</a>.</p>'
    site.save()
    cli("status")
    post = site.ask("{post(id:2){link again:link body sections{...on Quote{text}}}}").json()["data"]["post"]
    assert post["link"] == post["again"] == f"https://blog.example/de/blog/{german('bridge-repairs')}"
    assert post["body"] == '<p>Nor <a href="/de/about">this</a>.</p>' == site.get("/de/api/posts/2").json()["body"]
    assert post["sections"][1]["text"] == f'<p>Not <a href="/de/blog/{german("apple-harvest")}">translated</a>.</p>'
    assert site.ask("{post(id:2){link}}").json()["data"]["post"] == {"link": post["link"]}


@pytest.mark.parametrize(
    ("query", "variables", "stars"),
    [
        ('{posts(filters:{slug:{eq:"APPLE"}}){stars}}', None, [1]),
        ('{posts(filters:{slug:{in:["APPLE", "cheese-market", "none"]}}){stars}}', None, [1, 3]),
        ('{posts(filters:{slug:{eq:"""\n  APPLE\n"""}}){stars}}', None, [1]),
        ("query($f:Filters){posts(filters:$f){stars}}", {"f": {"slug": {"in": ["APPLE"]}}}, [1]),
        ('query($s:String="APPLE"){posts(filters:{slug:{eq:$s}}){stars}}', None, [1]),
        (f'{{posts(filters:{{topic:{{slug:{{eq:"{german("craft")}"}}}}}}){{stars}}}}', None, [1, 3]),
    ],
)
def test_a_translated_slug_finds_its_record(site, query, variables, stars):
    query, variables = json.loads(json.dumps([query, variables]).replace("APPLE", german("apple-harvest")))
    answer = site.ask(query, variables)
    assert ([x["stars"] for x in answer.json()["data"]["posts"]], answer.headers.get("x-locale-query")) == (stars, None)


def test_a_slug_follows_a_renamed_original_and_keeps_to_its_resource(site):
    site.put("/_gateway/translations/topics/1/de", json={"slug": german("apple-harvest")}, headers=ADMIN)
    site.patch("/api/posts/1", json={"slug": "apples"})
    query = f'{{post(slug:"{german("apple-harvest")}"){{stars broken}} topic(slug:"{german("apple-harvest")}"){{id}}}}'
    answer = site.ask(query).json()
    assert answer["data"] == {"post": {"stars": 1, "broken": None}, "topic": {"id": "1"}}
    assert answer["errors"][0]["locations"] == [{"line": 1, "column": query.index("broken") + 1}]


def test_the_slug_of_a_record_that_the_caller_does_not_get_goes_upstream_as_it_is(site):
    del site.blog.posts[1]
    site.ask(f'{{post(slug:"{german("apple-harvest")}"){{stars}}}}')
    assert "apple-harvest" not in json.dumps(site.blog.received)


@pytest.mark.parametrize(
    ("arguments", "is_marked"),
    [
        ('filters:{title:{eq:"x"}}', True),
        ('filters:{slug:{contains:"x"}}', True),
        ('sort:"-title"', True),
        ('sort:"subHeading:desc"', True),
        ('search:"x"', True),
        ('sort:"stars"', False),
        ("filters:{stars:1}", False),
        ("search:null page:1", False),
    ],
)
def test_other_arguments_go_by_the_original_and_say_so(site, arguments, is_marked):
    query = f"{{posts({arguments}){{id}}}}"
    assert site.ask(query).headers.get("x-locale-query") == ("original" if is_marked else None)
    assert "x-locale-query" not in site.ask(query, base="").headers


def test_an_upstream_that_refuses_the_additions_gets_the_clients_own_document(either):
    refusal = JSONResponse({"errors": [{"message": "not in the allow list"}]})
    either.blog.intercept = lambda params: params["query"] != TITLE and refusal
    answer = either.ask(TITLE)
    assert answer.json() == {"data": {"post": {"title": "Apple harvest"}}}
    assert (answer.headers["x-locale-degraded"], answer.headers["cache-control"]) == ("document-refused", "no-store")
    either.blog.intercept = lambda params: None
    assert either.ask(TITLE).json() == APPLE


def test_an_invalid_document_gets_the_upstreams_own_error(site):
    query = "{post(id:1){seo{robots}\n topic{name} nothing}}"
    answer = site.ask(query)
    assert ((answer.status_code, answer.json()), answer.headers.get("x-locale-degraded")) == (
        site.blog.run({"query": query}),
        None,
    )


def test_a_wrong_id_costs_only_that_type_its_texts(proxy, warnings):
    site = translated_blog(proxy, lambda config: config["resources"]["topics"]["graphql"].update(id="uuid"))
    answer = site.ask("{post(id:1){id title topic{name}}}")
    assert answer.json()["data"]["post"] == {"id": "1", "title": german("Apple harvest"), "topic": {"name": "Craft"}}
    assert "x-locale-degraded" in answer.headers
    assert "check graphql.id" in warnings()[-1]


def test_a_hash_alone_is_not_supported_and_one_with_its_text_is_served(either):
    extensions = {"persistedQuery": {"version": 1, "sha256Hash": "ab" * 32}}
    for answer in (
        either.post("/graphql", json={"extensions": extensions}),
        either.get("/de/graphql", params={"extensions": json.dumps(extensions)}),
        either.post("/de/graphql", json={"documentId": "sha256:ab"}),
    ):
        assert (answer.status_code, answer.json()["errors"][0]["message"]) == (200, "PersistedQueryNotSupported")
    assert either.seen == []
    assert either.ask(TITLE, extensions={**extensions, "client": "ours"}).json() == APPLE
    assert either.blog.received[-1]["extensions"] == {"client": "ours"}


def test_a_batch_goes_operation_by_operation(either):
    batch = [
        {"query": TITLE},
        {"query": "{"},
        {"query": "mutation{updatePost(id:1,data:{stars:7}){title}}"},
        {"query": "{post(id:1){stars}}"},
    ]
    first, broken, written, last = either.post("/de/graphql", json=batch).json()
    assert (first, written["data"], last["data"]) == (
        APPLE,
        {"updatePost": {"title": "Apple harvest"}},
        {"post": {"stars": 7}},
    )
    assert broken["errors"][0]["extensions"] == {"code": "GRAPHQL_PARSE_FAILED"}


@pytest.mark.parametrize("query", ["subscription{post{title}}", "{post(id:1){...@defer{title}}}"])
def test_subscriptions_and_defer_pass_through(either, query):
    either.blog.intercept = lambda _: StreamingResponse(
        iter(["data: 1\n\n", "data: 2\n\n"]), media_type="text/event-stream"
    )
    answer = either.ask(query, headers={"accept": "text/event-stream"})
    assert (answer.text, [x["query"] for x in either.blog.received]) == ("data: 1\n\ndata: 2\n\n", [query])
    assert either.seen[-1].headers["accept"] == "text/event-stream"


def test_a_spliced_query_is_never_answered_as_a_stream(site):
    site.ask(TITLE, headers={"accept": "application/json, text/event-stream, multipart/mixed"})
    assert site.seen[-1].headers["accept"] == "application/json"


def test_graphiql_and_introspection_work(either):
    assert either.get("/de/graphql").json() == {"page": "GraphiQL"}
    query = '{__type(name:"Seo"){fields{...F}} __typename} fragment F on __Field{name}'
    assert either.ask(query).json() == either.blog.run({"query": query})[1]


@pytest.mark.parametrize(("target", "location"), [("/graphql/?a=1", "/de/graphql/?a=1"), ("/login", "/login")])
def test_a_redirect_to_the_endpoint_keeps_the_language(proxy, target, location):
    site = translated_blog(proxy, apiPrefix="/api/")
    site.blog.intercept = lambda _: RedirectResponse(target, 301)
    assert site.ask(TITLE).headers["location"] == location


def test_a_failure_of_the_upstream_is_relayed_or_a_graphql_error(site):
    site.blog.intercept = lambda _: PlainTextResponse("Down for maintenance", 503)
    assert (site.ask(TITLE).status_code, len(site.blog.received)) == (503, 1)
    site.blog.intercept = lambda _: PlainTextResponse("{", media_type="application/json")
    answer = site.ask(TITLE)
    assert (answer.status_code, answer.json()["errors"][0]["extensions"]) == (502, {"code": "BAD_GATEWAY"})


def test_a_preview_has_the_drafts(either):
    texts = {"title": "Entwurf", "slug": "entwurf", "faq[0].question": "Frisch?"}
    assert either.put("/_gateway/translations/posts/1/de?mode=draft", json=texts, headers=ADMIN).is_success
    query = "query($s:String){post(slug:$s){title faq{question}}}"
    either.seen.clear()
    answer = either.ask(query, {"s": "entwurf"}, headers={"X-Locale-Preview": ADMIN["Authorization"][7:]})
    assert answer.json()["data"]["post"] == {
        "title": "Entwurf",
        "faq": [{"question": "Frisch?"}, {"question": german("Do you deliver?")}],
    }
    assert answer.headers["cache-control"] == "private, no-store"
    assert not any("x-locale-preview" in seen.headers for seen in either.seen)
    assert either.ask(query, {"s": "entwurf"}).json()["data"]["post"] is None
    assert either.ask(TITLE).json() == APPLE
    refused = either.ask(TITLE, headers={"X-Locale-Preview": "wrong"})
    assert (refused.status_code, list(refused.json())) == (403, ["errors"])


def test_a_site_without_graphql_loads_none_of_it():
    script = """
import asyncio, sys, httpx
from starlette.responses import JSONResponse
from gateway.server.gateway import Gateway
from gateway.server.loading import load
async def main():
    gateway = Gateway(load({"languages": ["en", "de"], "apiPrefix": "/"}), JSONResponse({}), None)
    async with httpx.AsyncClient(transport=httpx.ASGITransport(gateway), verify=False) as client:
        print((await client.post("http://localhost/de/graphql", json={"query": "{a}"})).status_code)
asyncio.run(main())
print([name for name in sys.modules if name.startswith(("graphql", "gateway.graphql"))])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["200", "[]"]
