"""Runs long work on a resource in a process of its own, since no worker should bear its memory or its computing."""

import asyncio
import sys
from contextlib import suppress
from pathlib import Path
from typing import Literal

from gateway.wire.errors import Outage


async def sync_in_child_process(what: Literal["catalog", "index"], config_path: Path, site: str, name: str) -> None:
    """Runs `server/syncing.py`, which logs its own failure. `name` is a resource's, or for the index a list's path."""
    command = (sys.executable, "-P", "-m", "gateway.server.syncing", what, config_path, site, name)
    process = await asyncio.create_subprocess_exec(*command, stdin=asyncio.subprocess.DEVNULL)
    try:
        status = await process.wait()
    except asyncio.CancelledError:
        with suppress(ProcessLookupError):
            process.kill()
        await process.wait()
        raise
    if status:
        raise Outage(503, f"The {what} was not renewed.", f"its process ended with {status}")
