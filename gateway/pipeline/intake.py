"""From an ASGI scope to a call: the address, the site, the language, and the request for the upstream."""

from collections.abc import Mapping
from functools import cache
from typing import Any
from urllib.parse import quote, unquote

from msgspec import Struct

from gateway.cache.directives import request_directives
from gateway.cache.keys import Keys
from gateway.cache.visitors import is_visitor
from gateway.model.config import Config
from gateway.model.settings import CacheSettings
from gateway.model.users import PREVIEW, User, digest_of
from gateway.pipeline import selection
from gateway.pipeline.call import Call
from gateway.pipeline.selection import Location
from gateway.runtime.runtime import Runtime
from gateway.wire import cors, forwarded, paths
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.links import Links
from gateway.wire.memo import remembering
from gateway.wire.messages import Request

OWN_PREFIX = "/_gateway"
PROVENANCE = "_provenance"
_ALTERNATES = "_alternates"
_HTTP_SCHEMES = {"ws": "http", "wss": "https"}
_PRINTABLE = "".join(map(chr, range(0x21, 0x7F)))


class Arrival(Struct, frozen=True):
    scope: Mapping[str, Any]
    lines: h.Headers
    asked: h.ByName
    onward: h.Headers
    address: forwarded.PublicAddress
    path: str
    """Below the mount point."""
    location: Location | None
    own_path: str | None
    """The rest of a path under /_gateway."""
    credential: bytes | None
    """The digest of a gateway user's credential, of whichever site."""

    @property
    def user(self) -> User | None:
        return self.location.site.users.get(self.credential) if self.location and self.credential else None

    @property
    def preview_digest(self) -> bytes | None:
        """Of the token in `X-Locale-Preview`, which counts only in the API. An empty one is none."""
        token = self.asked.get(PREVIEW)
        return digest_of(f"Bearer {token}") if token and self.in_api else None

    @property
    def in_api(self) -> bool:
        location = self.location if self.own_path is None else None
        if not (location and location.site.enabled):
            return False
        graphql = location.site.graphql
        return bool(paths.below(location.rest, location.site.api_prefix) or (graphql and graphql.serves(location.rest)))


def peer_of(scope: Mapping[str, Any]) -> str:
    client = scope.get("client")
    return str(client[0]) if client else ""


def is_signed_in(scope: Mapping[str, Any]) -> bool:
    """Whether middleware outside the gateway has identified the caller, maybe by something other than headers."""
    user = scope.get("user")
    return user is not None and bool(getattr(user, "is_authenticated", True))


def arrive(config: Config, scope: Mapping[str, Any], lines: h.Headers | None = None) -> Arrival:
    """`lines` are the scope's headers, where the caller has decoded them already."""
    lines = h.decoded(scope["headers"]) if lines is None else lines
    asked = h.by_name(lines)
    if len(asked) < len(lines) and "cookie" in asked:
        lines = h.with_one_cookie_line(lines)
        asked = h.by_name(lines)
    root = paths.encoded(scope.get("root_path", "").rstrip("/"))
    raw = scope.get("raw_path")
    # Middleware further out may have rewritten `path` alone.
    path = _ascii(raw.partition(b"?")[0]) if raw else ""
    if path != scope["path"] and unquote(path) != scope["path"]:
        path = paths.encoded(scope["path"].replace("%", "%25"))
    path = paths.normalized((paths.below(path, root) or path) if root else path)

    server = scope.get("server")
    host = asked.get("host") or (f"{server[0]}:{server[1]}" if server and server[1] else "localhost")
    peer = peer_of(scope)
    trusted = bool(config.trusted_proxies) and forwarded.is_trusted(peer, config.trusted_proxies)
    direct = forwarded.PublicAddress(_HTTP_SCHEMES.get(scheme := scope.get("scheme", "http"), scheme), host, root)
    onward = h.without(lines, _not_passed_on(asked.get("connection", "")))
    address, onward = forwarded.resolve(onward, direct, peer, trusted)
    location = selection.locate(config.sites, address.host, path, asked)

    credential = None
    offered = h.values(lines, "authorization") if config.credentials and "authorization" in asked else []
    for value in offered:
        if (digest := digest_of(value)) in config.credentials:
            # Several would make one request as good as many guesses.
            credential = digest if len(offered) == 1 else None
            onward = h.without(onward, ("authorization",))
    own_path = _own_path(path, location) if OWN_PREFIX in path else None
    if own_path and len(config.sites) > 1:
        location = _own_location(config, scope, location, credential)
    return Arrival(scope, lines, asked, onward, address, path, location, own_path[1:] if own_path else None, credential)


@remembering
def _not_passed_on(connection: str) -> frozenset[str]:
    return h.hop_by_hop(connection) | {"host", "expect", PREVIEW}


def _own_path(path: str, location: Location | None) -> str | None:
    return paths.below(path, OWN_PREFIX) or (paths.below(path, location.site.path + OWN_PREFIX) if location else None)


def _own_location(
    config: Config, scope: Mapping[str, Any], found: Location | None, credential: bytes | None
) -> Location:
    """Operators often call by an internal address, which tells no site. Then `?site=` or their user does."""
    name = q.last(q.parse(_ascii(scope.get("query_string", b""))), "site")
    named = (site for site in config.sites if site.name == name)
    theirs = (site for site in config.sites if credential in site.users)
    site = next(named, None) or (found.site if found else next(theirs, config.sites[0]))
    return found if found and found.site is site else Location(site, None, "", "/")


def open_call(runtime: Runtime, arrival: Arrival, location: Location) -> Call:
    """The call as it is before a language is chosen, which can fail."""
    scope = arrival.scope
    site = location.site
    live = runtime.sites[site.name]
    in_api = arrival.in_api
    site_path = site.path if site.path and paths.below(arrival.path, site.path) else ""
    path = location.rest if in_api else paths.below(arrival.path, site_path) or "/"
    user = arrival.user
    headers = site.upstream_headers(arrival.onward, user)
    call = Call(
        live=live,
        site=site,
        limits=live.limits,
        scope=scope,
        address=arrival.address,
        lines=arrival.lines,
        asked=arrival.asked,
        request=Request(scope["method"], path, q.parse(_ascii(scope.get("query_string", b""))), headers),
        links=Links(
            arrival.address,
            live.upstream_hosts,
            live.base_path(scope),
            site.api_prefix,
            site_path,
            location.prefix,
        ),
        language=location.enabled_language,
        in_api=in_api,
        user=user,
        cache=None if user or is_signed_in(scope) else runtime.cache,
        directives=request_directives(arrival.asked.get("cache-control")),
    )
    if PREVIEW in arrival.asked and (digest := arrival.preview_digest):
        call.previewer = site.users.get(digest)
        call.cache = None
    if in_api and site.graphql:
        call.is_graphql = site.graphql.serves(path) and not (site.graphql.is_above(path) and site.written_route(path))
        call.links.is_endpoint = site.graphql.serves
    if not in_api and site.visitor:
        _recognize_visitor(call)
    return call


def choose_language(call: Call, location: Location) -> None:
    """Also takes the selectors out of the request, so that one base response serves all languages."""
    site = call.site
    request = call.request
    kept = selection.selectors_in(site, request.query)
    choice = selection.choose(site, location.language, call.lines, kept, call.user.language if call.user else None)
    call.language = choice.language
    call.selector = choice.selector
    call.chosen_by = kept
    if (provenance := q.last(request.query, PROVENANCE)) is not None:
        call.provenance = provenance not in ("0", "false")
        kept += (q.param(PROVENANCE, provenance),)
    if site.website and (alternates := q.last(request.query, _ALTERNATES)) is not None and site.route(request.path):
        call.alternates = alternates not in ("0", "false")
        kept += (q.param(_ALTERNATES, alternates),)
    if kept:
        request.query = q.without(request.query, {param.name for param in kept})
    request.headers = selection.without_selectors(site, request.headers)
    if cors.is_preflight(request):
        request.headers = cors.not_asking_for(request.headers, (*site.selectors.headers, PREVIEW))
    call.links.kept = kept
    call.links.language_path = selection.link_prefix(location, choice)
    call.route = None if call.is_graphql else site.route(request.path)
    if site.visitor:
        _recognize_visitor(call)


def is_from_visitor(call: Call) -> bool:
    """Ask it once the language is chosen, since a cookie that names a language is no credential."""
    if call.user or is_signed_in(call.scope):
        return False
    return is_visitor(call.site, call.request, call.cache.keys if call.cache else _default_keys())


def _recognize_visitor(call: Call) -> None:
    visitor = call.site.visitor
    call.is_keyed = visitor.is_carried_by(call.request.headers, call.request.query)
    if call.is_keyed and is_from_visitor(call):
        call.visitor_key = visitor.fingerprint


@cache
def _default_keys() -> Keys:
    return Keys(CacheSettings())


def _ascii(raw: bytes) -> str:
    return raw.decode() if raw.isascii() else quote(raw, safe=_PRINTABLE)
