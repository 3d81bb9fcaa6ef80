"""One FastAPI app, with and without the middleware: nothing differs but the language."""

import asyncio
import contextvars
import os
import re
import signal
import subprocess
import sys
import threading
from contextlib import asynccontextmanager, contextmanager, suppress
from pathlib import Path

import httpx
import pytest
import uvicorn
from fastapi import BackgroundTasks, FastAPI, HTTPException, Request, WebSocket
from starlette.middleware.cors import CORSMiddleware
from starlette.responses import FileResponse, PlainTextResponse, StreamingResponse
from websockets.sync.client import connect

from gateway import ConfigError, LocaleMiddleware
from gateway.server.listening import listen, url_of
from tests.support.ports import free_port
from tests.support.programs import ROOT, eventually, nginx, running
from tests.support.shop import Shop, things
from tests.support.sockets import raw_get
from tests.support.stage import LANGUAGES, client_for

FILES = {"type": "files", "path": {"de": "de.csv"}}
CONFIG = {"languages": LANGUAGES, "resources": things(translations=FILES), "cache": {"ttl": 0}}
MANUAL = (ROOT / "docs/middleware.md").read_text()
ADDED = {"content-language", "vary", "cache-status", "etag", "date", "content-length"}
NOTE = contextvars.ContextVar("note", default=None)


@pytest.fixture(autouse=True)
def _translations():
    Path("de.csv").write_text("id,title\n1,Stuhl\n")


class Outer:
    """Lends the app a resource, and afterwards notes all that it can see."""

    def __init__(self, app, events):
        self.app, self.events = app, events

    async def __call__(self, scope, receive, send):
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        path, error = scope["path"], None
        scope["state"] |= {"session": "open", "task": asyncio.current_task(), "scope": id(scope)}
        try:
            await self.app(scope, receive, send)
        except Exception as raised:
            error = repr(raised)
            raise
        finally:
            scope["state"]["session"] = "closed"
            route = getattr(scope.get("route"), "path", None)
            facts = route, scope.get("path_params"), scope["state"].get("user"), NOTE.get(), error
            self.events.append(("outer", scope["path"] == path, *facts))


def make_app(events, config):
    @asynccontextmanager
    async def lifespan(app):
        events.append("started")
        yield {"title": "Chair"}
        events.append("stopped")

    app = FastAPI(lifespan=lifespan)
    if config:
        app.add_middleware(LocaleMiddleware, config=config)
    app.add_middleware(Outer, events=events)
    app.add_exception_handler(500, lambda request, error: PlainTextResponse(f"ours: {error}", 500))
    app.state.go_on = threading.Event()

    async def later(request, fails):
        await asyncio.sleep(0.02)
        events.append(("background", request.state.session))
        if fails:
            raise LookupError("too late")

    @app.api_route("/api/things/{number}", methods=["GET", "PATCH"], operation_id="thing")
    @app.api_route("/api/other/{number}", methods=["GET", "POST"], operation_id="other")
    @app.get("/page/{number}")
    async def thing(number: int, request: Request, background: BackgroundTasks):
        request.state.user = "ana"
        NOTE.set("from the app")
        events.append(("same task", request.state.task is asyncio.current_task(), await request.body()))
        if number == 4:
            raise HTTPException(418, "no tea", {"X-Why": "pot"})
        background.add_task(later, request, number == 3)
        return {"id": 1 // number, "title": request.state.title}

    @app.api_route("/api/echo", methods=["GET", "PUT"], operation_id="echo")
    async def echo(request: Request):
        headers = [pair for pair in request.headers.items() if pair[0] not in ("host", "accept-language")]
        facts = request.url.path, request.url.query, headers, len(await request.body()), request.scope["asgi"]
        return [request.state.scope == id(request.scope), *facts]

    @app.get("/api/stream")
    async def stream(fails: bool = False):
        async def parts():
            yield "first"
            while not app.state.go_on.is_set():
                await asyncio.sleep(0.005)
            if fails:
                raise LookupError("midway")
            yield "second"

        return StreamingResponse(parts(), media_type="text/plain")

    @app.get("/api/slow")
    async def slow():
        return await asyncio.sleep(0.3, "late")

    @app.get("/api/file")
    def file():
        return FileResponse(__file__)

    @app.websocket("/api/ws/{room}")
    async def socket(socket: WebSocket, room: str):
        await socket.accept()
        await socket.send_text(f"{room} {socket.url.query} {await socket.receive_text()}")
        await socket.close()

    return app


@contextmanager
def served(app):
    listener = listen("127.0.0.1", 0)
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, ws="websockets-sansio"))
    url, thread = url_of(listener), threading.Thread(target=server.run, args=([listener],))
    thread.start()
    try:
        with client_for(url, headers={"Connection": "close"}) as client:
            client.app = app
            yield client
    finally:
        server.should_exit = True
        thread.join()


def asking(method, path, **options):
    def ask(client, base):
        answer = client.request(method, (base if path.startswith("/api") else "") + path, **options)
        headers = [pair for pair in answer.headers.multi_items() if pair[0] not in ADDED]
        text = answer.text.replace("Stuhl", "Chair")
        assert ("Stuhl" in answer.text) == (base == "/de" and (method, path) == ("GET", "/api/things/1"))
        return answer.status_code, sorted(headers), text

    return ask


def streaming(query):
    def ask(client, base):
        parts = []
        with suppress(Exception), client.stream("GET", f"{base}/api/stream{query}") as answer:
            for part in answer.iter_raw():
                parts.append(part)
                client.app.state.go_on.set()
            parts.append("whole")
        assert parts[0] == b"first"
        return parts

    return ask


def talking(client, base):
    with connect(f"ws://{client.base_url.netloc.decode()}{base}/api/ws/lobby?a=1", proxy=None) as socket:
        socket.send("hello")
        return socket.recv()


SCENES = {
    **{
        f"{path}/{n}": asking("GET", f"{path}/{n}") for path in ("/api/things", "/api/other") for n in (1, 0, 3, 4, "x")
    },
    "page": asking("GET", "/page/1"),
    "odd path": asking("GET", "/page/..%2f1"),
    "no route": asking("GET", "/api/nothing"),
    "no method": asking("DELETE", "/api/other/1"),
    "declared write": asking("PATCH", "/api/things/1", json={"price": 1}),
    "other write": asking("POST", "/api/other/1", content=b"x" * 100_000),
    "headers": asking("GET", "/api/echo?a=%zz&b", headers={"X-Forwarded-For": "10.0.0.1", "Cookie": "_ga=1"}),
    "upload": asking("PUT", "/api/echo", content=[b"a", b"b"]),
    "slow": asking("GET", "/api/slow"),
    "range": asking("GET", "/api/file", headers={"Range": "bytes=3-9"}),
    "stream": streaming(""),
    "broken stream": streaming("?fails=1"),
    "websocket": talking,
}


@pytest.mark.parametrize("scene", SCENES)
def test_no_difference_beyond_the_language(scene):
    """The server is told to stop as soon as the answer is in, so a background task meets the shutdown."""
    config = {**CONFIG, "limits": {"upstreamTimeout": 0.1 if scene == "slow" else 10}}
    results = []
    for settings, base in ((None, ""), (config, ""), (config, "/de")):
        events = []
        with served(make_app(events, settings)) as client:
            answer = SCENES[scene](client, base)
        results.append((answer, events))
        assert (events[0], events[-2][0], events[-1]) == ("started", "outer", "stopped")
    assert results[1] == results[0]
    assert results[2] == results[0]


@pytest.mark.filterwarnings("ignore:.*httpx")
@pytest.mark.parametrize("path", ["/de/api/things", "/de/api/other"])
def test_under_the_test_client(path):
    from starlette.testclient import TestClient

    app = FastAPI()
    app.add_middleware(LocaleMiddleware, config=CONFIG)
    done = []

    async def later(number):
        await asyncio.sleep(0.02)
        done.append(1 // number)

    @app.get("/api/{kind}/{number}")
    def thing(number: int, background: BackgroundTasks):
        background.add_task(later, number)
        return {"id": number}

    for count in (1, 2):
        assert (TestClient(app).get(f"{path}/1").status_code, len(done)) == (200, count)
    with pytest.raises(ZeroDivisionError):
        TestClient(app).get(f"{path}/0")


def test_the_outer_call_outlasts_a_refresh_in_the_background(clock):
    events = []
    with served(make_app(events, {**CONFIG, "cache": {"ttl": 10, "staleWhileRevalidate": 60}})) as client:
        client.get("/de/api/things/1")
        eventually(lambda: events[-1][0] == "outer")
        clock.advance(20)
        assert "hit" in client.get("/de/api/things/1").headers["cache-status"]
    assert [event for event in events if event[0] == "background"] == [("background", "open")] * 2


def test_a_caller_who_waits_for_a_cancelled_one_gets_an_answer(stage):
    calls = []

    async def slow_at_first(request):
        calls.append(1)
        await asyncio.sleep(60 if len(calls) == 1 else 0)
        return {"id": 1, "title": "Chair"}

    gateway = stage.front({"*": slow_at_first}, "middleware", resources=things(translations=FILES)).gateway

    async def both():
        async with httpx.AsyncClient(transport=httpx.ASGITransport(gateway), base_url="http://app") as client:
            first, second = (asyncio.create_task(client.get("/de/api/things/1")) for _ in range(2))
            while not (calls and gateway.runtime.cache._room < gateway.runtime.limits.waiting_requests):
                await asyncio.sleep(0.005)
            first.cancel()
            return (await second).json()

    assert stage.run(both())["title"] == "Stuhl"


def recipe(name):
    [code] = re.findall(rf"^## {name}.*?^```python\n(.*?)^```", MANUAL, re.M | re.S)
    Path("main.py").write_text(code)
    Path("sites.yaml").write_text(*re.findall(r"^```yaml\n(.*?)^```", MANUAL, re.M | re.S))
    port = free_port()
    return [sys.executable, "-m", "uvicorn", "main:app", "--port", str(port)], port


DJANGO_SITE = """
from django.http import JsonResponse
from django.urls import path
SECRET_KEY, ALLOWED_HOSTS, ROOT_URLCONF = "x", ["127.0.0.1"], __name__
MIDDLEWARE = ["django.middleware.common.CommonMiddleware"]
urlpatterns = [path("api/things/<int:number>", lambda request, number: JsonResponse({"id": number, "title": "Chair"}))]
"""


@pytest.mark.parametrize("name", ["FastAPI", "Django", "Flask"])
def test_the_manuals_recipes(stage, name):
    Path("mysite").mkdir()
    Path("mysite/settings.py").write_text(DJANGO_SITE)
    command, port = recipe(name)
    environment = {key: value for key, value in os.environ.items() if key != "DJANGO_SETTINGS_MODULE"}
    with Path("log").open("w") as log, running(command, port, stderr=log, env=environment):
        client = stage.client(f"http://127.0.0.1:{port}")
        for _ in range(3):
            assert [client.get(f"{base}/api/things/1").json()["title"] for base in ("/de", "")] == ["Stuhl", "Chair"]
        assert [client.get(path).status_code for path in ("/de/api/nothing", "/nothing")] == [404, 404]
        assert client.post("/de/api/nothing", content=b"x" * 100_000).status_code == 404
    assert "Traceback" not in Path("log").read_text()


def test_a_mistake_in_the_configuration_fails_the_start():
    command, _ = recipe("FastAPI")
    Path("sites.yaml").write_text("languages: [en]\nresourcs: {}\n")
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert result.returncode != 0
    assert "sites.yaml:2: resourcs: unknown key" in result.stderr
    with pytest.raises(ConfigError):
        LocaleMiddleware(Shop())


def test_a_background_task_finishes_at_sigterm(stage):
    command, port = recipe("FastAPI")
    task = """
import asyncio, pathlib, fastapi
async def later():
    while not pathlib.Path("signalled").exists():
        await asyncio.sleep(0.01)
    await asyncio.sleep(0.3)
    pathlib.Path("done").write_text(str(app.state.is_up))
@app.patch("/api/things/1")
def write(background: fastapi.BackgroundTasks):
    background.add_task(later)
app.state.is_up = True
app.router.on_shutdown.append(lambda: setattr(app.state, "is_up", False))
"""
    Path("main.py").write_text(Path("main.py").read_text() + task)
    with running(command, port, stderr=subprocess.DEVNULL) as process:
        assert stage.client(f"http://127.0.0.1:{port}").patch("/de/api/things/1", json={}).status_code == 200
        process.send_signal(signal.SIGTERM)
        Path("signalled").touch()
        process.wait(30)
    assert Path("done").read_text() == "True"


@pytest.mark.parametrize(("is_last", "status"), [(False, 200), (True, 403)])
def test_a_guard_in_front_of_the_gateway_is_named_at_the_start(warnings, is_last, status):
    async def staff_only(request, call_next):
        return PlainTextResponse("no", 403) if request.url.path.startswith("/api/staff") else await call_next(request)

    app = FastAPI()
    app.get("/api/staff")(lambda: ["ana"])
    steps = [lambda: app.add_middleware(LocaleMiddleware, config=CONFIG), lambda: app.middleware("http")(staff_only)]
    for step in reversed(steps) if is_last else steps:
        step()
    app.add_middleware(CORSMiddleware)
    with served(app) as client:
        assert client.get("/de/api/staff").status_code == status
    assert ["(staff_only) sees /de/api/" in line for line in warnings()] == ([] if is_last else [True])


def test_the_manuals_rule_for_nginx_holds_in_every_language(proxy):
    [rule] = re.findall(r"^```nginx\n(.*?)^```", MANUAL, re.M | re.S)
    gateway = proxy({"*": {}}).url
    with nginx(f"server {{ listen ADDRESS; {rule} location / {{ proxy_pass {gateway}; }} }}") as url:
        targets = ["/api/staff", "/de/api/staff", "/DE/api/staff/1", "/de/x/../api/%73taff", "/de/api/things"]
        assert [raw_get(url, target)[9:12] for target in targets] == [b"403"] * 4 + [b"200"]
