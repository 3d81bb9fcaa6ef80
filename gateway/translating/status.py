"""Reads what `texts.status` needs to know of a resource's records, and counts their texts by state."""

from collections import Counter
from collections.abc import AsyncIterator, Collection, Iterable, Mapping, Sequence

from gateway.files.units import Key
from gateway.model.language import Language
from gateway.model.parsed import field_key, parsed
from gateway.model.site import Resource, Site
from gateway.tasks.batches import slices
from gateway.tasks.pacing import Pace
from gateway.texts.alignment import Alignment
from gateway.texts.edits import PUBLISHED, VERSION, Address, by_record
from gateway.texts.status import Text, is_made_slug, texts_of
from gateway.texts.word_count import Workload
from gateway.translating.access import visible_texts
from gateway.translating.originals import read_and_sync
from gateway.translating.tool_context import ToolContext, in_batches
from gateway.upstream.records import Progress, quiet
from gateway.wire.jsontext import Record

STATES = ("translated", "stale", "missing", "orphaned")
MACHINE_COUNTS = ("machine", "machineDrafts")


def translatable(site: Site, name: str | None = None) -> list[Resource]:
    if name:
        return [site.resource_named(name)]
    return [resource for resource in site.resources.values() if resource.fields]


async def texts_by_record(
    context: ToolContext, resource: Resource, language: Language, records: Mapping[str, Record]
) -> AsyncIterator[tuple[Alignment, list[Text]]]:
    """A batch at a time, since all texts with their segments would take several times the records' memory."""
    pace = Pace()
    for batch in in_batches(records):
        stored = by_record(await context.stored(resource, language.code, list(batch)))
        elsewhere = await context.elsewhere(resource, language.code, batch)
        for record_id, record in batch.items():
            version = Address(resource.name, language.code, record_id, "")
            alignment = Alignment(resource.fields, resource.fields.values(record), version, stored.get(record_id, ()))
            yield alignment, texts_of(resource, alignment, [found.get(record_id, {}) for found in elsewhere])
            await pace.step()


async def texts_for_user(
    context: ToolContext, resource: Resource, language: Language, records: Mapping[str, Record]
) -> AsyncIterator[Text]:
    """The texts that the context's user may read. A command reads them all."""
    async for alignment, texts in texts_by_record(context, resource, language, records):
        for text in await visible_texts(context, resource, alignment, texts):
            yield text


def idle_paths(resource: Resource, records: Collection[Record]) -> list[str]:
    """A warning for each path that matches nothing in any of the records, or nothing of its format."""
    if not (records or resource.list_paths or resource.graphql_list):
        return [f"{resource.name}: no record was found, and it has no `list`"]
    warnings = []
    embeds = (path for path, _ in resource.embeds if path.root not in resource.shape.on_request)
    links = (path for path in resource.links if path.text != resource.url)
    for path in (*resource.fields.paths, *embeds, *links) if records else ():
        values = (holder[at] for record in records for _, holder, at in path.slots(record))
        if not any(path.slots(record) for record in records):
            warnings.append(f"{resource.name}: the path {path.text} matches nothing in any record")
        elif (
            path.format and (first := next(filter(None, values), None)) and not parsed(path.format, first).is_of_format
        ):
            warnings.append(f"{resource.name}: the value at {path.text} is not of its format, so it has no segments")
    return warnings


async def stored_ids(context: ToolContext, resource: Resource, languages: Iterable[Language]) -> set[str]:
    """The records that have published texts in the store."""
    if not resource.is_writable:
        return set()
    return await context.store.published_ids(context.site.name, resource.name, [x.code for x in languages])


async def _stored_keys(context: ToolContext, resource: Resource, language: Language, ids: Sequence[str]) -> list[Key]:
    addresses = (text.address for text in await context.stored(resource, language.code, ids))
    return [Key(resource.name, x.record, x.field) for x in addresses if x.mode == PUBLISHED and x.field != VERSION]


async def _standing(
    context: ToolContext,
    resource: Resource,
    progress: Progress,
    languages: Sequence[Language],
    workloads: Mapping[str, Workload],
) -> AsyncIterator[tuple[Language, Counter[str], list[Key]]]:
    """Each language's counts, and its orphans."""
    languages = languages or context.site.languages[1:]
    expected = await stored_ids(context, resource, languages)
    records = await read_and_sync(context, resource, progress, expected)
    context.warnings += idle_paths(resource, records.values())
    gone = sorted(key for key in expected if key not in records)
    for language in languages:
        counts = Counter[str]()
        orphaned: list[Key] = []
        for batch in in_batches(records):
            in_use = await _count(context, resource, language, batch, counts, workloads.get(language.code))
            orphaned += [
                key for key in await _stored_keys(context, resource, language, list(batch)) if key not in in_use
            ]
        for ids in slices(gone):
            orphaned += await _stored_keys(context, resource, language, ids)
        yield language, counts, orphaned


async def _count(
    context: ToolContext,
    resource: Resource,
    language: Language,
    records: Mapping[str, Record],
    counts: Counter[str],
    workload: Workload | None,
) -> set[Key]:
    """Adds the records' texts to `counts` and `workload`. Returns the stored keys that are in use."""
    # What is hidden from a user with headers of their own is not their work, here as on the admin page.
    is_restricted = context.user and context.user.upstream_headers
    in_use: set[Key] = set()
    async for alignment, texts in texts_by_record(context, resource, language, records):
        in_use.update(Key(resource.name, alignment.version.record, key) for key in _keys_in_use(alignment, texts))
        for text in await visible_texts(context, resource, alignment, texts) if is_restricted else texts:
            if is_made_slug(resource, text.key):
                continue
            counts[text.state] += 1
            counts["machine"] += bool(text.engine)
            counts["machineDrafts"] += text.has_machine_draft
            if workload:
                workload.add(resource.fields, text)
    return in_use


def _keys_in_use(alignment: Alignment, texts: list[Text]) -> set[str]:
    """The stored keys that are no orphans. The store may still have a segment as a part of its field's whole."""
    stored = [*alignment.texts(PUBLISHED).values(), *(text.published for text in texts if text.published)]
    return {key for text in stored for key in (text.address.field, field_key(text.address.field))}


async def orphans(
    context: ToolContext, resource: Resource, progress: Progress = quiet, languages: Sequence[Language] = ()
) -> list[tuple[str, Key]]:
    """Each with its language's code."""
    found = _standing(context, resource, progress, languages, {})
    return [(language.code, key) async for language, _, keys in found for key in keys]


async def coverage(
    context: ToolContext,
    resource: Resource,
    progress: Progress = quiet,
    languages: Sequence[Language] = (),
    workloads: Mapping[str, Workload] | None = None,
) -> dict[str, dict[str, int]]:
    """Counts of fields and segments, by language code and state. `MACHINE_COUNTS` are there once either is not 0.

    Without `languages`, it counts all. The words go to `workloads`, which are by language code.
    """
    result = {}
    async for language, counts, orphaned in _standing(context, resource, progress, languages, workloads or {}):
        counts["orphaned"] = len(orphaned)
        names = (*STATES, *MACHINE_COUNTS) if any(counts[name] for name in MACHINE_COUNTS) else STATES
        result[language.code] = {name: counts[name] for name in names}
    return result
