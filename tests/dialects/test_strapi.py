"""The examples of Strapi's page on `locale`, the official client, and what the page leaves open."""

import json
import subprocess

import pytest

from tests.support.programs import NODE_MODULES, npm_package, program
from tests.support.shop import EDITOR, GERMAN_EDITOR
from tests.support.strapi_api import STRAPI_SITE, StrapiApi

BLOCKS = [{"type": "paragraph", "children": [{"type": "text", "text": "Bienvenue !"}]}]


@pytest.fixture
def client(front):
    client = front(api := StrapiApi(), **STRAPI_SITE)
    client.rows = api.tables["restaurants"]
    client.write = lambda method, path, headers=EDITOR, **data: client.request(
        method, path, json={"data": data}, headers=headers
    )
    client.names = lambda query="", **options: [
        row["Name"] for row in client.get(f"/api/restaurants?{query}", **options).json()["data"]
    ]
    client.write("POST", "/api/restaurants", Name="Biscotte", stars=4)
    return client


def test_put_creates_a_version_that_lists_and_items_show(client):
    french = {"id": 1, "documentId": "doc1", "Name": "Biscotte FR", "Description": BLOCKS, "stars": 4, "locale": "fr"}
    created = client.write("PUT", "/api/restaurants/doc1?locale=fr", Name="Biscotte FR", locale="de")
    assert (created.status_code, created.json()) == (200, {"data": {**french, "Description": None}, "meta": {}})
    client.write("PUT", "/api/restaurants/doc1?locale=fr", Description=BLOCKS)
    assert client.get("/api/restaurants/doc1?locale=fr").json() == {"data": french, "meta": {}}
    paging = {"page": 1, "pageSize": 25, "pageCount": 1, "total": 1}
    assert client.get("/api/restaurants?locale=fr").json() == {"data": [french], "meta": {"pagination": paging}}
    assert client.get("/api/restaurants").json() == client.get("/api/restaurants?locale=en").json()
    assert (client.names(), client.names("locale=de")) == (["Biscotte"], [])
    assert [seen.method for seen in client.seen if seen.method != "GET"] == ["POST"]


def test_post_for_the_default_locale(client):
    response = client.write("POST", "/api/restaurants", Name="Oplato")
    expected = {"id": 2, "documentId": "doc2", "Name": "Oplato", "Description": None, "stars": None, "locale": "en"}
    assert (response.status_code, response.json()) == (201, {"data": expected, "meta": {}})


def test_post_with_a_locale_in_the_body_has_no_default_version(client):
    assert client.names() == ["Biscotte"]
    data = client.write("POST", "/api/restaurants", Name="She's Cake", Description=BLOCKS, locale="fr").json()["data"]
    assert (data["Name"], data["locale"]) == ("She's Cake", "fr")
    assert (client.names(), client.names("locale=fr"), client.get("/api/restaurants/doc2").status_code) == (
        ["Biscotte"],
        ["She's Cake"],
        404,
    )
    assert client.get("/api/restaurants").json()["meta"]["pagination"]["total"] == 1
    assert client.write("PUT", "/api/restaurants/doc2", Name="Cake").json()["data"]["Description"] is None
    assert (client.names(), client.get("/api/restaurants/doc2?locale=fr").json()["data"]["Description"]) == (
        ["Biscotte", "Cake"],
        BLOCKS,
    )


def test_a_single_type(client):
    client.write("PUT", "/api/homepage", Title="Home")
    expected = {"id": 2, "documentId": "doc2", "Title": "Page d'accueil", "Body": None, "theme": None, "locale": "fr"}
    assert client.write("PUT", "/api/homepage?locale=fr", Title="Page d'accueil").json() == {
        "data": expected,
        "meta": {},
    }
    assert client.get("/api/homepage?locale=fr").json() == {"data": expected, "meta": {}}
    deleted = client.delete("/api/homepage?locale=fr", headers=EDITOR)
    assert (deleted.status_code, deleted.content) == (204, b"")
    error = {"status": 404, "name": "NotFoundError", "message": "Not Found", "details": {}}
    assert client.get("/api/homepage?locale=fr").json() == {"data": None, "error": error}


def test_the_upstream_record_goes_with_the_last_version(client):
    client.write("PUT", "/api/restaurants/doc1?locale=fr", Name="FR")
    client.delete("/api/restaurants/doc1", headers=EDITOR)
    assert (client.names("locale=*"), len(client.rows)) == (["FR"], 1)
    assert client.delete("/api/restaurants/doc1?locale=fr", headers=EDITOR).status_code == 204
    assert client.rows == []


def test_a_new_version_takes_only_localized_fields(client):
    assert client.write("PUT", "/api/restaurants/doc1?locale=fr", Name="FR", stars=1).status_code == 400
    assert (client.names("locale=fr"), client.rows[0]["stars"]) == ([], 4)


@pytest.mark.parametrize(
    ("headers", "status"), [({}, 403), ({"Authorization": "Bearer legacy"}, 401), (GERMAN_EDITOR, 403)]
)
def test_versions_need_the_right_to_edit(client, headers, status):
    for method, path in [
        ("PUT", "/doc1?locale=fr"),
        ("POST", "?locale=fr"),
        ("DELETE", "/doc1?locale=en"),
        ("DELETE", "/doc1?locale=*"),
    ]:
        assert client.write(method, f"/api/restaurants{path}", headers, Name="x").status_code == status
    assert client.names("locale=*") == ["Biscotte"]


def test_a_client_that_knows_no_locales_keeps_working(client):
    legacy = {"Authorization": "Bearer legacy"}
    client.write("PUT", "/api/restaurants/doc1?locale=fr", Name="FR")
    assert "locale" not in client.write("PUT", "/api/restaurants/doc1", legacy, Name="New").json()["data"]
    assert client.delete("/api/restaurants/doc1", headers=legacy).status_code == 204
    assert (client.rows, client.seen[-1].headers["authorization"]) == ([], "Bearer legacy")


def test_only_gateway_users_see_drafts(client):
    client.write("PUT", "/api/restaurants/doc1?locale=fr&status=draft", Name="Brouillon")
    assert client.names("locale=fr&status=draft", headers=GERMAN_EDITOR) == ["Brouillon"]
    assert client.names("locale=fr&status=draft") == client.names("locale=fr", headers=EDITOR) == []
    client.write("PUT", "/api/restaurants/doc1?locale=fr")
    assert client.names("locale=fr") == ["Brouillon"]


SCRIPT = """
import { strapi } from '@strapi/client'
const restaurants = strapi({ baseURL: process.argv[1] + '/api', auth: 't-all' }).collection('restaurants')
const fr = { locale: 'fr' }, seen = []
const { documentId } = (await restaurants.create({ Name: 'Chez Nous', stars: 2 }, fr)).data
seen.push((await restaurants.findOne(documentId, fr)).data)
seen.push((await restaurants.update(documentId, { Name: 'Chez Éva', stars: 3 }, fr)).data)
seen.push(...(await restaurants.find({ ...fr, filters: { Name: { $containsi: 'éva' } }, sort: ['Name'] })).data)
seen.push((await restaurants.find()).meta.pagination.total)
await restaurants.delete(documentId, fr)
seen.push(await restaurants.findOne(documentId, fr).catch(error => error.response.status))
console.log(JSON.stringify(seen.map(value => value.Name ? [value.Name, value.stars, value.locale] : value)))
"""


def test_the_official_client(client):
    npm_package("@strapi/client")
    command = [program("node"), "--input-type=module", "-e", SCRIPT, client.url]
    result = subprocess.run(command, cwd=NODE_MODULES.parent, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert json.loads(result.stdout) == [["Chez Nous", 2, "fr"], ["Chez Éva", 3, "fr"], ["Chez Éva", 3, "fr"], 1, 404]
    assert len(client.rows) == 1


def test_a_row_for_each_version_embeds_what_that_locale_would(front):
    posts = {"data": [{"documentId": "p", "title": "Pie", "by": [{"documentId": "w", "bio": "Bakes"}]}]}
    posts["meta"] = {"pagination": {"page": 1, "pageSize": 25, "pageCount": 1, "total": 1}}
    resources = {
        "posts": {"list": "/api/posts", "fields": ["title"], "embeds": {"by": "writers"}},
        "writers": {"fields": ["bio"]},
    }
    languages = ["en", {"locale": "de", "fallbackType": "fallback"}]
    client = front({"/api/posts": posts}, **{**STRAPI_SITE, "languages": languages, "resources": resources})
    client.put("/_gateway/translations/posts/p/de", json={"title": "Kuchen"}, headers=EDITOR).raise_for_status()
    [german] = client.get("/api/posts?locale=de").json()["data"]
    assert (german["title"], len(german["by"])) == ("Kuchen", 1)
    assert german in client.get("/api/posts?locale=*").json()["data"]
