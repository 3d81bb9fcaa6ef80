"""Lets the wrapped app answer a client directly, where the middleware has nothing to translate or cache."""

from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from typing import Any
from urllib.parse import unquote, urljoin

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gateway.model import cache_tags
from gateway.model.config import Config
from gateway.model.users import PREVIEW
from gateway.pipeline import deliver, relay, selection
from gateway.pipeline.call import Call
from gateway.pipeline.intake import Arrival, arrive
from gateway.pipeline.localize import may_change
from gateway.upstream.inprocess import addressed
from gateway.wire import headers as h
from gateway.wire.errors import Problem
from gateway.wire.messages import SAFE_METHODS, Request, Response

_MAY_BE_TAKEN_OUT = ("authorization", PREVIEW, "access-control-request-headers")


def needs_no_gateway(call: Call) -> bool:
    """For a call whose language and route are chosen."""
    route = call.route
    is_read = call.request.method in ("GET", "HEAD")
    if route is None:
        return not (is_read and relay.is_known_to_cache(call))
    resource = route.resource
    has_own_list = route.is_list and bool(resource.base_query or resource.shape.links)
    return is_read and call.cache is None and not has_own_list and not may_change(call, resource)


@contextmanager
def _changed(scope: Scope, changes: Mapping[str, Any]) -> Iterator[None]:
    """In place, so that middleware further out finds what the app adds, and afterwards the client's own request."""
    before = {key: scope.get(key) for key in changes}
    scope.update(changes)
    try:
        yield
    finally:
        scope.update({key: value for key, value in before.items() if scope.get(key) is changes[key]})


async def pass_outside(app: ASGIApp, scope: Scope, receive: Receive, send: Send, call_for: Callable[[], Call]) -> None:
    """A request outside the API. It may still sign a user in for the API, so its cookies must reach each language."""

    async def sending(message: Message) -> None:
        if message["type"] == "http.response.start":
            raw = list(message.get("headers", ()))
            if b"set-cookie" in [name.lower() for name, _ in raw]:
                # A malformed Host is the app's own business.
                with suppress(Problem):
                    raw = h.encoded(deliver.with_public_cookies(call_for(), h.decoded(raw)))
            message = {**message, "headers": raw}
        await send(message)

    await app(scope, receive, sending)


def secrets_in(arrival: Arrival) -> list[str]:
    """The names of the headers that are meant for the gateway alone, and never reach the app."""
    return [name for name in ("authorization", PREVIEW) if arrival.asked.get(name) != h.get(arrival.onward, name)]


def _headers_without(names: Container[str], scope: Scope) -> list[tuple[bytes, bytes]]:
    return [header for header in scope["headers"] if header[0].decode("latin-1").lower() not in names]


async def without_headers(names: Container[str], app: ASGIApp, scope: Scope, receive: Receive, send: Send) -> None:
    """Middleware further out finds them again once the app has begun to answer."""

    async def sending(message: Message) -> None:
        restore.close()
        await send(message)

    with ExitStack() as restore:
        restore.enter_context(_changed(scope, {"headers": _headers_without(names, scope)}))
        await app(scope, receive, sending)


async def pass_websocket(app: ASGIApp, config: Config, scope: Scope, receive: Receive, send: Send) -> None:
    """The app gets it without the language's base, and without the secret of a gateway user."""
    changes = {}
    secrets = [PREVIEW]
    with suppress(Problem):
        arrival = arrive(config, scope)
        secrets = secrets_in(arrival)
        location = arrival.location
        if location and location.prefix and arrival.in_api and (location.language or location.site.default).enabled:
            changes = addressed(Request("GET", location.rest), scope)
            del changes["query_string"]
    if secrets:
        changes["headers"] = _headers_without(secrets, scope)
    with _changed(scope, changes):
        await app(scope, receive, send)


class PassThrough:
    """A request to the API. The app's messages go out as it sends them, with the API's headers added."""

    def __init__(self, call: Call, send: Send, account: Callable[[int], object], sent: float) -> None:
        self._call = call
        self._send = send
        self._account = account
        self._restore = ExitStack()
        self._sent = sent
        self._headers = _headers_for_app(call)
        self._has_answered = False
        self._copy: relay.Copy | None = None

    async def run(self, app: ASGIApp, scope: Scope, receive: Receive) -> None:
        changes = _changes(self._call, scope, self._headers)
        try:
            with self._restore:
                self._restore.enter_context(_changed(scope, changes))
                await app(scope, receive, self.sending)
        finally:
            if not self._has_answered:
                # It may have been applied all the same.
                await self._invalidate([])

    async def sending(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            self._restore.close()
            message = {**message, "headers": h.encoded(await self._started(message))}
        elif self._copy and message["type"] == "http.response.body":
            self._copy.add(message.get("body", b""))
            if not message.get("more_body"):
                self._copy.finish()
        await self._send(message)

    async def _started(self, message: Message) -> h.Headers:
        call = self._call
        status = message["status"]
        headers = h.decoded(message.get("headers", ()))
        self._has_answered = True
        if status < 400:
            await self._invalidate(headers)
        copy = relay.observe(call, Response(status, h.end_to_end(headers)), self._sent)
        self._copy = copy if copy and self._asks_as_the_gateway() and not message.get("trailers") else None
        self._account(status)
        is_read = call.request.method in ("GET", "HEAD")
        outcome = "fwd=method" if not is_read else "fwd=miss" if call.cache else "fwd=bypass"
        return deliver.with_api_headers(
            call, deliver.with_status(Response(status, call.links.headers(headers)), outcome).headers
        )

    def _asks_as_the_gateway(self) -> bool:
        """The cache's key stands for the headers that the gateway sends. The client's own may have said more."""
        onward = {*self._call.request.headers}
        return all(header in onward or header[0] in ("host", "connection") for header in self._headers)

    async def _invalidate(self, answered: h.Headers) -> None:
        """A write's own path, and those that its answer names (RFC 9111 section 4.4)."""
        call = self._call
        request = self._call.request
        if request.method in SAFE_METHODS:
            return
        affected = cache_tags.of_write(call.site, request.path, request.method)
        for url in (*h.values(answered, "location"), *h.values(answered, "content-location")):
            with suppress(ValueError):
                if path := call.links.inner_path(urljoin(call.links.upstream_path + request.path, url)):
                    affected |= cache_tags.of_write(call.site, path, "PUT")
        call.live.changed.add_path(request.path)
        await call.live.invalidate(affected)


def _changes(call: Call, scope: Scope, headers: h.Headers) -> dict[str, Any]:
    """Nothing, unless the request names a language or the configuration has headers for it."""
    request = call.request
    target = addressed(request, scope)
    # Some servers leave root_path out of the path.
    is_moved = scope["path"] not in (target["path"], unquote(request.path))
    changes = target if is_moved or call.links.kept else {}
    return changes if headers == call.lines else {**changes, "headers": h.encoded(headers)}


def _headers_for_app(call: Call) -> h.Headers:
    """The client's own, but for what chose the language and what the configuration puts in."""
    headers = selection.without_selectors(call.site, call.lines) if call.selector else call.lines
    for name in _MAY_BE_TAKEN_OUT:
        if h.get(headers, name) != h.get(call.request.headers, name):
            headers = h.without(headers, (name,)) + [header for header in call.request.headers if header[0] == name]
    return call.site.upstream_headers(headers, call.user)
