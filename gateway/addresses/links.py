"""Tells which links lead to pages of the website, and writes them for a language."""

import re
from typing import NamedTuple

from gateway.addresses.page_paths import PagePath
from gateway.model.site import Site
from gateway.model.website import WebRoot, Website
from gateway.wire import paths
from gateway.wire.forwarded import bare_host

_LINK = re.compile(r"(?:(?:(https?):)?//([^/?#@\\\s]+))?(/[^?#]*)?(?:\?([^#]*))?(#.*)?", re.IGNORECASE | re.DOTALL)
_FILE = re.compile(r"\.(?!(?:s?html?|php|aspx?|jsp)$)(?:[a-z][a-z0-9]{1,4}|7z|3gp)$", re.IGNORECASE)
_DOTS = re.compile(r"/(?:\.|%2e){1,2}(?:/|$)|^/[/\\]", re.IGNORECASE)


class SiteLink(NamedTuple):
    """A link to somewhere under one language's website."""

    root: WebRoot
    page: PagePath
    """With the link's query."""
    fragment: str
    """With its `#`."""
    is_from_root: bool
    """Whether it names no host."""

    def under(self, root: WebRoot, page: PagePath) -> str:
        """A link from the root stays one on the same host."""
        origin = "" if self.is_from_root and root.host == self.root.host else root.origin
        return origin + root.path + page.text + self.fragment


def site_link(website: Website, link: str) -> SiteLink | None:
    """Of several languages' websites, the one with the longest path counts. None for any other link."""
    parts = _LINK.fullmatch(link.strip())
    if parts is None or not (parts[2] or parts[3]):
        return None
    scheme, host, path, query, fragment = (part or "" for part in parts.groups())
    if _DOTS.search(path):
        return None
    on_host = bare_host(host, scheme.lower() or website.original.scheme) if host else website.original.host
    roots = (root for root in website.roots.values() if root.host == on_host and paths.below(path or "/", root.path))
    root = max(roots, key=lambda root: len(root.path), default=None)
    if root is None:
        return None
    page = PagePath.of(paths.below(path or "/", root.path) or "/")._replace(query=query)
    return SiteLink(root, page, fragment, not host)


def is_kept(website: Website, link: SiteLink) -> bool:
    path = link.root.path + link.page.path
    return any(paths.below(path, kept) for kept in website.kept)


def is_no_page(site: Site, link: SiteLink, api_path: str) -> bool:
    """Whether it leads to a file or to the API. `api_path` is what the upstream's URL has before a resource's path."""
    path = link.root.path + link.page.path
    inner = paths.below(path, api_path)
    if _FILE.search(path) or paths.below(path, "/_gateway"):
        return True
    if inner is None:
        return False
    if api_path or site.api_prefix:
        return paths.below(inner, site.api_prefix) is not None
    # The API takes all paths, so its own can be told from pages only on its own host.
    return site.route(inner) is not None and f"//{link.root.host}/" in f"{site.upstream.url or link.root.origin}/"
