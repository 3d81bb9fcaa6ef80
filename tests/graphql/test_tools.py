"""The commands: an API without REST, `explain`, `check` and `init`."""

import base64
import json
from pathlib import Path

import pytest
import yaml
from babel.messages import pofile
from graphql import build_schema, graphql_sync
from starlette.responses import JSONResponse

from tests.support.graphql_api import CONFIG
from tests.support.journey import ADMIN, german
from tests.support.ports import free_port
from tests.support.programs import npm_package, program, running

LANGUAGES = CONFIG["languages"]


def test_json_graphql_server_through_export_import_and_serving(proxy, cli):
    posts = [
        {
            "id": n,
            "title": f"Tide table {n}",
            "body": f"<p>Low water.</p><p>Day <b>{n}</b> is calm.</p>",
            "views": 0,
            "user_id": 1,
        }
        for n in range(1, 24)
    ]
    Path("db.json").write_text(json.dumps({"posts": posts, "users": [{"id": 1, "name": "Ada", "role": "Editor"}]}))
    port = free_port()
    script = npm_package("json-graphql-server") / "bin/json-graphql-server.cjs"
    listing = "query($page: Int) {allPosts(page: $page, perPage: 10) {id title body User {id role}}}"
    resources = {
        "posts": {
            "fields": ["title", {"body": "html"}],
            "embeds": {"User": "users"},
            "graphql": {"types": "Post", "list": listing},
        },
        "users": {"shape": "plain", "fields": ["role"], "graphql": {"types": "User"}},
    }
    with running([program("node"), script, "db.json", "--host", "127.0.0.1", "--port", port], port):
        site = proxy(
            f"http://127.0.0.1:{port}",
            graphql={"path": "/", "ttl": 60},
            resources=resources,
            languages=LANGUAGES,
            users=CONFIG["users"],
        )
        site.save()
        assert "warning" not in cli("export", "--locale", "de", "-o", "de.po").output
        with open("de.po", "rb") as file:
            catalog = pofile.read_po(file)
        assert len(catalog) == 23 * 3 + 1
        for message in catalog:
            message.string = german(message.id) if message.id else message.string
        with open("de.po", "wb") as file:
            pofile.write_po(file, catalog)
        assert "0 unmatched" in cli("import", "de.po").stdout

        query = "query($page: Int) {allPosts(page: $page, perPage: 12) {title body User {name role}}}"
        expected = [
            {"title": german(x["title"]), "body": german(x["body"]), "User": {"name": "Ada", "role": german("Editor")}}
            for x in posts
        ]
        pages = [site.post("/de/", json={"query": query, "variables": {"page": n}}).json() for n in (0, 1)]
        assert [page["data"]["allPosts"] for page in pages] == [expected[:12], expected[12:]]

        def update(change, base):
            return site.post(f"{base}/", json={"query": f"mutation{{updatePost(id:23,{change}){{id}}}}"}).status_code

        for change in (f'title:"{expected[-1]["title"]}"', f'body:"{expected[-1]["body"]}"'):
            assert [update(change, base) for base in ("", "/de")] == [409, 409]
        assert [
            update('views:1,title:"Tide table 23"', "/de"),
            update('title:"Other"', "/de"),
            update('title:"Other"', ""),
        ] == [200, 409, 200]
        assert site.put("/_gateway/translations/posts/23/de", json={"title": "Anders"}, headers=ADMIN).is_success
        assert site.post("/de/", json={"query": "{Post(id:23){title}}"}).json() == {
            "data": {"Post": {"title": "Anders"}}
        }


ROWS = [{"key": f"k{n}", "title": f"Title {n}"} for n in range(5)]
SCHEMA = build_schema("""
type Post {key: ID  title: String}  type Edge {node: Post}  type Info {endCursor: String  hasNextPage: Boolean}
type Posts {edges: [Edge]  pageInfo: Info}
type Query {fromZero(n: Int): [Post]  fromOne(n: Int): [Post]  clamped(n: Int): [Post]  skip(n: Int): [Post]  failing(n: Int): [Post]
  all: [Post]  after(c: String): Posts}
""")


def paged(number):
    if number < 0:
        raise ValueError("There is no such page.")
    return ROWS[2 * number : 2 * number + 2]


def after(_, c=None):
    start = int(c or 0)
    return {
        "edges": [{"node": x} for x in ROWS[start : start + 2]],
        "pageInfo": {"endCursor": str(start + 2), "hasNextPage": start < 3},
    }


async def listing_api(request):
    params = await request.json()
    root = {
        "fromZero": lambda _, n: paged(n),
        "fromOne": lambda _, n: paged(n - 1),
        "clamped": lambda _, n: paged(min(max(n, 1), 3) - 1),
        "skip": lambda _, n: ROWS[n : n + 2],
        "failing": lambda _, n: paged(-1 if n == 2 else n),
        "all": ROWS,
        "after": after,
    }
    return graphql_sync(SCHEMA, params["query"], root, variable_values=params["variables"]).formatted


def save_listing(proxy, query):
    posts = {"fields": "title", "graphql": {"types": "Post", "id": "key", "list": query}}
    proxy({"/graphql": listing_api}, graphql={}, resources={"posts": posts}, languages=LANGUAGES).save()


@pytest.mark.parametrize(
    "query",
    [
        *(f"query($page: Int) {{{name}(n: $page) {{key title}}}}" for name in ("fromZero", "fromOne", "clamped")),
        "query($page: Int = 1) {fromOne(n: $page) {key title}}",
        "query($offset: Int) {skip(n: $offset) {key title}}",
        "query($cursor: String) {after(c: $cursor) {edges {node {key title}} pageInfo {endCursor hasNextPage}}}",
        "query($cursor: String) {after(c: $cursor) {edges {node {key title}} pageInfo {endCursor}}}",
        "{all {key title}}",
    ],
)
def test_each_kind_of_paging_gives_all_records(proxy, cli, query):
    save_listing(proxy, query)
    cli("export", "--locale", "de", "-o", "de.csv")
    assert ["/".join(line.split(",")[:2]) for line in Path("de.csv").read_text().splitlines()[1:]] == [
        f"posts/k{n}" for n in range(5)
    ]


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("query($page: Int) {failing(n: $page) {key title}}", "There is no such page."),
        ("query($page: Int) {nothing(n: $page) {key}}", "Cannot query field"),
        ("{all {title}}", "must ask for each record's key"),
        ("query($cursor: String) {after(c: $cursor) {edges {node {key title}}}}", "must ask for pageInfo"),
    ],
)
def test_a_list_that_cannot_be_read_whole_fails(proxy, cli, query, said):
    save_listing(proxy, query)
    assert said in cli("export", "--locale", "de", "-o", "de.csv", status=1).output


def test_slugs_and_global_ids_without_rest(proxy, cli):
    schema = build_schema("""
    type Post {id: ID  title: String  slug: String}
    type Query {posts: [Post]  post(slug: String): Post}
    type Mutation {editPost(id: ID, title: String): Post  removePost(id: ID): Boolean}
    """)
    record = {"id": base64.b64encode(b"Post:1").decode(), "title": "Apple harvest", "slug": "apple-harvest"}
    rows = [record]
    root = {
        "posts": rows,
        "post": lambda _, slug: next((x for x in rows if x["slug"] == slug), None),
        "removePost": lambda _, id: bool(rows.pop()),
    }

    async def api(request):
        return graphql_sync(schema, (await request.json())["query"], root).formatted

    def ask(query, base="/de"):
        return site.post(f"{base}/graphql", json={"query": query})

    keys = {"types": "Post", "list": "{posts {id title slug}}"}
    posts = {"fields": "title", "slug": "slug", "slugFrom": "title", "graphql": keys}
    site = proxy({"/graphql": api}, graphql={}, resources={"posts": posts}, languages=LANGUAGES)
    site.save()
    Path("de.csv").write_text(f"id,title\n{record['id']},Apfelernte\n")
    cli("import", "de.csv")
    cli("status")
    found = ask('{post(slug:"apfelernte"){title slug}}').json()["data"]
    assert found == {"post": {"title": "Apfelernte", "slug": "apfelernte"}}
    record["slug"] = "renamed"
    cli("status")
    assert ask('{post(slug:"apfelernte"){title}}').json()["data"] == {"post": {"title": "Apfelernte"}}
    assert ask('mutation{editPost(id:1,title:"Apfelernte"){id}}', "").status_code == 409
    assert ask("mutation{removePost(id:1)}").json() == {"data": {"removePost": True}}
    assert "has no `list`" not in cli("status").output
    rows.append(record)
    assert ask("{posts{title}}").json()["data"] == {"posts": [{"title": "Apple harvest"}]}


def test_explain_names_the_types_of_no_resource(site, cli):
    site.save()
    output = cli("explain", "/de/graphql", "--query", "{hits{...on Person{title} ...on Post{seo{metaTitle}}}}").stdout
    assert "Types of no resource, which stay untranslated: Person\n" in output


@pytest.mark.parametrize("status", [200, 400])
def test_init_says_that_a_url_is_a_graphql_endpoint(stage, cli, status):
    def graphql(request):
        if "query" in request.query_params:
            return JSONResponse({"data": {"__typename": "Query"}})
        return JSONResponse({"errors": [{"message": "Must provide query string."}]}, status)

    url = stage.serve(stage.recorded({"/graphql": graphql}, []))
    assert "is a GraphQL endpoint" in cli("init", f"{url}/graphql", "--languages", "en,de", status=1).output


def test_explain_takes_a_query(site, cli):
    site.save()
    site.blog.posts[1]["faq"][1]["question"] = "Is it new?"
    query = "query($i: ID) {post(id: $i) {title faq {question} broken}}"
    output = cli("explain", "/de/graphql", "--query", query, "--variables", '{"i": 1}').stdout
    for line in (
        "GraphQL:   posts (Post), topics (Topic), header (Header)",
        "POST /graphql -> 200",
        f"title: {german('Apple harvest')!r} <- de",
        f"posts 1 faq.question: translated by its original: {german('Is it fresh?')}",
        "posts 1 faq.question: no translation of this very text: Is it new?",
        "Error:     It is broken.",
        "not cached: the answer has errors",
    ):
        assert line in output, output
    assert "cached, and fresh for 60 s" in cli("explain", "/de/graphql?query={header{tagline}}").stdout
    assert "runs no mutation" in cli("explain", "/graphql", "--query", "mutation{like(id:1)}").stdout
    assert site.blog.posts[1]["stars"] == 1
    assert "--query needs the path" in cli("explain", "/api/posts", "--query", "{me}", status=1).output


@pytest.mark.parametrize(
    ("site_keys", "keys", "status", "said"),
    [
        ({"graphql": None}, {}, 1, "the site has no endpoint"),
        ({}, {"types": []}, 1, "types"),
        ({}, {"types": "Topic"}, 1, "Topic is already a type of"),
        ({}, {"types": "Post, Page"}, 1, "write one GraphQL name"),
        ({}, {"names": {"headline": "titel"}}, 1, "titel"),
        ({}, {"decoded": "title"}, 1, "html field"),
        ({}, {"list": "{posts{id"}, 1, "Syntax Error"),
        ({}, {"list": "mutation{like(id:1)}"}, 1, "no mutation"),
        ({}, {"list": "query($p:Int){posts(page:$p){id}}"}, 1, "call it $page"),
        ({"graphql": {"path": "/api/posts"}}, {}, 1, "already a resource's path"),
        ({"languages": ["en", {"locale": "de", "fallbackType": "strict"}]}, {}, 0, "strict falls back: de"),
    ],
)
def test_check(cli, site_keys, keys, status, said):
    config = json.loads(json.dumps(CONFIG)) | site_keys
    config["resources"]["posts"]["graphql"] |= keys
    Path("sites.yaml").write_text(yaml.safe_dump(config))
    assert said in cli("check", status=status).output


@pytest.mark.parametrize("has_graphql", [True, False])
def test_init_confirms_each_type_by_get(stage, cli, has_graphql):
    schema = build_schema("type BlogPost {documentId: ID} type Topic {name: String} type Query {a: BlogPost b: Topic}")

    def graphql(request):
        if "apollo-require-preflight" not in request.headers:
            return JSONResponse({"errors": [{"message": "This operation has been blocked"}]}, 400)
        result = graphql_sync(schema, request.query_params["query"]).formatted
        return JSONResponse(result, 400 if "errors" in result else 200)

    records = [{"id": 1, "documentId": "abc", "title": "The boats came in early"}]
    listed = {"data": records, "meta": {"pagination": {"page": 1, "pageSize": 25, "pageCount": 1, "total": 1}}}
    routes = {"/api/blog-posts": listed, "/api/topics": listed, **({"/graphql": graphql} if has_graphql else {})}
    url = stage.serve(stage.recorded(routes, seen := []))
    config = yaml.safe_load(cli("init", f"{url}/api/blog-posts", f"{url}/api/topics", "--languages", "en,de").stdout)
    found = [config.get("graphql"), *(resource.get("graphql") for resource in config["resources"].values())]
    assert found == ([{"path": "/graphql", "ttl": 60}, {"types": ["BlogPost"]}, None] if has_graphql else [None] * 3)
    assert {x.method for x in seen} == {"GET"}
