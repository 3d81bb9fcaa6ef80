"""Reads originals from the upstream, and renews the catalog with them."""

from collections.abc import Collection, Mapping

from gateway.model.site import Resource, Site
from gateway.tasks.spool import SpooledDict
from gateway.translating.tool_context import ToolContext
from gateway.upstream.records import Progress, quiet
from gateway.wire.errors import Outage
from gateway.wire.jsontext import Record


def has_catalog(site: Site) -> bool:
    """A site that stores no translations may have no store at all."""
    return any(resource.is_writable for resource in site.resources.values())


async def read_and_sync(
    context: ToolContext, resource: Resource, progress: Progress = quiet, expected: Collection[str] = ()
) -> Mapping[str, Record]:
    """All records, which wait in a temporary file. It renews the catalog, or warns if the store cannot be written."""
    records = SpooledDict[Record]()
    if not has_catalog(context.site):
        await context.reader.all_into(records, resource, progress, expected)
        return records
    # SQLAlchemy is loaded only where a store is used.
    from gateway.translating.catalog_sync import CatalogSync

    sync = await CatalogSync.begin(context, resource)
    async with sync.reported(progress) as advance:
        await context.reader.all_into(records, resource, advance, expected)
        try:
            await sync.finish(records, tells_auto=context.site.machine.auto)
        except Outage as outage:
            context.warnings.append(f"the catalog of {resource.name} was not renewed: {outage.log_text()}")
    return records
