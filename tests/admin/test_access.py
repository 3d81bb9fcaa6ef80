"""An editor can neither read nor change the translation of a text that the upstream hides from them."""

import pytest
from starlette.responses import Response

from tests.admin.translator import Translator
from tests.machine.engines import ENGINES, KEY
from tests.support.programs import eventually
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
    return start(front, request.param)


@pytest.fixture
def teased(proxy):
    return start(proxy, {"note": "The margin…"})


def start(front, masked):
    seen_by = {"staff": {"note": NOTE}, "agency": masked}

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


def everything_shown_to(translator):
    """All that the admin page's routes tell a user."""
    translator.settled()
    answers = [translator.ask(route) for route in ("progress", "records", "history")]
    for record in translator.ids():
        answers += [translator.ask("record", id=record), translator.ask("preview", {}, id=record)]
        for row in translator.rows(record):
            answers += [translator.ask(route, id=record, key=row["key"]) for route in ("versions", "suggestions")]
    return str(answers)


def test_the_page_shows_it_neither(client):
    ana, bo = Translator(client, ANA), Translator(client, BO)
    client.put(ONE, json={"note": "Früher geheim."}, headers=ANA)
    client.put(ONE + "?mode=draft", json={"note": "Auch geheim."}, headers=ANA)
    for _ in ("before the author has a catalog", "after"):
        shown = everything_shown_to(bo)
        assert ("Stuhl" in shown, "geheim" in shown, "forty" in shown) == (True, False, False)
        assert (bo.ids(search="geheim"), bo.ids(search="forty"), bo.ids(show="draft")) == ([], [], [])
        assert GERMAN in everything_shown_to(ana)
    row = ana.row(NOTE)
    for action in ("draft", "publish", "discard"):
        assert client.post(
            "/_gateway/record", params=bo.where | {"id": 1}, json={**row, "action": action, "text": "Egal"}, headers=BO
        ).status_code in (403, 409)
    assert bo.publish_all()["texts"] == 0
    bo.ask("undo", {}, 403, change=bo.ask("history")["changes"][0]["change"])
    assert ana.row(NOTE) == row


def test_an_earlier_version_stays_hidden_when_the_translation_is_gone(teased):
    teased.delete(ONE, headers=ANA)
    assert "geheim" not in everything_shown_to(Translator(teased, BO))


def test_the_page_shows_a_rewritten_text_as_stale_to_every_editor(teased):
    teased.seen_by["staff"] = teased.seen_by["agency"] = {"note": "Oak, oiled."}
    bo = Translator(teased, BO)
    eventually(lambda: bo.counts().get("stale"))
    assert bo.row("Oak, oiled.")["published"]["text"] == GERMAN


def test_an_older_catalog_of_the_author_proves_nothing(teased):
    teased.seen_by["staff"] = teased.seen_by["agency"] = {"note": "Oak."}
    ana, bo = Translator(teased, ANA), Translator(teased, BO)
    ana.settled(), bo.settled()
    teased.seen_by["staff"] = {"note": "Oak. Costs us nine pounds."}
    teased.put(ONE, json={"note": "Eiche. Kostet uns neun Pfund."}, headers=ANA)
    assert "nine" not in str(bo.rows())
    assert "nine" not in everything_shown_to(bo)


def test_a_record_of_one_audience_reaches_neither_the_others_nor_the_engine(proxy, stage):
    records = {
        "staff": [{"id": 1, "title": "Chair"}, {"id": 2, "title": "Chair X1"}],
        "agency": [{"id": 1, "title": "Chair"}],
    }

    def things_of(request):
        own = records.get(request.headers.get("x-role", "agency"))
        name = request.url.path.rpartition("/")[2]
        found = own if name == "things" else next((one for one in own or () if str(one["id"]) == name), None)
        return found or Response(status_code=403 if own is None else 404)

    engine = ENGINES["deepl"]()
    machine = {"engine": "deepl", "url": stage.serve(engine), "key": KEY}
    users = [*USERS, {"name": "cy", "token": "t-cy", "edit": "all"}]
    client = proxy({"*": things_of}, users=users, machine=machine, resources=things(translations="store"))
    ana, bo, cy = (Translator(client, {"Authorization": f"Bearer t-{name}"}) for name in ("ana", "bo", "cy"))
    ana.settled()
    ana.publish("Chair X1", "Stuhl X1", 2)
    assert "X1" in str(ana.ask("suggestions", id=1, key="title"))
    for other in (bo, cy):
        assert "X1" not in everything_shown_to(other)
        other.ask("record", status=404, id=2)
    ana.ask("suggestions", {}, 403, id=2, key="title")
    assert ana.ask("suggestions", {}, id=1, key="title")["engine"] == "deepl"
    assert engine.texts == ["Chair"]

    del records["staff"]
    assert (ana.renewed()["failure"], ana.ids(), bo.ids()) == ("The upstream answered 403.", [], ["1"])
