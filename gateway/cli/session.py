"""Sets up what a command needs to read the upstream and the store, and shows its progress."""

import asyncio
import getpass
import importlib
import sys
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager
from pathlib import Path
from typing import Any, TypeVar

from starlette.types import ASGIApp, Message

from gateway.model.config import Config
from gateway.runtime.runtime import Runtime
from gateway.server.gateway import BYPASS, tool_scope
from gateway.server.loading import load
from gateway.translating.tool_context import ToolContext
from gateway.upstream.inprocess import InProcessTransport
from gateway.upstream.records import Progress
from gateway.wire.errors import InputError

T = TypeVar("T")


def author() -> str:
    try:
        return f"cli:{getpass.getuser()}"
    except (KeyError, OSError):
        return "cli"


def run_on_site(
    config_path: Path, site: str | None, app_name: str | None, work: Callable[[ToolContext], Awaitable[T]]
) -> T:
    async def main() -> T:
        config = load(config_path)
        name = config.site_named(site).name
        async with running(config, app_name) as (runtime, scope):
            return await work(ToolContext(runtime.sites[name], scope))

    return asyncio.run(main())


@asynccontextmanager
async def running(config: Config, app_name: str | None) -> AsyncIterator[tuple[Runtime, dict[str, Any]]]:
    """A runtime, and the scope of a request that comes from no client."""
    scope = tool_scope()
    async with AsyncExitStack() as stack:
        app = import_app(app_name) if app_name else None
        if app:
            scope["state"] = await stack.enter_async_context(lifespan(app))
        runtime = Runtime(config, InProcessTransport(app) if app else None)
        stack.push_async_callback(runtime.close)
        yield runtime, scope


async def read_addresses(context: ToolContext) -> None:
    """Notes the site's pages, and makes the slugs that are due."""
    if context.site.addressed:
        # SQLAlchemy is loaded only where a store is used.
        from gateway.translating.indexes import read_pages

        with progress_bar("Reading addresses") as progress:
            await read_pages(context, progress)


def import_app(name: str) -> ASGIApp:
    module, _, attributes = name.partition(":")
    sys.path.insert(0, str(Path.cwd()))
    try:
        app: Any = importlib.import_module(module)
        for attribute in (attributes or "app").split("."):
            app = getattr(app, attribute)
    except Exception as error:
        raise InputError(f"--app {name}: {error!r}; write MODULE:APP, as for uvicorn") from None
    if not callable(app):
        raise InputError(f"--app {name}: this is not an ASGI app")
    loaded: ASGIApp = app
    return loaded


@asynccontextmanager
async def lifespan(app: ASGIApp) -> AsyncIterator[dict[str, Any]]:
    """Start the app as a server would, yield its state, and shut it down."""
    state: dict[str, Any] = {}
    inbox = asyncio.Queue[Message]()
    outbox = asyncio.Queue[Message]()

    async def run() -> None:
        try:
            await app(
                {"type": "lifespan", "asgi": {"version": "3.0"}, "state": state, BYPASS: True}, inbox.get, outbox.put
            )
        finally:
            # An app without a lifespan returns or raises, as the ASGI specification allows.
            outbox.put_nowait({"type": "ended"})

    task = asyncio.create_task(run())
    inbox.put_nowait({"type": "lifespan.startup"})
    try:
        if (message := await outbox.get())["type"] == "lifespan.startup.failed":
            last_line = message.get("message", "").strip().rpartition("\n")[2]
            raise InputError(f"the app failed to start: {last_line}")
        yield state
    finally:
        inbox.put_nowait({"type": "lifespan.shutdown"})
        await asyncio.gather(task, return_exceptions=True)


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """Shown only on a terminal."""
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress as Bars

    with Bars(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bars:
        task = bars.add_task(escape(title), total=None)
        yield lambda done, total: bars.update(task, completed=done, total=total)
