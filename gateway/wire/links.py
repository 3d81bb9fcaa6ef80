"""Turns the upstream's links into links to the gateway that keep the caller's language."""

import re
from collections.abc import Callable
from urllib.parse import urlsplit, urlunsplit

from msgspec import Struct

from gateway.wire import paths
from gateway.wire import query as q
from gateway.wire.forwarded import PublicAddress, bare_host
from gateway.wire.headers import Headers

_LINK = re.compile(r'<([^<>]*)>((?:[^<"]|"[^"]*")*)')
_REL = re.compile(r';\s*rel\s*=\s*(?:"([^"]*)"|([^\s;,]+))', re.IGNORECASE)
_NOT_IN_A_URL = re.compile(r'[<>"\x00-\x20\x7f]')
_PAGING_RELS = frozenset({"first", "prev", "previous", "next", "last"})
_URL_HEADERS = frozenset({"location", "content-location", "link"})


class Links(Struct):
    address: PublicAddress
    upstream_hosts: tuple[str, ...]
    upstream_path: str
    api_prefix: str
    site_path: str
    language_path: str
    kept: q.Query = ()
    """The parameters that the gateway took from the caller's query, such as the language."""
    is_endpoint: Callable[[str], bool] | None = None
    """Tells the path of a GraphQL endpoint, which may lie outside `api_prefix`."""

    def inner_path(self, url: str) -> str | None:
        """The path below the upstream's own that a link names, or None if it leads elsewhere."""
        try:
            parts = urlsplit(url)
        except ValueError:
            return None
        if parts.scheme not in ("", "http", "https"):
            return None
        if parts.netloc:
            host = bare_host(parts.netloc, parts.scheme or self.address.scheme)
            if host != self.address.host and host not in self.upstream_hosts:
                return None
        elif not parts.path.startswith("/"):
            return None
        path = parts.path or "/"
        # An app that does not know where it is mounted leaves that part out.
        return paths.below(path, self.upstream_path) or (path if self._is_in_api(path) else None)

    def _is_in_api(self, path: str) -> bool:
        return paths.below(path, self.api_prefix) is not None or bool(self.is_endpoint and self.is_endpoint(path))

    def public(self, url: str, restore: Callable[[q.Query], q.Query] | None = None) -> str:
        """`restore` undoes the gateway's own changes to the query of a paging link."""
        path = self.inner_path(url)
        if path is None and not url.startswith("?"):
            return url
        parts = urlsplit(url)
        query = q.parse(parts.query)
        in_api = path is None or self._is_in_api(path)
        if in_api:
            query = q.overridden(restore(query) if restore else query, self.kept)
        if path is not None:
            path = self.address.mount + (self.language_path if in_api else self.site_path) + path
        scheme, host = (self.address.scheme, self.address.host) if parts.netloc else ("", "")
        return urlunsplit((scheme, host, path or "", q.text(query), parts.fragment))

    def headers(self, headers: Headers, restore: Callable[[q.Query], q.Query] | None = None) -> Headers:
        return [self._header(*header, restore) if header[0] in _URL_HEADERS else header for header in headers]

    def _header(self, name: str, value: str, restore: Callable[[q.Query], q.Query] | None) -> tuple[str, str]:
        def link(match: re.Match[str]) -> str:
            paging = not _PAGING_RELS.isdisjoint(_rels(match[2]))
            return f"<{escaped(self.public(match[1], restore if paging else None))}>{match[2]}"

        return name, _LINK.sub(link, value) if name == "link" else self.public(value)


def escaped(url: str) -> str:
    """A URL that holds a caller's text, made unable to end its place in a Link header."""
    return _NOT_IN_A_URL.sub(lambda match: f"%{ord(match[0]):02X}", url)


def linked(value: str | None, rel: str) -> str | None:
    """The target with this relation in a Link header (RFC 8288)."""
    return next((match[1] for match in _LINK.finditer(value or "") if rel in _rels(match[2])), None)


def paging_rels(value: str) -> set[str]:
    return {rel for match in _LINK.finditer(value) for rel in _rels(match[2])} & _PAGING_RELS


def without_paging(value: str) -> list[str]:
    """The other links in a Link header."""
    return [match[0].rstrip(", ") for match in _LINK.finditer(value) if _PAGING_RELS.isdisjoint(_rels(match[2]))]


def _rels(parameters: str) -> list[str]:
    match = _REL.search(parameters)
    return (match[1] or match[2] or "").lower().split() if match else []
