"""Compares the entries of `files` sources with the upstream's records."""

import asyncio
from collections.abc import Iterator, Mapping
from typing import Any

from gateway.files.review import Unusable, translation_in
from gateway.files.translation_file import TranslationFile
from gateway.files.units import Key, Unit
from gateway.model.site import Resource
from gateway.model.source import Layer
from gateway.overlay.merge import pick
from gateway.sources.files import FilesSource, abridged
from gateway.texts.alignment import pairs
from gateway.texts.carrying import carried_over
from gateway.texts.entry import Entry, as_entry
from gateway.texts.policy import Way, outcome_of
from gateway.texts.qa.checks import check
from gateway.texts.qa.codes import segment_errors
from gateway.texts.qa.context import QaContext, qa_context
from gateway.texts.staleness import is_blank
from gateway.texts.verdict import in_words
from gateway.translating.importing.matching import Matcher
from gateway.translating.tool_context import ToolContext
from gateway.wire.errors import InputError, Problem
from gateway.wire.jsontext import Record

_SECONDS = 20
_LAYER = Layer("", "files", {})


async def unserved_entries(context: ToolContext) -> list[str]:
    """A warning for each entry that is not served as it stands. Only resources with entries by id are read."""
    warnings = []
    for resource in context.site.resources.values():
        sources = [source for _, source in context.sources[resource.name] if isinstance(source, FilesSource)]
        if not (files := [(code, x) for source in sources for code, x in source.by_language.items() if x.by_id]):
            continue
        try:
            async with asyncio.timeout(_SECONDS):
                records = await context.reader.all(resource, expected={name for _, x in files for name in x.by_id})
        except (Problem, InputError, TimeoutError) as error:
            cause = str(error) or f"it takes over {_SECONDS} s to read"
            warnings.append(f"the files of {resource.name} were not compared with the upstream: {cause}")
            continue
        for code, file in files:
            qa = qa_context(context.site, code)
            warnings += abridged(list(_remarks(file, resource, records, qa)), file.reading.name)
    return warnings


def _remarks(file: TranslationFile, resource: Resource, records: Mapping[str, Record], qa: QaContext) -> Iterator[str]:
    matcher = Matcher(resource, records, file.by_id.keys() if file.reading.is_table else None)
    for record_id, entries in file.by_id.items():
        given = file.texts_by_id(record_id, records.get(record_id, {}), [])
        texts = {name: as_entry(text) for name, text in given.items()}
        places = {name: place for place, name in pairs(resource.fields, matcher.originals(record_id), texts).items()}
        for name, entry in entries.items():
            key = Key(resource.name, record_id, name)
            try:
                remark = _remark(entry.unit, key, places.get(name), resource, matcher, qa)
            except Unusable as error:
                remark = f"it is left out: {error}"
            if remark:
                yield file.reading.about(entry.unit, remark)


def _remark(unit: Unit, key: Key, place: str | None, resource: Resource, matcher: Matcher, qa: QaContext) -> str:
    """`place` is where the overlay finds the unit's text now. Raises Unusable."""
    found = matcher.by_key(unit, key)
    present = matcher.original(key._replace(field=place or key.field))
    if found.key != key:
        raise Unusable(f"a spreadsheet has changed its id; write {found.key.id}")
    if found.warning:
        return found.warning
    translation = translation_in(unit, resource.fields, key.field, present)
    path = resource.fields.path_of(key.field)
    is_segment = resource.fields.is_segment(key.field)
    # Of a whole document that has changed, the overlay still serves the segments that have not.
    if not (path and path.format and unit.source):
        if place is None:
            raise Unusable("the record no longer has its text")
        _check_served(
            resource, key.field, as_entry(translation if unit.source else translation.value), present, is_segment
        )
    findings = check(resource.fields, key.field, translation.original or present, translation.value, qa)
    return in_words(finding for finding in findings if outcome_of(finding.kind, Way.IMPORT))


def _check_served(resource: Resource, key: str, entry: Entry, present: Any, is_segment: bool) -> None:
    """Raise Unusable, with the reason, if the overlay would not serve the entry over this original."""
    choice = pick(resource, [(_LAYER, {key: entry})], key, present)
    if choice.layer is None and is_blank(present):
        raise Unusable("the upstream's value is blank")
    if choice.layer is None:
        raise Unusable("it is of another original than the upstream has")
    if is_segment:
        text = carried_over(entry.original, present, choice.value)
        if found := segment_errors(present, text):
            raise Unusable(in_words(found))
