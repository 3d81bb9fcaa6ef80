"""Ties the wrapped app's calls to the client's request that causes them."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any, TypeVar

from starlette.types import Scope

from gateway.wire.messages import Request

T = TypeVar("T")
HOST = "locale_gateway.host"
"""The key by which a scope names its Host."""


class Host:
    """The gateway's work gets a new task, so that the request's own task is free for the app.

    The app then answers the request itself as it would without the gateway: in the task and context of the
    middleware further out, which ends only when the app has. The gateway's other questions to it get a task each.
    """

    def __init__(self, outer: Scope) -> None:
        self.outer = outer
        self.scope = {**outer, HOST: self}
        """A copy of the client's scope from before the app added to it."""
        self.is_the_request: Callable[[Request], bool] | None = None
        """Tells the client's own request from a look-up. None once the task is taken."""
        self._own: Callable[[], Awaitable[Exception | None]] | None = None
        self._others: set[asyncio.Task[Any]] = set()
        self._woken = asyncio.Event()

    def is_free_for(self, request: Request) -> bool:
        return self.is_the_request is not None and self.is_the_request(request)

    def take(self, call: Callable[[], Awaitable[Exception | None]]) -> None:
        """Have the request's own task run `call`, which returns what the app raised after it had begun to answer."""
        self._own = call
        self.is_the_request = None
        self._woken.set()

    def also_wait_for(self, task: asyncio.Task[Any]) -> None:
        self._others.add(task)
        task.add_done_callback(self._others.discard)

    async def run(self, work: Coroutine[Any, Any, T]) -> T:
        """Run the gateway's `work` in a new task, and meanwhile in this one the app's call that `take` is given."""
        task = asyncio.create_task(work)
        task.add_done_callback(lambda _: self._woken.set())
        try:
            await self._woken.wait()
            self.is_the_request = None
            late_error = await self._own() if self._own else None
            await asyncio.wait([task])
            while self._others:
                await asyncio.wait(self._others)
        finally:
            self.is_the_request = self._own = None
            task.cancel()
        result = task.result()
        if late_error:
            raise late_error
        return result
