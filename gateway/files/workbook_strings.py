"""The texts of a workbook that openpyxl misreads: it drops the look of a word, and the escape of an underscore."""

import re
from collections.abc import Iterator
from typing import IO
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

SIGNS = (b"strike", b"x005F_")
"""A part without any of these has no such text."""
_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|005F|FFF[EF])_", re.IGNORECASE)


def unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text).replace("\r\n", "\n")


def misread_strings(part: IO[bytes]) -> Iterator[tuple[str, str, bool]]:
    """Each as openpyxl gives it, as it is meant, and whether some of it is struck through."""
    for _, element in iterparse(part):
        name = element.tag.rpartition("}")[2]
        if name in ("si", "is"):
            runs = element.findall("{*}r")
            text = "".join(holder.findtext("{*}t") or "" for holder in (element, *runs))
            given = text.replace("x005F_", "") if name == "si" else text
            is_struck = any(map(_is_struck, runs))
            if is_struck or given != text:
                yield given, unescaped(text), is_struck
        if name in ("si", "row"):
            element.clear()


def _is_struck(run: Element) -> bool:
    strike = run.find("{*}rPr/{*}strike")
    return strike is not None and strike.get("val") not in ("0", "false") and bool(run.findtext("{*}t", "").strip())
