"""A site's pages as requests see them: what each link becomes, and which record an address names."""

import asyncio
from collections.abc import Callable, Collection
from contextlib import suppress
from itertools import islice
from time import monotonic
from typing import NamedTuple

from gateway.addresses.links import SiteLink, site_link
from gateway.addresses.page_paths import key_of
from gateway.addresses.pages import KnownPages, WebPage, inert
from gateway.addresses.remembered import RememberedLinks
from gateway.addresses.rewriting import Rewritten, rewritten, translatable_link
from gateway.indexing.live_pages import LivePages
from gateway.model.language import Language
from gateway.model.site import Site
from gateway.model.website import Website
from gateway.store import page_lookups
from gateway.store.service import Store

_LONGEST_WAIT = 5
_MOST_BYTES = 32_000_000
_SPARE_LINKS = 50


class Located(NamedTuple):
    page: WebPage
    language: Language
    url: str
    """Its present address."""


class Directory:
    def __init__(
        self, site: Site, website: Website, get_store: Callable[[], Store], pages: Collection[LivePages]
    ) -> None:
        self.website = website
        self._site = site
        self._get_store = get_store
        self._pages = [one for one in pages if one.resource.url]
        self._links: dict[str, RememberedLinks] = {}
        self._waits_until: float | None = None

    def forget(self) -> None:
        self._links = {}

    def remembered(self, language: Language) -> RememberedLinks:
        for one in self._pages:
            one.note_use()
        known = self._links.get(language.code)
        if known is None or known.size > _MOST_BYTES // len(self._site.offered[1:] or [language]):
            known = self._links[language.code] = RememberedLinks()
        return known

    async def look_up(self, texts: Collection[str], language: Language, api_path: str) -> RememberedLinks:
        """Those of the language, which then has all of these."""
        await self._wait_at_first()
        # After `forget`, only this caller still reads them.
        memory = self.remembered(language)
        new = {text: translatable_link(self.website, text) for text in texts if text not in memory.links}
        known = await self.along(list(filter(None, new.values())))
        for text, link in new.items():
            memory.add(text, rewritten(known, text, link, language, api_path) if link else Rewritten(text))
        return memory

    async def along(self, links: Collection[SiteLink]) -> KnownPages:
        if not links:
            return KnownPages(self._site)
        return await self._get_store().read_pages(page_lookups.along, self._site, [link.page for link in links])

    async def located(self, url: str) -> Located | None:
        """The page that has this address, or else one that had it."""
        link = site_link(self.website, url)
        if link is None or not link.page.can_be_a_page:
            return None
        found = []
        for language in self._languages_at(link):
            pages, known = await self._get_store().read_pages(page_lookups.found_at, self._site, language, link.page)
            for page in (page for page in pages if known.is_shown(page, language)):
                path = inert(known.path_of(page, language))
                located = Located(page, language, link.root.origin + link.root.path + path.text)
                if path.key in link.page.possible_keys():
                    return located
                found.append(located)
        return next(iter(found), None)

    async def originals(self, sent: Collection[str], own: Collection[str]) -> dict[str, str]:
        """For each sent link that is one of a record's `own` in another language, now or formerly: that one."""
        website = self.website
        is_shared = list(website.roots.values()).count(website.original) > 1
        links = {text: link for text in sent if (link := site_link(website, text))}
        links = {text: link for text, link in links.items() if is_shared or link.root != website.original}
        originals = {text: link for text in own if (link := translatable_link(website, text))}
        if not (links and originals):
            return {}
        known = await self.along(originals.values())
        by_key: dict[str, list[str]] = {}
        for text, link in originals.items():
            page = known.page_at(link.page)
            for path in (link.page, page.page_path) if page else (link.page,):
                by_key.setdefault(key_of(path.steps), []).append(text)
        found = {}
        # A record that is written back has no more links than it had.
        for text, link in islice(links.items(), 2 * len(originals) + _SPARE_LINKS):
            keys = await self._original_keys(link)
            same = [x for key in keys for x in by_key.get(key, ()) if _ends_alike(originals[x], link)]
            if same:
                found[text] = next((x for x in same if originals[x].is_from_root == link.is_from_root), same[0])
        return found

    async def _original_keys(self, link: SiteLink) -> list[str]:
        """Of the paths that it may stand for, and of their pages' present ones."""
        keys = []
        for language in self._languages_at(link) if link.page.can_be_a_page else ():
            keys += await self._get_store().read_pages(page_lookups.originals_of, self._site, language, link.page)
        located = await self.located(link.under(link.root, link.page))
        return [*keys, key_of(located.page.page_path.steps)] if located else keys

    def _languages_at(self, link: SiteLink) -> list[Language]:
        return [language for language in self._site.offered if self.website.roots[language.code] == link.root]

    async def caught_up(self) -> bool:
        """Waits a little for what is overdue. Tells whether all resources have been read."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_LONGEST_WAIT):
                await asyncio.gather(*(one.caught_up() for one in self._pages))
        return all(one.is_read for one in self._pages)

    async def _wait_at_first(self) -> None:
        """The first requests after a start would otherwise get links without their slugs."""
        self._waits_until = self._waits_until or monotonic() + _LONGEST_WAIT
        if monotonic() < self._waits_until and not all(one.is_read for one in self._pages):
            await self.caught_up()


def _ends_alike(original: SiteLink, link: SiteLink) -> bool:
    """A query that names the page, as `?p=5` does, is not kept."""
    keeps_query = link.page.query == original.page.query or (
        link.page.query in original.page.query and not original.page.steps
    )
    return keeps_query and link.fragment == original.fragment
