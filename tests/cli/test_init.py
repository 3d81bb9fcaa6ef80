"""From a live API to a translated answer, with no edit."""

from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml
from fastapi import FastAPI, Header, HTTPException, Query

from gateway.cli.onboarding.products import Product
from gateway.cli.onboarding.structure import structure_of
from tests.support.ports import free_port
from tests.support.programs import drf_server, json_server, serving
from tests.support.shapes import KINDS, ShapedShop

ROWS = [{"id": f"R-{n:03}", "name": f"Region number {n}", "country": "DE"} for n in range(1, 251)]


def own_envelope():
    app, rows = FastAPI(), [{"sku": row["id"], "name": row["name"], "status": "on sale"} for row in ROWS]

    def check(key):
        if key != "s3cret":
            raise HTTPException(401)

    @app.get("/shop/regions")
    def regions(skip: int = 0, limit: int = Query(20, le=50), x_api_key: str = Header("")):
        check(x_api_key)
        return {
            "ok": True,
            "errors": [],
            "result": {"count": len(rows), "limit": limit, "items": rows[skip : skip + limit]},
        }

    @app.get("/shop/regions/{sku}")
    def region(sku: str, x_api_key: str = Header("")):
        check(x_api_key)
        return {"ok": True, "result": next(row for row in rows if row["sku"] == sku)}

    return app


@pytest.mark.parametrize(
    ("server", "path"), [("json-server", "/regions"), ("drf", "/api/regions/"), ("fastapi", "/shop/regions")]
)
def test_init_import_serve(stage, cli, tmp_path, monkeypatch, server, path):
    start = {
        "json-server": lambda: json_server(tmp_path, {"regions": ROWS}),
        "drf": lambda: drf_server(tmp_path, ROWS),
        "fastapi": contextmanager(lambda: iter([stage.serve(own_envelope())])),
    }
    with start[server]() as url:
        result = cli("init", url + path.rstrip("/"), "--languages", "en,de", "-H", "X-Api-Key: s3cret")
        assert "s3cret" not in result.output
        assert "Set UPSTREAM_X_API_KEY" in result.stderr
        resource = yaml.safe_load(result.stdout)["resources"]["regions"]
        assert (resource["fields"], resource["translations"]) == (["name"], {"type": "store"})
        assert server == "fastapi" or resource["shape"] == server
        Path("sites.yaml").write_text(result.stdout)
        monkeypatch.setenv("UPSTREAM_X_API_KEY", "s3cret")
        Path("de.csv").write_text("id,name\nR-001,Erste\nR-250,Letzte\n")
        assert cli("import", "de.csv").stdout.startswith("2 new")
        with serving("sites.yaml") as process:
            client, key = stage.client(process.url), {"X-Api-Key": "s3cret"}
            assert "Erste" in client.get(f"/de{path}", headers=key).text
            assert "Letzte" in client.get(f"/de{path.rstrip('/')}/R-250{'/' * path.endswith('/')}", headers=key).text
            assert server != "fastapi" or client.get(f"/de{path}").status_code == 401


@pytest.mark.parametrize("name", KINDS)
def test_every_shape_is_recognized_or_described(stage, cli, name):
    kind = KINDS[name]
    url = stage.serve(ShapedShop(kind, [{"id": n, "title": f"Thing {n}"} for n in range(1, 36)], []))
    Path("sites.yaml").write_text(cli("init", f"{url}/api/things").stdout)
    shape = yaml.safe_load(Path("sites.yaml").read_text())["resources"]["things"]["shape"]
    assert shape == kind.shape if isinstance(kind.shape, str) else shape["records"] == "result.items"
    assert "Exported 35 texts" in cli("export", "--locale", "de", "-o", "de.po").stderr


def test_several_urls_a_record_and_a_single_page(stage, cli):
    things = [{"id": 1, "title": "A chair", "no: #x": "odd but real"}]
    routes = {
        "/v1/things": things,
        "/v1/things/1": things[0],
        "/v1/no": things,
        "/v1/home": {"data": {"headline": "Welcome home"}},
    }
    url = stage.client(stage.recorded(routes, [])).base_url
    result = cli("init", url.join("/v1/things/1"), url.join("/v1/no"), url.join("/v1/home"), "--languages", "EN_us, no")
    config = yaml.safe_load(result.stdout)
    assert (config["apiPrefix"], [language["locale"] for language in config["languages"]]) == ("/v1/", ["en-US", "no"])
    assert config["resources"]["things"]["fields"] == ["title", "no: #x"]
    assert (config["resources"]["home"]["item"], config["resources"]["home"]["shape"]) == ("/v1/home", {"item": "data"})
    assert "no: no record answered at /v1/no/{id}" in result.stderr


def test_only_text_for_people_is_proposed():
    records = [
        {
            "id": n,
            "title": "Chair",
            "slug": f"chair-{n}",
            "imageUrl": "x y",
            "cover": f"https://x.test/{n}.png",
            "file": "a b.pdf",
            "published": "2026-01-02 10:00",
            "size": ["extra large", "very small"][n % 2],
            "email": "a@x.test",
            "firstName": "Ann",
            "blurb": f"Sit down on number {n}",
            "ref": "9b1deb4d-3b7d-4bad-9bdd-2b0d7b3dcb6d",
            "titleId": "x 1",
            "zip": "1234 AB",
            "seo": {"description": "Good"},
            "blocks": [{"id": "a", "text": "Hi"}],
            "steps": [f"Open box {n}"],
            "tags": ["new"],
        }
        for n in range(9)
    ]
    found = structure_of(records, "id", Product(), lambda name, objects: None)
    assert list(found.fields) == ["title", "blurb", "seo.description", "blocks[id].text", "steps[]"]


def test_what_init_cannot_use(stage, cli):
    from starlette.responses import HTMLResponse, RedirectResponse

    routes = {
        "/html": HTMLResponse("<p>"),
        "/empty": [],
        "/same": [{"a": 1}, {"a": 1}],
        "/away": RedirectResponse(f"http://127.0.0.1:{free_port()}/x"),
    }
    url = stage.serve(stage.recorded(routes, []))
    for path, words in {
        "/html": "did not send JSON",
        "/empty": "no records",
        "/same": "no field identifies",
        "/away": "307; try",
        "/x": "404",
    }.items():
        result = cli("init", f"{url}{path}?key=s3cret", status=1)
        assert (words in result.stderr, result.stdout, "s3cret" in result.stderr) == (True, "", False)
