"""Reads originals from the upstream, and renews the catalog with them."""

from collections.abc import Collection

from gateway.model.site import Resource, Site
from gateway.translating.desk import Desk
from gateway.upstream.records import Progress, quiet
from gateway.wire.errors import Outage
from gateway.wire.jsontext import Record


def has_catalog(site: Site) -> bool:
    """A site that stores no translations may have no store at all."""
    return any(resource.is_writable for resource in site.resources.values())


async def read(
    desk: Desk, resource: Resource, progress: Progress = quiet, expected: Collection[str] = ()
) -> dict[str, Record]:
    """`RecordReader.all`, which also renews the catalog. A store that cannot be written costs only a warning."""
    if not has_catalog(desk.site):
        return await desk.reader.all(resource, progress, expected)
    # SQLAlchemy is loaded only where a store is used.
    from gateway.translating.renewal import Renewal

    renewal = await Renewal.begin(desk, resource)
    async with renewal.reported(progress) as advance:
        records = await desk.reader.all(resource, advance, expected)
        try:
            await renewal.finish(records, tells_auto=desk.site.machine.auto)
        except Outage as outage:
            desk.warnings.append(f"the catalog of {resource.name} was not renewed: {outage.log_text()}")
    return records
