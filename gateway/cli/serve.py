"""`serve`: runs the reverse proxy."""

from contextlib import suppress
from pathlib import Path

import click
import uvicorn

from gateway.cli.common import PORT, config_option, example
from gateway.config.loader import load
from gateway.core import Gateway
from gateway.logs import log
from gateway.server import listen, server_config, start_logging, url_of
from gateway.translating.leftovers import leftovers


@click.command(epilog=example("serve -c sites.yaml --port 8080"))
@config_option
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", type=PORT, default=8080, show_default=True, help="The port to listen on.")
def serve(config_path: Path, host: str, port: int) -> None:
    """Run the gateway as a reverse proxy."""
    start_logging()
    gateway = Gateway(load(config_path, needs_upstream=True))
    gateway.server_adds_date = False
    for warning in leftovers(gateway.runtime):
        log.warning("%s", warning)
    listener = listen(host, port)
    log.info("serving %s on %s", config_path, url_of(listener))
    with suppress(KeyboardInterrupt):
        uvicorn.Server(server_config(gateway)).run([listener])
