"""Background tasks with one owner."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any, TypeVar

from gateway.telemetry.logs import log
from gateway.wire.errors import Problem

T = TypeVar("T")
POLL_SECONDS = 0.2
"""How often a process looks for changes that others have made."""


class Tasks:
    def __init__(self) -> None:
        self._running: set[asyncio.Task[Any]] = set()

    def start(self, work: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        task = asyncio.get_running_loop().create_task(work)
        self._running.add(task)
        task.add_done_callback(self._finished)
        return task

    def repeat(self, seconds: float, step: Callable[[], Awaitable[None]]) -> None:
        async def forever() -> None:
            # A library may swallow the cancellation, as `wait_for` does when its work ends at the same moment.
            while not task.cancelling():
                await asyncio.sleep(seconds)
                try:
                    await step()
                except Exception:
                    log.exception("a background step failed and will run again")

        task = self.start(forever())

    async def cancel(self) -> None:
        loop = asyncio.get_running_loop()
        tasks = [task for task in self._running if task.get_loop() is loop]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        self._running.clear()

    def _finished(self, task: asyncio.Task[Any]) -> None:
        self._running.discard(task)
        error = None if task.cancelled() else task.exception()
        if error is not None and not isinstance(error, Problem):
            log.debug("a task ended with %r", error)


async def with_grace(work: Coroutine[Any, Any, T], seconds: float) -> T:
    """Runs `work`. If the caller is cancelled, the work still gets some seconds to end by itself."""
    task = asyncio.create_task(work)
    try:
        return await asyncio.shield(task)
    except asyncio.CancelledError:
        await asyncio.wait([task], timeout=seconds)
        raise
    finally:
        task.cancel()
        await asyncio.gather(task, return_exceptions=True)
