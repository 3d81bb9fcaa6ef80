"""Long work that leaves the event loop to other requests every few milliseconds."""

import asyncio
from collections.abc import Awaitable, Callable
from time import perf_counter, thread_time
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

_SLICE = 0.002
_SLICE_FOR_A_BATCH = 0.005
_LONG_BODY = 1024 * 1024
_BYTES_IN_A_BATCH = 128 * 1024
_MOST_IN_A_BATCH = 1000


class Pace:
    """For work in many small steps."""

    def __init__(self) -> None:
        self._resumed = perf_counter()
        self._used_before = thread_time()
        self.spent = 0.0
        """The work's own seconds on the processor, up to its last pause."""

    async def step(self) -> None:
        """Pauses if the work has had its slice of time."""
        if perf_counter() - self._resumed > _SLICE:
            self.spent += thread_time() - self._used_before
            await asyncio.sleep(0)
            self._resumed = perf_counter()
            self._used_before = thread_time()


class Batches:
    """For work that takes many items in one call. `size` is how many it should get next."""

    def __init__(self, bytes_each: float) -> None:
        self.size = _batch_size(_BYTES_IN_A_BATCH / max(bytes_each, 1))

    async def run(self, work: Callable[[list[T]], Awaitable[R]], batch: list[T]) -> R:
        """Does the work on one batch, and sets `size` by the time that it took.

        If the work awaited something, other tasks ran meanwhile. The time is then not its own, and `size` stays.
        """
        loop_turns: list[None] = []
        asyncio.get_running_loop().call_soon(loop_turns.append, None)
        began = thread_time()
        result = await work(batch)
        if not loop_turns:
            self.size = _batch_size(len(batch) * _SLICE_FOR_A_BATCH / max(thread_time() - began, 1e-6))
            await asyncio.sleep(0)
        return result


def _batch_size(wanted: float) -> int:
    """In hundreds where possible, so that look-ups over HTTP come out the same each time, and can be cached."""
    size = max(1, min(int(wanted), _MOST_IN_A_BATCH))
    return size if size < 100 else size - size % 100


async def aside_if_long(size: int, work: Callable[[], R]) -> R:
    """Runs work that cannot pause. For a long body of `size` bytes it runs in a thread, so the event loop goes on."""
    return await asyncio.to_thread(work) if size > _LONG_BODY else work()
