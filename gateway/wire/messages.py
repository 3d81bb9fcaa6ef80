"""Requests and responses as the pipeline passes them on."""

from dataclasses import dataclass, field
from typing import Any, Protocol

from gateway.wire import jsontext
from gateway.wire import query as q
from gateway.wire.headers import Headers

SAFE_METHODS = frozenset({"GET", "HEAD", "OPTIONS", "TRACE"})
METHOD_OVERRIDES = ("x-http-method-override", "x-http-method", "x-method-override")


class Stream(Protocol):
    async def read(self) -> bytes:
        """The next chunk, or b"" at the end. Cancelling it loses nothing."""

    def close(self) -> None: ...


@dataclass(slots=True)
class Request:
    """`path` is still percent-encoded. Where `stream` is set, the body goes on there after `body`."""

    method: str
    path: str
    query: q.Query = ()
    headers: Headers = field(default_factory=list)
    body: bytes = b""
    stream: Stream | None = None

    @property
    def target(self) -> str:
        return q.target(self.path, self.query)


@dataclass(slots=True)
class Response:
    """Where `stream` is set, the body goes on there after `body`, and whoever holds it must close it."""

    status: int
    headers: Headers = field(default_factory=list)
    body: bytes = b""
    stream: Stream | None = None

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300

    def close(self) -> None:
        if self.stream is not None:
            self.stream.close()


def json_response(value: Any, status: int = 200, media_type: str = "application/json") -> Response:
    return Response(status, [("content-type", media_type)], jsontext.encode(value))


class Relayed(Exception):
    """Ends a request with the upstream's own answer."""

    def __init__(self, response: Response) -> None:
        self.response = response
