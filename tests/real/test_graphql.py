"""From `init` through REST to German answers by GraphQL, read by Apollo Client and urql."""

import pytest

from tests.support.graphql_clients import read_by_clients
from tests.support.journey import by_request, german, journey_fixture

pytestmark = pytest.mark.xdist_group("graphql")
wagtail = journey_fixture("wagtail", "/api/v2/")
payload = journey_fixture("payload", "/api")
strapi = journey_fixture("strapi", "/api/posts", "/api/landing")


def with_texts(value, names, name=""):
    """The value with `german` applied to each string under one of the names, except a person's name and slug."""
    if type(value) is dict:
        kept = {key: value[key] for key in ("name", "slug") if key in value and "bio" in value}
        return {key: with_texts(inner, names, key) for key, inner in value.items()} | kept
    if type(value) is list:
        return [with_texts(item, names, name) for item in value]
    return german(value) if type(value) is str and name in names.split() else value


def ask(site, query, base="/de"):
    return site.gateway.post(base + site.config["graphql"]["path"], json={"query": query})


def test_wagtail(wagtail):
    assert wagtail.config["graphql"] == {"path": "/graphql/", "ttl": 60}
    assert wagtail.config["resources"]["pages"]["graphql"]["types"] == ["Page", "BlogIndex", "BlogPage"]
    query = """query($id: ID) { page(id: $id) { title seoTitle searchDescription url
      parent { title seoTitle ...on BlogIndex { intro } }
      ...on BlogPage { intro body { field
        ...on CharBlock { value } ...on RichTextBlock { value } ...on TextBlock { code: value }
        ...on PageChooserBlock { page { title } }
        ...on ListBlock { items { ...on CharBlock { value } ...on Faq { question answer } } }
        ...on StructBlock { blocks { field ...on TextBlock { value } ...on CharBlock { value } ...on ChoiceBlock { style: value }
          ...on StreamBlock { blocks { ...on RichTextBlock { value } ...on StructBlock { blocks { ...on TextBlock { value } } } } } } }
      } } } }"""
    shown, english = read_by_clients(wagtail.gateway, "/graphql/", query, {"id": 4})
    assert ("Mind the step." in str(english), '<a href="/notes/">' in str(english)) == (True, True)
    expected = with_texts(english, "title seoTitle searchDescription intro value question answer")
    notes = f"/de/{german('harbour-notes')}/"
    expected["page"]["url"] = f"{notes}{german('apple-harvest')}/"
    expected["page"]["body"][1]["value"] = expected["page"]["body"][1]["value"].replace("/notes/", notes)
    assert shown == expected

    by_slug = f'{{page(slug:"{german("cheese-market")}"){{slug}} pages(limit:3){{...on BlogIndex{{x:slug}} ...on BlogPage{{x:title}}}}}}'
    first, second = ask(wagtail, by_slug), ask(wagtail, by_slug)
    assert first.json()["data"] == {
        "page": {"slug": german("cheese-market")},
        "pages": [{}, {"x": german("harbour-notes")}, {"x": german("Apple harvest")}],
    }
    assert (
        "set-cookie" in first.headers,
        "set-cookie" in second.headers,
        "; hit" in second.headers["cache-status"],
    ) == (True, False, True)
    partly = "{page(id:5){parent{id} ...on BlogPage{body{rawValue}}}}"
    assert (
        ask(wagtail, partly).json()["errors"]
        == wagtail.upstream.post("/graphql/", json={"query": partly}).json()["errors"]
    )
    moved = wagtail.gateway.get("/de/graphql?query={__typename}")
    assert (moved.status_code, moved.headers["location"].partition("?")[0].endswith("/de/graphql/")) == (301, True)


def test_payload(payload):
    keys = {name: resource.get("graphql") for name, resource in payload.config["resources"].items()}
    assert list(keys.values()) == [{"types": [name]} for name in ("Author", "Tag", "Post", "Page", "Header")]
    query = """{ Posts(limit: 4, sort: "id") { totalDocs docs { title teaser content deep: content(depth: 2) faq { question answer } meta { title description }
        author { role bio } tags { name } } }
      Pages { docs { title layout { ...on Hero { heading intro tone } ...on Content { richText } ...on Cta { label url } } } }
      Header { tagline nav { label page { title } } } }"""
    shown, english = read_by_clients(payload.gateway, "/api/graphql", query)
    assert all(word in str(english) for word in ("'message'", "'richText'", "'question'"))
    assert all("'bio'" in str(english["Posts"]["docs"][1][key]) for key in ("content", "deep"))
    names = "title slug teaser text message question answer description role bio name heading intro label tagline"
    assert shown == with_texts(english, names)
    by_slug = f'{{Posts(where:{{slug:{{equals:"{german("apple-harvest")}"}}}}){{docs{{id content(depth:0)}}}}}}'
    assert ask(payload, by_slug).json()["data"]["Posts"]["docs"] == [
        {"id": 1, "content": payload.get("/api/posts/1?depth=0").json()["content"]}
    ]
    write = f'mutation{{updatePost(id:1,data:{{title:"{german("Apple harvest")}"}}){{id}}}}'
    assert [ask(payload, write, base).status_code for base in ("", "/de")] == [409, 409]


@by_request
def test_strapi(strapi):
    query = """query($slug: String) { posts(filters: {slug: {eq: $slug}}) { title summary body seo { metaTitle metaDescription }
        faq(pagination: {limit: -1}) { question answer weight } topic { name code }
        sections { ...on ComponentPartsHero { heading colour } ...on ComponentPartsCta { heading label url } ...on ComponentPartsQuote { text } } }
      landing { title body sections { ...on ComponentPartsHero { heading } } } }"""
    shown, english = read_by_clients(strapi.gateway, "/graphql", query, {"slug": "zest"})
    assert len(english["posts"][0]["sections"]) == 3
    assert shown == with_texts(
        english, "title summary text metaTitle metaDescription question answer name heading label"
    )

    listing = '{posts(sort:"stars"){documentId title topic{name}}}'
    post = ask(strapi, listing).json()["data"]["posts"][0]
    assert post["title"] == german("Zest")

    def update(data, base):
        return ask(strapi, f'mutation{{updatePost(documentId:"{post["documentId"]}",data:{data}){{title}}}}', base)

    for data in (f'{{title:"{post["title"]}"}}', f'{{faq:[{{question:"{german("Is it fresh?")}"}}]}}'):
        assert [update(data, base).status_code for base in ("", "/de")] == [409, 409]
    field = f'updatePost(documentId:"{post["documentId"]}",data:$d){{title}}'
    head = f'mutation B($d:PostInput!={{title:"{post["title"]}"}})'
    hidden = {"query": f"query A{{__typename}} {head}{{...F}} fragment F on Mutation{{{field}}}", "operationName": "B"}
    for options in ({"json": hidden}, {"json": [hidden]}, {"data": hidden}):
        assert '"code":"CONFLICT"' in strapi.gateway.post("/graphql", **options).text
    assert update("{stars:0}", "/de").json() == {"data": {"updatePost": {"title": "Zest"}}}
    assert update('{title:"Peel"}', "").status_code == 200
    assert ask(strapi, listing).json()["data"]["posts"][0]["title"] == "Peel"
    assert strapi.get(f"/api/posts/{post['documentId']}").json()["data"]["stars"] == 0
