"""The rows of an exported table, and their form as CSV or TSV."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence

from gateway.files.cells import protected
from gateway.files.units import Key, Unit, as_text
from gateway.model.language import Language

Translations = Mapping[str, Sequence[Unit]]
"""By language code."""


def write(translations: Translations, source: Language, delimiter: str = ",") -> bytes:
    """Segments would need a column each, so a table that has any gets a row for each text."""
    (code, units), *others = translations.items()
    by_text = others or any(unit.codes is not None for unit in units)
    rows = text_rows(translations, source) if by_text else _record_rows(units, code)
    csv.writer(buffer := io.StringIO(), delimiter=delimiter).writerows(map(protected, row) for row in rows)
    # Without the byte-order mark, Excel takes UTF-8 for its local code page.
    return buffer.getvalue().encode("utf-8-sig", errors="replace")


def text_rows(translations: Translations, source: Language) -> Iterator[list[str]]:
    """The header, then a row for each text."""
    if len(translations) > 1:
        yield from _language_rows(translations, source)
        return
    [(code, units)] = translations.items()
    yield ["key", "locale", "note", "source", "target", "stale", "fuzzy"]
    for unit in units:
        marks = ["yes" if mark else "" for mark in (unit.stale, unit.draft)]
        yield [str(unit.key), code, ". ".join(unit.notes), as_text(unit.source), as_text(unit.target), *marks]


def _language_rows(translations: Translations, source: Language) -> Iterator[list[str]]:
    by_key: dict[Key | None, dict[str, Unit]] = {}
    for code, units in translations.items():
        for unit in units:
            by_key.setdefault(unit.key, {})[code] = unit
    yield ["key", "note", source.code, *translations, "stale", "fuzzy"]
    for key, own in by_key.items():
        first = next((unit for unit in own.values() if unit.stale), next(iter(own.values())))
        texts = [as_text(own[code].target) if code in own else "" for code in translations]
        yield [str(key), ". ".join(first.notes), as_text(first.source), *texts, *_marks(own)]


def _record_rows(units: Sequence[Unit], code: str) -> Iterator[list[str]]:
    records: dict[tuple[str, str], dict[str, Unit]] = {}
    for unit in units:
        if unit.key:
            records.setdefault((unit.key.resource, unit.key.id), {})[unit.key.field] = unit
    names = list(dict.fromkeys(name for fields in records.values() for name in fields))
    marks = ["stale", "fuzzy"] if any(unit.draft for unit in units) else ["stale"]
    yield ["resource", "id", "locale", *(column for name in names for column in (f"{name} (original)", name)), *marks]
    for (resource, record_id), fields in records.items():
        found = [fields.get(name) or Unit(None) for name in names]
        texts = [as_text(value) for unit in found for value in (unit.source, unit.target)]
        yield [resource, record_id, code, *texts, *_marks(fields)[: len(marks)]]


def _marks(units: Mapping[str, Unit]) -> list[str]:
    """The cells `stale` and `fuzzy` of a row that has several translations."""
    stale, drafts = [x for x in units if units[x].stale], [x for x in units if units[x].draft]
    return [", ".join(stale), ", ".join(drafts)]
