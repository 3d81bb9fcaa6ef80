"""Looks up the translations that records need, and applies them."""

from collections.abc import Callable, Sequence
from typing import Any

from gateway.config.site import Resource
from gateway.errors import Outage
from gateway.logs import log
from gateway.overlay.merge import Layer
from gateway.overlay.tree import Found, Localized, Overlay, Wanted, add_provenance, collect
from gateway.pipeline.call import Call
from gateway.sources.base import Lookup, Source, Translations
from gateway.tasks import each

_AT_ONCE = 8


def finishers(call: Call) -> list[Callable[[Localized], None]]:
    return [add_provenance] if call.provenance else []


def may_change(call: Call, resource: Resource) -> bool:
    """Whether the records in a response can come out otherwise than the upstream sent them."""
    if resource.ignores_language:
        return False
    involved = (resource, *call.site.reachable(resource))
    translates = not call.language.is_default and any(other.fields for other in involved)
    return translates or bool(finishers(call)) or any(other.language_field for other in involved)


def drops_records(call: Call, resource: Resource) -> bool:
    """Whether a list is likely to lose records after the upstream has paged it."""
    if resource.ignores_language:
        return False
    return bool(call.language.strict and resource.fields) or bool(resource.language_field and not resource.base_query)


async def localize_list(call: Call, resource: Resource, records: list[Any]) -> bool:
    """In place. Tells whether anything changed."""
    overlay = await overlay_for(call, resource, records)
    overlay.records(resource, records)
    return overlay.changed


async def overlay_for(call: Call, resource: Resource, records: Sequence[Any], known_id: str | None = None) -> Overlay:
    wanted: Wanted = {}
    if call.language.chain:
        collect(call.site, resource, records, wanted, known_id)
    overlay = Overlay(call.site, call.language, await look_up(call, wanted, call.language.chain), finishers(call))
    overlay.changed = bool(overlay.finishers)
    return overlay


async def look_up(call: Call, wanted: Wanted, codes: Sequence[str]) -> Found:
    """A failed source raises in a strict language. In another, its resource stays in the base language."""

    async def ask(job: tuple[str, str, Source]) -> Translations | None:
        name, source_name, source = job
        try:
            return await source.lookup(Lookup(wanted[name], codes, call, source.resource.drops_stale))
        except Exception as error:
            reason = error.log_text() if isinstance(error, Outage) else repr(error)
            cause = f"source {source_name} of {name}: {reason}"
            if call.language.strict:
                raise Outage(503, "The translations cannot be read at the moment.", cause) from error
            if not call.degraded:
                log.warning("%s: served untranslated: %s", call.label, cause)
            call.degraded = True
            return None

    jobs = [(name, *source) for name, records in wanted.items() if records for source in call.host.sources[name]]
    results = await each(ask, jobs, _AT_ONCE)
    failed = {job[0] for job, result in zip(jobs, results, strict=True) if result is None}
    found: dict[str, dict[str, list[Layer]]] = {}
    for (name, source_name, _), result in zip(jobs, results, strict=True):
        if result and name not in failed:
            for code, records in result.items():
                found.setdefault(name, {}).setdefault(code, []).append(Layer(code, source_name, records))
    return found
