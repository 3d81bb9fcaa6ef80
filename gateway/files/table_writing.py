"""The rows of an exported table, and their form as CSV or TSV."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter

from gateway.files.cells import protected
from gateway.files.provenance import of_row
from gateway.files.units import DISTINCT, Key, Unit, as_text
from gateway.model.language import Language

UnitsByCode = Mapping[str, Sequence[Unit]]
"""The units in each language."""
MADE_BY = "made by"
_MARKS = {"stale": attrgetter("stale"), "fuzzy": attrgetter("draft"), "by machine": attrgetter("machine")}


def write(translations: UnitsByCode, source: Language, delimiter: str = ",") -> bytes:
    """Writes a row for each record, or for each text if there are segments, terms, keys or several languages."""
    (code, units), *others = translations.items()
    has_segments = any(unit.codes is not None for unit in units)
    needs_keys = any(unit.key and _needs_key(unit.key) for unit in units)
    has_terms = any(unit.terms for unit in units)
    is_by_text = others or has_segments or needs_keys or has_terms
    rows = text_rows(translations, source) if is_by_text else _record_rows(units, code)
    csv.writer(buffer := io.StringIO(), delimiter=delimiter).writerows(map(protected, row) for row in rows)
    # Without the byte-order mark, Excel takes UTF-8 for its local code page.
    return buffer.getvalue().encode("utf-8-sig", errors="replace")


def _needs_key(key: Key) -> bool:
    """A column of ids would lose the spaces around one, and a distinct text has none."""
    return key.id != key.id.strip() or key.resource == DISTINCT


def text_rows(translations: UnitsByCode, source: Language) -> Iterator[list[str]]:
    """The header, then a row for each text."""
    if len(translations) > 1:
        yield from _language_rows(translations, source)
        return
    [(code, units)] = translations.items()
    names = _mark_names(units)
    yield ["key", "locale", "note", "source", "target", *names]
    for unit in units:
        marks = [_own_mark(unit, name) for name in names]
        yield [str(unit.key), code, ". ".join(unit.notes), as_text(unit.source), as_text(unit.target), *marks]


def _own_mark(unit: Unit, name: str) -> str:
    if name == MADE_BY:
        return unit.provenance
    return "yes" if _MARKS[name](unit) else ""


def _language_rows(translations: UnitsByCode, source: Language) -> Iterator[list[str]]:
    by_key: dict[Key | None, dict[str, Unit]] = {}
    for code, units in translations.items():
        for unit in units:
            by_key.setdefault(unit.key, {})[code] = unit
    marks = _mark_names([unit for units in translations.values() for unit in units])
    yield ["key", "note", source.code, *translations, *marks]
    for key, own in by_key.items():
        first = next((unit for unit in own.values() if unit.stale), next(iter(own.values())))
        texts = [as_text(own[code].target) if code in own else "" for code in translations]
        notes = replace(first, terms=()).notes
        notes += [note for code, unit in own.items() for note in unit.notes_on_terms(f"Terms in {code}")]
        yield [str(key), ". ".join(notes), as_text(first.source), *texts, *_marks(own, marks)]


def _record_rows(units: Sequence[Unit], code: str) -> Iterator[list[str]]:
    records: dict[tuple[str, str], dict[str, Unit]] = {}
    for unit in units:
        if unit.key:
            records.setdefault((unit.key.resource, unit.key.id), {})[unit.key.field] = unit
    names = list(dict.fromkeys(name for fields in records.values() for name in fields))
    marks = _mark_names(units, always=["stale"])
    yield ["resource", "id", "locale", *(column for name in names for column in (f"{name} (original)", name)), *marks]
    for (resource, record_id), fields in records.items():
        found = [fields.get(name) or Unit(None) for name in names]
        texts = [as_text(value) for unit in found for value in (unit.source, unit.target)]
        yield [resource, record_id, code, *texts, *_marks(fields, marks)]


def _mark_names(units: Sequence[Unit], always: Sequence[str] = ("stale", "fuzzy")) -> list[str]:
    """The last columns: the marks, and who made the texts."""
    names = [name for name, has in _MARKS.items() if name in always or any(map(has, units))]
    return [*names, MADE_BY] if any(unit.provenance for unit in units) else names


def _marks(units: Mapping[str, Unit], names: Sequence[str]) -> list[str]:
    """For a row that has several translations, each mark lists those that it is for."""
    return [of_row(units) if name == MADE_BY else _marked(units, name) for name in names]


def _marked(units: Mapping[str, Unit], mark: str) -> str:
    return ", ".join(which for which, unit in units.items() if _MARKS[mark](unit))
