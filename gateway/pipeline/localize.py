"""Looks up the translations that records need, and applies them."""

import asyncio
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from msgspec import Struct

from gateway.addresses.noting import address_fields
from gateway.model.site import NO_DEFAULT, Resource
from gateway.model.source import Layer, Lookup, Source, Translations
from gateway.overlay.alternates import add_alternates
from gateway.overlay.drafts import behind_drafts
from gateway.overlay.finding import Wanted, collect, side_loaded
from gateway.overlay.tree import Found, Overlaid, Overlay, add_provenance
from gateway.pipeline.call import Call
from gateway.pipeline.fetch import reader_for
from gateway.sources.files import FilesSource
from gateway.sources.inline import InlineSource
from gateway.sources.store import StoreSource
from gateway.tasks.batches import each
from gateway.telemetry.logs import log
from gateway.texts.entry import as_entries
from gateway.wire import jsontext
from gateway.wire.errors import Outage
from gateway.wire.jsontext import Record

_DRAFTS = "the drafts"
_AT_ONCE = 8
_LONG_ANSWER = 200_000


def finishers(call: Call) -> list[Callable[[Overlaid], None]]:
    """The functions that are applied to each record after the overlay, in order."""
    asked = (add_provenance if call.provenance else None, add_alternates if call.alternates else None)
    steps = (call.live.strip_inline, call.view.finish, *asked)
    return [*filter(None, steps), *call.live.registry.hooks]


def may_change(call: Call, resource: Resource) -> bool:
    """Whether the records in a response can come out otherwise than the upstream sent them."""
    if resource.ignores_language:
        return False
    if call.language.chain and (resource.fields.paths or (resource.links and call.has_links)):
        return True
    return bool(call.trace or finishers(call)) or any(
        other.language_field or (call.language.chain and other.fields) or call.live.hides_records(other)
        for other in (resource, *call.site.reachable(resource))
    )


def drops_records(call: Call, resource: Resource) -> bool:
    """Whether a list is likely to lose or gain records after the upstream has paged it."""
    if resource.ignores_language:
        return False
    strict = call.language.strict and not call.view.keeps_untranslated
    if resource.fields.paths and (strict or call.view.versions is not None or call.live.hides_records(resource)):
        return True
    return bool(resource.language_field and not resource.base_query)


def codes_needed(call: Call) -> list[str]:
    codes = call.language.chain
    for language in call.site.offered if call.alternates else call.view.versions or ():
        codes += language.chain
    return list(dict.fromkeys(codes + call.view.codes))


def fields_needed(call: Call, resource: Resource) -> tuple[str, ...]:
    """What the sources and the view need in the base record, beside its translatable fields."""
    needed: tuple[str, ...] = ()
    for _, source in call.live.sources[resource.name]:
        if not isinstance(source, StoreSource):
            needed += tuple(source.needs(codes_needed(call)))
    if call.alternates:
        needed += (
            *address_fields(resource),
            *(".".join(x.parents if x.is_deep else x.names) for x in resource.fields.paths),
        )
    return tuple(filter(None, needed)) + call.view.needed


def begin_store_check(call: Call, resource: Resource) -> asyncio.Task[None] | None:
    """A database server can say what has changed while the upstream works. A look-up reports it if that fails.

    On PostgreSQL, that serves a sixth more misses.
    """
    if resource.is_writable and call.language.chain and _must_ask_the_server(call):
        return call.live.store.serving.check_after(call.began)
    return None


def _must_ask_the_server(call: Call) -> bool:
    """Whether the store is on a database server that has not told its changes since this request began."""
    store = call.live.store
    return store.is_shared_by_machines and not store.serving.is_current(call.began)


async def localize_list(call: Call, resource: Resource, records: list[Any]) -> bool:
    """In place. Tells whether anything changed."""
    overlay = await overlay_for(call, resource, records)
    if call.view.versions is None:
        overlay.records(resource, records)
        return overlay.changed
    overlays = [
        Overlay(call.site, language, overlay.found, overlay.finishers, only_own=True, bring_out=overlay.bring_out)
        for language in call.view.versions
    ]
    copies = ((jsontext.copy(record), each) for record in records if type(record) is dict for each in overlays)
    records[:] = [record for record, each in copies if each.record(resource, record)]
    return True


async def overlay_for(call: Call, resource: Resource, records: Sequence[Any], known_id: str | None = None) -> Overlay:
    wanted: Wanted = {}
    collect(call.site, resource, records, wanted, known_id)
    found = await look_up(call, wanted, to_serve=not (call.trace or call.alternates))
    steps = finishers(call)
    overlay = Overlay(
        call.site, call.language, found, steps, keeps_all=call.view.keeps_untranslated, changed=bool(steps)
    )

    def count(fallen_back: Resource) -> None:
        call.live.metrics.fallbacks[call.site.name, fallen_back.name, call.language.code] += 1

    # A client may send back what it reads in the default language, so that must keep all of a field's languages.
    shows_translations = call.language.chain or call.view.codes or call.view.versions is not None
    overlay.bring_out = call.live.bring_out if shows_translations else call.live.bring_out_if_hidden
    overlay.on_fallback = None if call.language.is_default else count
    overlay.on_too_large = lambda of, record_id, why: log.warning("%s: %s %s: %s", call.label, of.name, record_id, why)
    are_long = bool(call.parts) and len(call.parts[-1].response.body) > _LONG_ANSWER
    if work := overlay.slow_work(wanted, are_long=are_long):
        await asyncio.to_thread(lambda: [step() for step in work])
    if call.trace:
        overlay.finishers = [*steps, call.trace.records.append]
        call.trace.overlays.append(overlay)
    return overlay


class _Question(Struct, frozen=True):
    name: str
    source: Source
    codes: list[str]
    drafts: bool = False
    """Whether it asks the store for its drafts alone."""


async def look_up(call: Call, wanted: Wanted, *, to_serve: bool = False) -> Found:
    """A failed source raises where records would go missing. Elsewhere its resource stays in the base language.

    `to_serve` is for overlaying exactly these records. The store may then give rich text whole, without its segments.
    """
    questions = _questions(call, wanted)
    shows_drafts = call.shows_drafts
    if shows_drafts:
        questions = list(_with_drafts(call, questions))

    async def ask(question: _Question) -> Translations | None:
        source = question.source
        codes = question.codes
        records = wanted[source.resource.name]
        try:
            if question.drafts and isinstance(source, StoreSource):
                return await source.get_store().drafts(call.site.name, source.resource.name, codes, list(records))
            if to_serve and not shows_drafts and isinstance(source, StoreSource):
                return await source.get_store().serving.texts(
                    call.site.name, source.resource, records, codes, call.began
                )
            return await _ask(call, source, records, codes)
        except Exception as error:
            _source_failed(call, question, error)
            return None

    at_once = 1 if all(_answers_at_once(call, question.source) for question in questions) else _AT_ONCE
    found: dict[str, dict[str, list[Layer]]] = {}
    failed = set()
    for question, result in zip(questions, await each(ask, questions, at_once), strict=True):
        source = question.source
        if result is None:
            failed.add(source.resource.name)
            continue
        for code, texts in result.items():
            layer = Layer(code, question.name, texts, source.is_from_upstream)
            found.setdefault(source.resource.name, {}).setdefault(code, []).append(layer)
    for name in failed:
        found.pop(name, None)
    if shows_drafts:
        _put_behind_drafts(call, found)
    return found


def _with_drafts(call: Call, questions: list[_Question]) -> Iterator[_Question]:
    """The store's drafts are a source of their own just before it, so all rules for serving hold for them too."""
    for question in questions:
        if isinstance(question.source, StoreSource) and (codes := call.with_drafts(question.codes)):
            yield _Question(_DRAFTS, question.source, codes, drafts=True)
        yield question


def _put_behind_drafts(call: Call, found: Mapping[str, Mapping[str, list[Layer]]]) -> None:
    for name, by_code in found.items():
        for layers in by_code.values():
            for position, (first, second) in enumerate(pairwise(list(layers)), 1):
                if first.source == _DRAFTS:
                    records = behind_drafts(call.site.resources[name], second.records, first.records)
                    layers[position] = Layer(second.code, second.source, records)


async def _ask(call: Call, source: Source, records: Mapping[str, Record], codes: list[str]) -> Translations:
    reader = reader_for(call)
    lookup = Lookup(records, codes, reader, call.shows_drafts and call.with_drafts(codes) == codes)
    try:
        found = source.lookup(lookup) if source.is_built_in else _contained(source, lookup, call.live.timeout)
        return as_entries(await found)
    except Exception:
        reader.reject_all()
        raise


def _answers_at_once(call: Call, source: Source) -> bool:
    """Whether it is likely to wait for nothing, so that a task of its own would only cost time."""
    if isinstance(source, StoreSource):
        return not _must_ask_the_server(call)
    return type(source) in (FilesSource, InlineSource)


def _questions(call: Call, wanted: Wanted) -> list[_Question]:
    all_codes = codes_needed(call)
    questions = []
    for resource_name in filter(wanted.get, wanted):
        for name, source in call.live.sources[resource_name]:
            if not source.writable:
                # Codes with an @ stand for something that only the store has.
                codes = [code for code in all_codes if code[0] != "@"]
            else:
                codes = [*all_codes, NO_DEFAULT] if call.live.hides_records(source.resource) else all_codes
            if codes:
                questions.append(_Question(name, source, codes))
    return questions


def _source_failed(call: Call, question: _Question, error: Exception) -> None:
    reason = error.log_text() if isinstance(error, Outage) else call.live.registry.blame(error)
    cause = f"source {question.name} of {question.source.resource.name}: {reason}"
    if call.language.strict or call.view.versions is not None:
        raise Outage(503, "The translations cannot be read at the moment.", cause) from error
    if not call.degraded:
        log.warning("%s: served untranslated: %s", call.label, cause)
    call.degraded = True


async def _contained(source: Source, lookup: Lookup, timeout: float) -> Translations:
    """A plugin gets a deadline, and a wrong result fails here, where it can still be named."""
    async with asyncio.timeout(timeout):
        result = await source.lookup(lookup)
    found = {code: {str(record_id): texts for record_id, texts in records.items()} for code, records in result.items()}
    if not all(isinstance(texts, Mapping) for records in found.values() for texts in records.values()):
        raise TypeError("lookup must return {code: {id: {field: value}}}")
    return found


async def localize_side_loads(call: Call, resource: Resource, body: Any) -> bool:
    """In place. Tells whether anything changed. None is dropped, since the records that refer to them are shown."""
    changed = False
    for other, records in side_loaded(call.site, resource, body).items():
        overlay = await overlay_for(call, other, records)
        overlay.keeps_all = True
        overlay.records(other, records, ("",))
        changed = changed or overlay.changed
    return changed
