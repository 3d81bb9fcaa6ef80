"""The process in which `serve` renews a long resource. Its arguments are the configuration, a site and a resource."""

import asyncio
import sys
from pathlib import Path

from gateway.runtime.runtime import Runtime
from gateway.server.gateway import tool_scope
from gateway.server.listening import start_logging
from gateway.server.loading import load
from gateway.store.catalog import partitions
from gateway.telemetry.logs import log
from gateway.translating.background.job_runner import JobRunner
from gateway.wire.errors import InputError, Outage, Problem


async def sync(config_path: str, site: str, resource: str) -> None:
    config = load(Path(config_path), needs_upstream=True)
    config.site_named(site).resource_named(resource)
    runtime = Runtime(config)
    try:
        runner = JobRunner(runtime.sites[site], tool_scope())
        known = await runtime.store.read(partitions.sync_states, site)
        await runner.translate(await runner.sync(resource, None, list(known)))
    finally:
        await runtime.close()


if __name__ == "__main__":
    start_logging()
    try:
        asyncio.run(sync(*sys.argv[1:]))
    except (Problem, InputError) as error:
        log.warning("%s: %s", sys.argv[2], error.log_text() if isinstance(error, Outage) else error)
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(1)
