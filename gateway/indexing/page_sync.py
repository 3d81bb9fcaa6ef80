"""Notes which of a resource's records a visitor can read, and at which addresses."""

import json
from collections.abc import Awaitable, Callable, Collection, Mapping, Sequence
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass, replace
from functools import partial
from hashlib import sha256
from itertools import islice
from time import time
from typing import NamedTuple

from gateway.addresses.noting import misfit, noted_members, page_of
from gateway.addresses.pages import WebPage
from gateway.indexing.reading import FEW_PAGES, NotIndexed, VisitorsFetcher
from gateway.model.site import Resource, Site
from gateway.store import pages
from gateway.store.leases import lease
from gateway.store.pages import PageRead
from gateway.store.service import Store
from gateway.tasks.batches import each, slices
from gateway.tasks.spool import SpooledDict
from gateway.texts.edits import is_storable
from gateway.upstream.records import Progress, quiet
from gateway.wire import query as q
from gateway.wire.jsontext import Record

FEW_RECORDS = 50
"""More are not asked for one by one."""
_AT_ONCE = 4
_SAMPLES = 200

_Changes = dict[str, WebPage | None]
"""By id. None is for a record that a visitor no longer gets."""


class PageNews(NamedTuple):
    changed: Collection[str]
    new: Collection[str]
    """Those of them that visitors could not read before. Empty for a first read."""
    is_thorough: bool = False
    """Whether all were read under new settings, by a command, or after a while."""


def page_settings(site: Site, resource: Resource) -> str:
    """A digest of all that its pages depend on."""
    own = (resource.url, resource.slug, resource.slug_from, resource.id_field, resource.base_query)
    paths = [pattern.text for pattern in (*resource.lists, *resource.items)]
    roots = list(site.website.roots.values()) if site.website else None
    return sha256(json.dumps((site.visitors_view, own, resource.selecting_query, paths, roots)).encode()).hexdigest()


def is_short(read: PageRead) -> bool:
    """Whether to read it all again is cheap. Finding the largest page takes up to two calls."""
    return read.calls <= FEW_PAGES + 2


@dataclass(frozen=True)
class PageSync:
    store: Store
    resource: Resource
    new_fetcher: Callable[[], VisitorsFetcher]
    site: Site
    announce: Callable[[PageNews], Awaitable[None]]

    def reading(self) -> AbstractAsyncContextManager[None]:
        """The lease for `read_all`."""
        return lease(self.store, self.site.name, f"pages {self.resource.name}")

    async def last_read(self) -> PageRead | None:
        """None unless it went by the present settings."""
        read = (await self.store.read(pages.reads, self.site.name)).get(self.resource.name)
        return read if read and read.settings == page_settings(self.site, self.resource) else None

    async def read_all(self, progress: Progress = quiet, *, is_thorough: bool) -> str:
        """Returns a warning, if the settings give it no pages or no use for its slugs."""
        began = time()
        fetcher = self.new_fetcher()
        before = await self.last_read()
        known = await self.store.read(pages.ids_of, self.site.name, self.resource.name)
        records = SpooledDict[Record]()
        refusal = ""
        try:
            await fetcher.whole_reader().all_into(records, self._narrowed, progress, known)
        except NotIndexed as reason:
            records = SpooledDict[Record]()
            refusal = f"{self.resource.name} has no pages, since {reason}"
        read = PageRead(page_settings(self.site, self.resource), began, fetcher.calls)
        changed: list[str] = []
        for ids in slices([*filter(is_storable, records), *(key for key in known if key not in records)]):
            changes = await self._changes({key: records.get(key) for key in ids})
            if before and not is_short(read) and len(changed) + len(changes) <= FEW_RECORDS:
                # A long read has taken its time, and a record may have been withdrawn since it came.
                changes = await self._changes(await self._records(list(changes)))
            changed += await self._store(changes, began)
        await self.announce(PageNews(changed, set(changed).difference(known) if before else (), is_thorough))
        await self.store.note(pages.note_read, self.site.name, self.resource.name, read)
        return refusal or misfit(self.site, self.resource, [records[key] for key in islice(records, _SAMPLES)])

    async def read_some(self, ids: Collection[str]) -> None:
        """And the pages below any of them that has moved."""
        began = time()
        before = await self.store.read(pages.of_records, self.site.name, self.resource.name, list(ids))
        changes = await self._changes(await self._records(list(filter(is_storable, ids))))
        for key, page in list(changes.items()):
            if page and key in before and before[key].path not in (None, page.path):
                below = await self.store.read(pages.below, self.site.name, before[key].page_path.key)
                own = [other.record for other in below if other.resource == self.resource.name]
                changes |= await self._changes(await self._records(own))
        changed = await self._store(changes, began)
        await self.announce(PageNews(changed, set(changed).intersection(ids).difference(before)))

    @property
    def _narrowed(self) -> Resource:
        resource = self.resource
        query = resource.selecting_query
        if resource.shape.only_members:
            query = q.replaced(query, resource.shape.only_members, ",".join(noted_members(resource)))
        return replace(resource, tool_query=query, reads_items=False)

    async def _records(self, ids: Sequence[str]) -> dict[str, Record | None]:
        read = await each(partial(self._record, self.new_fetcher()), ids, _AT_ONCE)
        return dict(zip(ids, read, strict=True))

    async def _record(self, fetcher: VisitorsFetcher, record_id: str) -> Record | None:
        reader = fetcher.whole_reader()
        resource = self._narrowed
        try:
            by_item = {} if resource.is_listed_by_id else await reader.by_ids(resource, [record_id])
            return by_item.get(record_id) or await reader.one(resource, record_id)
        except NotIndexed:
            return None

    async def _changes(self, read: Mapping[str, Record | None]) -> _Changes:
        known = await self.store.read(pages.of_records, self.site.name, self.resource.name, list(read))
        changes: _Changes = {}
        for key, record in read.items():
            page = page_of(self.site, self.resource, key, record) if record else None
            if page and not page.modified:
                is_same = key in known and known[key]._replace(modified=0) == page
                page = page._replace(modified=known[key].modified if is_same else time())
            if page != known.get(key):
                changes[key] = page
        return changes

    async def _store(self, changes: _Changes, began: float) -> list[str]:
        if changes:
            await self.store.note(pages.replace, self.site.name, self.resource.name, changes, began)
        return list(changes)
