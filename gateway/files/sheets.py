"""What the name of a workbook's sheet says about its texts."""

import re
from typing import NamedTuple

from gateway.files.columns import Columns
from gateway.files.languages import any_language_called
from gateway.files.units import Reading, Unit

_COPY = re.compile(r"\s*\(\d+\)$")
_LAST_WORD = re.compile(r"(.+)[._ -](.+)")


class SheetName(NamedTuple):
    resource: str | None = None
    code: str | None = None
    """Of one of the site's languages."""
    foreign: str | None = None
    """The tag of any other."""


def sheet_name(title: str, reading: Reading) -> SheetName:
    """For `articles`, `German`, `de (2)` and `articles_de`."""
    title = title.strip()
    if resource := reading.resource_named(title):
        return SheetName(resource)
    title = _COPY.sub("", title)
    if (words := _LAST_WORD.fullmatch(title)) and (resource := reading.resource_named(words[1])):
        title = words[2]
    columns = Columns(reading)
    language = columns.language(title)
    tag = None if language else any_language_called(title, reading.languages)
    # What stands in brackets may make it another language: Portuguese (Portugal).
    if tag and "(" not in title:
        language = columns.language(tag)
    return SheetName(resource, language.code) if language else SheetName(resource, foreign=tag)


def in_sheets_language(units: list[Unit], name: SheetName, reading: Reading) -> list[Unit]:
    """A column's or a cell's language comes before the sheet's."""
    stated = {x.locale for x in units if x.locale and not x.is_empty}
    codes = {found.code if (found := Columns(reading).language(locale)) else locale for locale in stated}
    seeming = name.code or name.foreign
    if codes and seeming and seeming not in (*codes, reading.languages[0].code):
        reading.warn(0, f"the sheet seems to be in {seeming}, but its cells or header say {', '.join(sorted(codes))}")
    if name.foreign and not all(unit.locale for unit in units):
        cause = f"this sheet's name is a language ({name.foreign}), but fits none of the site's, or several"
        reading.warn(0, f"{cause}; its texts are left out unless they name their own; rename it to import them")
        return [unit for unit in units if unit.locale]
    for unit in units:
        unit.locale = unit.locale or name.code
    return units
