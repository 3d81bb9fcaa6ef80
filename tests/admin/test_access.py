"""An editor can neither read nor change the translation of a text that the upstream hides from them."""

import pytest

from tests.support.shop import Shop, things

NOTE, GERMAN = "The margin on this chair is forty percent.", "Die Marge ist geheim."
ONE = "/_gateway/translations/things/1/de"
ANA, BO = ({"Authorization": f"Bearer t-{name}"} for name in ("ana", "bo"))
USERS = [
    {"name": "ana", "token": "t-ana", "edit": "all", "upstreamHeaders": {"X-Role": "staff"}},
    {"name": "bo", "token": "t-bo", "edit": "all", "upstreamHeaders": {"X-Role": "agency"}},
]


@pytest.fixture(params=[{}, {"note": None}, {"note": "The margin…"}, {"note": "(staff only)"}], ids=str)
def client(request, front):
    seen_by = {"staff": {"note": NOTE}, "agency": request.param}

    def thing(request):
        return {"id": 1, "title": "Chair", **seen_by[request.headers["x-role"]]}

    shop = Shop()
    shop.routes |= {"/api/things/1": thing, "/api/things": lambda request: [thing(request)]}
    resources = things(fields=["title", "note"], translations="store")
    client = front(shop, dialect="strapi", users=USERS, resources=resources)
    client.put(ONE, json={"title": "Stuhl", "note": GERMAN}, headers=ANA)
    client.put(ONE + "?mode=draft", json={"note": "Auch geheim."}, headers=ANA)
    client.seen_by = seen_by
    return client


def test_no_route_shows_it(client):
    assert client.put(ONE, json={}, headers=BO).json() == client.get(ONE, headers=BO).json() == {"title": "Stuhl"}
    for target in (ONE + "?mode=draft", "/_gateway/texts?resource=things&locale=de", "/_gateway/export?locale=de"):
        assert "geheim" in client.get(target, headers=ANA).text
        answer = client.get(target, headers=BO).text
        assert ("geheim" in answer, "forty" in answer) == (False, False)
    assert client.get("/_gateway/texts?resource=things&locale=de&search=geheim", headers=BO).json()["total"] == 0


def test_no_route_changes_it(client):
    for value in ("Egal", None):
        assert client.put(ONE, json={"note": value}, headers=BO).status_code == 403
    assert client.put("/api/things/1?locale=de", json={"data": {"note": "Egal"}}, headers=BO).status_code == 403
    assert client.delete("/api/things/1?locale=de", headers=BO).status_code == 403
    upload = client.post("/_gateway/import?name=de.csv", content="id,note (original),note\n1,x,Egal\n", headers=BO)
    assert "does not show you" in upload.json()["unmatched"][0]
    assert client.delete(ONE, headers=BO).status_code == 204
    assert client.get(ONE, headers=ANA).json() == {"note": GERMAN}
    assert client.get(ONE + "?mode=draft", headers=ANA).json() == {"note": "Auch geheim."}


def test_a_text_that_was_rewritten_for_everyone_is_open_to_every_editor(client):
    client.seen_by["staff"] = client.seen_by["agency"] = {"note": "Oak, oiled."}
    assert client.get(ONE, headers=BO).json()["note"] == GERMAN
    assert client.put(ONE, json={"note": "Eiche, geölt."}, headers=BO).json()["note"] == "Eiche, geölt."
