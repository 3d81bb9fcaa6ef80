"""Reads CSV and TSV, as spreadsheets save them and as people type them."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from gateway.files.columns import MARKS, Columns, Layout
from gateway.files.table import HEADER_WITHIN, Row, Table, names_in, no_header
from gateway.files.units import Reading, Unit
from gateway.wire import textfile
from gateway.wire.errors import InputError, excerpt

_DELIMITERS = ",;\t|"
# In tab-separated text: a doubled quote, or a cell that opens a quote and never closes it.
_QUOTING = re.compile(r'""|(?<![^\t\r\n])"[^"\t\r\n]*(?![^\t\r\n])')


class _Header(NamedTuple):
    delimiter: str
    padded: bool
    line: int
    names: list[str]


def read(data: bytes, reading: Reading) -> list[Unit]:
    text = textfile.decode(data, reading.name, reading.encoding, reading.remedy)
    # The limit is global, so it is only ever raised.
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    columns = Columns(reading)
    if (header := _header(text[:200_000], columns)) is None:
        raise no_header(reading)
    advice = f"put texts that hold {header.delimiter!r} in quotes, and give each column a name"
    table = Table((header.line, header.names), columns, reading, advice)
    lines = list(io.StringIO(text, newline=None))
    try:
        rows = list(_rows(lines, header, reading, csv.QUOTE_MINIMAL))
        units = list(table.units(rows))
    except InputError:
        if header.delimiter != "\t" or _QUOTING.search(text):
            raise
        # Typed TSV has no quoting, so a text may start with a quote.
        return list(table.units(_rows(lines, header, reading, csv.QUOTE_NONE)))
    if header.delimiter != "\t":
        _check_for_cuts(rows, lines, header, table.layout, reading)
    return units


def _check_for_cuts(rows: list[Row], lines: list[str], header: _Header, layout: Layout, reading: Reading) -> None:
    """A text that holds the delimiter and lacks quotes ends early, and its rest lands in the next column."""
    width = len(header.names)
    advice = f"put texts that hold {header.delimiter!r} in quotes"
    marks = {layout.roles.get(role) for role in MARKS}
    first = min(at for text in layout.texts for at in (text.at, text.original) if at is not None)
    # Some programs end each row with a delimiter.
    usual = max(width, min((len(cells) for _, cells in rows if any(cells)), default=0))
    for (line, cells), (end, _) in itertools.pairwise([*rows, (len(lines) + 1, [])]):
        at = _rest_of_text(cells, layout)
        if at is not None and f"{header.delimiter}{cells[at]}" in "".join(lines[line - 1 : end - 1]):
            cause = f"{excerpt(cells[at])!r} seems to be the rest of the text before it; {advice}"
            if len(cells) > width or at in marks:
                raise reading.error(line, cause)
            if all(at != text.original for text in layout.texts):
                reading.warn(line, cause)
        elif len(cells) > usual and any(cells[first + 1 :]):
            reading.warn(line, f"this row has more cells than the header, so a text may be cut; {advice}")


def _rest_of_text(cells: list[str], layout: Layout) -> int | None:
    """The first cell that follows a text and starts with a space, which neither that text nor its own original does."""
    spaced = {at for at, cell in enumerate(cells) if cell[:1] == " " and cell.strip()}
    if not spaced:
        return None
    after_texts = {at + 1 for text in layout.texts for at in (text.at, text.original) if at is not None}
    like_original = {text.at for text in layout.texts if text.original in spaced}
    return min((at for at in spaced & after_texts - like_original if cells[at - 1][:1].strip()), default=None)


def _header(start: str, columns: Columns) -> _Header | None:
    """The first row that looks like one. It also shows the delimiter."""
    found = []
    lines = list(io.StringIO(start, newline=None))
    for delimiter in _DELIMITERS:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            if names := next(filter(columns.is_header, map(names_in, itertools.islice(reader, HEADER_WITHIN))), None):
                found.append(_Header(delimiter, f"{delimiter} " in lines[reader.line_num - 1], reader.line_num, names))
    return min(found, key=lambda header: (header.line, -len(header.names)), default=None)


def _rows(lines: list[str], header: _Header, reading: Reading, quoting: Any) -> Iterator[Row]:
    below = lines[header.line :]
    reader = csv.reader(below, delimiter=header.delimiter, skipinitialspace=header.padded, strict=True, quoting=quoting)
    line = header.line + 1
    try:
        for cells in reader:
            yield line, cells
            line = header.line + reader.line_num + 1
    except csv.Error as error:
        raise reading.error(line, f"this row's quotes do not match ({error})") from None
