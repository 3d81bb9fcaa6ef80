"""Finds the records and fields that a file's units are for."""

import re
from collections.abc import Collection, Iterator, Mapping, MutableMapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from gateway.files.cells import as_number, looks_rewritten
from gateway.files.review import Unusable, comparable
from gateway.files.units import Key, Unit, typed
from gateway.model.site import Resource
from gateway.texts.staleness import is_small_edit
from gateway.wire.errors import excerpt
from gateway.wire.jsontext import Record

_SHORT_ID = 11
"""A spreadsheet shows all digits of a number up to this length."""


class Match(NamedTuple):
    key: Key
    warning: str = ""


@dataclass
class _Originals:
    record_id: str
    values: Mapping[str, Any]

    @cached_property
    def comparables(self) -> set[str]:
        return set(map(comparable, self.values.values()))


class Matcher:
    """For one resource. `table_ids` are the ids in a table, which a spreadsheet may have changed, or else None.

    `segmented` keeps the originals of records with rich text, so that each is parsed once.
    """

    def __init__(
        self,
        resource: Resource,
        records: Mapping[str, Record],
        table_ids: Collection[str] | None,
        segmented: MutableMapping[str, Mapping[str, Any]] | None = None,
    ) -> None:
        self._resource = resource
        self._records = records
        self._table_ids = table_ids
        self._segmented = {} if segmented is None else segmented
        self._last = _Originals("", {})
        """A record's units mostly follow each other."""

    def original(self, key: Key) -> Any:
        return self.originals(key.id).get(key.field)

    def originals(self, record_id: str) -> Mapping[str, Any]:
        return self._of_record(record_id).values

    def texts(self) -> Iterator[tuple[Key, str]]:
        """All records' originals that are text."""
        for record_id in self._records:
            for name, value in self.originals(record_id).items():
                if type(value) is str:
                    yield Key(self._resource.name, record_id, name), value

    def by_key(self, unit: Unit, key: Key) -> Match:
        """The unit's key, with the id mended if a spreadsheet has changed it. Raises Unusable."""
        is_known = key.id in self._records
        candidates = self._possible_ids(key.id)
        if unit.source is None:
            return self._by_id_alone(key, candidates.get(None, []))
        alike = candidates.get(comparable(unit.source), [])
        if self.has_original(unit, key):
            return Match(key, _may_be(alike))
        if len(alike) == 1:
            return Match(key._replace(id=alike[0]), f"a spreadsheet has changed the id; its original shows {alike[0]}")
        if is_known and candidates and not is_small_edit(unit.source, self.original(key)):
            raise Unusable(f"the record has another original; {_may_be(candidates[None])}")
        if not is_known and (candidates or (self._table_ids is not None and looks_rewritten(key.id))):
            raise Unusable(_no_record(candidates.get(None)))
        return Match(key, "" if is_known else "the upstream has no such record, so it is an orphan for now")

    def in_record(self, unit: Unit, record_id: str) -> list[Key]:
        """The fields of one record that have the unit's original. Without an original, its only field."""
        values = self.originals(record_id)
        if unit.source is not None:
            names = [name for name, value in values.items() if comparable(value) == comparable(unit.source)]
        elif len(self._resource.fields.paths) == 1 and len(values) == 1:
            names = list(values)
        else:
            raise Unusable("it names no field; call its column by the field's name" if values else _no_record(None))
        return [Key(self._resource.name, record_id, name) for name in names]

    def is_typed_over(self, unit: Unit, key: Key) -> bool:
        """Whether a row has something else where the original was."""
        is_other = unit.source is not None and self.original(key) is not None and not self.has_original(unit, key)
        return is_other and not self._possible_ids(key.id)

    def _by_id_alone(self, key: Key, candidates: list[str]) -> Match:
        # Some programs write each number with a fraction.
        if key.id not in self._records and (whole := re.sub(r"\.0+$", "", key.id)) in candidates:
            key = key._replace(id=whole)
            candidates = [other for other in candidates if other != whole]
        if key.id not in self._records:
            raise Unusable(_no_record(candidates))
        if key.field not in self.originals(key.id):
            raise Unusable("the upstream has no such field")
        return Match(key, _may_be(candidates))

    def has_original(self, unit: Unit, key: Key) -> bool:
        present = self.original(key)
        path = self._resource.fields.path_of(key.field)
        if typed(unit.source, present) == present or comparable(unit.source) == comparable(present):
            return True
        return bool(path and path.repeats) and comparable(unit.source) in self._of_record(key.id).comparables

    def _of_record(self, record_id: str) -> _Originals:
        if record_id != self._last.record_id:
            self._last = _Originals(record_id, self._values(record_id) if record_id in self._records else {})
        return self._last

    def _values(self, record_id: str) -> Mapping[str, Any]:
        if record_id in self._segmented:
            return self._segmented[record_id]
        fields = self._resource.fields
        values = fields.with_all_segments(fields.values(self._records[record_id]))
        if fields.formatted:
            self._segmented[record_id] = values
        return values

    def _possible_ids(self, record_id: str) -> Mapping[str | None, list[str]]:
        """The ids that a spreadsheet may have turned into this one: by each of their originals, and all under None."""
        is_suspect = may_be_changed(record_id) and (len(record_id) <= _SHORT_ID or record_id not in self._records)
        return self._by_number.get(as_number(record_id), {}) if is_suspect and self._by_number else {}

    @cached_property
    def _by_number(self) -> dict[Decimal | None, dict[str | None, list[str]]]:
        """The ids that the table names only by their value as a number: by that, then as in `_possible_ids`."""
        index: dict[Decimal | None, dict[str | None, list[str]]] = {}
        if self._table_ids is None:
            return index
        unnamed = [record_id for record_id in self._records if record_id not in self._table_ids]
        # A number takes three times the memory of its hash, and one too many in the index does no harm.
        named = {hash(as_number(record_id)) for record_id in self._table_ids} if unnamed else set()
        for record_id in unnamed:
            if (number := as_number(record_id)) is not None and hash(number) in named:
                for text in (None, *self._of_record(record_id).comparables):
                    index.setdefault(number, {}).setdefault(text, []).append(record_id)
        return index


def may_be_changed(record_id: str) -> bool:
    """Whether a spreadsheet could have made this id of another."""
    is_plain = len(record_id) <= _SHORT_ID and record_id.isdecimal() and record_id == str(int(record_id))
    return is_plain or looks_rewritten(record_id)


def _may_be(ids: list[str] | None) -> str:
    return f"its id may have been {excerpt(' or '.join(ids[:3]))} before a spreadsheet changed it" if ids else ""


def _no_record(candidates: list[str] | None) -> str:
    return "; ".join(filter(None, ("the upstream has no such record", _may_be(candidates))))
