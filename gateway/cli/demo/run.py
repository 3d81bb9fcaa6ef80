"""`demo`: a sample untranslated API with the gateway before it."""

import secrets
import signal
import threading
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import uvicorn

from gateway.cli.demo import api, tour
from gateway.server.gateway import Gateway
from gateway.server.listening import listen, server_config, start_logging, url_of


def demo(port: int) -> None:
    start_logging()
    listener = listen("127.0.0.1", port)
    api_listener = listen("127.0.0.1", 0)
    upstream = uvicorn.Server(server_config(api.create_api()))
    threading.Thread(target=upstream.run, args=([api_listener],), daemon=True).start()
    token = secrets.token_hex(12)
    with TemporaryDirectory(prefix="locale-gateway-demo-") as folder, suppress(KeyboardInterrupt):
        # uvicorn ends by raising the signal again, which must still let the folder be removed.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        gateway = Gateway(tour.demo_config(url_of(api_listener), Path(folder), token))
        gateway.server_adds_date = False
        click.echo(tour.text(url_of(listener), url_of(api_listener), token))
        uvicorn.Server(server_config(gateway)).run([listener])
