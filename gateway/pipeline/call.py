"""All that the steps know about one client's request."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from time import monotonic
from typing import Any

from msgspec import Struct, field
from msgspec.structs import replace

from gateway.cache.directives import NO_DIRECTIVES, RequestDirectives
from gateway.cache.driver import Cache
from gateway.cache.entry import CacheEntry
from gateway.model.language import Language
from gateway.model.settings import Limits
from gateway.model.site import Route, Site
from gateway.model.users import User
from gateway.pipeline.trace import Trace
from gateway.pipeline.view import View
from gateway.runtime.scan_budget import Meter
from gateway.runtime.site import LiveSite
from gateway.upstream.client import Upstream
from gateway.wire import headers as h
from gateway.wire.forwarded import PublicAddress
from gateway.wire.headers import ByName, Headers
from gateway.wire.links import Links
from gateway.wire.messages import Request, Response
from gateway.wire.query import Query

_PLAIN = View()


class Call(Struct):
    live: LiveSite
    site: Site
    limits: Limits
    scope: Mapping[str, Any]
    address: PublicAddress
    lines: Headers
    """The headers as the client sent them."""
    asked: ByName
    """The same, by name."""
    request: Request
    """The request as the upstream is to get it."""
    links: Links
    language: Language
    in_api: bool = False
    is_graphql: bool = False
    selector: str = ""
    chosen_by: Query = ()
    """The query's parameters that name a language."""
    view: View = _PLAIN
    route: Route | None = None
    user: User | None = None
    previewer: User | None = None
    """The user whose token it has in `X-Locale-Preview`."""
    is_keyed: bool = False
    """Whether it has the credentials under `upstream.visitor`, perhaps among others."""
    visitor_key: str = ""
    """Set if it has exactly those. It is in every cache key, and keeps the visitor's entries apart."""
    provenance: bool = False
    alternates: bool = False
    cache: Cache | None = None
    """None where this request must neither read nor fill the cache."""
    directives: RequestDirectives = NO_DIRECTIVES
    parts: list[CacheEntry] = field(default_factory=list)
    """The upstream responses and cached results that the answer depends on so far."""
    began: float = field(default_factory=monotonic)
    """When the first part was asked for, on the monotonic clock."""
    degraded: bool = False
    get_override: str = ""
    """Set if the client has sent its query by POST: the header by which long ones go on in that way."""
    meter: Meter | None = None
    """Set in a scan."""
    trace: Trace | None = None

    @property
    def upstream(self) -> Upstream:
        return self.live.upstream

    @property
    def label(self) -> str:
        """For the log. The query stays out, since it may hold a key."""
        return f"{self.site.name} {self.language.code} {self.request.method} {self.request.path[:200]}"

    @property
    def variant(self) -> object:
        """The part of the cache key that the dialect, `_provenance` and `_alternates` add."""
        chosen_by = [param.value for param in self.chosen_by] if self.view.finish else None
        return self.provenance, self.alternates, self.view.key, chosen_by

    @property
    def has_links(self) -> bool:
        """Whether its answer depends on the addresses of pages."""
        return self.site.website is not None and bool(self.language.chain or self.alternates)

    @property
    def shows_drafts(self) -> bool:
        return self.view.drafts or self.previewer is not None

    def with_drafts(self, codes: Sequence[str]) -> list[str]:
        """Those of the languages whose drafts it shows."""
        edits = self.previewer.edits if self.previewer else ()
        return [code for code in codes if self.view.drafts or code in edits]

    def credentials(self, headers: Headers) -> frozenset[str]:
        """The names of the headers that make a request on this call's behalf personal. The visitor's own do not."""
        if self.cache is None:
            return frozenset()
        keys = self.cache.keys
        found = keys.credentials(headers)
        if not (found and self.visitor_key):
            return found
        # A source of translations may send credentials of its own.
        own = self.request.headers
        is_same_token = h.get(headers, "authorization") == h.get(own, "authorization")
        return frozenset() if is_same_token and keys.cookies(headers) == keys.cookies(own) else found

    def fork(self, **changes: Any) -> Call:
        """A call for making something that is cached on its own."""
        return replace(self, **{"parts": [], "began": monotonic(), "degraded": False, **changes})

    def but(self, **changes: Any) -> Call:
        """A call that differs in these, and whose parts count as this one's."""
        return replace(self, **changes)

    async def send(self, request: Request) -> Response:
        return await self.upstream.send(request, self.scope)
