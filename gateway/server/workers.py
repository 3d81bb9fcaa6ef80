"""What `serve` runs: one process or several, each of which follows changes to the configuration."""

import multiprocessing
import os
import signal
import socket
import time
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from tempfile import TemporaryDirectory

from gateway.model.config import Config
from gateway.server import heap
from gateway.server.gateway import Gateway
from gateway.server.listening import ExitingServer, server_config, start_logging
from gateway.server.loading import load
from gateway.server.protocol import GatewayProtocol
from gateway.tasks.background import Tasks
from gateway.telemetry.logs import log
from gateway.telemetry.metrics import Metrics
from gateway.wire.errors import InputError

_WATCH_SECONDS = 0.25
_HANG_UP = getattr(signal, "SIGHUP", None)


def proxy_config(path: Path, shared_folder: Path | None) -> Config:
    """Without Redis, workers hear of each other's writes in their own folder, which is sure to be writable."""
    config = replace(load(path, needs_upstream=True), served_from=path.absolute())
    if shared_folder and config.cache and not config.cache.redis:
        return replace(config, sibling_log=f"sqlite:///{shared_folder / 'changes.db'}")
    return config


class Worker:
    """Workers with siblings share a folder, for their metrics and invalidations."""

    def __init__(self, path: Path, shared_folder: Path | None = None) -> None:
        self._shared_folder = shared_folder
        self._path = path
        self._parent = os.getppid() if shared_folder else None
        self._metrics = Metrics(shared_folder)
        self.gateway = Gateway(proxy_config(path, shared_folder), metrics=self._metrics)
        self.gateway.server_adds_date = False
        self._server = ExitingServer(server_config(self.gateway, http=GatewayProtocol))
        self._loaded = self._noticed = self._signature()
        self._was_asked = False

    def run(self, listener: socket.socket) -> None:
        heap.settle()
        if _HANG_UP:
            signal.signal(_HANG_UP, lambda *_: setattr(self, "_was_asked", True))
        # uvicorn ends by raising the signal again, and a clean shutdown should exit with 0.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        self.gateway.on_start = self._watch
        with suppress(KeyboardInterrupt):
            self._server.run([listener])
            if not self._server.started:
                raise InputError("the gateway did not start; the line above has the cause")

    def _watch(self, tasks: Tasks) -> None:
        tasks.repeat(_WATCH_SECONDS, self._step)

    async def _step(self) -> None:
        self._metrics.publish(self.gateway.runtime.cache_bytes)
        if self._parent not in (None, os.getppid()):
            self._server.should_exit = True
        # A file that still differs from the last look is being written.
        earlier = self._noticed
        self._noticed = self._signature()
        if self._was_asked or self._loaded != self._noticed == earlier:
            self._was_asked = False
            self._loaded = self._noticed
            try:
                await self.gateway.reload(lambda: proxy_config(self._path, self._shared_folder))
                log.info("reloaded %s", self._path)
            except InputError as error:
                log.error("keeping the old configuration: %s", str(error).replace("\n", "; "))

    def _signature(self) -> list[object]:
        found: list[object] = []
        for file in self.gateway.runtime.config.files:
            with suppress(OSError):
                status = file.stat()
                found.append((status.st_mtime_ns, status.st_size, status.st_ino))
        return found


def _run_worker(path: Path, folder: Path, listener: socket.socket) -> None:
    start_logging()
    try:
        Worker(path, folder).run(listener)
    except InputError as error:
        log.error("a worker cannot start: %s", error)


def supervise(path: Path, listener: socket.socket, count: int) -> None:
    """Replaces workers that die. uvicorn's supervisor would answer SIGHUP by restarting them on a broken file."""
    context = multiprocessing.get_context("spawn")
    workers: list[BaseProcess] = []

    def pass_on(number: int, _: object) -> None:
        for worker in workers:
            with suppress(ProcessLookupError):
                os.kill(worker.pid or 0, number)

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with TemporaryDirectory(prefix="locale-gateway-") as folder:
        try:
            while True:
                workers[:] = [worker for worker in workers if worker.is_alive()]
                if _HANG_UP:
                    # A new worker inherits this, and so survives a SIGHUP while it starts.
                    signal.signal(_HANG_UP, signal.SIG_IGN)
                while len(workers) < count:
                    (worker := context.Process(target=_run_worker, args=(path, Path(folder), listener))).start()
                    workers.append(worker)
                if _HANG_UP:
                    signal.signal(_HANG_UP, pass_on)
                wait([worker.sentinel for worker in workers])
                log.warning("a worker has ended, and is replaced")
                time.sleep(1)
        except KeyboardInterrupt:
            listener.close()
            pass_on(signal.SIGTERM, None)
            for process in workers:
                process.join()
