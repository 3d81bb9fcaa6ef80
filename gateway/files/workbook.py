"""Reads .xlsx workbooks."""

import io
import itertools
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from copy import copy
from dataclasses import replace
from datetime import datetime, time
from typing import Any

from gateway.files.cells import Converted, Struck
from gateway.files.columns import Columns
from gateway.files.sheets import in_sheets_language, sheet_name
from gateway.files.table import HEADER_WITHIN, Row, Table, names_in, no_header
from gateway.files.units import Reading, Unit
from gateway.files.workbook_strings import SIGNS, misread_strings, unescaped
from gateway.wire.errors import InputError, excerpt

ZIP = b"PK\x03\x04"
OLE = b"\xd0\xcf\x11\xe0"
MOST_ROWS = 1_048_576
_CHUNK = 1 << 20
_BYTES_PER_CELL = 4
_ADVICE = "save it as an Excel workbook (.xlsx) without a password, or as CSV UTF-8"


def read(data: bytes, reading: Reading) -> list[Unit]:
    with _opened(data, reading) as book:
        return book.units()


def sheets(data: bytes, reading: Reading) -> dict[str, list[Row]]:
    """The rows of each visible sheet, by its name. An only sheet has none."""
    with _opened(data, reading) as book:
        return book.sheets()


@contextmanager
def _opened(data: bytes, reading: Reading) -> Iterator["_Workbook"]:
    if not data.startswith(ZIP):
        kind = "an old or encrypted workbook" if data.startswith(OLE) else "not a workbook"
        raise reading.error(0, f"this is {kind}; {_ADVICE}")
    try:
        _check_size(data, reading)
        yield _Workbook(data, reading)
    except InputError:
        raise
    # For a damaged file, openpyxl lets through whatever its parsers raise.
    except Exception as error:
        raise reading.error(0, f"this is no readable workbook ({excerpt(str(error))}); {_ADVICE}") from None


def _too_large(reading: Reading) -> InputError:
    return reading.error(0, f"the workbook unpacks to more than {reading.limit} bytes (limits.importFile); split it")


def _check_size(data: bytes, reading: Reading) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > reading.limit:
            raise _too_large(reading)
        if "[Content_Types].xml" not in archive.namelist():
            raise reading.error(0, f"this is an archive, or a spreadsheet of another format; {_ADVICE}")
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zlib.error("it is compressed in an unusual way")
            # The archive may understate a size.
            unbounded = copy(member)
            left = member.file_size
            unbounded.file_size += 2 * _CHUNK
            with archive.open(unbounded) as part:
                while chunk := part.read(_CHUNK):
                    if (left := left - len(chunk)) < 0:
                        raise zlib.error("it is larger than it says")


def _mended_strings(data: bytes) -> dict[str, str]:
    """The right text for each string that openpyxl misreads, by what openpyxl makes of it."""
    found: dict[str, str] = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            part = archive.read(name) if name.endswith(".xml") else b""
            if any(sign in part for sign in SIGNS):
                for given, text, is_struck in misread_strings(io.BytesIO(part)):
                    found[given] = Struck(text) if is_struck else text
    return found


class _Workbook:
    def __init__(self, data: bytes, reading: Reading) -> None:
        self._data = data
        self._reading = reading
        self._cells_left = reading.limit // _BYTES_PER_CELL
        self._sheets = self._load(results=False)
        self._results: list[Any] = []
        self._mended = _mended_strings(data)

    def units(self) -> list[Unit]:
        """Of each visible sheet that has a header."""
        reading = self._reading
        units = []
        tables = 0
        for number, sheet in enumerate(self._sheets):
            label = sheet.title if len(self._sheets) > 1 else ""
            name = sheet_name(sheet.title, reading)
            own = replace(reading, name=reading.place(0, label), resource=name.resource or reading.resource)
            columns = Columns(own)
            start = [(line, names_in(cells)) for line, cells in itertools.islice(self._rows(number), HEADER_WITHIN)]
            header = next((row for row in start if columns.is_header(row[1])), None)
            if header is None or sheet.sheet_state != "visible":
                if start:
                    own.warn(0, f"this sheet {'is hidden' if header else 'has no header row'}, and is ignored")
                continue
            tables += 1
            table = Table(header, columns, own)
            below = [row for row in self._rows(number) if row[0] > header[0]]
            found = list(table.units(below.__iter__))
            for unit in in_sheets_language(found, name, own):
                unit.sheet = label
                units.append(unit)
        if not tables:
            raise no_header(reading)
        reading.is_table = True
        return units

    def sheets(self) -> dict[str, list[Row]]:
        found = {}
        for number, sheet in enumerate(self._sheets):
            label = sheet.title if len(self._sheets) > 1 else ""
            if sheet.sheet_state == "visible":
                found[label] = list(self._rows(number))
            else:
                self._reading.warnings.append(f"{self._reading.place(0, label)}: this sheet is hidden, and is ignored")
        return found

    def _load(self, *, results: bool) -> list[Any]:
        """The sheets, with formulas or with their last results."""
        # The library is slow to load.
        from openpyxl import load_workbook

        # It warns of what it would lose in saving.
        warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
        book = load_workbook(io.BytesIO(self._data), read_only=True, data_only=results, keep_links=False)
        sheets: list[Any] = book.worksheets
        for sheet in sheets:
            # Some programs write a wrong size, which would cut the table short.
            sheet.reset_dimensions()
        return sheets

    def _rows(self, number: int) -> Iterator[Row]:
        """Those that are not empty."""
        results = None
        for line, cells in enumerate(self._sheets[number].iter_rows(), 1):
            self._cells_left -= len(cells) + 1
            if self._cells_left < 0 or line > MOST_ROWS:
                raise _too_large(self._reading)
            if any(cell.data_type == "f" for cell in cells):
                self._results = self._results or self._load(results=True)
                results = results or enumerate(self._results[number].iter_rows(), 1)
                computed = next(row for at, row in results if at == line)
                cells = [_outcome(formula, result) for formula, result in zip(cells, computed, strict=True)]
            if any(texts := [_text(cell, self._mended) for cell in cells]):
                yield line, texts


def _outcome(cell: Any, result: Any) -> Any:
    """A formula stands for its result, if the workbook has one."""
    return cell if result.value is None and result.data_type != "str" else result


def _text(cell: Any, mended: dict[str, str]) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type in ("e", "f"):
        return Converted(value if isinstance(value, str) else "a formula")
    if isinstance(value, str):
        text = mended.get(value) or unescaped(value)
        return Struck(text) if _is_struck(cell) else text
    if type(value) in (int, float):
        return _number(value, cell.number_format)
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return Converted(str(value).upper())


def _is_struck(cell: Any) -> bool:
    # Some programs write styles without fonts.
    with suppress(IndexError):
        return bool(cell.font.strike)
    return False


def _number(value: float, style: str) -> str:
    """As the spreadsheet shows it, where that is plain to see."""
    whole = value == int(value) and abs(value) < 1e15
    if whole and set(style) == {"0"}:
        return str(int(value)).zfill(len(style))
    text = str(int(value)) if whole else f"{value:.15G}"
    return text if style in ("General", "@") and "E" not in text else Converted(text)
