"""The wrapped app keeps all that is not the API."""

import asyncio
import threading
from contextlib import asynccontextmanager

import httpx
import uvicorn
from fastapi import BackgroundTasks, FastAPI, Request, WebSocket
from starlette.responses import PlainTextResponse
from websockets.sync.client import connect

from gateway import LocaleMiddleware
from gateway.server.listening import listen, url_of
from tests.support.programs import eventually
from tests.support.shop import Shop, things
from tests.support.stage import LANGUAGES, client_for

CONFIG = {"languages": LANGUAGES, "resources": things()}


def test_lifespan_state_websockets_errors_and_background_work():
    events = []

    @asynccontextmanager
    async def lifespan(app):
        events.append("started")
        yield {"title": "Chair"}
        events.append("stopped")

    app = FastAPI(lifespan=lifespan)
    app.add_middleware(LocaleMiddleware, config=CONFIG)
    app.add_exception_handler(500, lambda request, error: PlainTextResponse(f"ours: {error}", 500))

    @app.get("/api/things/{number}")
    def thing(number: int, request: Request, background: BackgroundTasks):
        background.add_task(events.append, "background")
        return {"id": 1 // number, "title": request.state.title}

    @app.get("/api/texts")
    def texts():
        return Shop().texts

    @app.websocket("/api/socket")
    async def echo(socket: WebSocket):
        await socket.accept()
        await socket.send_text(await socket.receive_text())
        await socket.close()

    listener = listen("127.0.0.1", 0)
    url = url_of(listener)
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, ws="websockets-sansio"))
    thread = threading.Thread(target=server.run, args=([listener],))
    thread.start()
    try:
        with client_for(url) as client:
            response = client.get("/de/api/things/1")
            assert response.json() == {"id": 1, "title": "Stuhl"}
            assert len(response.headers.get_list("date")) == 1
            assert "cache-status" not in client.get("/openapi.json").headers
            assert client.get("/de/api/things/0").text.startswith("ours: ")
        with connect(url.replace("http", "ws") + "/api/socket", proxy=None) as socket:
            socket.send("hello")
            assert socket.recv() == "hello"
        eventually(lambda: "background" in events)
    finally:
        server.should_exit = True
        thread.join()
    assert events == ["started", "background", "stopped"]


def test_it_needs_no_server_and_survives_a_new_event_loop():
    app = LocaleMiddleware(Shop(), config=CONFIG)

    async def title(language):
        async with httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://app") as client:
            return (await client.get(f"/{language}/api/things/1")).json()["title"]

    assert [asyncio.run(title("de")), asyncio.run(title("fr"))] == ["Stuhl", "Chaise"]


def test_a_caller_identified_further_out_is_never_served_from_the_cache(stage):
    inner = stage.front(
        {"*": lambda request: {"id": 1, "owner": request.scope["user"]}}, "middleware", resources=things()
    )
    users = iter(["first", "second", "third"])

    async def identified(scope, receive, send):
        await inner.gateway({**scope, "user": next(users)}, receive, send)

    client = stage.client(identified)
    assert [client.get("/api/things/1").json()["owner"] for _ in range(3)] == ["first", "second", "third"]
