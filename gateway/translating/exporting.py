"""Collects the texts that go out to translators."""

from collections.abc import Collection, Mapping, Sequence

from gateway.files.formats import Format, written
from gateway.files.languages import language_named
from gateway.files.provenance import LONGEST_NAME, Authorship, provenance
from gateway.files.units import Key, Unit, as_text
from gateway.model.language import Language
from gateway.model.parsed import field_key
from gateway.model.site import Resource, Site
from gateway.model.users import TOOLS
from gateway.texts.carrying import carried_over
from gateway.texts.qa.context import QaContext, qa_context
from gateway.texts.qa.occurrences import terms_at
from gateway.texts.staleness import is_blank
from gateway.texts.status import Text, state_of
from gateway.texts.word_count import Workload
from gateway.translating.distinct_units import distinct_units
from gateway.translating.originals import read_and_sync
from gateway.translating.status import STATES, idle_paths, stored_ids, texts_for_user
from gateway.translating.tool_context import ToolContext
from gateway.upstream.records import Progress, quiet
from gateway.wire.errors import Problem, excerpt
from gateway.wire.jsontext import Record

MACHINE = "machine"
"""Chooses a machine's texts and drafts that no person has confirmed, whatever their state."""


def states_in(text: str | None) -> Collection[str]:
    """The states in a list such as `missing,stale`. An empty one means all."""
    states = [state.strip().lower() for state in (text or "").split(",") if state.strip()]
    if unknown := [state for state in states if state not in (*STATES[:3], MACHINE)]:
        raise Problem(400, f"Unknown state {excerpt(unknown[0])!r}; use missing, stale, translated or machine.")
    return states or STATES


def languages_in(site: Site, names: str, chosen: Format | None = None) -> list[Language]:
    """The languages in a list such as `de,fr`, or `all`."""
    is_all = names.strip().lower() == "all" and site.languages[1:]
    named = site.languages[1:] if is_all else (translated_language(site, name.strip()) for name in names.split(","))
    languages = list(dict.fromkeys(named))
    if len(languages) > 1 and chosen and not chosen.write_table:
        raise Problem(400, "Only a table holds several languages; export xlsx, csv or tsv. So does tmx.")
    return languages


def translated_language(site: Site, name: str) -> Language:
    language = language_named(name, site.languages)
    return site.translated_language(language.code if language else name)


async def export_units(
    context: ToolContext,
    resources: Sequence[Resource],
    languages: Sequence[Language],
    only: Collection[str],
    progress: Progress = quiet,
    *,
    distinct: bool = False,
    workloads: Mapping[str, Workload] | None = None,
) -> dict[Language, list[Unit]]:
    """Each language's units. A text that is wanted in one comes in all, so that no table cell looks missing wrongly.

    The words to translate go to `workloads`, which are by language code.
    """
    units: dict[Language, list[Unit]] = {language: [] for language in languages}
    for resource in resources:
        expected = await stored_ids(context, resource, languages)
        records = await read_and_sync(context, resource, progress, expected)
        context.warnings += idle_paths(resource, records.values())
        found = {language: await _exportable(context, resource, language, records) for language in languages}
        wanted = {(x.record, x.key) for texts in found.values() for x in texts if _is_wanted(resource, x, only)}
        for language, texts in found.items():
            qa = qa_context(context.site, language.code)
            for text in texts:
                if (text.record, text.key) in wanted:
                    units[language].append(_unit(resource, text, qa, with_authors="translated" in only))
                    if workloads:
                        workloads[language.code].add(resource.fields, text)
    if distinct:
        for language, own in units.items():
            units[language] = distinct_units(context.site, own, qa_context(context.site, language.code))
    return units


def exported_file(units: Mapping[Language, list[Unit]], source: Language, chosen: Format) -> bytes:
    if chosen.write_table:
        return chosen.write_table({language.code: own for language, own in units.items()}, source)
    [(language, own)] = units.items()
    return written(own, source, language, chosen)


async def _exportable(
    context: ToolContext, resource: Resource, language: Language, records: Mapping[str, Record]
) -> list[Text]:
    """By their records' ids, since an upstream's order may change while its records do not."""
    texts = [text async for text in texts_for_user(context, resource, language, records) if not is_blank(text.original)]
    return sorted(texts, key=_by_id)


def _by_id(text: Text) -> tuple[bool, int, str]:
    """Numbers come first, by their size."""
    is_number = text.record.isdecimal()
    return not is_number, len(text.record) if is_number else 0, text.record


def _drafted(resource: Resource, text: Text) -> Text | None:
    """The text as it would be with its draft published. None if that would change nothing for readers."""
    draft = text.draft
    if draft is None or draft.value == text.value or not resource.shows_edits(text.source):
        return None
    state = state_of(resource, text.key, draft.entry, text.original)
    return None if state == "missing" else text._replace(state=state, entry=draft.entry, published=draft)


def _target(text: Text, draft: Text | None) -> Text:
    """The one that goes into the file: the draft, unless the text has a person's current translation."""
    return text if draft is None or (text.state == "translated" and not text.engine) else draft


def _is_wanted(resource: Resource, text: Text, only: Collection[str]) -> bool:
    if text.state in only:
        return True
    return MACHINE in only and bool(text.engine or _target(text, _drafted(resource, text)).engine)


def _unit(resource: Resource, text: Text, qa: QaContext, *, with_authors: bool) -> Unit:
    """A file of open work is for translators, and has no authors."""
    key = Key(resource.name, text.record, text.key)
    draft = _drafted(resource, text)
    shown = _target(text, draft)
    unit = Unit(key, text.original, shown.value, draft=shown is draft, stale=shown.state == "stale")
    unit.previous = shown.previous
    unit.machine = bool(shown.engine)
    unit.is_guessed = shown.is_guessed
    unit.terms = terms_at(resource.fields, text.key, text.original, qa)
    unit.context = f"The field {field_key(key.field) if text.segment else key.field} of {key.resource} {key.id}"
    if text.segment:
        unit.codes = text.segment.codes
        unit.context += f": {text.where}"
        if type(shown.previous) is str:
            unit.target = carried_over(shown.previous, text.original, shown.value)
    if draft and not unit.draft:
        unit.context += f". It also has a draft: {as_text(draft.value)}"
    elif unit.draft and unit.machine and text.value is not None:
        unit.context += f". Its outdated translation is: {as_text(text.value)}"
    published = _made(text, unit) if text.entry else None
    if with_authors and (draft or published not in (None, Authorship())):
        unit.provenance = provenance(unit.target, published, _made(draft, unit) if draft else None)
    return unit


def _made(text: Text, unit: Unit) -> Authorship:
    stored = text.published
    is_stale = text.state == "stale"
    return Authorship(
        author=stored.author[:LONGEST_NAME] if stored else "",
        engine=text.engine,
        value=None if text.value == unit.target else as_text(text.value),
        previous=as_text(text.previous) if is_stale else None,
        guessed=text.is_guessed,
        private=is_stale and stored is not None and stored.audience != TOOLS,
    )
