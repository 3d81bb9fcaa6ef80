"""Tries a proposed configuration as `export` would use it."""

from collections.abc import Mapping, Sequence

from gateway.cli.onboarding.finding import Finding
from gateway.cli.session import progress_bar, running
from gateway.model.config import Config
from gateway.model.site import Resource
from gateway.overlay.edits import is_blank
from gateway.translating.desk import Desk
from gateway.wire.errors import Outage, Problem
from gateway.wire.jsontext import Record

Read = Mapping[str, Record] | str
"""A resource's records by id, or why they cannot be read."""


async def read_all(config: Config, app_name: str | None, findings: Sequence[Finding]) -> dict[str, Read]:
    results: dict[str, Read] = {finding.name: {} for finding in findings}
    async with running(config, app_name) as (runtime, scope):
        desk = Desk(runtime.sites[config.sites[0].name], scope)
        for finding in (finding for finding in findings if not finding.is_only_marked):
            try:
                with progress_bar(f"Reading {finding.name}") as progress:
                    results[finding.name] = await desk.reader.all(desk.site.resources[finding.name], progress)
            except Problem as problem:
                results[finding.name] = problem.log_text() if isinstance(problem, Outage) else problem.detail
    return results


def count_texts(resource: Resource, record: Record) -> int:
    """As files have them: a field with a format counts by its segments."""
    values = resource.fields.values(record)
    segmented = {key: found for key, found in resource.fields.documents(values).items() if found.document is not None}
    wholes = (value for key, value in values.items() if key not in segmented and type(value) in (str, list, dict))
    return sum(not is_blank(value) for value in wholes) + sum(len(found.segments) for found in segmented.values())
