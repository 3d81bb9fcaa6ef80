"""Components, zones, blocks and drafts, on a Strapi that has one language."""

import pytest

from tests.support.content_servers import relay_to, server_fixture
from tests.support.shop import EDITOR, USERS
from tests.support.stand_ins import Strapi

server = server_fixture("strapi")
FIELDS = ["title", "summary", "body", "seo.metaTitle", "faq[id].question", "sections[id].heading", "sections[id].label"]


def paragraph(text):
    return [{"type": "paragraph", "children": [{"type": "text", "text": text}]}]


def hero(heading):
    return {"__component": "parts.hero", "heading": heading, "colour": "red"}


def cta(heading, label):
    return {"__component": "parts.cta", "heading": heading, "label": label, "url": "/buy"}


ENGLISH = {
    "title": "Apple tart",
    "body": paragraph("Keep it cool."),
    "seo": {"metaTitle": "Apple tart page", "noIndex": False},
    "faq": [{"question": "Is it fresh?", "weight": 1}, {"question": "Do you deliver?", "weight": 2}],
    "sections": [hero("Welcome"), cta("Order today", "Buy now")],
}
FRENCH = {
    "title": "Tarte aux pommes",
    "body": paragraph("Gardez-la au frais."),
    "seo": {"metaTitle": "Page de la tarte", "noIndex": False},
    "faq": [{"question": "Est-elle fraîche ?", "weight": 1}, {"question": "Livrez-vous ?", "weight": 2}],
    "sections": [hero("Bienvenue"), cta("Commandez", "Acheter")],
}


def within(part, whole):
    if type(part) is dict:
        return all(within(value, whole[name]) for name, value in part.items())
    return len(part) == len(whole) and all(map(within, part, whole)) if type(part) is list else part == whole


@pytest.fixture
def client(front, server, stage):
    api = relay_to(server[0]) if server else Strapi()
    resources = {
        "posts": {"list": "/api/posts", "item": "/api/posts/{id}", "fields": FIELDS, "embeds": {"topic": "topics"}},
        "topics": {"list": "/api/topics", "item": "/api/topics/{id}", "fields": ["name"]},
    }
    client = front(api, dialect="strapi", languages=["en", "fr", "de"], users=USERS, cache=False, resources=resources)
    client.direct = direct = stage.client(api)
    client.topic = direct.post("/api/topics", json={"data": {"name": "Bread"}}).json()["data"]["documentId"]
    created = direct.post("/api/posts", json={"data": {**ENGLISH, "stars": 5, "topic": client.topic}})
    client.id = created.json()["data"]["documentId"]
    client.path = f"/api/posts/{client.id}"
    client.write = lambda data, query="locale=fr", path=client.path, method="PUT": client.request(
        method, f"{path}?{query}", json={"data": data}, headers=EDITOR
    )
    client.french = lambda: client.get(f"{client.path}?locale=fr&populate=*").json()["data"]
    client.upstream_has = lambda: [
        direct.get(f"{client.path}?populate=*&status={x}").json() for x in ("published", "draft")
    ]
    return client


@pytest.mark.parametrize("has_version", [False, True])
@pytest.mark.parametrize("name", FRENCH)
def test_a_member_is_translated_and_the_english_untouched(client, name, has_version):
    before = client.upstream_has()
    if has_version:
        client.write({"summary": "Résumé"})
    assert client.write({name: FRENCH[name]}).status_code == 200
    assert within({name: FRENCH[name]}, client.french())
    assert client.upstream_has() == before


def test_a_version_can_be_sent_back_as_it_was_read(client):
    client.write(FRENCH)
    client.write({"name": "Pain"}, path=f"/api/topics/{client.topic}")
    read = client.french()
    client.direct.put(client.path, json={"data": {}})
    before = client.upstream_has()
    assert (read["topic"]["name"], client.write({**read, "title": "Tarte"}).status_code) == ("Pain", 200)
    assert (within({**FRENCH, "title": "Tarte"}, client.french()), client.upstream_has()) == (True, before)


def test_a_relation_that_the_language_hides_is_not_cut_by_sending_it_back(client):
    client.write(FRENCH)
    before, read = client.upstream_has(), client.french()
    assert (read["topic"], client.write(read).status_code, client.upstream_has()) == (None, 200, before)


@pytest.mark.parametrize(
    ("data", "named"),
    [
        ({"seo": {"metaTitle": "Page", "noIndex": True}}, "seo.noIndex"),
        ({"seo": None}, "seo"),
        ({"faq": FRENCH["faq"][:1]}, "faq"),
        ({"faq": [{"question": x["question"]} for x in reversed(FRENCH["faq"])]}, "faq"),
        ({"sections": FRENCH["sections"][::-1]}, "sections[0].__component"),
        ({"topic": {"name": "Pain"}}, "topic"),
    ],
)
def test_any_other_difference_is_refused_and_named(client, data, named):
    client.write(FRENCH)
    before = client.upstream_has()
    response = client.write({"title": "Autre", **data})
    assert (response.status_code, f"changes: {named}" in response.text) == (409, True), response.text
    assert (within(FRENCH, client.french()), client.upstream_has()) == (True, before)


def test_blocks_keep_their_translations_through_publishing_and_moving(client):
    client.write(FRENCH)
    faq = [{"question": "Do you deliver too?"}, {"question": "What is new?"}, {"question": "Is it fresh?"}]
    client.direct.put(client.path, json={"data": {"faq": faq, "sections": ENGLISH["sections"][::-1]}})
    french = client.french()
    assert within(FRENCH["sections"][::-1], french["sections"])
    assert [item["question"] for item in french["faq"]] == ["Do you deliver too?", None, "Est-elle fraîche ?"]
    counts = client.get("/_gateway/coverage?resource=posts", headers=EDITOR).json()["posts"]["fr"]
    assert (counts["translated"], counts["stale"], counts["orphaned"]) == (7, 1, 0)


def test_an_english_draft_is_never_published_by_a_french_write(client):
    client.write(FRENCH)
    client.direct.put(f"{client.path}?status=draft", json={"data": {"summary": "Not yet"}})
    before = client.upstream_has()
    assert client.write({"title": "Tarte", "stars": 5}).status_code == 200
    refused = client.write({"title": "Tourte", "stars": 1})
    assert (refused.status_code, "has a draft" in refused.text) == (409, True)
    assert (client.french()["title"], client.upstream_has()) == ("Tarte", before)


def test_a_changed_shared_field_reaches_the_upstream_alone(client):
    client.write(FRENCH)
    assert client.write({**FRENCH, "stars": 1}).json()["data"]["stars"] == 1
    assert within({**ENGLISH, "stars": 1}, client.upstream_has()[0]["data"])


def test_a_draft_that_is_created_in_french_stays_a_draft_until_it_is_published(client):
    created = client.write(FRENCH, "locale=fr&status=draft", "/api/posts", "POST").json()["data"]
    path = f"/api/posts/{created['documentId']}"
    assert (client.direct.get(path).status_code, client.get(f"{path}?locale=fr").status_code) == (404, 404)
    assert within(FRENCH, client.get(f"{path}?locale=fr&status=draft&populate=*", headers=EDITOR).json()["data"])
    assert client.write({}, path=path).status_code == 200
    assert (
        within(FRENCH, client.get(f"{path}?locale=fr&populate=*").json()["data"]),
        client.get(path).status_code,
    ) == (True, 404)


def test_a_record_that_was_never_published_can_be_translated_and_deleted(client):
    name = client.direct.post("/api/posts?status=draft", json={"data": ENGLISH}).json()["data"]["documentId"]
    path = f"/api/posts/{name}"
    assert client.write(FRENCH, "locale=fr&status=draft", path).json()["data"]["title"] == FRENCH["title"]
    assert client.write({}, path=path).status_code == 200
    assert client.put(f"/_gateway/translations/posts/{name}/de", json={"title": "Kuchen"}, headers=EDITOR).is_success
    assert (client.direct.get(path).status_code, client.get(f"{path}?locale=fr").status_code) == (404, 404)
    assert client.delete(f"{path}?locale=*", headers=EDITOR).status_code == 204
    assert (client.direct.get(f"{path}?status=draft").status_code, client.gateway.runtime.store.inventory()) == (
        404,
        [],
    )


def test_french_outlasts_an_editors_new_english_but_not_a_notice_from_the_upstream(client):
    client.write(FRENCH)
    client.write({"title": "Something quite different"}, "locale=en")
    assert client.french()["title"] == FRENCH["title"]
    assert client.get("/_gateway/coverage", headers=EDITOR).json()["posts"]["fr"]["stale"] == 1
    assert client.write({"title": FRENCH["title"]}, "locale=en").status_code == 409
    client.direct.put(client.path, json={"data": {"title": "(deleted)"}})
    assert client.write(client.french()).json()["data"]["title"] == "(deleted)"
    client.direct.put(client.path, json={"data": {"title": ENGLISH["title"]}})
    assert client.french()["title"] == FRENCH["title"]


def test_the_draft_of_an_unpublished_text_does_not_replace_a_live_translation(client):
    client.write(FRENCH)
    client.direct.put(f"{client.path}?status=draft", json={"data": {"title": "Winter sale"}})
    client.write({"title": "Soldes d'hiver"}, "locale=fr&status=draft")
    answer = client.write({"summary": "Résumé"})
    assert (answer.json()["data"]["title"], "title stays a draft" in answer.headers["x-locale-warning"]) == (
        FRENCH["title"],
        True,
    )
    client.direct.put(client.path, json={"data": {}})
    assert client.write({}).json()["data"]["title"] == "Soldes d'hiver"
