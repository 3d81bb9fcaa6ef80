"""What commands read: all of a resource, or an error that says why not."""

import csv
import io

import pytest
from starlette.responses import HTMLResponse, JSONResponse

PAGED = {"records": "items", "paging": {"type": "offset", "size": "limit", "total": "total"}}
PAGES = [{"id": n, "title": f"Page {n}", "intro": f"Intro {n}"} for n in range(1, 6)]


def listing(request, records=PAGES, total=5):
    start, names = int(request.query_params.get("offset", 0)), request.query_params.get("fields", "id,title").split(",")
    return {"total": total, "items": [{name: x[name] for name in names} for x in records[start : start + 2]]}


@pytest.fixture
def export(proxy, cli):
    def export(routes, status=0, **settings):
        pages = {"list": "/api/pages", "item": "/api/pages/{id}", "shape": PAGED, "fields": ["title", "intro"]}
        export.client = proxy(routes, resources={"pages": {**pages, **settings}})
        export.client.save()
        result = cli("export", "--locale", "de", "--format", "csv", "-o", "-", status=status)
        return result.stderr if status else [cell for row in csv.reader(io.StringIO(result.stdout)) for cell in row]

    return export


def test_tool_query_is_for_commands_only(export):
    assert "Intro 5" in export({"/api/pages": listing}, toolQuery="fields=id,title,intro")
    export.client.get("/de/api/pages")
    assert export.client.seen[-1].query == ""


def test_items_are_read_where_lists_lack_fields(export):
    def item(request):
        number = int(request.url.path[-1])
        return (
            JSONResponse({}, 400 if request.url.query else 404)
            if request.url.query or number == 2
            else PAGES[number - 1]
        )

    cells = export({"/api/pages": listing, "*": item}, readItems=True, toolQuery="type=page")
    assert [cell for cell in cells if cell.startswith("Intro")] == ["Intro 1", "Intro 3", "Intro 4", "Intro 5"]
    assert "Page 2" in cells


def test_a_record_is_not_cut_down_to_its_copy_in_another(export):
    records = [{"id": 1, "title": "A", "up": {"id": 2, "meta": {}}}, {"id": 2, "meta": {"seo": "Found"}}]
    routes = {"/api/pages": {"items": records, "total": 2}}
    assert "Found" in export(routes, fields=["title", "meta.seo"], embeds={"up": "pages"})


@pytest.mark.parametrize("records", [PAGES[:3], [*PAGES[:4], PAGES[0] | {"title": "Again"}]])
def test_fewer_records_than_the_total_is_an_error(export, records):
    message = export({"/api/pages": lambda request: listing(request, records)}, status=1)
    assert f"counts 5 pages, but its pages gave {len({x['id'] for x in records})} different ones" in message
    assert f"GET {export.client.upstream}/api/pages?" in message


@pytest.mark.parametrize(
    "refusal",
    [
        JSONResponse({"code": "bad", "message": "No such\npage."}, 400),
        JSONResponse({"errors": [{"detail": "No such page."}]}, 404),
        JSONResponse({"data": None, "error": {"message": "No such page."}}, 500),
        HTMLResponse("<title>No such page.</title><h1>x", 403),
    ],
)
def test_an_error_has_the_full_url_and_the_upstreams_words(export, refusal):
    routes = {"/api/pages": lambda request: refusal if "offset=2" in request.url.query else listing(request)}
    message = export(routes, status=1, toolQuery="api_key=s3cret&author=7")
    assert f"GET {export.client.upstream}/api/pages?api_key=...&author=7&limit=2&offset=2: No such page." in message


def test_read_items_needs_an_item_path(cli, tmp_path):
    (tmp_path / "sites.yaml").write_text(
        "languages: [en]\nresources: {a: {list: /api/a, fields: [x], readItems: true}}"
    )
    assert "readItems" in cli("check", status=1).stderr
