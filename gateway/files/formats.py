"""Picks the reader or writer for a file."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import PurePath
from typing import NamedTuple

from gateway.files import (
    delimited,
    jsonfile,
    mo,
    po,
    table_writing,
    tmx,
    tmx_writing,
    workbook,
    workbook_writing,
    xliff,
    xliff_writing,
)
from gateway.files.table_writing import UnitsByCode
from gateway.files.units import Reading, Unit
from gateway.model.language import Language
from gateway.wire.errors import InputError


class Format(NamedTuple):
    extension: str
    read: Callable[[bytes, Reading], Iterable[Unit]]
    write: Callable[[Iterable[Unit], Language, Language], Iterator[str]] | None = None
    """For a format that holds one language."""
    write_table: Callable[[UnitsByCode, Language], bytes] | None = None
    """For one that holds several."""


FORMATS = {
    "po": Format("po", po.read, po.write),
    "mo": Format("mo", mo.read),
    "xliff12": Format("xlf", xliff.read, xliff_writing.write_1),
    "xliff20": Format("xlf", xliff.read, xliff_writing.write_2),
    "csv": Format("csv", delimited.read, write_table=table_writing.write),
    "tsv": Format("tsv", delimited.read, write_table=partial(table_writing.write, delimiter="\t")),
    "xlsx": Format("xlsx", workbook.read, write_table=workbook_writing.write),
    "json": Format("json", jsonfile.read, jsonfile.write),
    "tmx": Format("tmx", tmx.read, write_table=tmx_writing.write),
}
_OTHER_NAMES = {"pot": "po", "gmo": "mo", "tab": "tsv", "txt": "tsv", "xliff2": "xliff20", "xlf2": "xliff20"}
_OTHER_NAMES |= dict.fromkeys(("xlf", "xliff", "xliff1", "xml", "sdlxliff", "mqxliff", "mxliff", "txlf"), "xliff12")


def format_of(file_name: str, named: str | None = None) -> Format:
    name = re.sub(r"[\W_]", "", named or PurePath(file_name).suffix).lower()
    if found := FORMATS.get(_OTHER_NAMES.get(name, name)):
        return found
    wrong = f"unknown format {named!r}" if named else "cannot tell the format from the name"
    raise InputError(f"{file_name}: {wrong}; the formats are: {', '.join(FORMATS)}")


def read_units(data: bytes, reading: Reading, format_name: str | None = None) -> list[Unit]:
    return list(each_unit(data, reading, format_name))


def each_unit(data: bytes, reading: Reading, format_name: str | None = None) -> Iterable[Unit]:
    """CSV, TSV and TMX are read as their units are taken, so errors and warnings may come until the last."""
    if data.startswith((workbook.ZIP, workbook.OLE)):
        return workbook.read(data, reading)
    if not data or data.isspace():
        raise reading.error(0, "the file is empty")
    return format_of(reading.name, format_name).read(data, reading)


def written(units: Iterable[Unit], source: Language, target: Language, chosen: Format) -> bytes:
    if chosen.write_table:
        return chosen.write_table({target.code: list(units)}, source)
    if chosen.write is None:
        raise InputError("MO files can only be read; export a PO file, and compile it with msgfmt")
    return "".join(chosen.write(units, source, target)).encode(errors="replace")
