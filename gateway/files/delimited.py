"""Reads CSV and TSV, as spreadsheets save them and as people type them."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from gateway.files.columns import Columns
from gateway.files.table import HEADER_WITHIN, Row, Table, names_in, no_header
from gateway.files.units import Reading, Unit
from gateway.wire import textfile
from gateway.wire.errors import InputError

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
    try:
        return list(table.units(_rows(text, header, reading, csv.QUOTE_MINIMAL)))
    except InputError:
        if header.delimiter != "\t" or _QUOTING.search(text):
            raise
    # Typed TSV has no quoting, so a text may start with a quote.
    return list(table.units(_rows(text, header, reading, csv.QUOTE_NONE)))


def _header(start: str, columns: Columns) -> _Header | None:
    """The first row that looks like one. It also shows the delimiter."""
    found, lines = [], list(io.StringIO(start, newline=None))
    for delimiter in _DELIMITERS:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            if names := next(filter(columns.is_header, map(names_in, itertools.islice(reader, HEADER_WITHIN))), None):
                found.append(_Header(delimiter, f"{delimiter} " in lines[reader.line_num - 1], reader.line_num, names))
    return min(found, key=lambda header: (header.line, -len(header.names)), default=None)


def _rows(text: str, header: _Header, reading: Reading, quoting: Any) -> Iterator[Row]:
    lines = itertools.islice(io.StringIO(text, newline=None), header.line, None)
    reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=header.padded, strict=True, quoting=quoting)
    line = header.line + 1
    try:
        for cells in reader:
            yield line, cells
            line = header.line + reader.line_num + 1
    except csv.Error as error:
        raise reading.error(line, f"this row's quotes do not match ({error})") from None
