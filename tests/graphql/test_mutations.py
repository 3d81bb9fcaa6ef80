"""No mutation puts a translation over an original."""

import base64
import copy
import json

import pytest
from starlette.responses import JSONResponse

from tests.support.graphql_api import Blog, translated_blog
from tests.support.journey import german

TEXT = german("Apple harvest")
INLINE = f'mutation{{updatePost(id:1,data:{{title:"{TEXT}"}}){{id}}}}'
BY_VARIABLE = {"query": "mutation($d:PostInput!){updatePost(id:1,data:$d){id}}", "variables": {"d": {"title": TEXT}}}
DOCUMENTS = {
    "inline": {"query": INLINE},
    "variable": BY_VARIABLE,
    "variables as a string": {**BY_VARIABLE, "variables": json.dumps(BY_VARIABLE["variables"])},
    "alias": {"query": INLINE.replace("updatePost", "like:updatePost")},
    "fragment": {"query": f"mutation{{...A}} fragment A on Mutation{{...{{...B}}}} fragment B on Mutation{INLINE[8:]}"},
    "default": {"query": f'mutation($d:PostInput={{title:"{TEXT}"}},$i:ID=1){{updatePost(id:$i,data:$d){{id}}}}'},
    "operationName": {"query": f"query A{{me}} mutation B{INLINE[8:]} query C{{me}}", "operationName": "B"},
    "second field": {"query": INLINE.replace("{", "{a:updatePost(id:2,data:{stars:1}){id} ", 1)},
    "escaped": {"query": INLINE.replace(TEXT, "".join(f"\\u{ord(x):04x}" for x in TEXT))},
    "block string": {"query": INLINE.replace(f'"{TEXT}"', f'"""\n  {TEXT}\n"""')},
    "rich text": {**BY_VARIABLE, "variables": {"d": {"body": Blog(german).posts[1]["body"]}}},
    "nested": {**BY_VARIABLE, "variables": {"d": {"seo": {"metaTitle": german("Apple harvest at the harbour")}}}},
    "another name": {**BY_VARIABLE, "variables": {"d": {"subHeading": german("From the quay")}}},
    "global id": {"query": INLINE.replace("id:1", f'id:"{base64.b64encode(b"post:1").decode()}"')},
}


def as_form(params):
    return {name: x if type(x) is str else json.dumps(x) for name, x in params.items()}


WAYS = {
    "json": lambda params: ("POST", {"json": params}),
    "batch": lambda params: ("POST", {"json": [{"query": "{__typename}"}, params]}),
    "form": lambda params: ("POST", {"data": as_form(params)}),
    "multipart": lambda params: ("POST", {"files": {name: (None, x) for name, x in as_form(params).items()}}),
    "upload": lambda params: (
        "POST",
        {"data": {"operations": json.dumps(params), "map": "{}"}, "files": {"0": b"\xff"}},
    ),
    "url": lambda params: ("POST", {"params": as_form(params)}),
    "get": lambda params: ("GET", {"params": as_form(params)}),
    "put": lambda params: ("PUT", {"json": params}),
}


@pytest.mark.parametrize("base", ["", "/de"])
def test_no_document_and_no_way_of_sending_gets_past_the_guard(either, base):
    before = copy.deepcopy(either.blog.posts)
    cases = [(name, "json") for name in DOCUMENTS] + [
        (name, way) for name in ("variable", "operationName") for way in WAYS
    ]
    for name, way in cases:
        method, options = WAYS[way](DOCUMENTS[name])
        answer = either.request(method, f"{base}/graphql", **options)
        result = answer.json()[-1] if way == "batch" else answer.json()
        assert result["errors"][0]["extensions"] == {"code": "CONFLICT"}, (name, way)
    bare = either.post(f"{base}/GraphQL/", content=INLINE, headers={"content-type": "application/graphql"})
    assert (bare.status_code, "title" in bare.json()["errors"][0]["message"]) == (409, True)
    assert (either.blog.posts, "updatePost" in json.dumps(either.blog.received)) == (before, False)


def test_each_of_those_ways_writes_where_the_original_is_meant(either):
    for way, options in WAYS.items():
        method, options = options({**BY_VARIABLE, "variables": {"d": {"title": way}}})
        assert either.request(method, "/graphql", **options).status_code == 200
        assert either.blog.posts[1]["title"] == way


@pytest.mark.parametrize(
    "options",
    [
        {"json": {"query": "{me}"}, "params": {"query": INLINE}},
        {
            "json": {"query": f"query A{{me}} mutation B{INLINE[8:]}", "operationName": "A"},
            "params": {"operationName": "B"},
        },
        {"json": DOCUMENTS["default"], "params": {"variables": '{"d":{"stars":1}}'}},
        {"params": [("query", INLINE), ("query", "{me}")]},
        {"data": {"query": BY_VARIABLE["query"], "variables[d][title]": TEXT}},
        {"json": {"query": "{me}", "Query": INLINE}},
        {"json": [{"query": "{me}"}], "params": {"query": INLINE}},
        {"data": {"operations": '{"query":"{me}"}', "query": INLINE}, "files": {"0": b""}},
    ],
)
def test_a_request_that_servers_read_in_different_ways_is_refused(site, options):
    answer = site.post("/graphql", **options)
    assert (answer.status_code, list(answer.json()), site.seen) == (400, ["errors"], [])


@pytest.mark.parametrize(
    "data", ['{title:"Edited"}', '{subHeading:"Edited"}', '{seo:{metaTitle:"Edited"}}', "{body:null}"]
)
def test_in_another_language_any_change_to_a_text_is_refused(site, data):
    query = f"mutation{{updatePost(id:1,data:{data}){{id}}}}"
    assert (site.ask(query).status_code, site.blog.received) == (409, [])
    assert site.ask(query, headers={"X-Locale-Write": "original"}).status_code == 200
    assert "x-locale-write" not in site.seen[-1].headers


def test_a_record_that_cannot_be_found_counts_as_changed(site):
    assert site.ask('mutation{updatePost(id:"x",data:{title:"Edited"}){id}}').status_code == 409


def test_other_writes_go_once_as_they_are_and_come_back_untranslated(either):
    for query in (
        'mutation($t:String){updatePost(id:1,data:{stars:4,title:"Apple harvest",body:$t}){title}}',
        'mutation{updatePost:createPost(data:{title:"Neu"}){title}}',
    ):
        either.blog.received.clear()
        assert either.ask(query).json() == {"data": {"updatePost": {"title": "Apple harvest"}}}
        assert [x["query"] for x in either.blog.received] == [query]


def test_writes_names_the_mutations(proxy):
    site = translated_blog(proxy, lambda config: config["resources"]["posts"]["graphql"].update(writes="createPost"))
    assert site.ask('mutation{createPost(data:{title:"Neu"}){id}}').status_code == 409
    assert site.ask(INLINE).status_code == 200


@pytest.mark.parametrize("base", ["", "/de"])
def test_the_usual_names_of_mutations_are_guarded(site, base):
    for field in (
        "postUpdate(input:{id:1,title:$t}){id}",
        "editPost(postId:1,title:$t){id}",
        "updatePostById(input:{id:1,patch:{title:$t}}){id}",
        "update_posts_by_pk(pk_columns:{id:1},_set:{title:$t}){id}",
        "upsertPost(where:{id:1},update:{title:$t}){id}",
        "updatePosts(data:[{where:{id:1},data:{title:$t}}]){id}",
        "posts{update(id:1,title:$t){id}}",
        "...{a:posts{...{update(id:1,title:$t){id}}}}",
    ):
        assert site.ask(f"mutation($t:String){{{field}}}", {"t": TEXT}, base=base).status_code == 409, field
    assert site.blog.received == []


@pytest.mark.parametrize(
    ("name", "within", "is_guarded"),
    [
        *((name, "", True) for name in "updateOnePost updateManyPostsConnection update_posts_item savePost".split()),
        *((name, "", True) for name in "postUpdateById updatePostTitle updatePostCollection bulkUpdatePosts".split()),
        *((name, "", False) for name in "updatePostComment updatePostItem createPost updatePoster update".split()),
        ("updateOne", "post", True),
        ("update", "comments", False),
    ],
)
def test_a_mutation_of_another_type_may_write_any_text(site, name, within, is_guarded):
    field = f'{name}(id:1,title:"Mein Kommentar"){{post{{id}}}}'
    answer = site.ask(f"mutation{{{within}{{{field}}}}}" if within else f"mutation{{{field}}}")
    assert (answer.status_code == 409, bool(site.blog.received)) == (is_guarded, not is_guarded)


def test_a_path_below_the_endpoint_is_the_endpoint(either):
    def stars():
        answer = either.post("/de/graphql/Stars", json={"query": "{post(id:1){title stars}}"})
        return answer.json()["data"]["post"]

    assert stars() == {"title": TEXT, "stars": 1}
    assert [either.post(f"{x}/graphql/Save", json={"query": INLINE}).status_code for x in ("", "/de")] == [409, 409]
    either.post("/graphql/Like", json={"query": "mutation{like(id:1)}"})
    assert stars()["stars"] == 50
    assert either.post("/graphql/login", json={"name": "ada"}).json() == {"page": "GraphiQL"}


def test_a_resource_below_the_endpoint_stays_one(proxy):
    resources = {"posts": {"item": "/graphql/posts/{id}", "shape": "plain", "fields": "title"}}
    routes = {"/graphql/posts/1": {"id": 1, "title": "Hello"}}
    site = proxy(routes, graphql={}, apiPrefix="/", resources=resources, languages=["en", "de"])
    assert [site.get(f"{base}/graphql/posts/1").status_code for base in ("", "/de")] == [200, 404]


@pytest.mark.parametrize("is_deleted", [True, False])
def test_a_deleted_records_translations_are_retired(site, is_deleted):
    record = site.blog.posts[1]

    def delete(_):
        if is_deleted:
            del site.blog.posts[1]
        return JSONResponse({"data": {"deletePost": is_deleted}})

    site.blog.intercept = delete
    assert site.ask("mutation{deletePost(id:1)}").json() == {"data": {"deletePost": is_deleted}}
    site.blog.posts[1] = record
    titles = [site.get(f"/de/api/posts/{n}").json()["title"] for n in (1, 2)]
    assert titles == ["Apple harvest" if is_deleted else TEXT, german("Bridge repairs")]


def test_every_mutation_invalidates_graphql_and_rest(either):
    def stars():
        return either.ask("{post(id:1){stars}}").json()["data"]["post"]["stars"], either.get("/de/api/posts/1").json()[
            "stars"
        ]

    assert stars() == (1, 1)
    either.ask("mutation{like(id:1)}")
    assert stars() == (50, 50)
    either.blog.posts[1]["stars"] = 3
    assert stars() == (50, 50)
    either.blog.intercept = lambda params: "like" in params["query"] and JSONResponse({}, 500)
    either.ask("mutation{like(id:1)}")
    assert stars() == (3, 3)
    assert sum("like" in x["query"] for x in either.blog.received) == 2


def test_a_user_who_may_not_publish_can_query_and_cannot_mutate(proxy):
    site = translated_blog(
        proxy, lambda config: config["users"].append({"name": "a", "token": "a" * 30, "edit": "de", "publish": []})
    )
    agency = {"Authorization": f"Bearer {'a' * 30}"}
    assert [site.ask(x, headers=agency).status_code for x in ("{me}", "mutation{like(id:1)}")] == [200, 403]


@pytest.mark.parametrize("odd", ["\ud800", "a\0", "x" * 100_000], ids=lambda value: ascii(value)[:10])
def test_an_id_or_a_slug_that_no_record_can_have(site, odd):
    def status(query, base):
        body = json.dumps({"query": query, "variables": {"v": odd}})
        return site.post(f"{base}/graphql", content=body, headers={"content-type": "application/json"}).status_code

    site.blog.intercept = lambda _: JSONResponse({"data": {}})
    write = 'mutation($v:ID!){updatePost(id:$v,data:{title:"Edited"}){id}}'
    assert [status(write, base) for base in ("", "/de")] == [200, 409]
    assert status("query($v:String){post(slug:$v){id}}", "/de") == 200
    assert site.get("/de/api/posts/1").status_code == 200
