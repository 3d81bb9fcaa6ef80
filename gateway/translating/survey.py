"""Which texts are translated, stale, missing or orphaned."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from gateway.files.units import Key
from gateway.model.language import Language
from gateway.model.site import Resource, Site
from gateway.model.source import Lookup, Translation
from gateway.overlay.merge import is_blank, is_stale
from gateway.store.edits import VERSION
from gateway.translating.desk import Desk
from gateway.upstream.records import Progress, quiet
from gateway.wire.jsontext import Record

State = Literal["translated", "stale", "missing"]
STATES = ("translated", "stale", "missing", "orphaned")
_RECORDS_AT_ONCE = 1000


class Text(NamedTuple):
    """One field of one record in one language."""

    key: Key
    state: State
    original: Any
    value: Any = None
    previous: Any = None
    """The original that a stale value was made from."""
    source: str = ""


def translatable(site: Site, name: str | None = None) -> list[Resource]:
    return (
        [site.resource_named(name)] if name else [resource for resource in site.resources.values() if resource.fields]
    )


async def survey(
    desk: Desk, resource: Resource, language: Language, records: Mapping[str, Record], *, drafts: bool = False
) -> list[Text]:
    """A language's own translations count, not those of its fallbacks."""
    ids, texts = list(records), list[Text]()
    for start in range(0, len(ids), _RECORDS_AT_ONCE):
        batch = {record_id: records[record_id] for record_id in ids[start : start + _RECORDS_AT_ONCE]}
        lookup = Lookup(batch, [language.code], desk.reader, originals=True, drafts=drafts)
        layers = [
            (name, (await source.lookup(lookup)).get(language.code, {})) for name, source in desk.sources[resource.name]
        ]
        for record_id, record in batch.items():
            found = [(name, layer[record_id]) for name, layer in layers if record_id in layer]
            texts += _texts(resource, record_id, record, found)
    return texts


def _texts(
    resource: Resource, record_id: str, record: Record, found: Sequence[tuple[str, Mapping[str, Any]]]
) -> Iterator[Text]:
    for field, original in resource.fields.values(record).items():
        key = Key(resource.name, record_id, field)
        for source, texts in found:
            entry = texts.get(field)
            value = entry.value if type(entry) is Translation else entry
            if value is not None and (resource.keeps_empty or not is_blank(value)):
                stale = type(entry) is Translation and is_stale(entry, original)
                yield Text(
                    key,
                    "stale" if stale else "translated",
                    original,
                    value,
                    entry[1] if entry and stale else None,
                    source,
                )
                break
        else:
            if isinstance(original, str | list | dict) and original:
                yield Text(key, "missing", original)


async def stored_keys(desk: Desk, resource: Resource, language: Language) -> list[tuple[str, str]]:
    if not resource.is_writable:
        return []
    keys = await desk.store.published_keys(desk.site.name, resource.name, language.code)
    return [key for key in keys if key[1] != VERSION]


async def coverage(desk: Desk, resource: Resource, progress: Progress = quiet) -> dict[str, dict[str, int]]:
    """Counts of fields, by language code and state."""
    stored = {language: await stored_keys(desk, resource, language) for language in desk.site.languages[1:]}
    records = await desk.reader.all(resource, progress, {key[0] for keys in stored.values() for key in keys})
    present = {(record_id, field) for record_id, record in records.items() for field in resource.fields.values(record)}
    result = {}
    for language, keys in stored.items():
        counts = Counter[str](text.state for text in await survey(desk, resource, language, records))
        counts["orphaned"] = sum(key not in present for key in keys)
        result[language.code] = {state: counts[state] for state in STATES}
    return result
