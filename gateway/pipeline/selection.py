"""Which site a request is for, and in which language."""

from collections.abc import Sequence
from typing import NamedTuple

from gateway.model.language import Language
from gateway.model.matching import negotiate
from gateway.model.site import Site
from gateway.wire import headers as h
from gateway.wire import paths
from gateway.wire.forwarded import hostname
from gateway.wire.query import Query


class Location(NamedTuple):
    site: Site
    language: Language | None
    """The language whose own prefix or host the URL carries."""
    prefix: str
    rest: str

    @property
    def enabled_language(self) -> Language:
        """The URL's language if it is enabled, else the default."""
        return self.language if self.language and self.language.enabled else self.site.default


class Choice(NamedTuple):
    language: Language
    selector: str = ""
    """The entry of `select` that decided, if any did."""


def locate(sites: Sequence[Site], host: str, path: str, headers: h.Headers) -> Location | None:
    """Matching headers count most, then a matching host, then the longest base."""
    best: Location | None = None
    best_score = (-1, 0, 0, False)
    alone = len(sites) == 1
    for site in sites:
        if any(h.get(headers, name) != value for name, value in site.match_headers.items()):
            continue
        bases: list[tuple[Language | None, str, str]] = [(None, site.host, site.path)]
        if site.enabled and "path" in site.select:
            own = (language for language in site.languages if language.host or language.path != site.path)
            bases += [(language, language.host or site.host, language.path) for language in own]
        for language, wanted, prefix in bases:
            if (rest := paths.below(path, prefix)) is None:
                continue
            named = bool(wanted) and wanted in (host, hostname(host))
            if named or not wanted or (alone and not (language and language.host)):
                exactness = 2 if wanted == host else int(named)
                score = (len(site.match_headers), exactness, len(prefix), language is not None and language.enabled)
                if score > best_score:
                    best, best_score = Location(site, language, prefix, rest), score
        if best is None and alone:
            best = Location(site, None, "", path)
    return best


def selectors_in(site: Site, query: Query) -> Query:
    names = [selector[6:] for selector in site.select if selector.startswith("query:")]
    return tuple(param for param in query if param.root in names) if names else ()


def choose(site: Site, in_url: Language | None, headers: h.Headers, query: Query, users: Language | None) -> Choice:
    for selector in site.select:
        if selector == "path":
            language = in_url
        elif selector == "user":
            language = users
        elif selector == "accept-language":
            accepted = h.get(headers, selector)
            language = negotiate(accepted, site.offered) if accepted else None
        else:
            if selector == "x-locale":
                given = h.values(headers, selector)
            else:
                given = [param.value for param in query if param.root == selector[6:]]
            given = [value.strip(" \t") for value in given]
            language = site.dialect.language(site, selector, given) if any(given) else None
        if language is not None:
            return Choice(language, selector)
    return Choice(site.default)


def link_prefix(location: Location, choice: Choice) -> str:
    """The base for links. It names the language where a path can, so a link works without the caller's headers."""
    site, language = location.site, choice.language
    if choice.selector in ("", "path") or language is location.language:
        return location.prefix
    here = location.language.host if location.language else ""
    if "path" in site.select and language.host == here and not choice.selector.startswith("query:"):
        return language.path
    return location.prefix
