"""Sets up the work on a site's indexes, for a running gateway and for commands."""

from collections.abc import Awaitable, Callable, Collection, Mapping
from typing import Any

from gateway.indexing.layout import IndexLayout
from gateway.indexing.reading import FEW_PAGES, MOST_IDS, NotIndexed, ShortList, VisitorsReader
from gateway.indexing.sync import IndexSync
from gateway.model import cache_tags
from gateway.model.users import TOOLS
from gateway.runtime.site import LiveSite
from gateway.store import jobs
from gateway.store.catalog import partitions
from gateway.store.catalog import records as catalog
from gateway.store.catalog.partitions import Partition
from gateway.translating.tool_context import ToolContext
from gateway.upstream.records import Progress
from gateway.wire.errors import Outage


def index_sync(
    live: LiveSite,
    layout: IndexLayout,
    scope: Mapping[str, Any],
    invalidate: Callable[[Collection[str]], Awaitable[None]] | None = None,
) -> IndexSync:
    """A running gateway gives its own `invalidate`. Any other process tells the gateways through the store."""
    site = live.site
    name = layout.resource.name
    store = live.store

    async def announce(ids: Collection[str]) -> None:
        """The caches follow, and so does the catalog, and with it `auto`."""
        await (invalidate or store.announce)(cache_tags.of_records(site.name, name, ids))
        known = await store.read(partitions.sync_states, site.name)
        if site.machine.auto or any(partition.resource == name for partition in known):
            await store.note(jobs.ask, site.name, name, ids)

    reader = VisitorsReader(layout, live.limits, live.upstream, scope, live.base_path(scope))
    return IndexSync(store, layout, live.limits, reader, announce)


async def build_indexes(context: ToolContext, progress: Progress) -> None:
    """Returns once they stand and are current. It goes by the catalog, which must have been read."""
    for index in context.live.indexes.values():
        layout = index.layout
        partition = Partition(context.site.name, TOOLS, layout.resource.name)
        try:
            if await context.store.read(catalog.has_more_than, partition, FEW_PAGES):
                await index_sync(context.live, layout, context.scope).make_current(progress)
        except ShortList:
            pass
        except NotIndexed as reason:
            if await context.store.read(catalog.has_more_than, partition, FEW_PAGES * MOST_IDS):
                context.warnings.append(f"the list {layout.path} has no index, since {reason}")
        except Outage as outage:
            context.warnings.append(f"the index of {layout.path} was not renewed: {outage.log_text()}")
