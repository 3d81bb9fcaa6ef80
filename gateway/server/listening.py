"""Runs ASGI apps on uvicorn, set up for a proxy."""

import errno
import logging
import os
import socket
import sys
import threading
from contextlib import suppress
from typing import Any

import uvicorn

from gateway.telemetry.logs import log
from gateway.wire.errors import InputError

if sys.platform != "win32":
    import resource

_SHUTDOWN_SECONDS = 25
# Process managers commonly kill after 30, and then nothing says why.
_EXIT_SECONDS = 29
_SOCKETS = 65536


class ExitingServer(uvicorn.Server):
    """For a process that ends with its server. Python would wait for a stuck thread, such as one in a name look-up."""

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        timer = threading.Timer(_EXIT_SECONDS, _exit_at_once)
        timer.daemon = True
        timer.start()
        await super().shutdown(sockets)


def _exit_at_once() -> None:
    log.error("the shutdown has not finished within %s s, so the process exits", _EXIT_SECONDS)
    os._exit(1)


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0][0]
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, UnicodeError) as error:
        option = "--port" if getattr(error, "errno", None) in (errno.EADDRINUSE, errno.EACCES) else "--host"
        raise InputError(f"cannot listen on {host}:{port}: {error}; choose another {option}") from None
    # Accepted connections inherit this, whichever event loop runs them.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def allow_many_sockets() -> None:
    """The usual soft limit of 1,024 files is less than the gateway's own limits on connections."""
    if sys.platform != "win32":
        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        with suppress(ValueError, OSError):
            wanted = _SOCKETS if hard == resource.RLIM_INFINITY else min(hard, _SOCKETS)
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def start_logging() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.WARNING)
    log.setLevel(logging.INFO)


def server_config(app: Any, **more: Any) -> uvicorn.Config:
    """The gateway passes on the upstream's Date and Server, and decides itself which proxies to trust."""
    return uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        date_header=False,
        server_header=False,
        proxy_headers=False,
        # Longer than most load balancers keep an idle connection, so that they close it first.
        timeout_keep_alive=75,
        timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
        **more,
    )
