"""`serve`: runs the reverse proxy."""

import asyncio
from pathlib import Path

from gateway.server.listening import allow_many_sockets, listen, start_logging, url_of
from gateway.server.workers import Worker, supervise
from gateway.telemetry.logs import log
from gateway.translating.leftovers import leftovers


def serve(config_path: Path, host: str, port: int, workers: int) -> None:
    start_logging()
    allow_many_sockets()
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
