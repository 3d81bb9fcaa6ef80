"""Collects the texts that go out to translators."""

from collections.abc import Collection, Sequence
from typing import Any

from gateway.files.units import Unit
from gateway.model.faults import carried_over
from gateway.model.language import Language
from gateway.model.parsed import field_key
from gateway.model.site import Resource
from gateway.overlay.edits import is_blank
from gateway.store.edits import DRAFT
from gateway.translating.access import open_to_user
from gateway.translating.desk import Desk
from gateway.translating.survey import STATES, Text, idle_paths, stored_keys, survey
from gateway.upstream.records import Progress, quiet
from gateway.wire.errors import Problem, excerpt


def states_in(text: str | None) -> Collection[str]:
    """From a list such as `missing,stale`."""
    states = [state.strip().lower() for state in (text or "").split(",") if state.strip()]
    if unknown := [state for state in states if state not in STATES[:3]]:
        raise Problem(400, f"Unknown state {excerpt(unknown[0])!r}; use missing, stale or translated.")
    return states or STATES


async def export_units(
    desk: Desk, resources: Sequence[Resource], language: Language, only: Collection[str], progress: Progress = quiet
) -> list[Unit]:
    units = []
    for resource in resources:
        expected = {record_id for record_id, _ in await stored_keys(desk, resource, language)}
        records = await desk.reader.all(resource, progress, expected)
        desk.warnings += idle_paths(resource, records.values())
        drafts = (await survey(desk, resource, language, records, drafts=True)).texts if resource.is_writable else []
        drafted = {t.key: t.value for t in await open_to_user(desk, resource, language, records, drafts, DRAFT)}
        texts = (await survey(desk, resource, language, records)).texts
        for text in await open_to_user(desk, resource, language, records, texts):
            if text.state in only and not is_blank(text.original):
                units.append(_unit(text, drafted.get(text.key) if text.state == "missing" else None))
    return units


def _unit(text: Text, draft: Any) -> Unit:
    key, target = text.key, text.value if draft is None else draft
    unit = Unit(
        text.key, text.original, target, draft=draft is not None, stale=text.state == "stale", previous=text.previous
    )
    unit.context = f"The field {field_key(key.field) if text.segment else key.field} of {key.resource} {key.id}"
    if text.segment:
        unit.codes = text.segment.codes
        unit.context += f": {text.where}"
        if unit.stale and type(text.previous) is str:
            unit.target = carried_over(text.previous, text.original, target)
    return unit
