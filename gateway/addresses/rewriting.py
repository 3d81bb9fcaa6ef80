"""What a link becomes in a language."""

from typing import NamedTuple

from gateway.addresses.links import SiteLink, is_kept, is_no_page, site_link
from gateway.addresses.pages import KnownPages, inert
from gateway.model.language import Language
from gateway.model.website import Website


class Rewritten(NamedTuple):
    link: str
    is_of_no_known_page: bool = False
    """Whether it leads to the website, but to no page that a visitor is known to get."""


def translatable_link(website: Website, link: str) -> SiteLink | None:
    """One to the original's website. A link that names a language already stays."""
    found = site_link(website, link)
    return found if found and found.root == website.original and not is_kept(website, found) else None


def rewritten(known: KnownPages, text: str, link: SiteLink, language: Language, api_path: str) -> Rewritten:
    """`link` is what `text` says. `known` has the pages along its path, and along that of its page."""
    website = known.site.website
    assert website is not None
    root = website.roots[language.code]
    page = known.page_at(link.page)
    if page is None:
        if is_no_page(known.site, link, api_path):
            return Rewritten(text)
        return Rewritten(link.under(root, link.page), is_of_no_known_page=True)
    if not known.is_shown(page, language):
        return Rewritten(text)
    path = inert(known.path_of(page, language))
    rest = link.page.possible_keys()[known.key_for(link.page) or ""]
    path = path._replace(query="&".join(filter(None, (path.query, rest))))
    return Rewritten(link.under(root, path))


def of_unknown_page(
    known: KnownPages, link: SiteLink, language: Language, original: str | None, slug: str | None
) -> str:
    """A record's own address, where the record tells its slug."""
    website = known.site.website
    assert website is not None
    path = known.with_ancestors(link.page.with_slug(original, slug), len(link.page.steps) - 1, language, link.page)
    return link.under(website.roots[language.code], path)
