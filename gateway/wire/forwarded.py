"""Who is calling, and under which address they reached the gateway."""

import re
from collections.abc import Sequence
from functools import lru_cache
from ipaddress import IPv4Network, IPv6Network, ip_address
from typing import NamedTuple

from gateway.wire import headers as h
from gateway.wire.errors import Problem

Network = IPv4Network | IPv6Network

_HOST = re.compile(r"(?:[a-z0-9._~-]{1,253}|\[[0-9a-f:.]{2,45}\])(?::\d{0,5})?")
_PREFIX = re.compile(r"(?:/[\w.~%-]+)*", re.ASCII)
# CGI-style servers read X_Forwarded_Host as X-Forwarded-Host.
_CLAIMS = (
    "forwarded",
    *("x-forwarded-", "x-forwarded_", "x_forwarded-", "x_forwarded_"),
    *("x-real-ip", "x-real_ip", "x_real-ip", "x_real_ip"),
)
"""How the names of the headers start that only a trusted proxy may send."""


class PublicAddress(NamedTuple):
    """`mount` is the path in front of everything that the gateway serves."""

    scheme: str
    host: str
    mount: str = ""

    @property
    def origin(self) -> str:
        return f"{self.scheme}://{self.host}"


def bare_host(host: str, scheme: str) -> str:
    """Lower-cased, and without the scheme's default port."""
    return host.lower().removesuffix(":443" if scheme == "https" else ":80")


def hostname(host: str) -> str:
    return host if host.endswith("]") else host.rsplit(":", 1)[0]


def without_root_dot(host: str) -> str:
    """`api.example.com.` is a name for DNS only. Certificates and links have it without the last dot."""
    return host.replace(".:", ":").removesuffix(".")


@lru_cache(maxsize=1024)
def is_trusted(peer: str, proxies: Sequence[Network]) -> bool:
    try:
        address = ip_address(peer.removeprefix("::ffff:"))
    except ValueError:
        return False
    return any(address in network for network in proxies)


def resolve(headers: h.Headers, direct: PublicAddress, peer: str, trusted: bool) -> tuple[PublicAddress, h.Headers]:
    """The public address, and the headers with X-Forwarded-* that the upstream can believe."""
    scheme, host, mount = direct
    chain = peer
    if trusted:
        scheme = _first(headers, "x-forwarded-proto").lower() or scheme
        host = _first(headers, "x-forwarded-host") or host
        prefix = _first(headers, "x-forwarded-prefix").rstrip("/")
        if scheme not in ("http", "https") or not _PREFIX.fullmatch(prefix):
            raise Problem(400, "X-Forwarded-Proto or X-Forwarded-Prefix is malformed.")
        mount = prefix + mount
        chain = ", ".join([*h.values(headers, "x-forwarded-for"), peer])
        kept = h.without(headers, ("x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-forwarded-prefix"))
    else:
        kept = [header for header in headers if not header[0].startswith(_CLAIMS)]
    host = bare_host(host, scheme)
    if not _HOST.fullmatch(host):
        raise Problem(400, "The Host header is not a host name.")
    if chain:
        kept.append(("x-forwarded-for", chain))
    kept += [("x-forwarded-host", host), ("x-forwarded-proto", scheme)]
    return PublicAddress(scheme, host, mount), kept


def client_of(onward: h.Headers, proxies: Sequence[Network]) -> str:
    """The nearest address that is no trusted proxy's, from the headers that `resolve` returned."""
    chain = h.tokens(h.get(onward, "x-forwarded-for")) or ["an unknown address"]
    return next((address for address in reversed(chain) if not is_trusted(address[:64], proxies)), chain[0])[:64]


def _first(headers: h.Headers, name: str) -> str:
    return (h.get(headers, name) or "").partition(",")[0].strip()
