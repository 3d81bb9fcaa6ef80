"""What WordPress hides stays hidden, and its many ways to write lose no original."""

import base64

import pytest

from tests.support.content_servers import relay_to, server_fixture
from tests.support.shop import EDITOR, USERS
from tests.support.stage import client_for
from tests.support.stand_ins import WordPress

server = server_fixture("wordpress")
POSTS = "/wp-json/wp/v2/posts"
TITLE, BODY = "Äpfel &amp; Birnen", "<p>Die Boote kamen früh herein.</p>\n"


@pytest.fixture
def desk(server):
    secret = server[1][-1].removeprefix("Basic ") if server else "desk:secret"
    return {"Authorization": "Basic " + base64.b64encode(secret.encode()).decode()}


@pytest.fixture
def client(front, server, desk):
    fields = ["title.rendered", "content.rendered"]
    client = front(
        relay_to(server[0]) if server else WordPress(),
        dialect="magnolia",
        apiPrefix="/wp-json/",
        users=USERS,
        cache=False,
        resources={"posts": {"list": POSTS, "item": POSTS + "/{id}", "shape": {"search": "search"}, "fields": fields}},
    )
    post = {"title": "Apple harvest", "content": "<p>The boats came in early.</p>", "status": "publish"}
    number = client.post(POSTS, json=post, headers=desk).json()["id"]
    client.path, client.desk = f"{POSTS}/{number}", desk
    client.put(
        f"/_gateway/translations/posts/{number}/de", json=dict(zip(fields, (TITLE, BODY), strict=True)), headers=EDITOR
    )
    assert client.get("/de" + client.path).json()["content"]["rendered"] == BODY
    yield client
    client.delete(client.path + "?force=true", headers=desk)


def test_a_password_hides_the_translation_too(client):
    assert len(client.get(f"/de{POSTS}?search=Boote").json()) == 1
    assert client.post(client.path, json={"password": "open"}, headers=client.desk).status_code == 200
    for target in ("/de" + client.path, "/de" + POSTS, client.path + "?lang=all", POSTS + "?lang=all"):
        answer = client.get(target).text
        assert (TITLE in answer, "Boote" in answer) == (True, False), target
    assert client.get(f"/de{POSTS}?search=Boote").json() == []
    assert client.get(f"/de{client.path}?password=open").json()["content"]["rendered"] == BODY


@pytest.mark.parametrize(
    ("dialect", "method", "query", "body"),
    [
        ("strapi", "PUT", "?locale=de", {"data": {"content": {"rendered": BODY}}}),
        ("apostrophe", "PATCH", "?aposLocale=de", {"content": {"rendered": BODY}}),
        ("lang-fields", "PATCH", "", {"content": {"rendered_lang2": {"de": BODY}}}),
    ],
)
def test_no_dialect_translates_the_blank_of_a_post_with_a_password(
    stage, front, server, desk, dialect, method, query, body
):
    posts = {"list": POSTS, "item": POSTS + "/{id}", "shape": "wordpress", "fields": ["content.rendered"]}
    upstream = relay_to(server[0]) if server else WordPress()
    client = front(upstream, dialect=dialect, apiPrefix="/wp-json/", users=USERS, resources={"posts": posts})
    post = {"title": "Harbour", "content": "<p>The boats came in early.</p>", "status": "publish", "password": "open"}
    with client_for(server[0] if server else stage.serve(upstream)) as direct:
        path = f"{POSTS}/{direct.post(POSTS, json=post, headers=desk).json()['id']}"
    answer = client.request(method, path + query, json=body, headers=EDITOR)
    assert (answer.status_code, "withholds its original" in answer.text) == (409, True)
    assert client.get("/de" + path).json()["content"]["rendered"] == ""


@pytest.mark.parametrize("prefix", ["/de", ""])
@pytest.mark.parametrize(
    "write",
    [
        {"json": {"title": TITLE}},
        {"json": {"title": {"raw": TITLE}}},
        {"json": {"content": BODY}, "method": "PUT"},
        {"data": {"title": "Äpfel & Birnen"}},
        {"params": {"title": TITLE}},
    ],
)
def test_german_is_not_written_over_the_english(client, prefix, write):
    before = client.get(client.path).json()
    response = client.request(**{"method": "POST", "url": prefix + client.path, "headers": client.desk, **write})
    assert (response.status_code, client.get(client.path).json()) == (409, before)


def test_other_ways_to_reach_the_post(client):
    before, path = client.get(client.path).json(), "/de" + client.path
    assert client.post(path.replace("posts", "Posts"), json={"title": "Neu"}, headers=client.desk).status_code == 409
    assert client.get(path + "?_method=POST&title=Neu", headers=client.desk).status_code == 409
    assert client.get(client.path).json() == before


def test_other_writes_go_through(client):
    assert client.post(
        "/de" + client.path, json={"sticky": True, "content": "The boats came in early."}, headers=client.desk
    ).is_success
    assert client.post(client.path, json={"title": "Apple Harvest."}, headers=client.desk).is_success
    german = client.get("/de" + client.path).json()
    assert (german["sticky"], german["title"]["rendered"]) == (True, TITLE)
    meant = {**client.desk, "X-Locale-Write": "original"}
    assert client.post(client.path, json={"title": TITLE}, headers=meant).status_code == 200
    assert "x-locale-write" not in client.seen[-1].headers


@pytest.mark.parametrize("as_object", [False, True])
def test_unchanged_raw_values_can_be_sent_back_as_they_were_read(client, server, as_object):
    if not server:
        pytest.skip("the stand-in renders nothing")
    raw = {"title": "It's back -- again", "content": '<!-- wp:paragraph --><p>"Hi" [gallery]</p><!-- /wp:paragraph -->'}
    client.post(client.path, json=raw, headers=client.desk).raise_for_status()

    def status(**changes):
        sent = {name: {"raw": text} if as_object else text for name, text in (raw | changes).items()}
        return client.post(f"/de{client.path}?context=edit", json=sent, headers=client.desk).status_code

    assert (status(), status(title="Wieder da")) == (200, 409)
