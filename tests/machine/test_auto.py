"""`machine.auto`: a running gateway keeps a language complete."""

import asyncio
import threading
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
import uvicorn
from starlette.applications import Starlette
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from gateway import LocaleMiddleware
from gateway.server.listening import listen, server_config, url_of
from gateway.server.loading import load
from gateway.translating.background import sync_worker
from gateway.translating.background.job_runner import LONG
from gateway.translating.machine import budget
from tests.admin.translator import Translator
from tests.machine.engines import ENGINES, KEY, shout
from tests.support.programs import eventually, serving
from tests.support.shop import EDITOR, things

AUTO = {"auto": True, "publish": True}
BODY = "<p>The boats came in.</p><p>The market opens at nine.</p>"


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    monkeypatch.setattr(sync_worker, "_POLL_SECONDS", 0.05)
    monkeypatch.setattr(sync_worker, "_FIRST_PAUSE", 0.1)


def becomes(client, number, **expected):
    eventually(lambda: expected.items() <= client.german(number).items())


@pytest.mark.parametrize("mode", ["proxy", "middleware"])
def test_writes_are_followed_by_their_changed_segments_alone(site, mode, store_url):
    client = site({"title": "Harbour", "body": BODY}, machine=AUTO, mode=mode, store=store_url, cache=False)
    becomes(client, 1, title="HARBOUR", body=shout(BODY))
    client.engine.batches.clear()
    client.seen.clear()
    client.patch("/api/things/1", json={"body": BODY.replace("nine", "ten")})
    becomes(client, 1, body=shout(BODY.replace("nine", "ten")))
    client.post("/api/things", json={"title": "Lamp", "body": "<p>The boats came in.</p>"})
    becomes(client, 2, title="LAMP", body="<p>THE BOATS CAME IN.</p>")
    assert client.engine.texts == ["The market opens at ten.", "Lamp"]
    assert [seen for seen in client.seen if (seen.method, seen.path) == ("GET", "/api/things")] == []

    client.shop.routes["/api/things/2/rename"] = lambda request: client.shop.records[1].update(title="Desk") or {}
    client.post("/api/things/2/rename")
    becomes(client, 2, title="DESK")


def test_an_edit_behind_its_back_follows_a_purge_or_a_renewal(site, cli):
    client = site("Chair", machine=AUTO)
    becomes(client, 1, title="CHAIR")
    orders = [{"resource": "things", "id": 1}, {"resource": "things"}, {"url": "/de/api/things/1"}, {}]
    for title, order in zip(("Table", "Lamp", "Sofa", "Desk"), orders, strict=True):
        client.shop.records[0]["title"] = title
        client.post("/_gateway/purge", json=order, headers=EDITOR)
        becomes(client, 1, title=title.upper())
    client.shop.records[0]["title"] = "Bench"
    cli("status")
    becomes(client, 1, title="BENCH")


def test_an_old_catalog_is_renewed(site):
    client = site("Chair", machine=AUTO, limits={"catalogAge": 1})
    becomes(client, 1, title="CHAIR")
    client.shop.records[0]["title"] = "Table"
    becomes(client, 1, title="TABLE")


def test_records_without_a_path_follow_those_that_hold_them(site):
    resources = things(fields="title", translations="store", embeds={"maker": "makers"}) | {
        "makers": {"fields": "name", "shape": "plain"}
    }
    client = site({"title": "Chair", "maker": {"id": 1, "name": "Joiner"}}, machine=AUTO, resources=resources)
    becomes(client, 1, maker={"id": 1, "name": "JOINER"})
    client.patch("/api/things/1", json={"maker": {"id": 2, "name": "Smith"}})
    becomes(client, 1, maker={"id": 2, "name": "SMITH"})


def test_the_daily_budget_holds_over_restarts(site, stage, warnings, monkeypatch):
    client = site("Chair", "Table", "Bench", machine={**AUTO, "dailyCharacters": 12}, limits={"catalogAge": 1})
    client.german()
    eventually(lambda: any("dailyCharacters is used up" in line for line in warnings()))
    stage.run(client.gateway.close())
    seen = len(warnings())
    client.german()
    eventually(lambda: any("dailyCharacters is used up" in line for line in warnings()[seen:]))
    assert client.engine.texts == ["Chair", "Table"]
    monkeypatch.setattr(budget, "_today", lambda: 1)
    becomes(client, 3, title="BENCH")


def test_failures_are_logged_and_tried_again_and_cost_no_budget(site, warnings):
    client = site("Chair", machine={**AUTO, "dailyCharacters": 5})
    client.engine.errors = [JSONResponse({"message": f"{KEY} is blocked"}, 403)] * 2
    becomes(client, 1, title="CHAIR")
    failures = [line for line in warnings() if "is blocked" in line]
    assert (len(failures), KEY in "".join(failures)) == (2, False)


def test_a_batch_that_times_out_may_have_been_paid_for(site, warnings):
    client = site("Chair", machine={**AUTO, "dailyCharacters": 12, "timeout": 0.1})
    client.engine.answer = lambda texts: asyncio.sleep(0.3, texts)
    client.german()
    eventually(lambda: any("dailyCharacters is used up" in line for line in warnings()))
    assert sum(map(len, client.engine.texts)) <= 12


def test_what_translate_is_sending_is_not_sent_by_auto_too(site):
    client = site("Chair", machine=AUTO, languages=["en", "de", "es"], cache=False)
    eventually(lambda: client.get("/es/api/things/1").json().get("title") == "CHAIR")
    client.engine.answer = lambda texts: asyncio.sleep(0.5, list(map(shout, texts)))
    client.shop.records[0]["title"] = "Table"
    client.translate("--locale", "de")
    eventually(lambda: client.get("/es/api/things/1").json().get("title") == "TABLE")
    assert client.engine.texts.count("Table") == 2


def test_no_request_waits_for_the_engine_and_no_edit_for_a_whole_resource(site):
    client, released = site("Chair", "Table", machine=AUTO, cache=False), threading.Event()
    becomes(client, 2, title="TABLE")

    async def slow_list(request):
        await asyncio.to_thread(released.wait, 30)
        return [{"id": 1, "title": "Chair"}, {"id": 2, "title": "Bench"}]

    client.shop.routes["/api/things"] = slow_list
    client.shop.records[1]["title"] = "Bench"
    client.seen.clear()
    client.post("/_gateway/purge", headers=EDITOR)
    eventually(lambda: any(seen.path == "/api/things" for seen in client.seen))
    client.patch("/api/things/1", json={"title": "Stool"})
    becomes(client, 1, title="STOOL")
    released.set()
    becomes(client, 2, title="BENCH")
    # The list was older than the edit, and must not take it back.
    assert (client.german(1)["title"], client.engine.texts) == ("STOOL", ["Chair", "Table", "Stool", "Bench"])

    released.clear()
    client.engine.answer = lambda texts: asyncio.to_thread(lambda: released.wait(30) and texts)
    client.patch("/api/things/1", json={"title": "Armchair"})
    eventually(lambda: "Armchair" in client.engine.texts)
    assert client.german(1)["title"] == "Armchair"
    released.set()


def test_only_what_the_tools_see_is_sent(site):
    client = site("Chair", machine=AUTO, cache=False)
    secret = {"id": 5, "title": "Secret"}
    client.shop.routes["/api/things/5"] = lambda request: (
        secret if "cookie" in request.headers else Response(status_code=401)
    )
    assert client.patch("/api/things/5", json={}, headers={"cookie": "session=1"}).json() == secret
    eventually(lambda: any(seen.path == "/api/things/5" and "cookie" not in seen.headers for seen in client.seen))
    client.patch("/api/things/1", json={"title": "Table"})
    becomes(client, 1, title="TABLE")
    assert "Secret" not in client.engine.texts


def test_one_of_several_workers_does_it(site, stage):
    client = site(*(f"Chair {n}" for n in range(120)), machine=AUTO)
    client.engine.answer = lambda texts: asyncio.sleep(0.3, list(map(shout, texts)))
    with serving("sites.yaml", "--workers", 3) as process:
        served = stage.client(process.url)
        served.headers["connection"] = "close"
        for n in range(1, 7):
            served.patch(f"/api/things/{n}", json={"title": f"Table {n}"})
        expected = [record["title"].upper() for record in client.shop.records]
        eventually(lambda: [record["title"] for record in served.get("/de/api/things").json()] == expected, 60)
    assert len(client.engine.texts) == len(set(client.engine.texts))


def test_a_wrapped_app_is_read_after_its_start_and_with_its_state(stage):
    @asynccontextmanager
    async def starting(app):
        await asyncio.sleep(0.3)
        yield {"things": [{"id": 1, "title": "Chair"}]}

    async def listing(request):
        asked.append(hasattr(request.state, "things"))
        return JSONResponse(request.state.things)

    asked, machine = [], {**AUTO, "engine": "deepl", "key": KEY, "url": stage.serve(ENGINES["deepl"]())}
    config = {"languages": ["en", "de"], "resources": things(translations="store"), "machine": machine}
    app = LocaleMiddleware(Starlette(routes=[Route("/api/things", listing)], lifespan=starting), config)
    listener = listen("127.0.0.1", 0)
    server = uvicorn.Server(server_config(app))
    thread = threading.Thread(target=server.run, args=([listener],))
    thread.start()
    try:
        client = stage.client(url_of(listener))
        eventually(lambda: client.get("/de/api/things").json() == [{"id": 1, "title": "CHAIR"}])
    finally:
        server.should_exit = True
        thread.join()
    assert all(asked)


def test_serve_renews_a_long_resource_in_another_process(site, cli, stage):
    client = site(*["Chair"] * (LONG + 1), machine={"publish": True}, cache=False)
    client.translate()
    client.config["machine"]["auto"] = True
    client.save()
    client.shop.records[6]["title"] = "Lamp"
    with serving("sites.yaml") as process:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        eventually(children.read_text, 30)
        eventually(lambda: stage.client(process.url).get("/de/api/things/7").json()["title"] == "LAMP", 60)
        eventually(lambda: not children.read_text(), 30)
    assert client.engine.texts == ["Chair", "Lamp"]


def test_the_log_names_what_is_held_back(site, caplog):
    caplog.set_level("INFO")
    client = site("{n, plural, one {a boat} other {boats}}", machine=AUTO)
    client.german()
    eventually(lambda: "engines garble (things/1/title)" in caplog.text)


def test_a_reload_without_the_machine_stops_it_while_a_request_is_under_way(site, servers):
    client = site("Chair", machine=AUTO)
    becomes(client, 1, title="CHAIR")
    old = client.gateway.runtime
    old.busy += 1
    config = {name: value for name, value in client.config.items() if name != "machine"}
    servers.run(client.gateway.reload(lambda: load(config)))
    client.patch("/api/things/1", json={"title": "Table"})
    page = Translator(client)
    eventually(lambda: page.rows()[0]["original"] == "Table")
    # The old worker would take this up, as it does a write that ends on the old configuration.
    old.sites["default"].changed.add("things")
    client.shop.records[0]["title"] = "Lamp"
    eventually(lambda: page.rows()[0]["original"] == "Lamp")
    page.settled()
    old.busy -= 1
    assert client.engine.texts == ["Chair"]
