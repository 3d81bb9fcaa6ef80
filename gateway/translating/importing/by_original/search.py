"""Turns units into edits by their originals, across all of a site's resources."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from gateway.files.provenance import Carried
from gateway.files.review import Unusable, translation_in
from gateway.files.units import DISTINCT, Key, Reading, Unit, typed
from gateway.model.fields import Fields
from gateway.model.language import Language
from gateway.model.site import Resource
from gateway.model.users import audience_by_name
from gateway.tasks.pacing import Pace
from gateway.telemetry.logs import printable
from gateway.texts.distinct import original_of
from gateway.texts.edits import DRAFT, PUBLISHED, Address, Edit, is_storable
from gateway.texts.entry import GUESSED
from gateway.texts.qa.context import qa_context
from gateway.texts.staleness import is_blank, same_text
from gateway.translating.importing.by_original.choosing import NO_PLACE, Allocation, TextChooser, Use, for_distinct
from gateway.translating.importing.by_original.fitting import gist, gist_of
from gateway.translating.importing.by_original.places import Groups, TextPlace, places_in
from gateway.translating.importing.by_original.records import OriginalHashes, recognized
from gateway.translating.importing.file_edits import FileEdits
from gateway.translating.importing.resource_units import UnitIn
from gateway.translating.importing.summary import Summary
from gateway.translating.status import texts_by_record
from gateway.translating.tool_context import ToolContext
from gateway.wire.jsontext import Record


class OriginalSearch:
    """`add` each unit, `look_at` each resource, then take the `edits`. What has no place is told to the summary."""

    def __init__(self, context: ToolContext, reading: Reading, summary: Summary, *, overwrite: bool) -> None:
        self.codes: set[str] = set()
        """The languages of the units that have a place."""
        self._context = context
        self._reading = reading
        self._summary = summary
        self._overwrite = overwrite
        self._languages: dict[Language, None] = {}
        self._distinct = Groups()
        self._by_text = Groups()
        self._in_file = defaultdict[str, dict[str, set[int]]](dict)
        """Hashes of the originals of the file's records, by resource and id."""

    def __bool__(self) -> bool:
        return bool(self._languages)

    def add(self, unit: Unit, language: Language) -> None:
        """A unit without a translation helps to recognize its record."""
        entry = UnitIn(unit, language.code)
        key = unit.key or unit.record
        if not unit.is_empty:
            self._languages[language] = None
        if key and key.resource == DISTINCT:
            if not unit.is_empty:
                self._distinct.add_unit((language.code, key.id, key.field), entry)
            return
        if unit.source is None:
            if not unit.is_empty:
                self._summary.unmatched.append(self._reading.about(unit, "it has no original to be matched by"))
            return
        fields = self._reading.fields.get(key.resource) if key else None
        text = gist_of(unit)
        group_key: Hashable = (False, text)
        if key and fields:
            original = _slug_hash(unit.source) if key.field == fields.slug else hash(text)
            self._in_file[key.resource].setdefault(key.id, set()).add(original)
            group_key = _group_key(fields, key, text)
        self._by_text.add_unit((language.code, group_key), entry)

    async def look_at(self, resource: Resource, records: Mapping[str, Record]) -> None:
        ids_in_file = await self._recognized(resource, records)
        fields = resource.fields
        for language in self._languages:
            async for alignment, texts in texts_by_record(self._context, resource, language, records):
                record = alignment.version.record
                for place in places_in(alignment, texts, ids_in_file.get(record)) if is_storable(record) else ():
                    self._add_place(fields, place, language.code)

    async def edits(self) -> dict[str, FileEdits]:
        """By resource. Each stands under the key of its place."""
        edits = defaultdict[str, FileEdits](lambda: FileEdits(self._reading))
        fields = self._reading.fields
        pace = Pace()
        for entries, places in self._distinct:
            for unit, code in entries:
                self._carry_out(for_distinct(unit, code, places, fields, overwrite=self._overwrite), code, edits)
            await pace.step()
        for entries, places in self._by_text:
            code = entries[0].code
            qa = qa_context(self._context.site, code)
            units = [entry.unit for entry in entries]
            chooser = TextChooser(units, code, self._reading, qa, overwrite=self._overwrite)
            self._carry_out(chooser.allocation(places), code, edits)
            await pace.step()
        return edits

    async def _recognized(self, resource: Resource, records: Mapping[str, Record]) -> dict[str, str]:
        in_file = self._in_file.pop(resource.name, None)
        if not in_file:
            return {}
        pace = Pace()
        upstream = {}
        for name, record in records.items():
            upstream[name] = _originals(resource.fields, record)
            await pace.step()
        return recognized(in_file, upstream)

    def _add_place(self, fields: Fields, place: TextPlace, code: str) -> None:
        if self._distinct and not place.is_spare:
            self._distinct.add_place((code, *original_of(fields, place.key.field, place.original)), place)
        if self._by_text and (place.in_file is not None or place.key.field != fields.slug):
            key = place.key._replace(id=place.in_file or "")
            self._by_text.add_place((code, _group_key(fields, key, gist(place.original))), place)

    def _carry_out(self, allocation: Allocation, code: str, edits: Mapping[str, FileEdits]) -> None:
        summary = self._summary
        about = self._reading.about
        for use in allocation.uses:
            try:
                for edit in self._edits_of(use, code):
                    edits[use.place.key.resource].add(edit, use.unit)
            except Unusable as error:
                summary.unmatched.append(about(use.unit, str(error)))
        summary.unmatched.extend(about(unit, self._for_slug(unit, cause)) for unit, cause in allocation.unmatched)
        summary.held_back.extend(about(*pair) for pair in allocation.held_back)
        summary.warnings.extend(about(*pair) for pair in allocation.warnings)
        summary.skipped += len(allocation.held_back)
        summary.unchanged += len(allocation.unchanged)
        if allocation.unchanged or allocation.held_back:
            self.codes.add(code)

    def _for_slug(self, unit: Unit, cause: str) -> str:
        key = unit.key or unit.record
        is_slug = key and key.resource in self._reading.fields and key.field == self._reading.fields[key.resource].slug
        return "it is a slug, and its record cannot be recognized" if is_slug and cause == NO_PLACE else cause

    def _edits_of(self, use: Use, code: str) -> Sequence[Edit]:
        """Raises Unusable."""
        edits = {edit.address: edit for edit in (self._edit(use, text, code) for text in use.texts)}
        return list(edits.values())

    def _edit(self, use: Use, text: Carried, code: str) -> Edit:
        key, present, *_ = use.place
        made = text.made
        value = use.fitted.value
        original = present if made.previous is None else typed(use.fitted.relinked(made.previous), present)
        if made.value is not None:
            unit = Unit(key, original, use.fitted.relinked(made.value))
            value = translation_in(unit, self._reading.fields[key.resource], key.field, present).value
        # A text can be stale beside its own original, which only a draft can be here.
        is_draft = text.is_draft or (made.previous is not None and same_text(original, present))
        address = Address(key.resource, code, key.id, key.field, DRAFT if is_draft else PUBLISHED)
        user = self._context.user
        author = printable(made.author) if made.author and (user is None or user.admin) else None
        engine = printable(made.engine) if made.engine else None
        pairing = GUESSED if made.guessed else ""
        audience = audience_by_name(author) if author and made.private else None
        return Edit(address, value, original, engine=engine, audience=audience, pairing=pairing, author=author)


def _group_key(fields: Fields, key: Key, text: str) -> Hashable:
    """A slug goes only to its record, and a whole document only to another."""
    if key.field == fields.slug:
        return key
    return fields.format_of(key.field) is not None, text


def _slug_hash(slug: Any) -> int:
    return hash(("slug", str(slug)))


def _originals(fields: Fields, record: Record) -> OriginalHashes:
    texts = set()
    documents = set()
    slug = None
    for key, value in fields.with_segments(fields.values(record)).items():
        if is_blank(value):
            continue
        if key == fields.slug:
            slug = _slug_hash(value)
        elif fields.format_of(key):
            documents.add(hash(gist(value)))
        else:
            texts.add(hash(gist(value)))
    return OriginalHashes(texts, documents, slug)
