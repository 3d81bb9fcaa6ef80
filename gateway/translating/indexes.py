"""Sets up the work on a site's indexes and pages, for a running gateway and for commands."""

from collections.abc import Awaitable, Callable, Collection, Mapping
from functools import partial
from itertools import product
from typing import Any

from gateway.indexing.layout import IndexLayout
from gateway.indexing.page_sync import PageNews, PageSync
from gateway.indexing.reading import FEW_PAGES, MOST_IDS, NotIndexed, ShortList, VisitorsFetcher, VisitorsReader
from gateway.indexing.sync import IndexSync
from gateway.model import cache_tags
from gateway.model.site import Resource
from gateway.model.users import TOOLS
from gateway.runtime.site import LiveSite
from gateway.store import jobs, page_lookups
from gateway.store.catalog import partitions
from gateway.store.catalog import records as catalog
from gateway.store.catalog.partitions import Partition
from gateway.tasks.batches import slices
from gateway.telemetry.logs import log, printable
from gateway.translating.save import Transaction, save
from gateway.translating.tool_context import ToolContext
from gateway.upstream.records import Progress
from gateway.wire.errors import Outage

_Invalidate = Callable[[Collection[str]], Awaitable[None]]
"""A running gateway gives its own. Any other process tells the gateways through the store."""
_SLUGS_IN_A_CHANGE = 2000


def index_sync(
    live: LiveSite, layout: IndexLayout, scope: Mapping[str, Any], invalidate: _Invalidate | None = None
) -> IndexSync:
    site = live.site
    name = layout.resource.name
    store = live.store

    async def announce(ids: Collection[str]) -> None:
        """The caches follow, and so do the pages and the catalog, and with it `auto`."""
        await (invalidate or store.announce)(cache_tags.of_records(site.name, name, ids))
        if name in live.pages:
            live.pages[name].note_change(ids)
        await _tell_catalog(live, name, ids)

    return IndexSync(store, layout, live.limits, VisitorsReader(layout, _fetcher(live, scope)), announce)


def page_sync(
    live: LiveSite, resource: Resource, scope: Mapping[str, Any], invalidate: _Invalidate | None = None
) -> PageSync:
    site = live.site

    async def announce(news: PageNews) -> None:
        if news.changed:
            tags = {cache_tags.addresses(site.name), *cache_tags.of_records(site.name, resource.name, news.changed)}
            await (invalidate or live.store.announce)(tags)
        if resource.slug_from and resource.is_writable and (news.changed or news.is_thorough):
            context = ToolContext(live, scope)
            await _part_namesakes(context, resource, list(news.new))
            await _make_slugs(context, resource, None if news.is_thorough else news.changed)

    return PageSync(live.store, resource, partial(_fetcher, live, scope), site, announce)


async def read_pages(context: ToolContext, progress: Progress) -> None:
    """For a command. A resource that cannot be read costs only a warning."""
    for resource in context.site.addressed:
        sync = page_sync(context.live, resource, context.scope)
        try:
            async with sync.reading():
                if refusal := await sync.read_all(progress, is_thorough=True):
                    context.warnings.append(refusal)
        except Outage as outage:
            context.warnings.append(f"the pages of {resource.name} were not read: {outage.log_text()}")


def _fetcher(live: LiveSite, scope: Mapping[str, Any]) -> VisitorsFetcher:
    return VisitorsFetcher(live.site, live.limits, live.upstream, scope, live.base_path(scope))


async def _tell_catalog(live: LiveSite, resource: str, ids: Collection[str]) -> None:
    known = await live.store.read(partitions.sync_states, live.site.name)
    if live.site.machine.auto or any(partition.resource == resource for partition in known):
        await live.store.note(jobs.ask, live.site.name, resource, ids)


async def _part_namesakes(context: ToolContext, resource: Resource, new: list[str]) -> None:
    """A record that visitors newly get may have another's slug. A translated one then gets a number."""
    site = context.site
    for language, ids in product(site.offered[1:], slices(new)):
        sharing = await context.store.read_pages(page_lookups.sharing_a_slug, site, resource, language, ids)
        if own := [key for key, is_translated in sharing.items() if is_translated]:
            work = partial(Transaction.make_slugs_for, resource=resource, code=language.code, ids=own, renames=True)
            await save(context, "gateway", "slugs", work)
        for key in sharing.keys() - own if not language.strict else ():
            message = "%s: %s %s has no address in %s until it is translated, since its slug is another record's there"
            log.warning(message, site.name, resource.name, printable(key), language.code)


async def _make_slugs(context: ToolContext, resource: Resource, among: Collection[str] | None) -> None:
    """For the records that a visitor could not read when their text was published."""
    wanted = None if among is None else set(among)
    for language in context.site.languages[1:]:
        lacking = await context.store.read_pages(page_lookups.without_slug, context.site, resource, language.code)
        for ids in slices([key for key in lacking if wanted is None or key in wanted], _SLUGS_IN_A_CHANGE):
            work = partial(Transaction.make_slugs_for, resource=resource, code=language.code, ids=ids)
            await save(context, "gateway", "slugs", work)


async def build_indexes(context: ToolContext, progress: Progress) -> list[str]:
    """Returns the paths of those that then stand. It goes by the catalog, which must have been read."""
    standing = []
    for index in context.live.indexes.values():
        layout = index.layout
        partition = Partition(context.site.name, TOOLS, layout.resource.name)
        try:
            if await context.store.read(catalog.has_more_than, partition, FEW_PAGES):
                await index_sync(context.live, layout, context.scope).make_current(progress)
                standing.append(layout.path)
        except ShortList:
            pass
        except NotIndexed as reason:
            if await context.store.read(catalog.has_more_than, partition, FEW_PAGES * MOST_IDS):
                context.warnings.append(f"the list {layout.path} has no index, since {reason}")
        except Outage as outage:
            context.warnings.append(f"the index of {layout.path} was not renewed: {outage.log_text()}")
    return standing
