"""Asks the upstream what a record's authors get of it, which `texts.access` needs to know."""

from collections.abc import Mapping, Sequence
from typing import Any

from gateway.model.site import Resource
from gateway.model.users import TOOLS
from gateway.texts.access import Access, is_in_doubt
from gateway.texts.alignment import Alignment
from gateway.texts.edits import Address, Stored
from gateway.texts.status import Text
from gateway.translating.tool_context import ToolContext
from gateway.wire.errors import Outage, Problem
from gateway.wire.jsontext import Record


async def access_to(
    context: ToolContext, resource: Resource, version: Address, record: Record | None, stored: Sequence[Stored]
) -> Access:
    """The access of the context's user to a record's stored texts. `record` is what that user gets."""
    alignment = Alignment(resource.fields, resource.fields.values(record or {}), version, stored)
    audiences = {text.audience for text in Access(alignment).doubted}
    views = await _authors_views(context, resource, alignment, audiences)
    return Access(alignment, lambda text: views.get(text.audience), resource.withheld(record or {}))


async def visible_texts(
    context: ToolContext, resource: Resource, alignment: Alignment, texts: list[Text]
) -> list[Text]:
    """A record's texts, without what the context's user may not read. A command reads them all."""
    if context.user is None:
        return texts
    audiences = {text.audience for text in Access(alignment).doubted}
    if any(text.entry and not text.published and is_in_doubt(text.entry, text.original) for text in texts):
        audiences.add(TOOLS)
    if not audiences:
        return texts
    views = await _authors_views(context, resource, alignment, audiences)
    access = Access(alignment, lambda text: views.get(text.audience))
    return list(filter(None, map(access.visible, texts)))


async def _authors_views(
    context: ToolContext, resource: Resource, alignment: Alignment, audiences: set[str]
) -> dict[str, Mapping[str, Any]]:
    """The record's values by audience. It is read only for those whose headers differ from the user's."""
    views = {}
    for audience in audiences:
        theirs = context.of_audience(audience)
        if theirs is None:
            continue
        if theirs is context:
            views[audience] = alignment.values
            continue
        try:
            views[audience] = resource.fields.values(await theirs.original(resource, alignment.version.record) or {})
        except Problem as problem:
            if isinstance(problem, Outage):
                raise
    return views
