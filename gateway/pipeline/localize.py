"""Looks up the translations that records need, and applies them."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from gateway.model.site import Resource
from gateway.model.source import Lookup, Source, Translations
from gateway.overlay.merge import Layer
from gateway.overlay.tree import NO_DEFAULT, Found, Localized, Overlay, Wanted, add_provenance, collect
from gateway.pipeline.call import Call
from gateway.tasks.batches import each
from gateway.telemetry.logs import log
from gateway.wire import jsontext
from gateway.wire.errors import Outage

_AT_ONCE = 8


def finishers(call: Call) -> list[Callable[[Localized], None]]:
    """What is done to each record after the overlay, in order."""
    steps = (call.host.strip_inline, call.view.finish, add_provenance if call.provenance else None)
    return [*filter(None, steps), *call.host.runtime.config.registry.hooks]


def may_change(call: Call, resource: Resource) -> bool:
    """Whether the records in a response can come out otherwise than the upstream sent them."""
    if resource.ignores_language:
        return False
    if call.language.chain and resource.fields:
        return True
    return bool(call.trace or finishers(call)) or any(
        other.language_field or (call.language.chain and other.fields) or call.host.hides_records(other)
        for other in (resource, *call.site.reachable(resource))
    )


def drops_records(call: Call, resource: Resource) -> bool:
    """Whether a list is likely to lose or gain records after the upstream has paged it."""
    if resource.ignores_language:
        return False
    strict = call.language.strict and not call.view.keeps_untranslated
    if resource.fields and (strict or call.view.versions is not None or call.host.hides_records(resource)):
        return True
    return bool(resource.language_field and not resource.base_query)


def codes_needed(call: Call) -> list[str]:
    view = call.view
    chains = (code for language in view.versions or () for code in language.chain)
    return list(dict.fromkeys((*call.language.chain, *chains, *view.codes)))


def fields_needed(call: Call, resource: Resource) -> tuple[str, ...]:
    """What sources read from the base record, beside its translatable fields."""
    return tuple(name for _, source in call.host.sources[resource.name] for name in source.needs(codes_needed(call)))


async def localize_list(call: Call, resource: Resource, records: list[Any]) -> bool:
    """In place. Tells whether anything changed."""
    overlay = await overlay_for(call, resource, records)
    if call.view.versions is None:
        overlay.records(resource, records)
        return overlay.changed
    overlays = [Overlay(call.site, x, overlay.found, overlay.finishers, only_own=True) for x in call.view.versions]
    copies = ((jsontext.copy(record), each) for record in records if type(record) is dict for each in overlays)
    records[:] = [record for record, each in copies if each.record(resource, record)]
    return True


async def overlay_for(call: Call, resource: Resource, records: Sequence[Any], known_id: str | None = None) -> Overlay:
    wanted: Wanted = {}
    collect(call.site, resource, records, wanted, known_id)
    found, steps = await look_up(call, wanted), finishers(call)
    overlay = Overlay(
        call.site, call.language, found, steps, keeps_all=call.view.keeps_untranslated, changed=bool(steps)
    )

    def count(fallen_back: Resource) -> None:
        call.host.runtime.metrics.fallbacks[call.site.name, fallen_back.name, call.language.code] += 1

    overlay.on_fallback = None if call.language.is_default else count
    if call.trace:
        overlay.finishers = [*steps, call.trace.records.append]
        call.trace.overlays.append(overlay)
    return overlay


async def look_up(call: Call, wanted: Wanted) -> Found:
    """A failed source raises where records would go missing. Elsewhere its resource stays in the base language."""
    all_codes = codes_needed(call)
    # Codes with an @ stand for something that only the store has.
    languages = [code for code in all_codes if code[0] != "@"]

    async def ask(job: tuple[str, Source, list[str]]) -> Translations | None:
        name, source, codes = job
        resource = source.resource
        lookup = Lookup(wanted[resource.name], codes, call, resource.drops_stale or bool(call.trace), call.view.drafts)
        try:
            return await (source.lookup(lookup) if source.is_built_in else _contained(source, lookup))
        except Exception as error:
            reason = error.log_text() if isinstance(error, Outage) else call.host.runtime.config.registry.blame(error)
            cause = f"source {name} of {resource.name}: {reason}"
            if call.language.strict or call.view.versions is not None:
                raise Outage(503, "The translations cannot be read at the moment.", cause) from error
            if not call.degraded:
                log.warning("%s: served untranslated: %s", call.label, cause)
            call.degraded = True
            return None

    jobs = []
    for resource_name, records in wanted.items():
        for name, source in call.host.sources[resource_name] if records else ():
            hides = source.writable and call.host.hides_records(source.resource)
            if codes := [*all_codes, NO_DEFAULT] if hides else all_codes if source.writable else languages:
                jobs.append((name, source, codes))
    results = await each(ask, jobs, _AT_ONCE)
    failed = {job[1].resource for job, result in zip(jobs, results, strict=True) if result is None}
    found: dict[str, dict[str, list[Layer]]] = {}
    for (name, source, _), result in zip(jobs, results, strict=True):
        for code, texts in result.items() if result and source.resource not in failed else ():
            found.setdefault(source.resource.name, {}).setdefault(code, []).append(Layer(code, name, texts))
    return found


async def _contained(source: Source, lookup: Lookup) -> Translations:
    """A plugin gets a deadline, and a wrong result fails here, where it can still be named."""
    async with asyncio.timeout(lookup.call.host.timeout):
        result = await source.lookup(lookup)
    found = {code: {str(record_id): texts for record_id, texts in records.items()} for code, records in result.items()}
    if not all(isinstance(texts, Mapping) for records in found.values() for texts in records.values()):
        raise TypeError("lookup must return {code: {id: {field: value}}}")
    return found
