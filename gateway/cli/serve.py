"""`serve`: runs the reverse proxy."""

import asyncio
from pathlib import Path

import click

from gateway.cli.common import PORT, config_option, example
from gateway.server.listening import listen, start_logging, url_of
from gateway.server.workers import Worker, supervise
from gateway.telemetry.logs import log
from gateway.translating.leftovers import leftovers


@click.command(epilog=example("serve -c sites.yaml --port 8080 --workers 4"))
@config_option
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", type=PORT, default=8080, show_default=True, help="The port to listen on.")
@click.option("--workers", type=click.IntRange(1, 256), default=1, show_default=True, help="How many processes serve.")
def serve(config_path: Path, host: str, port: int, workers: int) -> None:
    """Run the gateway as a reverse proxy. It reloads the configuration when that changes."""
    start_logging()
    # With several workers, this one only shows that the others can start.
    worker = Worker(config_path)
    for warning in leftovers(worker.gateway.runtime):
        log.warning("%s", warning)
    listener = listen(host, port)
    log.info("serving %s on %s", config_path, url_of(listener))
    if workers == 1:
        worker.run(listener)
    else:
        asyncio.run(worker.gateway.close())
        del worker
        supervise(config_path, listener, workers)
