"""Which site a request is for, and in which language."""

from collections.abc import Sequence
from urllib.parse import unquote

from msgspec import Struct

from gateway.model.language import Language
from gateway.model.matching import nearest, negotiate
from gateway.model.site import Site
from gateway.wire import cookies, paths
from gateway.wire import headers as h
from gateway.wire.forwarded import hostname
from gateway.wire.query import Query


class Location(Struct, frozen=True):
    site: Site
    language: Language | None
    """The language whose own prefix or host the URL carries."""
    prefix: str
    rest: str

    @property
    def enabled_language(self) -> Language:
        """The URL's language if it is enabled, else the default."""
        return self.language if self.language and self.language.enabled else self.site.default


class LanguageChoice(Struct, frozen=True):
    language: Language
    selector: str = ""
    """The entry of `select` that decided, if any did."""


def locate(sites: Sequence[Site], host: str, path: str, asked: h.ByName) -> Location | None:
    """Matching headers count most, then a matching host, then the longest base."""
    best: Location | None = None
    best_score = (-1, 0, 0, False, False)
    alone = len(sites) == 1
    for site in sites:
        if site.match_headers and any(asked.get(name) != value for name, value in site.match_headers.items()):
            continue
        for language, wanted, prefix in site.bases:
            rest = paths.below(path, prefix)
            as_written = rest is not None
            if rest is None and language:
                rest = _below_in_any_case(path, prefix, "" if language.host else site.path)
            if rest is None:
                continue
            named = bool(wanted) and wanted in (host, hostname(host))
            if named or not wanted or (alone and not (language and language.host)):
                exactness = 2 if wanted == host else int(named)
                is_offered = language is not None and language.enabled
                score = (len(site.match_headers), exactness, len(prefix), as_written, is_offered)
                if score > best_score:
                    best = Location(site, language, prefix, rest)
                    best_score = score
        if best is None and alone:
            best = Location(site, None, "", path)
    return best


def _below_in_any_case(path: str, prefix: str, site_path: str) -> str | None:
    """A language's tag means the same in any case. The site's own part of the base does not."""
    if path[: len(prefix)].lower() != prefix.lower() or not path.startswith(site_path):
        return None
    return paths.below(path, path[: len(prefix)])


def without_selectors(site: Site, headers: h.Headers) -> h.Headers:
    """The headers as they are for the default language."""
    headers = h.without(headers, ("accept-language", *site.selectors.headers))
    if site.selectors.cookies:
        headers = cookies.without(headers, site.selectors.cookies.__contains__)
    return [*headers, ("accept-language", site.default.tag)]


def selectors_in(site: Site, query: Query) -> Query:
    names = site.selectors.params
    return tuple([param for param in query if param.root in names]) if names else ()


def choose(
    site: Site, in_url: Language | None, headers: h.Headers, query: Query, users: Language | None
) -> LanguageChoice:
    for selector in site.select:
        if selector == "path":
            language = in_url
        elif selector == "user":
            language = users
        elif selector == "accept-language":
            accepted = h.get(headers, selector)
            language = negotiate(accepted, site.offered) if accepted else None
        elif selector.startswith("cookie:"):
            # A browser keeps sending an outdated one, so an unknown language is no error.
            value = next((value for name, value in h.cookies(headers) if name == selector[7:]), "")
            language = nearest(unquote(value.strip('"')), site.offered) if value else None
        else:
            if selector.startswith("query:"):
                given = [param.value for param in query if param.root == selector[6:]]
            else:
                given = h.values(headers, selector.removeprefix("header:").lower())
            given = given and [value.strip(" \t") for value in given]
            language = site.dialect.language(site, selector, given) if any(given) else None
        if language is not None:
            return LanguageChoice(language, selector)
    return LanguageChoice(site.default)


def link_prefix(location: Location, choice: LanguageChoice) -> str:
    """The base for links. It names the language where a path can, so a link works without the caller's headers."""
    site = location.site
    language = choice.language
    if choice.selector in ("", "path") or language is location.language:
        return location.prefix
    here = location.language.host if location.language else ""
    if "path" in site.select and language.host == here and not choice.selector.startswith("query:"):
        return language.path
    return location.prefix
