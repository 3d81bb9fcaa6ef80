"""Many callers at once, and upstreams that answer when the test says so."""

import asyncio
import inspect
import threading
from concurrent.futures import ThreadPoolExecutor


class Gate:
    """Wraps a handler. The answer is made at once, and held back until `open()`."""

    def __init__(self, handler):
        self._handler = handler
        self._opened = threading.Event()
        self.waiting = 0

    def open(self):
        self._opened.set()

    async def answer(self, request):
        answer = self._handler(request)
        answer = await answer if inspect.isawaitable(answer) else answer
        self.waiting += 1
        while not self._opened.is_set():
            await asyncio.sleep(0.005)
        return answer


def in_background(work, *arguments, **options):
    pool = ThreadPoolExecutor(1)
    future = pool.submit(work, *arguments, **options)
    pool.shutdown(wait=False)
    return future


def followers(client):
    """How many requests are waiting for another's fetch."""
    runtime = client.gateway.runtime
    return runtime.limits.waiting_requests - runtime.cache._room
