"""A record that is read in German and written back changes no link in the original."""

import copy

import pytest

from tests.support.shop import EDITOR
from tests.support.town import SITE


@pytest.mark.parametrize("base", ["", "/de"])
@pytest.mark.parametrize("member", ["body", "link"])
@pytest.mark.parametrize("is_renamed", [False, True])
def test_the_guard_refuses_a_rewritten_link(town, base, member, is_renamed):
    client = town()
    before = copy.deepcopy(client.api.records)
    read = client.get("/de/api/posts/10").json()
    if is_renamed:
        client.write(2, slug="leute")
        client.write(10, slug="welpen")
    answer = client.patch(f"{base}/api/posts/10", json={member: read[member], "price": 2})
    assert (answer.status_code, client.api.records) == (409, before)


def test_a_new_link_to_a_german_page_may_be_written(town):
    client = town()
    body = f'<p>Ask <a href="{SITE}/about/team/#ann">the team</a>, or read <a href="/de/hafen/">this</a>.</p>'
    assert client.patch("/api/posts/10", json={"body": body}).json()["body"] == body


def test_a_dialect_and_the_route_store_the_originals_links(town):
    client = town(dialect="lang-fields", select=["path"])
    before = copy.deepcopy(client.api.records)
    read = client.get("/de/api/posts/10?_alternates=1").json()
    sent = {name: read[name] for name in ("id", "link", "_alternates")} | {"body": read["body"].replace("Ask", "Frag")}
    answer = client.patch("/de/api/posts/10", json=sent, headers=EDITOR)
    assert (answer.status_code, answer.headers.get("x-locale-warning"), client.api.records) == (200, None, before)
    harbour = client.get("/de/api/posts/11").json()["body"].replace("See", "Siehe")
    assert "x-locale-warning" not in client.write(11, body=harbour).headers
    client.write(2, slug="leute")
    assert (
        'Frag <a href="https://town.example/de/%C3%BCber-uns/leute/#ann">'
        in client.get("/de/api/posts/10").json()["body"]
    )


def test_also_if_the_links_target_has_been_hidden_since(town):
    client = town()
    read = client.get("/de/api/posts/11").json()
    client.write(10, slug="welpen")
    client.patch("/api/posts/10", json={"private": True})
    assert client.resolved("/de/hunde/") == 404
    assert client.patch("/api/posts/11", json={"body": read["body"]}).status_code == 409


def test_a_dialect_knows_a_text_whose_links_have_become_one(town):
    client = town(dialect="lang-fields", select=["path"])
    client.api.records[12]["body"] = (
        '<p><a href="/dogs">Dogs</a>, <a href="/dogs/">dogs</a>, <a href="/de/hunde/">dogs</a></p>'
    )
    read = client.get("/de/api/posts/12").json()
    client.patch("/de/api/posts/12", json={"id": 12, "body": read["body"]}, headers=EDITOR).raise_for_status()
    assert client.get("/_gateway/translations/posts/12/de", headers=EDITOR).status_code == 404
