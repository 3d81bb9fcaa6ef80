"""Serves ASGI apps on real uvicorn servers, which are started once and lent to one test after another."""

import asyncio
import copy
import inspect
import ssl
import threading
from dataclasses import dataclass
from http.cookiejar import CookieJar, DefaultCookiePolicy
from pathlib import Path

import httpx
import uvicorn
import yaml
from starlette.datastructures import Headers
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from gateway.server.gateway import Gateway
from gateway.server.listening import listen, server_config, url_of
from gateway.server.loading import load
from tests.support.programs import eventually

LANGUAGES = [
    {"locale": "en_US", "hreflang": "en"},
    {"locale": "de_DE", "hreflang": "de", "fallbackType": "fallback"},
    {"locale": "fr_FR", "hreflang": "fr", "fallbackType": "strict"},
]
# Loading the system's certificates for each client would take longer than most tests.
_NO_TLS = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def client_for(url, **options):
    forgetful = CookieJar(DefaultCookiePolicy(allowed_domains=[]))
    return httpx.Client(base_url=url, verify=_NO_TLS, trust_env=False, timeout=30, cookies=forgetful, **options)


@dataclass
class Seen:
    method: str
    path: str
    query: str
    headers: Headers

    @property
    def target(self):
        return f"{self.path}?{self.query}" if self.query else self.path


class Api:
    """An upstream made of a dict from path to JSON, a response, or a function of the request."""

    def __init__(self, routes):
        self.routes = routes

    async def __call__(self, scope, receive, send):
        path = scope["path"].removeprefix(scope.get("root_path", ""))
        answer = self.routes.get(path, self.routes.get("*", Response(status_code=404)))
        if inspect.isroutine(answer):
            answer = answer(Request(scope, receive))
            answer = await answer if inspect.isawaitable(answer) else answer
        await (answer if isinstance(answer, Response) else JSONResponse(answer))(scope, receive, send)


class Servers:
    def __init__(self):
        self.loop = asyncio.new_event_loop()
        self.thread = threading.Thread(target=self.loop.run_forever, daemon=True)
        self.thread.start()
        self.slots = []

    def run(self, coroutine):
        """The limit only ends a hang. It also cancels the work, which would otherwise disturb later tests."""
        return asyncio.run_coroutine_threadsafe(asyncio.wait_for(coroutine, 360), self.loop).result(370)

    def lend(self, app):
        slot = next((slot for slot in self.slots if slot.app is None), None)
        if slot is None:
            self.slots.append(slot := _Slot(self.loop))
        slot.app = app
        return slot

    def stop(self):
        for slot in self.slots:
            slot.server.should_exit = slot.server.force_exit = True
        for slot in self.slots:
            slot.done.result(10)
        self.loop.call_soon_threadsafe(self.loop.stop)
        self.thread.join()
        self.loop.close()


class _Slot:
    def __init__(self, loop):
        self.app = None
        listener = listen("127.0.0.1", 0)
        self.url = url_of(listener)
        self.server = uvicorn.Server(server_config(self, lifespan="off", interface="asgi3"))
        self.done = asyncio.run_coroutine_threadsafe(self.server.serve([listener]), loop)
        eventually(lambda: self.server.started)

    async def __call__(self, scope, receive, send):
        await self.app(scope, receive, send)


class Stage:
    """What one test has set up."""

    def __init__(self, servers):
        self.run = servers.run
        self._servers = servers
        self._slots, self._gateways, self._clients = [], [], []

    def serve(self, app):
        self._slots.append(self._servers.lend(app))
        return self._slots[-1].url

    def client(self, app_or_url):
        self._clients.append(client_for(app_or_url if isinstance(app_or_url, str) else self.serve(app_or_url)))
        return self._clients[-1]

    def adopt(self, gateway):
        self._gateways.append(gateway)
        return gateway

    def recorded(self, app, seen):
        app = Api(app) if isinstance(app, dict) else app

        async def recorder(scope, receive, send):
            if scope["type"] == "http":
                path, query = scope["raw_path"].decode(), scope["query_string"].decode()
                seen.append(Seen(scope["method"], path, query, Headers(scope=scope)))
            await app(scope, receive, send)

        return recorder

    def front(self, api, mode="proxy", *, transport=None, **config):
        """A client of a gateway before `api`: an app, routes for `Api`, or a URL.

        `.seen` lists what the app got, and `.save()` writes the configuration to sites.yaml for commands.
        """
        config, seen = copy.deepcopy(config), []
        app = None if isinstance(api, str) else self.recorded(api, seen)
        url = api if app is None else self.serve(app) if mode == "proxy" else None
        for site in config.get("sites", {"": config}).values():
            site.setdefault("languages", LANGUAGES)
            if url:
                path = site.setdefault("upstream", {}).pop("path", "")
                site["upstream"].setdefault("url", url + path)
        gateway = self.adopt(Gateway(load(config), None if mode == "proxy" else app, transport))
        gateway.server_adds_date = False
        client = self.client(gateway)
        client.seen, client.gateway, client.upstream, client.config = seen, gateway, url, config
        client.save = lambda: Path("sites.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
        client.url = str(client.base_url).rstrip("/")
        return client

    def close(self):
        for client in self._clients:
            client.close()
        for gateway in self._gateways:
            self.run(gateway.close())
        for slot in self._slots:
            slot.app = None
