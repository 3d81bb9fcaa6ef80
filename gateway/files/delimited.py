"""Reads CSV and TSV, as spreadsheets save them and as people type them.

A file is gone through several times, so that no more than a row of it is held as text.
"""

import csv
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from gateway.files.columns import MARKS, Columns, Layout
from gateway.files.table import HEADER_WITHIN, Row, Table, names_in, no_header
from gateway.files.units import Reading, Unit
from gateway.wire import textfile
from gateway.wire.errors import InputError, excerpt

_DELIMITERS = ",;\t|"
_HEADER_CHARACTERS = 200_000
# In tab-separated text: a doubled quote, or a cell that opens a quote and never closes it.
_QUOTING = re.compile(r'""|(?<![^\t\r\n])"[^"\t\r\n]*(?![^\t\r\n])')

IsHeader = Callable[[list[str]], bool]
_Lines = Callable[[], Iterator[str]]
"""Gives the lines of a file from its start."""


class _Header(NamedTuple):
    delimiter: str
    padded: bool
    line: int
    names: list[str]


def read(data: bytes, reading: Reading) -> Iterator[Unit]:
    lines = partial(textfile.lines, data, reading.name, reading.encoding, reading.remedy)
    # The limit is global, so it is only ever raised.
    csv.field_size_limit(max(csv.field_size_limit(), len(data)))
    columns = Columns(reading)
    if (header := _header(_start(lines()), columns.is_header)) is None:
        raise no_header(reading)
    is_typed = header.delimiter == "\t" and _is_typed(lines, header, columns, reading)
    quoting = csv.QUOTE_NONE if is_typed else csv.QUOTE_MINIMAL
    table = _table(header, columns, reading)
    # Some programs end each row with a delimiter.
    narrowest = min((len(cells) for _, cells in _rows(lines, header, reading, quoting) if any(cells)), default=0)
    yield from table.units(partial(_rows, lines, header, reading, quoting))
    if header.delimiter != "\t":
        _check_for_cuts(_spelled_rows(lines, header, reading, quoting), narrowest, header, table.layout, reading)


def rows(data: bytes, reading: Reading, is_header: IsHeader) -> list[Row]:
    """Of a small table that holds no units: its header, and the rows below. Nothing if it has no header."""
    lines = partial(textfile.lines, data, reading.name, reading.encoding, reading.remedy)
    if (header := _header(_start(lines()), is_header)) is None:
        return []
    try:
        below = list(_rows(lines, header, reading, csv.QUOTE_MINIMAL))
    except InputError:
        if header.delimiter != "\t" or any(map(_QUOTING.search, lines())):
            raise
        below = list(_rows(lines, header, reading, csv.QUOTE_NONE))
    for line, cells in below if header.delimiter != "\t" else ():
        for before, cell in itertools.pairwise(cells):
            if cell[:1] == " " and cell.strip() and before[:1].strip() and before[-1:].strip():
                advice = f"put texts that hold {header.delimiter!r} in quotes"
                reading.warn(line, f"{excerpt(cell)!r} may be the rest of the text before it; {advice}")
    return [(header.line, header.names), *below]


def _start(lines: Iterable[str]) -> list[str]:
    """The lines that may hold the header. The others are read too, since a wrong encoding is told first."""
    start = []
    room = _HEADER_CHARACTERS
    for line in lines:
        if room > 0:
            start.append(line[:room])
            room -= len(line)
    return start


def _table(header: _Header, columns: Columns, reading: Reading) -> Table:
    advice = f"put texts that hold {header.delimiter!r} in quotes, and give each column a name"
    return Table((header.line, header.names), columns, reading, advice)


def _is_typed(lines: _Lines, header: _Header, columns: Columns, reading: Reading) -> bool:
    """Whether tab-separated text can only be read without quoting. A typed text may start with a quote."""
    if not any('"' in line for line in lines()) or any(map(_QUOTING.search, lines())):
        return False
    trial = replace(reading, warnings=[], ignored_columns=[])
    try:
        for _ in _table(header, columns, trial).units(partial(_rows, lines, header, trial, csv.QUOTE_MINIMAL)):
            pass
    except InputError:
        return True
    return False


def _check_for_cuts(
    rows: Iterable[tuple[Row, str]], narrowest: int, header: _Header, layout: Layout, reading: Reading
) -> None:
    """A text that holds the delimiter and lacks quotes ends early, and its rest lands in the next column."""
    width = len(header.names)
    advice = f"put texts that hold {header.delimiter!r} in quotes"
    marks = {layout.roles.get(role) for role in MARKS}
    first = min(at for text in layout.texts for at in (text.at, text.original) if at is not None)
    usual = max(width, narrowest)
    for (line, cells), spelling in rows:
        at = _rest_of_text(cells, layout)
        if at is not None and f"{header.delimiter}{cells[at]}" in spelling:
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


def _header(lines: list[str], is_header: IsHeader) -> _Header | None:
    """The first row that looks like one. It also shows the delimiter."""
    found = []
    for delimiter in _DELIMITERS:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            if names := next(filter(is_header, map(names_in, itertools.islice(reader, HEADER_WITHIN))), None):
                found.append(_Header(delimiter, f"{delimiter} " in lines[reader.line_num - 1], reader.line_num, names))
    return min(found, key=lambda header: (header.line, -len(header.names)), default=None)


def _spelled_rows(lines: _Lines, header: _Header, reading: Reading, quoting: Any) -> Iterator[tuple[Row, str]]:
    """Each row, and its text in the file."""
    taken: list[str] = []

    def noted_lines() -> Iterator[str]:
        for number, line in enumerate(lines(), 1):
            if number > header.line:
                taken.append(line)
            yield line

    for row in _rows(noted_lines, header, reading, quoting):
        yield row, "".join(taken)
        taken.clear()


def _rows(lines: _Lines, header: _Header, reading: Reading, quoting: Any) -> Iterator[Row]:
    below = itertools.islice(lines(), header.line, None)
    reader = csv.reader(below, delimiter=header.delimiter, skipinitialspace=header.padded, strict=True, quoting=quoting)
    line = header.line + 1
    try:
        for cells in reader:
            yield line, cells
            line = header.line + reader.line_num + 1
    except csv.Error as error:
        raise reading.error(line, f"this row's quotes do not match ({error})") from None
