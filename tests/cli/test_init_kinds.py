"""`init` on the kinds of record and route that many APIs have."""

from pathlib import Path
from urllib.parse import parse_qsl

import pytest
import yaml
from starlette.responses import JSONResponse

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
