"""Finds each resource's slug and page, and the website that the pages are on."""

import re
from collections import Counter
from collections.abc import Sequence, Set
from typing import NamedTuple
from urllib.parse import urlsplit

from gateway.addresses.page_paths import PagePath
from gateway.cli.onboarding.finding import Addresses, FoundResource
from gateway.cli.onboarding.products import Product
from gateway.cli.onboarding.prose import words_in
from gateway.cli.onboarding.slugs import obstacle, own_paths, slug_field, title_field
from gateway.model.field_path import FieldPath, dig
from gateway.wire import paths

MANUAL = "docs/going-live.md"
_PAGE_WORDS = frozenset("url uri link permalink href html web page public canonical absolute full og".split())
_ID_WORDS = frozenset({"id", "guid", "uid", "uuid"})
_PAGE = re.compile(r"(https?://[a-z0-9.-]+(?::\d+)?)(/[^#\s]*)", re.IGNORECASE)
_NO_PAGE_ENDING = re.compile(r"\.(?!(?:s?html?|php|aspx?|jsp)$)[a-z]+$")
_API_SEGMENT = re.compile(r"api|jsonapi|rest|v\d+")


class FoundWebsite(NamedTuple):
    origin: str
    path: str
    """Without a closing slash."""
    kept: list[str]

    @property
    def url(self) -> str:
        return f"{self.origin}{self.path}/"


def find_addresses(
    findings: Sequence[FoundResource], product: Product, api_origin: str, *, is_in_process: bool
) -> FoundWebsite | None:
    """Sets each finding's `addresses`. An app that runs in this process spells its own origin as no visitor does."""
    for finding in findings:
        found = product.addresses_of(finding) or _proved(finding, findings, api_origin)
        finding.addresses = found if finding.list_path else Addresses(links=found.links if finding.has_paths else ())
    pages = [page for finding in findings for page in _pages_of(finding)]
    origins = Counter(origin for origin, _ in pages if not (is_in_process and origin == api_origin))
    origin = next((origin for origin, _ in origins.most_common(1)), None)
    for finding in findings:
        own = {one for one, _ in _pages_of(finding)}
        if origin is None or (own and origin not in own):
            finding.addresses = finding.addresses._replace(url=None, links=())
    if origin is None:
        return None
    on_it = [path for one, path in pages if one == origin]
    urls = {_bare(origin + path) for path in on_it if path != "/"}
    for finding in findings:
        finding.addresses = _with_links_to(finding, urls)
    home = product.website_path(findings)
    home = home if all(paths.below(path, home) for path in on_it) else ""
    kept = (home + path for path in product.kept_links)
    return FoundWebsite(origin, home, [x for x in kept if not any(paths.below(path, x.rstrip("/")) for path in on_it)])


def advice(website: FoundWebsite | None, findings: Sequence[FoundResource], product: Product) -> str:
    """What the file says of addresses, or what to add to it."""
    if website:
        return f"Links to {website.url} stay in their language. For a front end, see {MANUAL}."
    keys = "`website`, and `url` for each resource with pages"
    if product.has_own_slugs or not any(finding.addresses.slug for finding in findings):
        keys += ", with `slug` and `slugFrom` if the gateway is to make slugs"
    return f"For links that stay in their language, hreflang and a sitemap, add {keys}; see {MANUAL}."


def _proved(finding: FoundResource, findings: Sequence[FoundResource], api_origin: str) -> Addresses:
    slug = slug_field(finding)
    if slug is None:
        return Addresses()
    found = _with_pages(finding, slug, api_origin)
    if reason := obstacle(finding, slug, findings):
        return found._replace(doubt=f"{slug} stays untranslated, since {reason}; see {MANUAL}")
    if title := title_field(finding, slug):
        return found._replace(slug=slug, slug_from=title)
    if finding.fields and "slug" in words_in(slug):
        return found._replace(doubt=f"to translate {slug}, add `slug` and `slugFrom`; see {MANUAL}")
    return found


def _with_pages(finding: FoundResource, slug: str, api_origin: str) -> Addresses:
    """The first field that holds the records' pages is their `url`. Others on its origin are `links`."""
    names = own_paths(list(finding.samples.values()))
    names = [name for name in names if name not in (finding.id_field, finding.path_id, *finding.fields)]
    origins = {name: origin for name in names if (origin := _origin_of_pages(finding, name, slug, api_origin))}
    if not origins:
        return Addresses()
    url, *others = origins
    return Addresses(url=url, links=tuple(name for name in others if origins[name] == origins[url]))


def _origin_of_pages(finding: FoundResource, name: str, slug: str, api_origin: str) -> str | None:
    """The one origin of a field whose URLs each end in their record's slug, and lead to no file and to no API."""
    if not _PAGE_WORDS.issuperset(words_in(name.rpartition(".")[2])):
        return None
    origins = set()
    for record in finding.samples.values():
        value = dig(record, name)
        if not value:
            continue
        parts = _PAGE.fullmatch(str(value))
        if parts is None or not _ends_in(PagePath.of(parts[2]), dig(record, slug)):
            return None
        if _is_of_api(finding, str(value), api_origin):
            return None
        origins.add(parts[1].lower())
    return origins.pop() if len(origins) == 1 else None


def _ends_in(path: PagePath, slug: str) -> bool:
    found = path.place_of(slug)
    return found is not None and found[0] == len(path.steps) - 1 and not _NO_PAGE_ENDING.search(found[1].after)


def _is_of_api(finding: FoundResource, url: str, api_origin: str) -> bool:
    """Behind a proxy, an API may spell its own URLs with another origin."""
    stem = (finding.list_path or "").removesuffix(".json").rstrip("/")
    if not paths.below(urlsplit(url).path, stem):
        return False
    return url.lower().startswith(f"{api_origin}/") or any(map(_API_SEGMENT.fullmatch, stem.split("/")))


def _with_links_to(finding: FoundResource, urls: Set[str]) -> Addresses:
    """Adds the fields in which some sample has one of these addresses, such as a button's target."""
    found = finding.addresses
    links = list(found.links)
    for path in finding.left_out if finding.has_paths else ():
        is_an_id = path in (finding.id_field, finding.path_id) or not _ID_WORDS.isdisjoint(words_in(path)[-1:])
        if is_an_id or path == found.url or path in links:
            continue
        slots = FieldPath(path).slots
        values = (holder[at] for record in finding.samples.values() for _, holder, at in slots(record))
        if any(paths.is_url(value) and _bare(value) in urls for value in values):
            links.append(path)
    return found._replace(links=tuple(links))


def _bare(url: str) -> str:
    return re.split("[?#]", url)[0].rstrip("/")


def _pages_of(finding: FoundResource) -> list[tuple[str, str]]:
    """The origin and path of each sample's page."""
    url = finding.addresses.url
    found = (_PAGE.fullmatch(str(dig(record, url))) for record in finding.samples.values() if url)
    return [(parts[1].lower(), parts[2].partition("?")[0]) for parts in found if parts]
