"""The ASGI application behind both entrances."""

import asyncio
import os
import sys
import traceback
from collections.abc import Callable
from time import time
from typing import Any

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gateway.model.config import Config
from gateway.pipeline.intake import is_signed_in
from gateway.runtime.runtime import Runtime
from gateway.runtime.site import LiveSite
from gateway.server.bypass import Bypass
from gateway.server.connection import WRITE_WHOLE
from gateway.server.exchange import Exchange
from gateway.server.pass_through import pass_websocket
from gateway.tasks.background import POLL_SECONDS, Tasks
from gateway.telemetry.logs import log
from gateway.telemetry.metrics import Metrics
from gateway.translating.originals import has_catalog
from gateway.upstream.inprocess import InProcessTransport
from gateway.upstream.transport import Transport
from gateway.wire.errors import InputError

BYPASS = "locale_gateway.bypass"
"""A key in the scope by which commands reach an app through its own LocaleMiddleware."""


def tool_scope() -> dict[str, Any]:
    """For requests that come from no client."""
    origin = {"scheme": "http", "client": ("127.0.0.1", 0), "server": ("localhost", 80), "root_path": ""}
    return {"type": "http", "http_version": "1.1", "headers": [(b"host", b"localhost")], BYPASS: True, **origin}


class Gateway:
    """With `app`, that app is the upstream, and gets everything outside the API untouched."""

    def __init__(
        self,
        config: Config,
        app: ASGIApp | None = None,
        transport: Transport | None = None,
        metrics: Metrics | None = None,
    ) -> None:
        self._app = app
        self._transport = InProcessTransport(app) if app else transport
        self._metrics = metrics or Metrics()
        self._starting: asyncio.Task[None] | None = None
        self._bypass: Bypass | None = None
        self._tasks = Tasks()
        self._syncing = Tasks()
        """The present configuration's work on catalogs and indexes, with engines and for webhooks."""
        self._tool_scope = tool_scope()
        self._app_is_starting = False
        self.on_start: Callable[[Tasks], None] | None = None
        """Starts background work that outlasts reloads."""
        self.runtime = self._prepared(config)
        self._process = os.getpid()
        self.server_adds_date = True
        """Most ASGI servers add Date and Server, so the upstream's must go. `serve` turns that off."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or BYPASS in scope:
            await self._other(scope, receive, send)
            return
        shortcuts = self.runtime.shortcuts
        now = time()
        if (
            shortcuts
            # Where it offers this, `serve` has looked for a shortcut already.
            and WRITE_WHOLE not in scope
            and (hit := shortcuts.find(shortcuts.key(scope), now))
            and not ("user" in scope and is_signed_in(scope))
        ):
            shortcut, body = hit
            # Middleware further out may change the list in place.
            await send(
                {"type": "http.response.start", "status": shortcut.served.status, "headers": shortcut.headers[:]}
            )
            await send({"type": "http.response.body", "body": body})
            shortcuts.account(shortcut, scope, now)
            return
        if not self._is_started():
            await self.start()
        runtime = self.runtime
        if self._app:
            if self._bypass is None or self._bypass.runtime is not runtime:
                self._bypass = Bypass(runtime, self._app)
            if way := self._bypass.way(scope):
                await way(scope, receive, send)
                return
        runtime.busy += 1
        try:
            await Exchange(runtime, self._app, scope, receive, send, now, self.server_adds_date).run()
        finally:
            runtime.busy -= 1

    def _is_started(self) -> bool:
        starting = self._starting
        return starting is not None and starting.done() and starting.get_loop() is asyncio.get_running_loop()

    async def start(self) -> None:
        """Requests call this too, since a mounted app gets no lifespan, and test clients change event loops."""
        loop = asyncio.get_running_loop()
        if self._starting is None or self._starting.get_loop() is not loop:
            if self._process != os.getpid():
                # After a fork, as under gunicorn --preload. Sources may hold connections of their own.
                self._process, self.runtime = os.getpid(), Runtime(self.runtime.config, self._transport, self._metrics)
            if _runs_under_daphne():
                self.server_adds_date = False
            self._starting = loop.create_task(self._start(self.runtime))
            if self.on_start:
                self.on_start(self._tasks)
        if not self._starting.done():
            await asyncio.shield(self._starting)

    async def reload(self, load: Callable[[], Config]) -> None:
        """Build all that is new, then swap. Requests under way finish on the old. If this raises, nothing changed."""
        new = await asyncio.to_thread(lambda: self._prepared(load()))
        await new.start()
        old = self.runtime
        self.runtime = new
        old.successor = new
        # The old runtime may serve an event stream for days, but its engine is to get no more texts.
        await self._syncing.cancel()
        self._start_syncing(new, old)
        self._tasks.start(old.close_when_idle())

    async def close(self) -> None:
        self._starting = None
        # Background work gives its leases up, and must not wait for a long import to do so.
        self.runtime.begin_closing()
        await self._syncing.cancel()
        await self._tasks.cancel()
        await self.runtime.close()

    async def _start(self, runtime: Runtime) -> None:
        await runtime.start()
        self._start_syncing(runtime)

    def _start_syncing(self, runtime: Runtime, old: Runtime | None = None) -> None:
        for name, live in runtime.sites.items():
            if old and name in old.sites:
                live.changed.take_over(old.sites[name].changed)
            if live.site.enabled and live.site.uses_store:
                self._syncing.start(self._keep_in_step(live, self._syncing))

    async def _keep_in_step(self, live: LiveSite, tasks: Tasks) -> None:
        # SQLAlchemy is loaded only where a store is used.
        from gateway.translating.background.sync_worker import SyncWorker
        from gateway.translating.indexes import index_sync, page_sync

        if live.site.webhooks:
            from gateway.translating.webhooks.sender import start_senders

            start_senders(live, tasks)
        while self._app_is_starting:
            await asyncio.sleep(POLL_SECONDS)
        in_use = [index.layout.settings for index in live.indexes.values()]
        for index in live.indexes.values():
            tasks.start(index.run(index_sync(live, index.layout, self._tool_scope, live.invalidate), in_use))
        for pages in live.pages.values():
            sync = page_sync(live, pages.resource, self._tool_scope, live.invalidate)
            tasks.start(pages.run(sync, live.limits.catalog_age))
        if has_catalog(live.site):
            await SyncWorker(live, self._tool_scope, tasks).run()

    def _prepared(self, config: Config) -> Runtime:
        runtime = Runtime(config, self._transport, self._metrics)
        runtime.prepare_store()
        for warning in runtime.warnings:
            log.warning("%s", warning)
        return runtime

    async def _other(self, scope: Scope, receive: Receive, send: Send) -> None:
        if self._app and BYPASS in scope:
            await self._app(scope, receive, send)
        elif scope["type"] == "lifespan":
            await self._live(scope, receive, send)
        elif self._app and scope["type"] == "websocket":
            await pass_websocket(self._app, self.runtime.config, scope, receive, send)
        elif self._app:
            await self._app(scope, receive, send)
        else:
            await send({"type": "websocket.close"})

    async def _live(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def starting_and_closing() -> Message:
            message = await receive()
            if message["type"] == "lifespan.shutdown":
                await self.close()
                return message
            try:
                await self.start()
            except Exception as error:
                await report_failed_start(error, send)
                raise
            return message

        async def noting_the_start(message: Message) -> None:
            self._app_is_starting = False
            await send(message)

        if self._app:
            self._app_is_starting = True
            self._tool_scope |= {"state": scope["state"]} if "state" in scope else {}
            try:
                await self._app(scope, starting_and_closing, noting_the_start)
            finally:
                self._app_is_starting = False
        else:
            for _ in ("startup", "shutdown"):
                await send({"type": f"{(await starting_and_closing())['type']}.complete"})


def _runs_under_daphne() -> bool:
    """It adds no Date. A scope names no server, and Django may import daphne under any, but only it runs Twisted."""
    reactor = sys.modules.get("twisted.internet.reactor")
    return "daphne.server" in sys.modules and getattr(reactor, "running", False)


async def report_failed_start(error: Exception, send: Send) -> None:
    """Servers take a bare exception for an app without a lifespan, and start all the same."""
    cause = str(error) if isinstance(error, InputError) else "".join(traceback.format_exception(error))
    await send({"type": "lifespan.startup.failed", "message": f"locale-gateway cannot start: {cause}"})
