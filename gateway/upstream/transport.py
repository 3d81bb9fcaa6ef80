"""What the gateway needs of a way to reach an upstream."""

from collections.abc import Mapping
from typing import Any, Protocol

from gateway.wire.errors import InputError
from gateway.wire.messages import Request, Response


class Transport(Protocol):
    async def open(self, request: Request, scope: Mapping[str, Any]) -> Response:
        """Return once the headers are in. Raises Outage. `scope` is that of the client's own request."""

    async def close(self) -> None: ...


class NoUpstream:
    """What a command gets from a configuration that is written for the middleware."""

    async def open(self, request: Request, scope: Mapping[str, Any]) -> Response:
        raise InputError("the configuration names no upstream; add one, or name your ASGI app with --app MODULE:APP")

    async def close(self) -> None:
        pass
