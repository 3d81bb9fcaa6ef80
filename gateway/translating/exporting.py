"""Collects the texts that go out to translators."""

from collections.abc import Collection, Sequence

from gateway.files.units import Unit
from gateway.model.language import Language
from gateway.model.site import Resource
from gateway.overlay.edits import is_blank
from gateway.store.edits import DRAFT
from gateway.translating.access import open_to_user
from gateway.translating.desk import Desk
from gateway.translating.survey import STATES, stored_keys, survey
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
        drafts = (await survey(desk, resource, language, records, drafts=True)).texts if resource.is_writable else []
        drafted = {t.key: t.value for t in await open_to_user(desk, resource, language, records, drafts, DRAFT)}
        texts = (await survey(desk, resource, language, records)).texts
        for text in await open_to_user(desk, resource, language, records, texts):
            if text.state in only and not is_blank(text.original):
                draft = drafted.get(text.key) if text.state == "missing" else None
                units.append(
                    Unit(
                        text.key,
                        text.original,
                        text.value if draft is None else draft,
                        draft=draft is not None,
                        stale=text.state == "stale",
                        previous=text.previous,
                        context=f"The field {text.key.field} of {resource.name} {text.key.id}",
                    )
                )
    return units
