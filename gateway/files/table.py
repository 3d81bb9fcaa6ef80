"""The units in a table's rows, from CSV, TSV or a workbook.

A table has either a row for each record and a column for each field, or a row for each text. Either may have a
column for each language.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from gateway.files.cells import Struck, from_weblate, is_error, unprotected
from gateway.files.columns import MARKS, Columns, TextColumn
from gateway.files.languages import names_other_region
from gateway.files.marks import Mark, Marks
from gateway.files.units import Key, Reading, Unit, field_named, parse_key
from gateway.model.parsed import field_key
from gateway.wire.errors import InputError, excerpt

HEADER_WITHIN = 50
_BRACKETS = str.maketrans("（）", "()")
_MISREAD_MARK = "\ufeff".encode().decode("cp1252")

Row = tuple[int, list[str]]
"""A line number, and the cells."""


def names_in(cells: Iterable[str]) -> list[str]:
    return [unprotected(cell.removeprefix("\ufeff").strip()).translate(_BRACKETS) for cell in cells]


def no_header(reading: Reading) -> InputError:
    forms = "an id column and a column for each field, or the columns key, source and target"
    return reading.error(1, f"no header row found; it needs {forms}")


class Table:
    """`advice` is for a row that has more cells than the header."""

    def __init__(
        self, header: Row, columns: Columns, reading: Reading, advice: str = "give each column a name"
    ) -> None:
        reading.is_table = True
        self._reading = reading
        self._columns = columns
        self._advice = advice
        self._line, self._names = header
        if any(name.startswith(_MISREAD_MARK) for name in self._names):
            cause = "the file was opened in a wrong encoding before it was saved, which has garbled its texts"
            raise reading.error(self._line, f"{cause}; open the earlier file as UTF-8, or send a workbook")
        counts = Counter(name.lower() for name in self._names if name)
        if twice := [name for name, count in counts.items() if count > 1]:
            raise reading.error(self._line, f"there are two columns called {twice[0]!r}")
        self.layout = columns.layout(self._names)
        self._roles = self.layout.roles
        self._texts = self.layout.texts
        self._check_columns()
        self._marks = Marks(columns, {name for text in self._texts for name in (text.locale, text.field)})
        self._key_column = self._roles.get("key", self._roles.get("id", self._texts[0].original or 0))
        """The column that tells the rows apart."""
        self._key_names = {
            "key",
            "id",
            self._names[self._key_column].lower(),
            *map(str.lower, reading.id_fields.values()),
        }
        self._unprotected = from_weblate if {"location", "fuzzy"} <= self._roles.keys() else unprotected
        self._resources: dict[str, str] = {}

    def _check_columns(self) -> None:
        """Raises if none holds translations, and warns of those that are ignored or go into another region."""
        reading = self._reading
        if not self._texts:
            meant = (fields for name, fields in reading.fields.items() if reading.resource in (None, name))
            names = ", ".join(sorted({path.text for fields in meant for path in fields.paths}))
            codes = ", ".join(language.code for language in reading.languages)
            known = f"the fields are: {names}; the languages: {codes}"
            raise reading.error(self._line, f"no column holds translations; {known}")
        for name in (excerpt(self._names[at]) for at in self.layout.unused):
            reading.ignored_columns.append(name)
            reading.warn(self._line, f"the column {name!r} is no field or language, and is ignored")
        for text in self._texts:
            language = self._columns.language(text.locale or "")
            if language and names_other_region(self._names[text.at], language):
                reading.warn(self._line, f"the column {excerpt(self._names[text.at])!r} goes into {language.code}")

    def units(self, rows: Callable[[], Iterable[Row]]) -> Iterator[Unit]:
        """`rows` gives those below the header, each time that it is called."""
        names = self._names
        width = len(self._names)
        texts = [text for text in self._texts if not self._is_numbering(text, rows)]
        for line, cells in self._without_headers(rows()):
            if any(cell.strip() for at, cell in enumerate(cells) if at >= width or not names[at]):
                raise self._reading.error(line, f"this row has text in a column without a header; {self._advice}")
            yield from self._of_row(line, [*map(self._unprotected, cells), *[""] * (width - len(cells))], texts)

    def _without_headers(self, rows: Iterable[Row]) -> Iterator[Row]:
        return (row for row in rows if not self._is_header_again(*row))

    def _is_header_again(self, line: int, cells: list[str]) -> bool:
        """Raises an InputError for the header of another table."""
        if self._key_names.isdisjoint(cell.removeprefix("\ufeff").strip().lower() for cell in cells):
            return False
        names, own = ([name.lower() for name in row if name] for row in (names_in(cells), self._names))
        if names == own:
            return True
        if self._is_header(names_in(cells), own):
            raise self._reading.error(line, "another table starts here; give each its own file or sheet")
        return False

    def _is_header(self, names: list[str], own: list[str]) -> bool:
        """A record may have the id `id` or the text `Key`, so one such word does not make a header."""
        columns = self._columns
        start = _cell(names, self._key_column).lower()
        # In a list of languages, the record `id` is called Indonesian.
        languages = () if "id" in self._roles else filter(columns.language, names)
        known = {name.lower() for name in (*languages, *filter(columns.is_name, names))}
        known |= {name.lower() for name in names} & {*own, *self._key_names}
        is_start = start in self._key_names or known >= {name.lower() for name in names if name}
        has_keys = "key" in self._roles or "id" in self._roles
        is_other = has_keys or (columns.is_header(names) and columns.layout(names) != self.layout)
        return is_start and len(known) > 1 and is_other

    def _is_numbering(self, column: TextColumn, rows: Callable[[], Iterable[Row]]) -> bool:
        """Whether a column called `id` beside the key holds numbers or the records' ids, and not Indonesian."""
        if self._names[column.at].lower() != "id":
            return False
        repeats_originals = True
        for _, cells in self._without_headers(rows()):
            if cell := unprotected(_cell(cells, column.at)):
                key = parse_key(_cell(cells, self._key_column))
                if not (cell.isdecimal() or (key and key.id == cell)):
                    return False
                repeats_originals &= cell == unprotected(_cell(cells, column.original))
        if repeats_originals:
            return False
        cause = f"the column {self._names[column.at]!r} holds numbers or ids, and is ignored"
        self._reading.warn(self._line, f"{cause}; if these are translations, call it Indonesian")
        return True

    def _of_row(self, line: int, cells: list[str], texts: list[TextColumn]) -> Iterator[Unit]:
        said = {role: cells[at].strip() for role, at in self._roles.items()}
        if named := said.get("resource"):
            said["resource"] = self._reading.resource_named(named) or named
        marks = [self._mark(role, said.get(role, ""), line) for role in MARKS]
        for column in texts:
            source = None if column.original is None else str(cells[column.original]) or None
            target = cells[column.at]
            unit = Unit(None, source, str(target), column.locale or said.get("locale") or None, line)
            if unit.is_empty and not source:
                continue
            self._identify(unit, column.field or said.get("field", ""), said)
            unit.stale, unit.draft, unit.machine = (self._is_marked(mark, column, unit) for mark in marks)
            unit.provenance = said.get("made by", "")
            if target != source and is_error(target):
                unit.fault = f"the spreadsheet has made {excerpt(target)} of it; format the cell as text, and retype it"
            elif isinstance(target, Struck):
                unit.fault = "its translation has text that is struck through; delete that, or remove the line"
            yield unit

    def _identify(self, unit: Unit, field: str, said: dict[str, str]) -> None:
        reading = self._reading
        record_id = said.get("id", "")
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

    def _mark(self, role: str, cell: str, line: int) -> Mark:
        if (mark := self._marks.read(cell)).is_odd:
            what = f"{excerpt(cell)!r} in the column {self._names[self._roles[role]]!r}"
            self._reading.warn(line, f"{what} is not yes, no, a field or a language; it marks the whole row")
        return mark

    def _is_marked(self, mark: Mark, column: TextColumn, unit: Unit) -> bool:
        """Where a row has several translations, the mark names the fields or languages that it is for."""
        if not (mark.only and (column.field or column.locale)):
            return mark.is_set
        language = self._columns.language(unit.locale or "")
        field = column.field or (field_key(unit.key.field) if unit.key else "")
        return mark.is_for(field, language.code if language else None)


def _cell(cells: list[str], at: int | None) -> str:
    return cells[at].strip() if at is not None and at < len(cells) else ""
