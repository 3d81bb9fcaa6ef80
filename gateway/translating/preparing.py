"""Has the store put rich text together beforehand, for records that a tool has just read."""

from collections.abc import Mapping
from contextlib import suppress

from gateway.model.site import Resource
from gateway.translating.tool_context import ToolContext, in_batches
from gateway.wire.errors import Outage
from gateway.wire.jsontext import Record


async def prepare(context: ToolContext, resource: Resource, records: Mapping[str, Record]) -> None:
    """It saves only time, so a store that cannot be written is no failure. A user's own view is not kept."""
    # SQLAlchemy is loaded only where a store is used.
    from gateway.store import preparing

    if not preparing.can_prepare(resource) or (context.user and context.user.upstream_headers):
        return
    site = context.site
    with suppress(Outage):
        for some in in_batches(records):
            for language in site.languages[1:]:
                if made := await context.store.read(preparing.make, site.name, resource, language.code, some):
                    await context.store.note(preparing.keep, site.name, resource, language.code, made)
