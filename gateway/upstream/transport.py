"""What the gateway needs of a way to reach an upstream."""

from collections.abc import Mapping
from typing import Any, Protocol

from gateway.wire.messages import Request, Response


class Transport(Protocol):
    async def open(self, request: Request, scope: Mapping[str, Any]) -> Response:
        """Return once the headers are in. Raises Outage. `scope` is that of the client's own request."""

    async def close(self) -> None: ...
