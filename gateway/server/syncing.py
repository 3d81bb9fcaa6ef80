"""The process in which `serve` renews a long resource's catalog, or an index. `sync` names its arguments."""

import asyncio
import sys
from pathlib import Path

from gateway.indexing.live import report
from gateway.indexing.reading import NotIndexed
from gateway.runtime.runtime import Runtime
from gateway.runtime.site import LiveSite
from gateway.server.gateway import tool_scope
from gateway.server.listening import start_logging
from gateway.server.loading import load
from gateway.store.catalog import partitions
from gateway.telemetry.logs import log
from gateway.translating.background.job_runner import JobRunner
from gateway.translating.indexes import index_sync
from gateway.wire.errors import InputError, Outage, Problem


async def sync(what: str, config_path: str, site: str, name: str) -> None:
    config = load(Path(config_path), needs_upstream=True)
    config.site_named(site)
    runtime = Runtime(config)
    try:
        await (_sync_index if what == "index" else _sync_catalog)(runtime.sites[site], name)
    finally:
        await runtime.close()


async def _sync_catalog(live: LiveSite, resource: str) -> None:
    live.site.resource_named(resource)
    runner = JobRunner(live, tool_scope())
    known = await live.store.read(partitions.sync_states, live.site.name)
    await runner.translate(await runner.sync(resource, None, list(known)))


async def _sync_index(live: LiveSite, path: str) -> None:
    """The worker that has started this process holds the lease."""
    index = next((index for index in live.indexes.values() if index.layout.path == path), None)
    if index is None:
        raise InputError(f"the configuration no longer has an index of {path}")
    try:
        await index_sync(live, index.layout, tool_scope()).renew()
    except NotIndexed as reason:
        report(index.label, "", reason)


if __name__ == "__main__":
    start_logging()
    try:
        asyncio.run(sync(*sys.argv[1:]))
    except (Problem, InputError) as error:
        log.warning("%s: %s", sys.argv[3], error.log_text() if isinstance(error, Outage) else error)
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(1)
