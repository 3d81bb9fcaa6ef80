"""Tries a proposed configuration as `export` would use it."""

from collections.abc import Mapping, Sequence

from gateway.cli.onboarding.finding import FoundResource
from gateway.cli.session import progress_bar, running
from gateway.lists.pages import positioned
from gateway.model.config import Config
from gateway.model.selection import objects_in
from gateway.model.site import Resource
from gateway.texts.staleness import is_blank
from gateway.translating.tool_context import ToolContext
from gateway.upstream.whole import WholeReader
from gateway.wire.errors import Outage, Problem
from gateway.wire.jsontext import Record

Read = Mapping[str, Record] | str
"""A resource's records by id, or why they cannot be read."""


async def read_all(config: Config, app_name: str | None, findings: Sequence[FoundResource]) -> dict[str, Read]:
    results: dict[str, Read] = {finding.name: {} for finding in findings}
    async with running(config, app_name) as (runtime, scope):
        context = ToolContext(runtime.sites[config.sites[0].name], scope)
        for finding in (finding for finding in findings if not finding.is_combined):
            try:
                results[finding.name] = finding.fault or await _read(
                    context.reader, context.site.resources[finding.name]
                )
            except Problem as problem:
                results[finding.name] = problem.log_text() if isinstance(problem, Outage) else problem.detail
    return results


async def _read(reader: WholeReader, resource: Resource) -> Read:
    with progress_bar(f"Reading {resource.name}") as progress:
        records = await reader.all(resource, progress)
    for path in resource.list_paths:
        if await _goes_on(reader, resource, path, records):
            return (
                f"the list goes on after the {len(records)} records that its paging gave; correct `paging` in the shape"
            )
    return records


async def _goes_on(reader: WholeReader, resource: Resource, path: str, records: Mapping[str, Record]) -> bool:
    """Asks for the page after the last record, where a page can be named by its position."""
    first = await reader.page(resource, path, resource.base_query)
    if not (first.records and first.paging and first.paging.type in ("page", "offset")):
        return False
    try:
        after = await reader.page(resource, path, positioned((), first.paging, len(records), len(first.records)))
    except Outage:
        return False
    return any(key and key not in records for key in map(resource.id_of, objects_in(after.records)))


def count_texts(resource: Resource, record: Record) -> int:
    """As files have them: a field with a format counts by its segments, and a slug is made, not translated."""
    values = {key: value for key, value in resource.fields.values(record).items() if key != resource.slug}
    segmented = {key: found for key, found in resource.fields.documents(values).items() if found.document is not None}
    wholes = (value for key, value in values.items() if key not in segmented and type(value) in (str, list, dict))
    return sum(not is_blank(value) for value in wholes) + sum(len(found.segments) for found in segmented.values())
