"""`demo`: a sample untranslated API with the gateway before it."""

import threading
from contextlib import suppress

import click
import uvicorn

from gateway.cli.common import PORT, example
from gateway.core import Gateway
from gateway.server import listen, server_config, start_logging, url_of


@click.command(epilog=example("demo --port 8080"))
@click.option("--port", type=PORT, default=8080, show_default=True, help="The gateway's port.")
def demo(port: int) -> None:
    """Run a sample untranslated API with the gateway before it."""
    from gateway.demo import api, tour

    start_logging()
    listener, api_listener = listen("127.0.0.1", port), listen("127.0.0.1", 0)
    upstream = uvicorn.Server(server_config(api.create_api()))
    threading.Thread(target=upstream.run, args=([api_listener],), daemon=True).start()
    gateway = Gateway(tour.demo_config(url_of(api_listener)))
    gateway.server_adds_date = False
    click.echo(tour.text(url_of(listener), url_of(api_listener)))
    with suppress(KeyboardInterrupt):
        uvicorn.Server(server_config(gateway)).run([listener])
