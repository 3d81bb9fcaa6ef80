"""`init` on the kinds of record and route that many APIs have."""

from pathlib import Path
from urllib.parse import parse_qsl

import pytest
import yaml
from starlette.responses import JSONResponse

from gateway.cli.onboarding.products import PRODUCTS
from gateway.server.loading import load
from tests.support.programs import serving
from tests.support.stage import client_for

LINKS = [{"id": 1, "label": "Start here", "url": "/"}, {"id": 2, "label": "About us", "url": "/about"}]


@pytest.fixture
def init(stage, cli):
    def run(routes, *starts):
        """A route is a body, or a function that makes one of the query."""

        async def app(scope, receive, send):
            body = routes.get(scope["path"])
            if callable(body):
                body = body(dict(parse_qsl(scope["query_string"].decode())))
            await JSONResponse(body or {"error": "none"}, 404 if body is None else 200)(scope, receive, send)

        url = stage.serve(app)
        result = cli("init", *(url + start for start in starts), "--languages", "en,de")
        Path("sites.yaml").write_text(result.stdout)
        return yaml.safe_load(result.stdout)["resources"], result.stderr

    return run


@pytest.mark.parametrize(
    ("body", "shape", "fields"),
    [
        ({"id": 1, "tagline": "Valley news", "nav": LINKS}, "plain", ["tagline", "nav[id].label"]),
        ({"id": 1, "nav": LINKS}, "plain", ["nav[id].label"]),
        ({"id": 1, "title": "Main menu", "items": LINKS}, "plain", ["title", "items[id].label"]),
        ({"site": {"title": "The Post", "nav": LINKS}, "meta": {}}, {"item": "site"}, ["title", "nav[id].label"]),
    ],
)
def test_a_singleton_with_an_array_inside_is_one_record(init, body, shape, fields):
    resources, remarks = init({"/api/header": body}, "/api/header")
    header = resources["header"]
    assert (header.get("list"), header["item"], header["shape"], header["fields"]) == (
        None,
        "/api/header",
        shape,
        fields,
    )
    assert "header: records: 1," in remarks


@pytest.mark.parametrize(
    ("body", "others"),
    [
        ({"title": "All links", "items": LINKS}, {}),
        ({"title": "All links", "links": LINKS}, {}),
        ({"message": "Found some links", "found": LINKS}, {}),
        ({"title": "All links", "found": LINKS, "total": 2}, {}),
        ({"title": "All links", "found": LINKS}, {"/api/links/1": LINKS[0]}),
    ],
)
def test_a_list_with_a_text_in_its_envelope_stays_a_list(init, body, others):
    resources, _ = init({"/api/links": body, **others}, "/api/links")
    assert (resources["links"]["list"], resources["links"]["fields"]) == ("/api/links", ["label"])


def test_names_that_are_no_text_are_left_out(init):
    people = [{"id": 1, "name": "Ada Fielding", "role": "Food writer"}, {"id": 2, "name": "Jan de Wit", "role": "Cook"}]
    blocks = [{"blockType": "hero", "blockName": "Top of the page", "heading": "Welcome"}]
    pages = [
        {"id": n, "collectionName": "pages", "name": name, "placeName": name, "layout": blocks, "owner": {"name": "Bo"}}
        for n, name in enumerate(["Old Harbour", "New Bridge"], 1)
    ]
    resources, remarks = init({"/api/pages": pages, "/api/authors": people}, "/api/pages", "/api/authors")
    assert resources["pages"]["fields"] == ["name", "placeName", "layout[blockType=hero].heading"]
    assert resources["authors"]["fields"] == ["role"]
    assert "authors: left out, but may be text: name" in remarks


PEOPLE = [{"id": n, "name": "Ada Fielding", "role": f"Writer of part {n}"} for n in (1, 2)]
TAGS = [{"id": n, "label": f"Topic number {n}"} for n in (1, 2)]
HEROES = [{"id": n, "heading": f"Welcome to hall {n}"} for n in (1, 2, 3)]


def posts(expands):
    """`expands` tells by the query whether the authors come whole."""

    def answer(query):
        authors = PEOPLE if expands(query) else [1, 2]
        return [{"id": n, "title": f"Story of day {n}", "views": 9, "author": authors[n % 2]} for n in (1, 2, 3)]

    return answer


@pytest.mark.parametrize(
    ("name", "value"),
    [("depth", "1"), ("include", "author"), ("expand", "author"), ("fields", "*.*"), ("fields", "*,author.*")],
)
@pytest.mark.parametrize("has_list", [True, False])
def test_a_relation_that_is_an_id_until_it_is_expanded_is_found(init, cli, name, value, has_list):
    routes = {"/api/posts": posts(lambda query: query.get(name) == value), "/api/authors": PEOPLE if has_list else None}
    resources, remarks = init(routes, "/api/posts")
    related = "authors" if has_list else "author"
    assert (resources["posts"]["embeds"], resources[related]["fields"]) == ({"author": related}, ["role"])
    assert resources["posts"].get("toolQuery") == (None if has_list else f"{name}={value}")
    assert "no way was found to expand" not in remarks
    assert "Exported 5 texts" in cli("export", "--locale", "de", "-o", "de.po").stderr


def test_ids_that_cannot_be_expanded_are_reported(init):
    _, remarks = init({"/api/posts": posts(lambda _: False), "/api/authors": PEOPLE}, "/api/posts", "/api/authors")
    assert "posts: no way was found to expand the ids in author; if clients have one" in remarks


def test_records_behind_junction_records_are_found_and_served(init, cli):
    def pages(query):
        is_deep = query.get("fields") in ("*.*.*", "id,tags.tags_id.*,blocks.collection,blocks.item.*")
        found = [{"id": n, "title": f"Hall number {n}", "tags": [n], "blocks": [n]} for n in (1, 2)]
        for page in found if is_deep else ():
            page["tags"] = [{"id": page["id"], "tags_id": TAGS[-page["id"]]}]
            page["blocks"] = [{"id": page["id"], "collection": "heroes", "item": HEROES[page["id"]]}]
        return {"data": found}

    routes = {"/items/pages": pages, "/items/tags": {"data": TAGS}, "/items/heroes": {"data": HEROES}}
    resources, _ = init(routes, "/items/pages")
    assert resources["pages"]["embeds"] == {"tags[id].tags_id": "tags", "blocks[collection=heroes].item": "heroes"}
    Path("de.csv").write_text("key,target\ntags/2/label,Thema 2\nheroes/2/heading,Willkommen in Halle 2\n")
    cli("import", "de.csv")
    with serving(Path("sites.yaml")) as process, client_for(process.url) as gateway:
        answer = gateway.get("/de/items/pages?fields=id,tags.tags_id.*,blocks.collection,blocks.item.*")
    assert ("Thema 2" in answer.text, "Willkommen in Halle 2" in answer.text) == (True, True)


def test_strapi_4_is_named_with_what_that_means(init, cli):
    def articles(query):
        size = int(query.get("pagination[pageSize]", 2))
        page = int(query.get("pagination[page]", 1))
        topic = {"topic": {"data": {"id": 1, "attributes": {"name": "Daily bread"}}}} if "populate" in query else {}
        found = [{"id": n, "attributes": {"title": f"Story of day {n}", **topic}} for n in range(1, 6)]
        numbers = {"page": page, "pageSize": size, "pageCount": -(-5 // size), "total": 5}
        return {"data": found[(page - 1) * size :][:size], "meta": {"pagination": numbers}}

    resources, remarks = init({"/api/articles": articles}, "/api/articles")
    assert "This is Strapi 4. The shape and dialect `strapi` are for Strapi 5" in remarks
    assert "articles: records: 5, texts: 5" in remarks
    assert (resources["articles"]["embeds"], resources["topic"]["fields"]) == (
        {"attributes.topic.data": "topic"},
        ["attributes.name"],
    )
    with serving(Path("sites.yaml")) as process, client_for(process.url) as gateway:
        assert gateway.get("/de/api/articles?filters[title][$eq]=x").headers["x-locale-query"] == "original"


def test_an_item_path_by_slug_is_found_and_served(init, cli):
    notes = [{"id": f"a{n}", "slug": f"day-{n}", "title": f"Day {n}"} for n in (1, 2)]
    routes = {"/api/notes/": {"notes": notes}}
    for note in notes:
        for name in (note["id"], f"slug/{note['slug']}"):
            routes[f"/api/notes/{name}/"] = {"notes": [note]}
    resources, _ = init(routes, "/api/notes/")
    assert resources["notes"]["item"] == ["/api/notes/{id}/", "/api/notes/slug/{id}/"]
    Path("de.csv").write_text("id,title\na2,Tag 2\n")
    cli("import", "de.csv")
    cli("status")
    with serving(Path("sites.yaml")) as process, client_for(process.url) as gateway:
        found = [gateway.get(f"/de/api/notes/slug/{slug}/").json() for slug in ("day-2", "tag-2")]
    assert found == [{"notes": [{"id": "a2", "slug": "tag-2", "title": "Tag 2"}]}] * 2


@pytest.mark.parametrize("count", [20, 23])
def test_a_list_without_a_total_may_end_in_404(init, count):
    def notes(query):
        found = [{"id": n, "title": f"Note of day {n}"} for n in range(1, count + 1)]
        return found[(int(query.get("page", 1)) - 1) * 10 :][:10] or None

    _, remarks = init({"/api/notes": notes}, "/api/notes")
    assert f"notes: records: {count}," in remarks


def test_lexical_is_one_field_beside_its_blocks_and_related_records(init):
    def document(*nodes):
        return {"root": {"type": "root", "children": list(nodes)}}

    paragraph = {"type": "paragraph", "children": [{"type": "text", "text": "It was calm.", "format": 0}]}
    banner = {"type": "block", "fields": {"blockType": "banner", "blockName": "On top", "message": "Mind the tide"}}
    aside = {"type": "block", "fields": {"blockType": "aside", "body": document(paragraph, banner)}}
    related = {"relationTo": "tags", "value": TAGS[0]}
    body = document(paragraph, aside, {"type": "relationship", **related})
    resources, _ = init({"/api/notes": [{"id": 1, "body": body, "about": related}], "/api/tags": TAGS}, "/api/notes")
    assert resources["notes"]["fields"] == [
        {"body": "lexical"},
        {"body.**[blockType=aside].body": "lexical"},
        "body.**[blockType=banner].message",
    ]
    assert resources["notes"]["embeds"] == {f"{name}.**[relationTo=tags].value": "tags" for name in ("body", "about")}


def test_ghost_is_known_by_its_path_even_where_it_has_no_posts(init):
    empty = {"pagination": {"page": 1, "limit": 15, "pages": 1, "total": 0, "next": None, "prev": None}}
    base = "/blog/ghost/api/content"
    routes = {f"{base}/{name}/": {name: [], "meta": empty} for name in ("posts", "pages", "tags", "authors")}
    routes[f"{base}/settings/"] = {"settings": {"title": "The Post", "navigation": LINKS}, "meta": {}}
    resources, remarks = init(routes, f"{base}/?key=abc")
    assert list(resources) == ["posts", "pages", "tags", "authors", "settings"]
    assert resources["authors"]["writes"] == ["/blog/ghost/api/admin/users/", "/blog/ghost/api/admin/users/{id}/"]
    assert ("og_title" in resources["posts"]["fields"], "settings: records: 1, texts: 3" in remarks) == (True, True)


def test_each_product_is_found_by_its_file_and_has_a_registered_shape():
    titles = ["Apostrophe", "Ghost", "Payload", "Strapi", "Strapi 4", "Wagtail", "WordPress", "JSON:API"]
    assert [product.title for product in PRODUCTS] == titles
    assert {product.shape for product in PRODUCTS} - {None} < set(load({"languages": ["en"]}).registry.shapes)
