"""`init` on APIs of no known product."""

from pathlib import Path

import pytest
import yaml
from fastapi import FastAPI, HTTPException, Request, Response

from tests.support.programs import serving

AUTHORS = [{"id": n, "name": f"Writer {n}", "bio": f"Writes about harbour number {n}."} for n in range(1, 4)]
STORIES = [
    {
        "id": n,
        "title": f"Story {'abcdefg'[n * 3 % 7]} of {n}",
        "url": f"https://news.test/{n}",
        "author": AUTHORS[n % 3],
        "html": f"<p>First part of {n}.</p><p>Second <b>part</b>.</p>",
        "blocks": [
            {"type": "quote", "value": {"text": f"It was calm on day {n}.", "style": "wide"}},
            {"type": "code", "value": {"snippet": "print(1)"}},
            {"type": "prose", "value": f"## Day {n}\n\nSee [the map](/map)."},
        ],
    }
    for n in range(1, 46)
]


def proposed(cli, url):
    result = cli("init", url, "--languages", "en,de")
    Path("sites.yaml").write_text(result.stdout)
    return yaml.safe_load(result.stdout)["resources"], result.stderr


def newsroom():
    """Its lists hold only titles, and count in a header."""
    app = FastAPI()

    @app.get("/v2/")
    def root(request: Request):
        return {name: f"{request.base_url}v2/{name}" for name in ("stories", "authors", "accounts")}

    @app.get("/v2/stories")
    def stories(response: Response, p: int = 0, size: int = 10, term: str = "", order_by: str = "id"):
        found = sorted(
            ({"id": x["id"], "title": x["title"]} for x in STORIES if term in x["title"].lower()),
            key=lambda x: x.get(order_by.lstrip("-"), 0),
            reverse=order_by[0] == "-",
        )
        response.headers["X-Record-Count"] = str(len(found))
        return {"entries": found[p * size :][:size]}

    @app.get("/v2/stories/{number}")
    def story(number: int):
        return {"entry": STORIES[number - 1]}

    @app.get("/v2/authors")
    def authors():
        return AUTHORS

    @app.get("/v2/authors/{number}")
    def author(number: int):
        return AUTHORS[number - 1]

    @app.get("/v2/accounts")
    def accounts():
        raise HTTPException(401)

    return app


@pytest.mark.parametrize("start", ["/v2/", "/openapi.json", "/v2/stories", "/v2/stories/3"])
def test_formats_blocks_embeds_paging_and_search_are_found(stage, cli, start):
    resources, remarks = proposed(cli, stage.serve(newsroom()) + start)
    stories = resources["stories"]
    assert stories["fields"] == [
        "title",
        {"html": "html"},
        "blocks[type=quote].value.text",
        {"blocks[type=prose].value": "markdown"},
    ]
    assert (stories["embeds"], stories["readItems"], list(resources)) == (
        {"author": "authors"},
        True,
        ["stories", "authors"],
    )
    assert stories["shape"] == {
        "records": "entries",
        "paging": {"type": "page", "param": "p", "first": 0, "totalHeader": "x-record-count", "size": "size"},
        "item": "entry",
        "sort": "order_by",
        "search": "term",
    }
    assert "stories: records: 45, texts: 270" in remarks
    assert ("Left out /v2/accounts, which answered 401." in remarks) == (start == "/v2/")
    assert "Exported 276 texts" in cli("export", "--locale", "de", "-o", "de.po").stderr


def test_an_empty_trial_of_a_cursor_proves_nothing(stage, cli):
    app = FastAPI()

    @app.get("/notes")
    def notes(request: Request, since: int = 0):
        """It takes any other parameter for a filter."""
        found = [] if set(request.query_params) - {"since"} else [{"id": x["id"], "title": x["title"]} for x in STORIES]
        has_more = since + 20 < len(found)
        links = {"next": str(since + 20), "next_url": f"{request.base_url}notes?since={since + 20}"}
        return {"rows": found[since : since + 20], **(links if has_more else dict.fromkeys(links))}

    resources, remarks = proposed(cli, f"{stage.serve(app)}/notes")
    assert resources["notes"]["shape"]["paging"]["next"] == "next_url"
    assert "records: 45" in remarks
    with serving("sites.yaml") as process:
        found = stage.client(process.url).get("/de/notes?title=Story d of 1").json()
    assert (len(found["rows"]), found["next"], found["next_url"]) == (1, None, None)


@pytest.mark.parametrize("obeys_size", [True, False])
def test_a_list_of_one_page_gets_the_right_paging_or_a_remark(stage, cli, obeys_size):
    app = FastAPI()

    @app.get("/authors")
    def authors(page: int = 1, per_page: int = 25):
        size = per_page if obeys_size else 25
        return {"data": AUTHORS[(page - 1) * size :][:size], "page": page, "total": len(AUTHORS)}

    resources, remarks = proposed(cli, f"{stage.serve(app)}/authors")
    paging = resources["authors"]["shape"]["paging"]
    assert (paging["type"], paging["param"], "is a guess" in remarks) == ("page", "page", not obeys_size)


def test_a_next_link_in_a_header_of_its_own(stage, cli):
    """As Kinto sends it."""
    app, rows = FastAPI(), [{"id": x["id"], "title": x["title"]} for x in STORIES]

    @app.get("/notes")
    def notes(request: Request, response: Response, _limit: int = 20, _token: str = "t0"):
        start, size = int(_token[1:]), min(_limit, 20)
        if start + size < len(rows):
            response.headers["Next-Page"] = str(request.url.include_query_params(_token=f"t{start + size}"))
        return {"data": rows[start : start + size]}

    resources, remarks = proposed(cli, f"{stage.serve(app)}/notes")
    assert (resources["notes"]["shape"]["paging"]["nextHeader"], "records: 45" in remarks) == ("next-page", True)
    with serving("sites.yaml") as process:
        client = stage.client(process.url)
        for start in ("/de/notes", "/de/notes?sort=-title"):
            answers = [client.get(start)]
            while following := answers[-1].headers.get("next-page"):
                assert following.startswith(f"{process.url}/de/notes?")
                answers.append(client.get(following))
            assert sorted(x["id"] for answer in answers for x in answer.json()["data"]) == list(range(1, 46))


def test_records_that_have_only_their_url_and_lists_without_text(stage, cli):
    """As Django REST framework's hyperlinked serializers send them."""
    app = FastAPI()

    @app.get("/api/")
    def root(request: Request):
        return {name: f"{request.base_url}api/{name}/" for name in ("lands", "baskets")}

    @app.get("/api/lands/")
    def lands(request: Request):
        return [
            {"url": f"{request.base_url}api/lands/{code}/", "slug": code * 2, "name": f"Land of {code}"}
            for code in ("AT", "DE")
        ]

    @app.get("/api/lands/{code}/")
    def land(request: Request, code: str):
        return next((x for x in lands(request) if x["url"].endswith(f"/{code}/")), [])

    @app.get("/api/baskets/")
    def baskets():
        return [{"id": 1, "total": "0.00"}]

    resources, remarks = proposed(cli, f"{stage.serve(app)}/api/")
    assert (list(resources), "Left out /api/baskets/, which has no text" in remarks) == (["lands"], True)
    Path("de.csv").write_text("id,name\nAT,Österreich\n")
    assert cli("import", "de.csv").stdout.startswith("1 new")
    with serving("sites.yaml") as process:
        client = stage.client(process.url)
        client.headers["Host"] = "other.test"
        assert [client.get("/de/api/lands/").json()[0]["name"], client.get("/de/api/lands/AT/").json()["name"]] == [
            "Österreich"
        ] * 2


def test_a_table_of_arrays_is_named(stage, cli):
    table = {"rows": [[1, "Old anchor"]], "facets": [{"name": "room", "url": "/x"}]}
    url = stage.serve(stage.recorded({"/exhibits.json": table}, []))
    assert "has arrays in rows" in cli("init", f"{url}/exhibits.json", status=1).stderr


def test_a_jsonapi_document_without_a_record_is_named(stage, cli):
    app = FastAPI()

    @app.get("/api/stories/1/author")
    def nobody():
        return Response('{"data": null}', media_type="application/vnd.api+json")

    result = cli("init", f"{stage.serve(app)}/api/stories/1/author", "--languages", "en,de", status=1)
    assert "has no records to learn from" in result.stderr


def test_a_member_that_is_named_as_an_id_may_hold_spaces(stage, cli):
    products = [{"sku": sku, "name": f"A fine product called {sku}"} for sku in ("green-tea", "a b", "007")]
    app = FastAPI(openapi_url=None)
    app.get("/api/products")(lambda: {"data": products, "count": 3})
    resources, _ = proposed(cli, stage.serve(app) + "/api/products")
    assert [resources["products"].get(key) for key in ("list", "id", "fields")] == ["/api/products", "sku", ["name"]]
