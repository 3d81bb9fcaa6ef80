"""Finds the records and fields that a file's units are for."""

import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from gateway.files.cells import as_number, looks_rewritten
from gateway.files.markup import without_markup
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


class Matcher:
    """For one resource. `table_ids` are the ids in a table, which a spreadsheet may have changed, or else None."""

    def __init__(self, resource: Resource, records: Mapping[str, Record], table_ids: Collection[str] | None) -> None:
        self._resource = resource
        self._table_ids = table_ids
        self._texts: dict[str, set[str]] = {}
        fields = resource.fields
        self._originals = {name: fields.with_all_segments(fields.values(record)) for name, record in records.items()}

    def original(self, key: Key) -> Any:
        return self._originals.get(key.id, {}).get(key.field)

    def originals(self, record_id: str) -> Mapping[str, Any]:
        return self._originals.get(record_id, {})

    def by_key(self, unit: Unit, key: Key) -> Match:
        """The unit's key, with the id mended if a spreadsheet has changed it. Raises Unusable."""
        is_known = key.id in self._originals
        candidates = self._possible_ids(key.id)
        if unit.source is None:
            return self._by_id_alone(key, candidates.get(None, []))
        alike = candidates.get(comparable(unit.source), [])
        if self._has_original(unit, key):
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
        values = self._originals.get(record_id, {})
        if unit.source is not None:
            names = [name for name, value in values.items() if comparable(value) == comparable(unit.source)]
        elif len(self._resource.fields.paths) == 1 and len(values) == 1:
            names = list(values)
        else:
            raise Unusable("it names no field; call its column by the field's name" if values else _no_record(None))
        return [Key(self._resource.name, record_id, name) for name in names]

    def by_text(self, unit: Unit) -> list[Key]:
        """The keys of all places that have the unit's original. Raises Unusable."""
        keys = self._by_visible_text.get(unit.source) if unit.inline else self._by_text.get(str(unit.source))
        if not keys:
            raise Unusable("no record has this text")
        return keys

    def is_typed_over(self, unit: Unit, key: Key) -> bool:
        """Whether a row has something else where the original was."""
        is_other = unit.source is not None and self.original(key) is not None and not self._has_original(unit, key)
        return is_other and not self._possible_ids(key.id)

    def _by_id_alone(self, key: Key, candidates: list[str]) -> Match:
        # Some programs write each number with a fraction.
        if key.id not in self._originals and (whole := re.sub(r"\.0+$", "", key.id)) in candidates:
            key = key._replace(id=whole)
            candidates = [other for other in candidates if other != whole]
        if key.id not in self._originals:
            raise Unusable(_no_record(candidates))
        if key.field not in self._originals[key.id]:
            raise Unusable("the upstream has no such field")
        return Match(key, _may_be(candidates))

    def _has_original(self, unit: Unit, key: Key) -> bool:
        present = self.original(key)
        path = self._resource.fields.path_of(key.field)
        if typed(unit.source, present) == present or comparable(unit.source) == comparable(present):
            return True
        return bool(path and path.repeats) and comparable(unit.source) in self._texts_of(key.id)

    def _texts_of(self, record_id: str) -> set[str]:
        if record_id not in self._texts:
            self._texts[record_id] = set(map(comparable, self._originals.get(record_id, {}).values()))
        return self._texts[record_id]

    def _possible_ids(self, record_id: str) -> Mapping[str | None, list[str]]:
        """The ids that a spreadsheet may have turned into this one: by each of their originals, and all under None."""
        is_short = len(record_id) <= _SHORT_ID
        is_plain = is_short and record_id.isdecimal() and record_id == str(int(record_id))
        is_suspect = is_plain or (looks_rewritten(record_id) and (is_short or record_id not in self._originals))
        return self._by_number.get(as_number(record_id), {}) if is_suspect and self._by_number else {}

    @cached_property
    def _by_number(self) -> dict[Decimal | None, dict[str | None, list[str]]]:
        """The ids that the table does not name, by their value as a number, then as in `_possible_ids`."""
        index: dict[Decimal | None, dict[str | None, list[str]]] = {}
        if self._table_ids is None:
            return index
        for record_id in self._originals:
            if record_id not in self._table_ids and (number := as_number(record_id)) is not None:
                for text in (None, *self._texts_of(record_id)):
                    index.setdefault(number, {}).setdefault(text, []).append(record_id)
        return index

    @cached_property
    def _by_text(self) -> dict[str, list[Key]]:
        index: dict[str, list[Key]] = {}
        for record_id, values in self._originals.items():
            for name, value in values.items():
                if type(value) is str:
                    index.setdefault(value, []).append(Key(self._resource.name, record_id, name))
        return index

    @cached_property
    def _by_visible_text(self) -> dict[str, list[Key]]:
        """Keys by their text without markup. A field that has segments is found only through those."""
        index: dict[str, list[Key]] = {}
        for text, keys in self._by_text.items():
            paths = ((key, self._resource.fields.path_of(key.field)) for key in keys)
            index.setdefault(without_markup(text), []).extend(key for key, path in paths if not (path and path.format))
        return index


def _may_be(ids: list[str] | None) -> str:
    return f"its id may have been {excerpt(' or '.join(ids[:3]))} before a spreadsheet changed it" if ids else ""


def _no_record(candidates: list[str] | None) -> str:
    return "; ".join(filter(None, ("the upstream has no such record", _may_be(candidates))))
