"""Who is asking the admin app, about which site, and how their request's body is read."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from gateway.model.site import Site
from gateway.model.users import User, signed_in
from gateway.runtime.runtime import Runtime
from gateway.runtime.site import LiveSite
from gateway.translating.tool_context import ToolContext
from gateway.wire import headers as h
from gateway.wire import jsontext, messages
from gateway.wire.errors import ClientLeft
from gateway.wire.forwarded import PublicAddress


@dataclass(frozen=True)
class Visit:
    """The server puts it into the request's state."""

    runtime: Runtime
    live: LiveSite
    user: User | None
    address: PublicAddress
    scope: Mapping[str, Any]
    """As the gateway got it."""

    @property
    def site(self) -> Site:
        return self.live.site

    def tool_context(self) -> ToolContext:
        """Raises unless a user has signed in."""
        return ToolContext(self.live, self.scope, signed_in(self.user))


def json_answer(value: Any, headers: Mapping[str, str] | None = None) -> Response:
    """Numbers keep their spelling."""
    return Response(jsontext.encode(value), headers=headers, media_type="application/json")


def incoming(request: Request) -> messages.Request:
    """The request in the form that `pipeline.bodies` reads."""
    return messages.Request(request.method, "/", headers=h.decoded(request.headers.raw), stream=_Chunks(request))


class _Chunks:
    def __init__(self, request: Request) -> None:
        self._chunks = request.stream()

    async def read(self) -> bytes:
        try:
            return await anext(self._chunks, b"")
        except ClientDisconnect:
            raise ClientLeft from None

    def close(self) -> None:
        """The server owns the connection."""
