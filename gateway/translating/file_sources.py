"""Compares the entries of `files` sources with the upstream's records."""

import asyncio
from collections.abc import Iterator, Mapping

from gateway.files.catalog import Catalog
from gateway.files.markup import markup_difference
from gateway.files.review import Unusable, translation_in
from gateway.files.units import Key, Unit
from gateway.model.site import Resource
from gateway.overlay.edits import is_small_edit, same_text
from gateway.sources.files import FilesSource, abridged
from gateway.translating.desk import Desk
from gateway.translating.locating import Locator
from gateway.wire.errors import InputError, Problem
from gateway.wire.jsontext import Record

_SECONDS = 20


async def unserved_entries(desk: Desk) -> list[str]:
    """Warnings. The upstream is read only for resources that have entries by id."""
    warnings = []
    for resource in desk.site.resources.values():
        sources = [source for _, source in desk.sources[resource.name] if isinstance(source, FilesSource)]
        if not (catalogs := [catalog for source in sources for catalog in source.catalogs.values() if catalog.by_id]):
            continue
        try:
            async with asyncio.timeout(_SECONDS):
                records = await desk.reader.all(resource, expected={name for x in catalogs for name in x.by_id})
        except (Problem, InputError, TimeoutError) as error:
            cause = str(error) or f"it takes over {_SECONDS} s to read"
            warnings.append(f"the files of {resource.name} were not compared with the upstream: {cause}")
            continue
        for catalog in catalogs:
            warnings += abridged(list(_remarks(catalog, resource, records)), catalog.reading.name)
    return warnings


def _remarks(catalog: Catalog, resource: Resource, records: Mapping[str, Record]) -> Iterator[str]:
    locator = Locator(resource, records, catalog.by_id.keys() if catalog.reading.is_table else None)
    for record_id, entries in catalog.by_id.items():
        for name, entry in entries.items():
            try:
                remark = _remark(entry.unit, Key(resource.name, record_id, name), resource, locator)
            except Unusable as error:
                remark = f"it is left out: {error}"
            if remark:
                yield catalog.reading.about(entry.unit, remark)


def _remark(unit: Unit, key: Key, resource: Resource, locator: Locator) -> str:
    """Raises Unusable."""
    found, present = locator.by_key(unit, key), locator.original(key)
    if found.key != key:
        raise Unusable(f"a spreadsheet has changed its id; write {found.key.id}")
    if found.warning:
        return found.warning
    value, original = translation_in(unit, resource.fields, key.field, present)
    is_judged = original is not None and not resource.fields.moves and resource.stale != "always"
    if is_judged and not (same_text(original, present) or is_small_edit(original, present)):
        raise Unusable("it is of another original than the upstream has")
    difference = None if resource.fields.is_segment(key.field) else markup_difference(original or present, value)
    return f"the translation {difference}" if difference else ""
