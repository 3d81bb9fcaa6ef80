"""CSV and TSV, as spreadsheets save them.

A table has either a row for each record (`id` and a column for each field), or a row for each text (`source` and
`target`).
"""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from gateway.files.units import Key, Reading, Unit, as_text, field_named, parse_key
from gateway.model.language import Language
from gateway.wire import textfile
from gateway.wire.errors import excerpt

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 50
_ORIGINAL = " (original)"
_OWN_COLUMNS = frozenset({"resource", "id", "locale", "stale"})
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")

Row = tuple[int, list[str]]


class _Layout(NamedTuple):
    delimiter: str
    padded: bool
    line: int
    names: list[str]


def read(data: bytes, reading: Reading) -> list[Unit]:
    text = textfile.decode(data, reading.name, reading.encoding, reading.remedy)
    # The limit is global, so it is only ever raised.
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    layout = _layout(text, reading)
    lowered = [name.lower() for name in layout.names]
    if twice := [name for name in lowered if name and lowered.count(name) > 1]:
        raise reading.error(layout.line, f"there are two columns called {twice[0]!r}")
    columns = {name: index for index, name in enumerate(lowered)}
    rows = _rows(text, layout, reading)
    by_text = {"source", "target"} <= set(columns) and not ("id" in columns and _is_field("target", reading))
    return list(_by_text(rows, columns) if by_text else _by_record(rows, columns, layout, reading))


def _is_field(name: str, reading: Reading) -> bool:
    return any(field_named(fields, name) for fields in reading.fields.values())


def _layout(text: str, reading: Reading) -> _Layout:
    """The header is the first row that looks like one. It also shows the delimiter."""
    found = []
    for delimiter in _DELIMITERS:
        reader = csv.reader(io.StringIO(text[:200_000], newline=None), delimiter=delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            for cells in itertools.islice(reader, _HEADER_WITHIN):
                names = [_inert_undone(cell.strip()) for cell in cells]
                lowered = {name.lower() for name in names if name}
                if ("id" in lowered and len(lowered) > 1) or {"source", "target"} <= lowered:
                    raw = next(itertools.islice(io.StringIO(text[:200_000], newline=None), reader.line_num - 1, None))
                    found.append(_Layout(delimiter, f"{delimiter} " in raw, reader.line_num, names))
                    break
    if not found:
        raise reading.error(1, "no header row found; it needs an id column and a column for each field")
    return min(found, key=lambda layout: (layout.line, -len(layout.names)))


def _rows(text: str, layout: _Layout, reading: Reading) -> Iterator[Row]:
    lines = itertools.islice(io.StringIO(text, newline=None), layout.line, None)
    reader = csv.reader(lines, delimiter=layout.delimiter, skipinitialspace=layout.padded, strict=True)
    width, line = len(layout.names), layout.line + 1
    try:
        for cells in reader:
            if any(cell.strip() for index, cell in enumerate(cells) if index >= width or not layout.names[index]):
                advice = f"put texts that hold {layout.delimiter!r} in quotes, and give each column a name"
                raise reading.error(line, f"this row has text in a column without a header; {advice}")
            if any(map(str.strip, cells)) and [cell.strip() for cell in cells] != layout.names:
                yield line, [_inert_undone(cell) for cell in cells] + [""] * (width - len(cells))
            line = layout.line + reader.line_num + 1
    except csv.Error as error:
        raise reading.error(line, f"this row's quotes do not match ({error})") from None


def _cell(cells: list[str], columns: dict[str, int], name: str) -> str:
    return cells[columns[name]].strip() if name in columns else ""


def _by_text(rows: Iterable[Row], columns: dict[str, int]) -> Iterator[Unit]:
    for line, cells in rows:
        names = [_cell(cells, columns, name) for name in ("key", "context", "id", "location")]
        key = next(filter(None, map(parse_key, names)), None)
        draft = _cell(cells, columns, "fuzzy").lower() in ("true", "1", "yes")
        source, target = cells[columns["source"]], cells[columns["target"]]
        stale = bool(_cell(cells, columns, "stale"))
        yield Unit(key, source or None, target, _cell(cells, columns, "locale") or None, line, draft, stale)


def _by_record(rows: Iterable[Row], columns: dict[str, int], layout: _Layout, reading: Reading) -> Iterator[Unit]:
    names = [n for n in layout.names if n and n.lower() not in _OWN_COLUMNS and not n.lower().endswith(_ORIGINAL)]
    if not any(_is_field(name, reading) for name in names):
        known = sorted({path.text for fields in reading.fields.values() for path in fields.paths})
        raise reading.error(layout.line, f"no column is a translatable field; the fields are: {', '.join(known)}")
    for name in [name for name in names if not _is_field(name, reading)]:
        reading.warnings.append(
            f"{reading.place(layout.line)}: the column {excerpt(name)!r} is no field, and is ignored"
        )
        names.remove(name)
    default = "" if "resource" in columns else reading.resource_with(names, layout.line)
    places = [(name, columns[name.lower()], columns.get(name.lower() + _ORIGINAL)) for name in names]
    for line, cells in rows:
        filled = [place for place in places if cells[place[1]].strip()]
        if not filled:
            continue
        record_id, locale = _cell(cells, columns, "id"), _cell(cells, columns, "locale") or None
        if not record_id:
            raise reading.error(line, "this row has a translation but no id")
        resource = _cell(cells, columns, "resource") or default or reading.resource_with(names, line)
        fields, stale = reading.fields.get(resource), _cell(cells, columns, "stale").split(", ")
        for name, index, original in filled:
            key = Key(resource, record_id, (fields and field_named(fields, name)) or name)
            source = None if original is None else cells[original] or None
            yield Unit(key, source, cells[index], locale, line, stale=key.field in stale)


def _inert(text: str) -> str:
    """A spreadsheet shows a cell that starts with an apostrophe as text, and never runs it."""
    return f"'{text}" if _FORMULA.match(text) else text


def _inert_undone(text: str) -> str:
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text


def write(units: Iterable[Unit], source: Language, target: Language, delimiter: str = ",") -> Iterator[str]:
    """Segments would need a column each, so a table that has any gets a row for each text."""
    units, buffer = list(units), io.StringIO()
    rows = _text_rows if any(unit.codes is not None for unit in units) else _record_rows
    csv.writer(buffer, delimiter=delimiter).writerows(map(_inert, row) for row in rows(units, target.code))
    # Without the byte-order mark, Excel takes UTF-8 for its local code page.
    yield "\ufeff" + buffer.getvalue()


def _text_rows(units: list[Unit], code: str) -> Iterator[list[str]]:
    yield ["key", "locale", "note", "source", "target", "stale", "fuzzy"]
    for unit in units:
        marks = ["yes" if mark else "" for mark in (unit.stale, unit.draft)]
        yield [str(unit.key), code, unit.context, as_text(unit.source), as_text(unit.target), *marks]


def _record_rows(units: list[Unit], code: str) -> Iterator[list[str]]:
    records: dict[tuple[str, str], dict[str, Unit]] = {}
    for unit in units:
        if unit.key:
            records.setdefault((unit.key.resource, unit.key.id), {})[unit.key.field] = unit
    names = list(dict.fromkeys(name for fields in records.values() for name in fields))
    yield ["resource", "id", "locale", *(column for name in names for column in (name + _ORIGINAL, name)), "stale"]
    for (resource, record_id), fields in records.items():
        found = [fields.get(name) or Unit(None) for name in names]
        # This form has no way to mark a draft, so importing one again would publish it.
        texts = [as_text(value) for unit in found for value in (unit.source, None if unit.draft else unit.target)]
        yield [resource, record_id, code, *texts, ", ".join(name for name, unit in fields.items() if unit.stale)]
