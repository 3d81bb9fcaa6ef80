"""Which texts are translated, stale, missing or orphaned."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from gateway.files.units import Key
from gateway.model.language import Language
from gateway.model.site import Resource, Site
from gateway.model.source import Lookup, Texts, Translation
from gateway.overlay.following import pairs
from gateway.overlay.merge import counts, is_stale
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
    entry: Any = None
    """As its source gave it."""
    source: str = ""

    @property
    def value(self) -> Any:
        return self.entry.value if isinstance(self.entry, Translation) else self.entry

    @property
    def previous(self) -> Any:
        """The original that a stale value was made from."""
        return self.entry.original if self.state == "stale" else None


def translatable(site: Site, name: str | None = None) -> list[Resource]:
    return (
        [site.resource_named(name)] if name else [resource for resource in site.resources.values() if resource.fields]
    )


class Survey(NamedTuple):
    texts: list[Text]
    in_use: set[tuple[str, str]]
    """The record and key of each stored translation that belongs to one of the present places."""


async def survey(
    desk: Desk, resource: Resource, language: Language, records: Mapping[str, Record], *, drafts: bool = False
) -> Survey:
    """A language's own translations count, not those of its fallbacks."""
    ids, result = list(records), Survey([], set())
    for start in range(0, len(ids), _RECORDS_AT_ONCE):
        batch = {record_id: records[record_id] for record_id in ids[start : start + _RECORDS_AT_ONCE]}
        lookup = Lookup(batch, [language.code], desk.reader, drafts)
        layers = [
            (named, (await named.source.lookup(lookup)).get(language.code, {})) for named in desk.sources[resource.name]
        ]
        for record_id, record in batch.items():
            originals, found = resource.fields.values(record), []
            for (name, source), layer in layers:
                if (texts := layer.get(record_id)) is not None:
                    paired = pairs(resource.fields, originals, texts)
                    found.append((name, {key: texts[kept] for key, kept in paired.items()}))
                    result.in_use.update((record_id, kept) for kept in paired.values() if source.writable)
            result.texts.extend(_texts(resource, record_id, originals, found))
    return result


def _texts(
    resource: Resource, record_id: str, originals: Mapping[str, Any], found: Sequence[tuple[str, Texts]]
) -> Iterator[Text]:
    for field, original in originals.items():
        key = Key(resource.name, record_id, field)
        offers = ((name, texts[field]) for name, texts in found if counts(resource, texts.get(field)))
        source, entry = next(offers, ("", None))
        if entry is not None:
            yield Text(key, "stale" if is_stale(entry, original) else "translated", original, entry, source)
        elif isinstance(original, str | list | dict) and original:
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
    result = {}
    for language, keys in stored.items():
        texts, in_use = await survey(desk, resource, language, records)
        numbers = Counter[str](text.state for text in texts)
        numbers["orphaned"] = sum(key not in in_use for key in keys)
        result[language.code] = {state: numbers[state] for state in STATES}
    return result
