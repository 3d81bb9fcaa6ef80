"""Writes sitemaps as sitemaps.org and Google's `xhtml:link` extension describe them."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from xml.sax.saxutils import escape, quoteattr

from gateway.addresses.pages import KnownPages, WebPage, inert
from gateway.model.website import Website

MOST_URLS = 50_000
START = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9" xmlns:xhtml="http://www.w3.org/1999/xhtml">\n'
)
END = "</urlset>\n"
_MOST_BYTES = 50_000_000
_BYTES_IN_A_LINK = 200
_LONGEST_URL = 2048


def most_urls(languages: int) -> int:
    """In one file, whose size is limited too. Each URL has a link for every language."""
    return min(MOST_URLS, _MOST_BYTES // (_BYTES_IN_A_LINK * (languages + 2)))


def entries(known: KnownPages, website: Website, page: WebPage) -> Iterator[str]:
    """One for the default language, and one for each that has a translation."""
    urls = {}
    for language in known.site.offered:
        if known.versions_for(page, language) or (language.is_default and known.is_shown(page, language)):
            root = website.roots[language.code]
            url = root.origin + root.path + inert(known.path_of(page, language)).text
            if len(url) <= _LONGEST_URL:
                urls[language] = url
    hreflangs = known.site.hreflangs
    links = [(hreflangs[language.code], url) for language, url in urls.items()] if len(urls) > 1 else []
    alternates = "".join(
        f'<xhtml:link rel="alternate" hreflang={quoteattr(x)} href={quoteattr(url)}/>' for x, url in links
    )
    for language, url in urls.items():
        moment = max([page.modified, *(version.published_at for version in known.versions_for(page, language))])
        lastmod = datetime.fromtimestamp(moment, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        yield f"<url><loc>{escape(url)}</loc><lastmod>{lastmod}</lastmod>{alternates}</url>\n"


def index_of(urls: Iterable[str]) -> str:
    start = (
        '<?xml version="1.0" encoding="UTF-8"?>\n<sitemapindex xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">\n'
    )
    return start + "".join(f"<sitemap><loc>{escape(url)}</loc></sitemap>\n" for url in urls) + "</sitemapindex>\n"
