"""Picks the reader or writer for a file."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import PurePath
from typing import NamedTuple

from gateway.files import jsonfile, po, table, xliff, xliff_writing
from gateway.files.units import Reading, Unit
from gateway.model.language import Language
from gateway.wire.errors import InputError

Writer = Callable[[Iterable[Unit], Language, Language], Iterator[str]]


class Format(NamedTuple):
    extension: str
    read: Callable[[bytes, Reading], list[Unit]]
    write: Writer | None


FORMATS = {
    "po": Format("po", po.read_po, po.write),
    "mo": Format("mo", po.read_mo, None),
    "xliff12": Format("xlf", xliff.read, xliff_writing.write_1),
    "xliff20": Format("xlf", xliff.read, xliff_writing.write_2),
    "csv": Format("csv", table.read, table.write),
    "tsv": Format("tsv", table.read, partial(table.write, delimiter="\t")),
    "json": Format("json", jsonfile.read, jsonfile.write),
}
_OTHER_NAMES = {"pot": "po", "gmo": "mo", "tab": "tsv", "txt": "tsv", "xliff2": "xliff20", "xlf2": "xliff20"}
_OTHER_NAMES |= dict.fromkeys(("xlf", "xliff", "xliff1", "xml"), "xliff12")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def format_of(file_name: str, named: str | None = None) -> Format:
    name = re.sub(r"[\W_]", "", named or PurePath(file_name).suffix).lower()
    if found := FORMATS.get(_OTHER_NAMES.get(name, name)):
        return found
    wrong = f"unknown format {named!r}" if named else "cannot tell the format from the name"
    raise InputError(f"{file_name}: {wrong}; the formats are: {', '.join(FORMATS)}")


def read_units(data: bytes, reading: Reading, format_name: str | None = None) -> list[Unit]:
    if data.startswith(_WORKBOOKS):
        raise reading.error(0, "this is a workbook or an archive; save the sheet as CSV UTF-8")
    if not data.strip():
        raise reading.error(0, "the file is empty")
    return format_of(reading.name, format_name).read(data, reading)


def written(units: Iterable[Unit], source: Language, target: Language, chosen: Format) -> bytes:
    if chosen.write is None:
        raise InputError("MO files can only be read; export a PO file, and compile it with msgfmt")
    return "".join(chosen.write(units, source, target)).encode(errors="replace")
