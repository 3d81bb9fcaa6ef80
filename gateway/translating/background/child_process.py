"""Renews a long resource in a process of its own. All its records are in memory then, which no worker should bear."""

import asyncio
import sys
from contextlib import suppress
from pathlib import Path

from gateway.wire.errors import Outage

LONG = 5000
"""Records."""


async def sync_in_child_process(config_path: Path, site: str, resource: str) -> None:
    """Runs `server/syncing.py`, which logs its own failure."""
    command = (sys.executable, "-P", "-m", "gateway.server.syncing", config_path, site, resource)
    process = await asyncio.create_subprocess_exec(*command, stdin=asyncio.subprocess.DEVNULL)
    try:
        status = await process.wait()
    except asyncio.CancelledError:
        with suppress(ProcessLookupError):
            process.kill()
        await process.wait()
        raise
    if status:
        raise Outage(503, "The catalog was not renewed.", f"its process ended with {status}")
