"""Turns a file's units for one resource into edits."""

import asyncio
from collections.abc import Mapping
from typing import Any

from gateway.files.review import Forbidden, Unusable, translation_in
from gateway.files.units import Key, Reading, Unit
from gateway.model.site import Resource
from gateway.tasks.spool import Spool, SpooledDict
from gateway.texts.edits import DRAFT, PUBLISHED, Address, Edit
from gateway.translating.importing.by_text import KeyedText, TextBatches, TextIndex
from gateway.translating.importing.file_edits import FileEdits, conflict, key_of
from gateway.translating.importing.matching import Match, Matcher
from gateway.translating.importing.resource_units import ResourceUnits, UnitIn, pause
from gateway.translating.importing.summary import Summary
from gateway.wire.errors import InputError
from gateway.wire.jsontext import Record

_FEWEST_MISPLACED = 3
_Taken = set[tuple[Key, str]]
"""The places that have a unit, each with the code of its language."""


class EditFinder:
    """`records` is None if the upstream cannot be read. What cannot be matched is told to the summary."""

    def __init__(
        self,
        reading: Reading,
        summary: Summary,
        resource: Resource,
        records: Mapping[str, Record] | None,
        units: ResourceUnits,
    ) -> None:
        self._reading = reading
        self._summary = summary
        self._resource = resource
        self._has_records = records is not None
        self._units = units
        self._matcher = Matcher(resource, records or {}, units.key_ids if reading.is_table else None, SpooledDict())
        self._edits = FileEdits(reading)
        self._last_warning = ""
        self._with_original = 0
        """How many translations have a key and an original."""
        self._misplaced = 0
        """How many of those have an original that the upstream does not have under that key."""

    async def edits(self) -> FileEdits:
        try:
            if keyless := await self._match_by_id():
                await self._match_by_text(keyless)
        except InputError:
            # An earlier line may have been wrong too.
            self._edits.must_agree()
            raise
        if self._misplaced >= _FEWEST_MISPLACED and 2 * self._misplaced > self._with_original:
            cause = f"most of its originals are not those of the records of {self._resource.name} with these ids"
            remedy = "if it is from an installation with other ids, import it with --match text instead"
            self._summary.warn_first(f"{self._reading.name}: {cause}; {remedy}")
        return self._edits

    async def _match_by_id(self) -> Spool[UnitIn]:
        """Returns the units that are left."""
        matcher = self._matcher
        keyless = Spool[UnitIn]()
        with_context = Spool[UnitIn]()
        for number, (unit, code) in enumerate(self._units, 1):
            await pause(number)
            try:
                if unit.is_empty:
                    if unit.key and matcher.is_typed_over(unit, unit.key):
                        self._warn(unit, "its original has changed, or its translation was typed over that")
                elif unit.key:
                    key, warning = matcher.by_key(unit, unit.key) if self._has_records else Match(unit.key)
                    self._add(unit, key, code, matcher.original(key))
                    self._warn(unit, warning)
                    if self._has_records and unit.source is not None:
                        self._with_original += 1
                        self._misplaced += not matcher.has_original(unit, key)
                elif unit.record and (keys := matcher.in_record(unit, unit.record.id)):
                    for key in keys:
                        self._add(unit, key, code, matcher.original(key))
                else:
                    (with_context if unit.context else keyless).append(UnitIn(unit, code))
            except Unusable as error:
                self._summary.unmatched.append(self._reading.about(unit, str(error)))
        # Among units with the same text, one without a context is the general one.
        keyless.extend(with_context)
        return keyless

    async def _match_by_text(self, keyless: Spool[UnitIn]) -> None:
        """Give each unit without a key to all places that have its original and no unit yet."""
        matcher = self._matcher
        batches = TextBatches(keyless)
        places = ((key_of(address), address.language) for address in self._edits.addresses())
        taken = {(key, code) for key, code in places if batches.may_have(matcher.original(key))}
        originals = (KeyedText(key, text) for key, text in matcher.texts())
        for entries, index in batches.with_indexes(self._resource.fields, originals):
            self._match_batch(entries, index, taken)
            await asyncio.sleep(0)

    def _match_batch(self, entries: list[UnitIn], index: TextIndex, taken_by_id: _Taken) -> None:
        first: dict[tuple[str, Any], Unit] = {}
        taken: _Taken = set()
        for unit, code in entries:
            try:
                places = index.places(unit)
                if (other := first.setdefault((code, unit.source), unit)) is unit:
                    for key, text in places:
                        if (key, code) not in taken_by_id and (key, code) not in taken:
                            self._add(unit, key, code, text)
                            taken.add((key, code))
                elif other.target != unit.target and not unit.context:
                    raise conflict(self._reading, unit, repr(unit.name), other)
                elif other.target != unit.target:
                    raise Unusable("another unit with its original has been taken; give each a key")
            except Unusable as error:
                self._summary.unmatched.append(self._reading.about(unit, str(error)))

    def _add(self, unit: Unit, key: Key, code: str, present: Any) -> None:
        """Note the edit that a unit makes under this key. Raises Unusable."""
        try:
            value, original = translation_in(unit, self._resource.fields, key.field, present)
        except Forbidden as error:
            raise InputError(self._reading.about(unit, f"{error}; nothing was imported")) from None
        address = Address(key.resource, code, key.id, key.field, DRAFT if unit.draft else PUBLISHED)
        confirms = unit.source is not None and not (unit.stale or unit.machine)
        self._edits.add(Edit(address, value, present if original is None else original, confirms=confirms), unit)

    def _warn(self, unit: Unit, warning: str) -> None:
        """A row has a unit for each language, but gets a warning once."""
        if warning and (line := self._reading.about(unit, warning)) != self._last_warning:
            self._summary.warnings.append(line)
            self._last_warning = line
