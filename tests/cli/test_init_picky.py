"""`init` on an API that answers as django-tastypie 0.15 does: it allows few sorts, and reads repeated parameters."""

from contextlib import contextmanager
from operator import itemgetter
from pathlib import Path

import pytest
import yaml
from starlette.requests import Request
from starlette.responses import JSONResponse

from tests.support.programs import serving
from tests.support.stage import client_for

TAGS = [{"id": 1, "name": "Travel"}, {"id": 2, "name": "Local news"}]
ARTICLES = [
    {"body": f"We write about {title.lower()} this week.", "id": n, "tags": [TAGS[n % 2]], "title": title}
    for n, title in enumerate(["Old bridge", "Big harbour", "Town market"], 1)
]
RECORDS = {"article": ARTICLES, "tag": TAGS}
GERMAN = "key,target\narticle/1/title,Alte Brücke\narticle/2/title,Weiter Hafen\narticle/3/title,Markt\n"
SCHEMA = {"default_limit": 20, "fields": {"title": {"default": "No default provided.", "help_text": "Unicode data."}}}


def listed(records, query):
    for term in reversed(query.getlist("order_by")):
        if term.lstrip("-") not in ("id", "title", "name"):
            return JSONResponse({"error": f"The '{term}' field does not allow ordering."}, 400)
        records = sorted(records, key=itemgetter(term.lstrip("-")), reverse=term.startswith("-"))
    limit = int(query.get("limit", 20))
    offset = int(query.get("offset", 0))
    meta = {"limit": limit, "offset": offset, "total_count": len(records)}
    return JSONResponse({"meta": meta, "objects": records[offset:][:limit]})


def answer(request):
    match request.url.path.strip("/").split("/")[1:]:
        case []:
            return JSONResponse({x: {"list_endpoint": f"/v1/{x}/", "schema": f"/v1/{x}/schema/"} for x in RECORDS})
        case [name] if name in RECORDS:
            return listed(RECORDS[name], request.query_params)
        case [name, "schema"]:
            return JSONResponse(SCHEMA)
        case [name, "set", ids]:
            return JSONResponse({"objects": [x for x in RECORDS[name] if str(x["id"]) in ids.split(";")]})
        case [name, number] if number.isdigit():
            return JSONResponse(RECORDS[name][int(number) - 1])
    return JSONResponse({}, 404)


@pytest.fixture
def init(stage, cli):
    def run(start, answer=answer):
        async def app(scope, receive, send):
            await answer(Request(scope))(scope, receive, send)

        result = cli("init", stage.serve(app) + start, "--languages", "en,de")
        Path("sites.yaml").write_text(result.stdout)
        return yaml.safe_load(result.stdout)["resources"]

    return run


@contextmanager
def in_german(cli):
    Path("de.csv").write_text(GERMAN)
    cli("import", "de.csv", "--locale", "de")
    with serving(Path("sites.yaml")) as process, client_for(process.url) as gateway:
        yield gateway


def titles(response):
    return [record["title"] for record in response.json()["objects"]]


def test_records_that_come_for_several_ids_in_the_path_are_translated(init, cli):
    init("/v1/article/")
    with in_german(cli) as gateway:
        assert titles(gateway.get("/de/v1/article/set/1;3/")) == ["Alte Brücke", "Markt"]


def test_a_path_that_gives_the_whole_list_is_no_path_for_several_ids(init):
    resources = init("/v1/tag/", lambda request: listed(TAGS, request.query_params))
    assert resources["tag"]["list"] == "/v1/tag/"


def test_a_repeated_sort_or_filter_is_not_answered_by_its_last_value(init, cli):
    init("/v1/")
    with in_german(cli) as gateway:
        sort = gateway.get("/de/v1/tag/?order_by=id&order_by=name")
        assert [tag["id"] for tag in sort.json()["objects"]] == [1, 2]
        assert sort.headers["x-locale-query"] == "original"
        refused = gateway.get("/de/v1/tag/?name__in=Travel&name__in=Local news")
        assert refused.status_code == 400
        assert "name__in is repeated" in refused.text
        assert len(gateway.get("/de/v1/tag/?name=Travel&name=Travel").json()["objects"]) == 1
        assert gateway.get("/de/v1/tag/?id__in=1&id__in=2").status_code == 200


def test_a_related_list_with_a_name_in_the_singular_is_found(init):
    resources = init("/v1/article/")
    assert resources["article"]["embeds"] == {"tags": "tag"}
    assert "/v1/tag/" in resources["tag"]["list"]


def test_a_sort_that_allows_only_some_fields_is_found(init, cli):
    init("/v1/article/")
    with in_german(cli) as gateway:
        response = gateway.get("/de/v1/article/?order_by=-title")
        assert titles(response) == ["Weiter Hafen", "Markt", "Alte Brücke"]
        assert "x-locale-query" not in response.headers


def test_the_schemas_that_a_root_links_to_are_no_resources(init):
    assert list(init("/v1/")) == ["article", "tag"]
