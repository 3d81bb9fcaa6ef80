"""Lets one process at a time do a piece of work."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress

from gateway.store import jobs
from gateway.store.service import Store
from gateway.wire.errors import Outage

_SECONDS = 8
"""How long a holder that was killed holds up the next."""
_FIRST_PAUSE = 0.05
_LONGEST_PAUSE = 1


@asynccontextmanager
async def lease(store: Store, site: str, purpose: str, waits: Callable[[], None] = lambda: None) -> AsyncIterator[None]:
    """`waits` is called once, if another process has the lease."""
    holder = secrets.token_hex(8)

    async def hold(seconds: float = _SECONDS) -> bool:
        return await store.note(jobs.hold_lease, site, holder, seconds, purpose)

    async def renew() -> None:
        while True:
            await asyncio.sleep(_SECONDS / 4)
            with suppress(Outage):
                await hold()

    if not await hold():
        waits()
        pause = _FIRST_PAUSE
        while not await hold():
            await asyncio.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)
    renewing = asyncio.create_task(renew())
    try:
        yield
    finally:
        renewing.cancel()
        with suppress(Outage):
            await hold(0)
