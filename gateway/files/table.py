"""The units in a table's rows, from CSV, TSV or a workbook.

A table has either a row for each record and a column for each field, or a row for each text. Either may have a
column for each language.
"""

from collections import Counter
from collections.abc import Iterable, Iterator

from gateway.files.cells import from_weblate, is_error, is_set, unprotected
from gateway.files.columns import MARKS, Columns, TextColumn
from gateway.files.units import Key, Reading, Unit, field_named, parse_key
from gateway.wire.errors import InputError, excerpt

HEADER_WITHIN = 50
_BRACKETS = str.maketrans("（）", "()")
_YES = ("yes", "true", "x", "1")

Row = tuple[int, list[str]]
"""A line number, and the cells."""


def names_in(cells: Iterable[str]) -> list[str]:
    return [unprotected(cell.strip()).translate(_BRACKETS) for cell in cells]


def no_header(reading: Reading) -> InputError:
    forms = "an id column and a column for each field, or the columns key, source and target"
    return reading.error(1, f"no header row found; it needs {forms}")


class Table:
    """`advice` is for a row that has more cells than the header."""

    def __init__(
        self, header: Row, columns: Columns, reading: Reading, advice: str = "give each column a name"
    ) -> None:
        reading.is_table = True
        self._reading, self._advice = reading, advice
        line, self._names = header
        counts = Counter(name.lower() for name in self._names if name)
        if twice := [name for name, count in counts.items() if count > 1]:
            raise reading.error(line, f"there are two columns called {twice[0]!r}")
        self._roles, self._texts, unused = columns.layout(self._names)
        if not self._texts:
            fields = sorted({path.text for fields in reading.fields.values() for path in fields.paths})
            known = (
                f"the fields are: {', '.join(fields)}; the languages: {', '.join(x.code for x in reading.languages)}"
            )
            raise reading.error(line, f"no column holds translations; {known}")
        for name in (excerpt(self._names[at]) for at in unused):
            reading.ignored_columns.append(name)
            reading.warn(line, f"the column {name!r} is no field or language, and is ignored")
        self._plain = from_weblate if {"location", "fuzzy"} <= self._roles.keys() else unprotected
        self._resources: dict[str, str] = {}

    def units(self, rows: Iterable[Row]) -> Iterator[Unit]:
        names, width = self._names, len(self._names)
        for line, cells in rows:
            if any(cell.strip() for at, cell in enumerate(cells) if at >= width or not names[at]):
                raise self._reading.error(line, f"this row has text in a column without a header; {self._advice}")
            if [cell.strip() for cell in cells] != names:
                yield from self._of_row(line, [*map(self._plain, cells), *[""] * (width - len(cells))])

    def _of_row(self, line: int, cells: list[str]) -> Iterator[Unit]:
        said = {role: cells[at].strip() for role, at in self._roles.items()}
        if named := said.get("resource"):
            said["resource"] = self._reading.resource_named(named) or named
        for column in self._texts:
            source = None if column.original is None else str(cells[column.original]) or None
            target = cells[column.at]
            unit = Unit(None, source, str(target), column.locale or said.get("locale") or None, line)
            if unit.is_empty and not source:
                continue
            self._identify(unit, column.field or said.get("field", ""), said)
            unit.stale, unit.draft, unit.machine = (self._is_marked(said.get(role, ""), column) for role in MARKS)
            if target != source and is_error(target):
                unit.fault = f"the spreadsheet has made {excerpt(target)} of it; format the cell as text, and retype it"
            yield unit

    def _identify(self, unit: Unit, field: str, said: dict[str, str]) -> None:
        reading, record_id = self._reading, said.get("id", "")
        if field and record_id:
            resource = said.get("resource") or self._resource_with(field, unit.line)
            fields = reading.fields.get(resource)
            unit.key = Key(resource, record_id, (fields and field_named(fields, field)) or field)
            return
        others = (parse_key(said.get(role)) for role in ("context", "id", "location"))
        unit.key = parse_key(said.get("key")) or next((x for x in others if x and x.resource in reading.fields), None)
        if unit.key or unit.is_empty:
            return
        if field or not (record_id or unit.source or said.get("key")):
            raise reading.error(unit.line, f"this row has a translation but no {'id' if 'id' in said else 'key'}")
        unit.context = said.get("key") or said.get("context", "")
        if record_id:
            unit.record = Key(said.get("resource") or reading.default_resource, record_id, "")

    def _resource_with(self, field: str, line: int) -> str:
        if field not in self._resources:
            self._resources[field] = self._reading.resource_with([text.field or field for text in self._texts], line)
        return self._resources[field]

    def _is_marked(self, mark: str, column: TextColumn) -> bool:
        """Where a row has several translations, the mark names the fields or languages that it is for."""
        if not mark or not (column.field or column.locale):
            return is_set(mark)
        return mark.lower() in _YES or not {column.field, column.locale}.isdisjoint(map(str.strip, mark.split(",")))
