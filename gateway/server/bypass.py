"""Spares the wrapped app's own routes the gateway's intake, where nothing in a request concerns the gateway."""

import re
from collections.abc import Awaitable
from contextlib import suppress
from functools import lru_cache, partial
from time import monotonic, time

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gateway.model.site import Site
from gateway.model.users import PREVIEW, digest_of
from gateway.pipeline import deliver, relay
from gateway.pipeline.call import Call
from gateway.pipeline.intake import OWN_PREFIX, PROVENANCE, arrive, choose_language, is_signed_in, open_call
from gateway.pipeline.interceptor import Interceptor
from gateway.runtime.runtime import Runtime
from gateway.server.accounting import account
from gateway.server.pass_through import PassThrough, pass_outside
from gateway.telemetry.accesslog import Served
from gateway.wire import headers as h
from gateway.wire import paths
from gateway.wire.errors import Problem
from gateway.wire.messages import Response

_MATTER_IN_A_REQUEST = ("cache-control", "upgrade", "content-length", "transfer-encoding")
_MATTER_IN_AN_ANSWER = frozenset(
    b"set-cookie location content-location link vary content-language cache-control expires etag".split()
)
_PREVIEW = PREVIEW.encode()
_MAY_BE_RESPELLED = re.compile(r"/\.|[^!-$&-~]")


class Bypass:
    """It only tells such requests apart. Any other takes the general way, and so does an answer that needs work."""

    def __init__(self, runtime: Runtime, app: ASGIApp) -> None:
        site, *others = runtime.config.sites
        self.runtime = runtime
        self._site = site
        self._app = app
        self._knows_site = not (others or site.match_headers or site.path or any(x.host for x in site.bases[1:]))
        self._knows_api = site.enabled and not (
            site.cors or site.upstream.headers or site.visitor or isinstance(site.dialect, Interceptor)
        )
        self._own_paths = (OWN_PREFIX, *(base.path.lower() for base in site.bases[1:]))
        # A header that can choose the language is in Vary.
        self._headers = {name.lower().encode() for name in (*site.vary, *_MATTER_IN_A_REQUEST)}
        self._params = re.compile("|".join(map(re.escape, (*site.selectors.params, PROVENANCE, "%"))).encode())
        self._added = {outcome: _added_headers(site, outcome) for outcome in ("fwd=miss", "fwd=bypass")}
        self._served = lru_cache(lambda status: Served(site.name, "", site.default.code, "GET", status, "bypass"))

    def way(self, scope: Scope) -> ASGIApp | None:
        """What answers the request, or None if it must take the general way."""
        path = scope["path"]
        if not self._knows_site or scope.get("root_path") or _MAY_BE_RESPELLED.search(path):
            return None
        if path.lower().startswith(self._own_paths) or self._may_name_a_user(scope):
            return None
        if self._site.graphql and self._site.graphql.serves(path):
            return None
        if paths.below(path, self._site.api_prefix) is None:
            return self._pass_outside
        return self._read if self._is_plain_read(scope, path) else None

    def _may_name_a_user(self, scope: Scope) -> bool:
        """A password may also be a wrong guess at one."""
        credentials = self.runtime.config.credentials
        for name, value in scope["headers"] if credentials else ():
            if name == _PREVIEW:
                return True
            if name == b"authorization" and (
                value[:6].lower() != b"bearer" or digest_of(value.decode("latin-1")) in credentials
            ):
                return True
        return False

    def _is_plain_read(self, scope: Scope, path: str) -> bool:
        """In the default language, of no resource, and at a path whose answers the cache has had no use for."""
        site = self._site
        cache = self.runtime.cache
        if not self._knows_api or scope["method"] != "GET" or site.route(path):
            return False
        for name, _ in scope["headers"]:
            if name in self._headers:
                return False
        if (query := scope.get("query_string")) and self._params.search(query):
            return False
        return not (cache and cache.storable_paths.get(relay.place_of(site, path)))

    def _pass_outside(self, scope: Scope, receive: Receive, send: Send) -> Awaitable[None]:
        return pass_outside(self._app, scope, receive, send, partial(self._call, dict(scope)))

    async def _read(self, scope: Scope, receive: Receive, send: Send) -> None:
        # The app may change its scope.
        asked = dict(scope)
        began = time()
        began_steadily = monotonic()
        onward = send

        def count(status: int) -> None:
            account(self.runtime, asked, self._served(status), began, None)

        async def sending(message: Message) -> None:
            nonlocal onward
            if message["type"] == "http.response.start":
                headers = list(message.get("headers", ()))
                if _MATTER_IN_AN_ANSWER.isdisjoint([name.lower() for name, _ in headers]):
                    is_cached = self.runtime.cache and not is_signed_in(asked)
                    message = {**message, "headers": headers + self._added["fwd=miss" if is_cached else "fwd=bypass"]}
                    count(message["status"])
                else:
                    # A malformed Host is the app's own business.
                    with suppress(Problem):
                        onward = PassThrough(self._call(asked, began_steadily), send, count, began).sending
            await onward(message)

        await self._app(scope, receive, sending)

    def _call(self, scope: Scope, began: float = 0) -> Call:
        arrival = arrive(self.runtime.config, scope)
        assert arrival.location is not None
        call = open_call(self.runtime, arrival, arrival.location)
        call.began = began
        if call.in_api:
            choose_language(call, arrival.location)
        return call


def _added_headers(site: Site, outcome: str) -> list[tuple[bytes, bytes]]:
    return h.encoded(deliver.with_language(deliver.with_status(Response(0), outcome).headers, site, site.default))
