"""A file's translations into one language, as the `files` source looks them up."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gateway.files.review import Unusable, fault_of, key_fault, translation_in
from gateway.files.units import Reading, Unit, looks_structured
from gateway.model.fields import Fields
from gateway.model.source import Texts
from gateway.wire.errors import InputError
from gateway.wire.jsontext import Record


@dataclass(slots=True)
class FileEntry:
    unit: Unit
    over_text: Any = None
    """What it is served as where the upstream has a text. None if that depends on the text."""


@dataclass
class TranslationFile:
    """The units for one resource, which is `reading.resource`, in one language."""

    reading: Reading
    fields: Fields
    by_id: dict[str, dict[str, FileEntry]] = field(default_factory=dict)
    by_text: dict[str, dict[str, Unit]] = field(default_factory=dict)
    """By the original, then by the id of the record that the unit is for, or "" for any."""

    def add_by_id(self, unit: Unit) -> None:
        """Raises Unusable."""
        if unit.key is None:
            raise Unusable("it has no key of the form resource/id/field; a gettext catalog needs match: text")
        if unit.key.resource != self.reading.resource and unit.key.resource in self.reading.fields:
            return
        if fault := key_fault(unit.key, self.reading):
            raise Unusable(fault)
        entry = FileEntry(unit)
        try:
            entry.over_text = self._served(unit, unit.key.field, None) if type(unit.target) is str else None
        except Unusable:
            depends_on_upstream = unit.source is None or unit.inline or looks_structured(unit.source)
            if fault_of(unit) or not depends_on_upstream:
                raise
        first = self.by_id.setdefault(unit.key.id, {}).setdefault(unit.key.field, entry)
        if first.unit.target != unit.target:
            place = self.reading.place(unit.line, unit.sheet)
            raise InputError(f"{place}: {unit.key} has another translation further up; keep one")

    def add_by_text(self, unit: Unit) -> None:
        """Raises Unusable."""
        if (fault := fault_of(unit)) or unit.inline:
            raise Unusable(fault or "the file does not say what its inline codes stand for")
        if type(unit.source) is not str or type(unit.target) is not str:
            raise Unusable("match: text needs an original and a translation, both as text")
        units = self.by_text.setdefault(unit.source, {})
        record_id = unit.record.id if unit.record else ""
        for scope in {record_id, ""}:
            earlier = units.setdefault(scope, unit)
            # A unit without a context is the general one.
            if _is_general(unit) and not _is_general(earlier):
                units[scope] = unit
            elif earlier.target != unit.target and scope == record_id and (record_id or _is_general(unit)):
                raise Unusable("it has another translation further up")

    def texts_by_id(self, record_id: str, record: Record, left_out: list[str]) -> Texts:
        values = self.fields.values(record)
        texts = {}
        for key, entry in self.by_id[record_id].items():
            present = self._present(entry.unit, key, values)
            is_settled = entry.over_text is not None and (present is None or type(present) is str)
            try:
                texts[key] = entry.over_text if is_settled else self._served(entry.unit, key, present)
            except Unusable as error:
                left_out.append(self.reading.about(entry.unit, str(error)))
        return texts

    def texts_by_text(self, record_id: str, record: Record) -> Texts:
        values = self.fields.with_all_segments(self.fields.values(record)).items()
        found = ((key, self.by_text[value]) for key, value in values if type(value) is str and value in self.by_text)
        return {key: (units.get(record_id) or units[""]).target for key, units in found}

    def _present(self, unit: Unit, key: str, values: Mapping[str, Any]) -> Any:
        """The upstream's value. If its block has moved, another of the same field shows what type it has."""
        if unit.inline:
            return self.fields.with_all_segments(values).get(key)
        if key in values or self.fields.is_segment(key):
            return values.get(key)
        path = self.fields.path_of(key)
        return next((x for name, x in values.items() if x is not None and self.fields.path_of(name) is path), None)

    def _served(self, unit: Unit, key: str, present: Any) -> Any:
        translation = translation_in(unit, self.fields, key, present)
        return translation if unit.source else translation.value


def _is_general(unit: Unit) -> bool:
    return not (unit.context or unit.key or unit.record)
