"""Writes by `id:locale:mode`, on an Apostrophe that has one locale."""

import pytest

from tests.support.content_servers import relay_to, server_fixture
from tests.support.shop import EDITOR
from tests.support.stand_ins import Apostrophe

server = server_fixture("apostrophe")
KEY = {"Authorization": "ApiKey throw-away-key"}
ARTICLES = "/api/v1/article"


@pytest.fixture
def client(front, server, stage):
    api = relay_to(server[0]) if server else Apostrophe()
    fields = ["title", "faq[_id].question", "**[type=@apostrophecms/rich-text].content"]
    client = front(
        api,
        dialect="apostrophe",
        languages=["en", "fr"],
        cache=False,
        users=[{"name": "ana", "token": "t-all", "edit": "all", "upstreamHeaders": KEY}],
        resources={"articles": {"list": ARTICLES, "item": ARTICLES + "/{id}", "fields": fields}},
    )
    client.direct = direct = stage.client(api)
    widget = {"metaType": "widget", "type": "@apostrophecms/rich-text", "content": "<p>Why we like leeks.</p>"}
    article = {
        "title": "Leek story",
        "stars": 1,
        "faq": [{"question": "Is it fresh?"}],
        "main": {"metaType": "area", "items": [widget]},
    }
    created = direct.post(ARTICLES, json=article, headers=KEY).json()
    client.path, client.widget = f"{ARTICLES}/{created['_id'].partition(':')[0]}", created["main"]["items"][0]["_id"]
    client.english = lambda: [direct.get(f"{client.path}:en:{x}", headers=KEY).json() for x in ("published", "draft")]
    client.write = lambda mode, body, method="PATCH", headers=EDITOR: client.request(
        method, f"{client.path}:fr:{mode}", json=body, headers=headers
    )
    client.french = lambda mode="published": client.get(
        f"{client.path}:fr:{mode}", headers=EDITOR if mode == "draft" else {}
    )
    return client


def texts(response):
    document = response.json()
    return [document["title"], document["faq"][0]["question"], document["main"]["items"][0]["content"]]


def test_dotted_names_write_the_french_alone(client):
    before, french = client.english(), ["Poireaux", "Frais ?", "<p>Pourquoi ?</p>"]
    body = dict(zip(["title", "faq.0.question", f"@{client.widget}.content"], french, strict=True))
    assert [client.write("published", {name: body[name]}, headers=KEY).status_code for name in body] == [409] * 3
    assert texts(client.write("published", body)) == texts(client.french()) == french
    assert [client.patch(client.path, json={name: body[name]}, headers=KEY).status_code for name in body] == [409] * 3
    assert client.english() == before


def test_a_draft_is_read_changed_and_put_back(client):
    before = client.english()
    client.write("draft", {"title": "Brouillon"})
    document = client.french("draft").json()
    document["faq"][0]["question"] = "Frais ?"
    assert texts(client.write("draft", document, "PUT")) == ["Brouillon", "Frais ?", "<p>Why we like leeks.</p>"]
    assert (client.french().status_code, client.english()) == (404, before)


def test_a_draft_is_published_by_putting_it(client):
    for title in ("Un", "Deux"):
        client.write("draft", {"title": title})
        client.write("published", client.french("draft").json(), "PUT")
        assert client.french().json()["title"] == title


def test_a_write_that_archives_the_document_is_answered(client):
    answer = client.write("published", {"archived": True, "title": "Archivé"})
    assert (answer.status_code, answer.json()["title"], client.french().status_code) == (200, "Archivé", 404)


def test_shared_fields_never_touch_a_draft(client):
    client.direct.patch(f"{client.path}:en:draft", json={"title": "Not yet"}, headers=KEY)
    before = client.english()
    assert client.write("draft", {"stars": 2}).status_code == 400
    assert client.write("draft", {"stars": 2}, headers=KEY).status_code == 403
    assert client.write("published", {"$push": {"faq": {"question": "Quoi ?"}}}).status_code == 400
    assert client.write("published", {"faq": []}).status_code == 409
    assert client.english() == before
    assert client.write("published", {"stars": 2, "title": "Poireaux"}).status_code == 200
    assert [(x["title"], x["stars"]) for x in client.english()] == [("Leek story", 2), ("Not yet", 1)]


def test_delete_takes_only_that_version(client):
    before = client.english()
    client.write("published", {"title": "Poireaux"})
    for mode in ("draft", "published"):
        assert client.write(mode, None, "DELETE", KEY).status_code == 403
    assert client.write("published", None, "DELETE").status_code == 200
    assert (client.french().status_code, client.french("draft").json()["title"]) == (404, "Poireaux")
    assert client.write("draft", None, "DELETE").status_code == 200
    assert (client.french("draft").status_code, client.write("draft", None, "DELETE").status_code) == (404, 404)
    assert client.english() == before


def test_unpublishing_the_english_keeps_the_french_and_its_draft_can_be_translated(client):
    client.write("published", {"title": "Poireaux"})
    assert client.delete(f"{client.path}:en:published", headers=KEY).status_code == 200
    assert (client.french().status_code, client.french("draft").json()["title"]) == (404, "Poireaux")
    assert client.write("draft", {"title": "Poireau"}).json()["title"] == "Poireau"
    assert client.delete(f"{client.path}:en:draft", headers=KEY).status_code == 200
    assert client.gateway.runtime.store.inventory() == []
