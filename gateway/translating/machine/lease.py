"""Lets one `translate` at a time work on a language, so that two pay for no text twice."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress

from gateway.store import jobs
from gateway.store.service import Store
from gateway.wire.errors import Outage

_SECONDS = 8
"""How long a run that was killed holds up the next."""
_POLL_SECONDS = 0.5


@asynccontextmanager
async def language_lease(store: Store, site: str, code: str, tell: Callable[[str], None]) -> AsyncIterator[None]:
    holder = secrets.token_hex(8)

    async def hold(seconds: float = _SECONDS) -> bool:
        return await store.note(jobs.hold_lease, site, holder, seconds, code)

    async def renew() -> None:
        while True:
            await asyncio.sleep(_SECONDS / 4)
            with suppress(Outage):
                await hold()

    if not await hold():
        tell(f"Another run is translating into {code}; waiting for it.")
        while not await hold():
            await asyncio.sleep(_POLL_SECONDS)
    renewing = asyncio.create_task(renew())
    try:
        yield
    finally:
        renewing.cancel()
        with suppress(Outage):
            await hold(0)
