"""Which texts are translated, stale, missing or orphaned."""

from collections import Counter
from collections.abc import AsyncIterator, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from gateway.files.units import Key
from gateway.model.language import Language
from gateway.model.parsed import Parsed, field_key
from gateway.model.segments import Segment
from gateway.model.site import Resource, Site
from gateway.overlay.merge import counts
from gateway.tasks.pacing import Pace
from gateway.texts.alignment import pairs
from gateway.texts.edits import DRAFT, PUBLISHED, VERSION, Stored
from gateway.texts.entry import Entries, Entry
from gateway.texts.segmentation import fits, is_blank_document, split_up
from gateway.texts.staleness import is_blank, is_stale
from gateway.translating.originals import read_and_sync
from gateway.translating.tool_context import ToolContext, in_batches
from gateway.upstream.records import Progress, quiet
from gateway.wire.jsontext import Record

State = Literal["translated", "stale", "missing"]
STATES = ("translated", "stale", "missing", "orphaned")
MACHINE_COUNTS = ("machine", "machineDrafts")
_Found = Sequence[tuple[str, Entries]]
"""Each source's name with its translations of a record, by the keys of their places."""


class Text(NamedTuple):
    """One field or segment of one record in one language."""

    key: Key
    state: State
    original: Any
    entry: Entry | None = None
    """As its source gave it."""
    source: str = ""
    segment: Segment | None = None
    where: str = ""
    """For a segment: its kind and its position in the field."""
    engine: str | None = None
    """Set while the translation is a machine's that no person has confirmed."""
    machine_draft: Stored | None = None
    """One that was made from the present original, where the translation is missing or stale."""

    @property
    def value(self) -> Any:
        return self.entry.value if self.entry else None

    @property
    def previous(self) -> Any:
        """The original that a stale value was made from."""
        return self.entry.original if self.entry and self.state == "stale" else None


def translatable(site: Site, name: str | None = None) -> list[Resource]:
    return (
        [site.resource_named(name)] if name else [resource for resource in site.resources.values() if resource.fields]
    )


class Survey(NamedTuple):
    texts: list[Text]
    in_use: set[tuple[str, str]]
    """The record and key of each stored translation that belongs to one of the present places."""


async def survey(
    context: ToolContext, resource: Resource, language: Language, records: Mapping[str, Record], *, drafts: bool = False
) -> Survey:
    """A language's own translations count, not those of its fallbacks."""
    result = Survey([], set())
    fields = resource.fields
    pace = Pace()
    for batch in in_batches(records):
        layers = [
            (named, await context.translations(named.source, language.code, batch, drafts=drafts))
            for named in context.sources[resource.name]
        ]
        marked = await _machine_made(context, resource, language, list(batch))
        for record_id, record in batch.items():
            values = fields.values(record)
            found = []
            stored_as = {}
            originals = fields.with_segments(values)
            for (name, source), layer in layers:
                if (kept_texts := layer.get(record_id)) is not None:
                    texts = split_up(fields, kept_texts)
                    paired = pairs(fields, originals, texts)
                    found.append((name, {key: texts[kept] for key, kept in paired.items()}))
                    if source.writable:
                        used = (kept if kept in kept_texts else field_key(kept) for kept in paired.values())
                        result.in_use.update((record_id, kept) for kept in used)
                        stored_as = paired
            own = texts_of_record(resource, record_id, values, found)
            result.texts.extend(_with_marks(own, marked[record_id], stored_as) if record_id in marked else own)
            await pace.step()
    return result


async def _machine_made(
    context: ToolContext, resource: Resource, language: Language, ids: list[str]
) -> dict[str, list[Stored]]:
    found: dict[str, list[Stored]] = {}
    if resource.is_writable:
        for stored in await context.store.machine_made(context.site.name, resource.name, language.code, ids):
            found.setdefault(stored.address.record, []).append(stored)
    return found


def _with_marks(texts: Iterable[Text], marked: list[Stored], stored_as: Mapping[str, str]) -> Iterator[Text]:
    """For one record. `marked` are its machine-made texts, and `stored_as` has each place's key in the store."""
    published = {stored.address.field: stored for stored in marked if stored.address.mode == PUBLISHED}
    drafts = {repr(stored.original): stored for stored in marked if stored.address.mode == DRAFT}
    for text in texts:
        live = published.get(stored_as.get(text.key.field, ""))
        draft = drafts.get(repr(text.original)) if text.state != "translated" else None
        yield text._replace(engine=live.engine if live and live.entry == text.entry else None, machine_draft=draft)


def texts_of_record(resource: Resource, record_id: str, values: Mapping[str, Any], found: _Found) -> Iterator[Text]:
    """A field with a format goes by segment, unless a whole translation of it is what readers get."""
    documents = resource.fields.documents(values)
    for field, original in values.items():
        key = Key(resource.name, record_id, field)
        parsed = documents.get(field)
        if parsed is None or parsed.document is None or _is_served_whole(resource, field, parsed, found):
            text = _text(resource, key, original, found)
            yield from (
                [text] if text.entry is not None or (isinstance(original, str | list | dict) and original) else []
            )
            continue
        for number, (suffix, segment) in enumerate(parsed.segments.items(), 1):
            text = _text(resource, key._replace(field=field + suffix), segment.text, found)
            yield text._replace(segment=segment, where=f"{segment.where}, {number} of {len(parsed.segments)}")


def _is_served_whole(resource: Resource, field: str, parsed: Parsed, found: _Found) -> bool:
    path = resource.fields.path_of(field)
    for _, texts in found:
        entry = texts.get(field)
        if entry and counts(resource, entry) and not is_blank_document(path.format if path else None, entry.value):
            return True
        if any(field + suffix in texts for suffix in parsed.segments):
            break
    return False


def _text(resource: Resource, key: Key, original: Any, found: _Found) -> Text:
    for source, texts in found:
        if (entry := texts.get(key.field)) and counts(resource, entry):
            return Text(key, "stale" if is_stale(entry, original) else "translated", original, entry, source)
    return Text(key, "missing", original)


def idle_paths(resource: Resource, records: Collection[Record]) -> list[str]:
    """A warning for each path that matches nothing in any of the records, or nothing of its format."""
    if not (records or resource.list_paths):
        return [f"{resource.name}: no record was found, and it has no `list`"]
    warnings = []
    embeds = (path for path, _ in resource.embeds if path.root not in resource.shape.on_request)
    for path in (*resource.fields.paths, *embeds) if records else ():
        values = (holder[at] for record in records for _, holder, at in path.slots(record))
        if not any(path.slots(record) for record in records):
            warnings.append(f"{resource.name}: the path {path.text} matches nothing in any record")
        elif path.format and (first := next(filter(None, values), None)) and not fits(path.format, first):
            warnings.append(f"{resource.name}: the value at {path.text} is not of its format, so it has no segments")
    return warnings


async def stored_keys(context: ToolContext, resource: Resource, language: Language) -> list[tuple[str, str]]:
    if not resource.is_writable:
        return []
    keys = await context.store.published_keys(context.site.name, resource.name, language.code)
    return [key for key in keys if key[1] != VERSION]


async def _standing(
    context: ToolContext, resource: Resource, progress: Progress
) -> AsyncIterator[tuple[Language, list[Text], list[Key]]]:
    """Each language's texts, and its orphans."""
    stored = {language: await stored_keys(context, resource, language) for language in context.site.languages[1:]}
    records = await read_and_sync(context, resource, progress, {key[0] for keys in stored.values() for key in keys})
    context.warnings += idle_paths(resource, records.values())
    for language, keys in stored.items():
        texts, in_use = await survey(context, resource, language, records)
        left = [Key(resource.name, *key) for key in keys if key not in in_use]
        blanked = {key for key in left if _is_blanked(resource, records.get(key.id), key.field)}
        yield (
            language,
            [*texts, *(Text(key, "stale", None) for key in blanked)],
            [key for key in left if key not in blanked],
        )


def _is_blanked(resource: Resource, record: Record | None, key: str) -> bool:
    """Whether a segment's field is blank now. The upstream may be hiding the text, so the segment is no orphan."""
    values = resource.fields.values(record) if record and resource.fields.is_segment(key) else {}
    return field_key(key) in values and is_blank(values[field_key(key)])


async def orphans(context: ToolContext, resource: Resource, progress: Progress = quiet) -> list[tuple[str, Key]]:
    """Each with its language's code."""
    return [(language.code, key) async for language, _, keys in _standing(context, resource, progress) for key in keys]


async def coverage(context: ToolContext, resource: Resource, progress: Progress = quiet) -> dict[str, dict[str, int]]:
    """Counts of fields and segments, by language code and state. `MACHINE_COUNTS` are there once either is not 0."""
    result = {}
    async for language, texts, orphaned in _standing(context, resource, progress):
        numbers = Counter[str](text.state for text in texts)
        numbers["orphaned"] = len(orphaned)
        result[language.code] = {state: numbers[state] for state in STATES}
        by_machine = sum(bool(text.engine) for text in texts), sum(bool(text.machine_draft) for text in texts)
        result[language.code] |= dict(zip(MACHINE_COUNTS, by_machine, strict=True)) if any(by_machine) else {}
    return result
