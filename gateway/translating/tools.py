"""Calls that the gateway makes on its own behalf, for commands and the admin page."""

from collections.abc import Mapping
from typing import Any

from gateway.model.users import User
from gateway.pipeline.call import Call
from gateway.runtime.runtime import SiteRuntime
from gateway.wire import headers as h
from gateway.wire.forwarded import Address
from gateway.wire.links import Links
from gateway.wire.messages import Request


def tool_call(host: SiteRuntime, scope: Mapping[str, Any], user: User | None = None) -> Call:
    """It reads originals with `toolHeaders`, past the cache."""
    site = host.site
    address = Address(site.scheme or "http", site.host or "localhost")
    headers = [
        ("accept", "application/json, */*;q=0.8"),
        ("accept-language", site.default.tag),
        ("user-agent", "locale-gateway"),
    ]
    for more in (site.match_headers, site.upstream.headers, site.upstream.tool_headers):
        headers = h.overridden(headers, list(more.items()))
    if user:
        headers = h.overridden(headers, user.upstream_headers)
    return Call(
        host=host,
        site=site,
        scope=scope,
        address=address,
        asked=[("accept-encoding", "gzip")],
        request=Request("GET", "/", (), headers),
        links=Links(address, host.upstream_hosts, host.base_path(scope), site.api_prefix, "", ""),
        language=site.default,
        user=user,
    )
