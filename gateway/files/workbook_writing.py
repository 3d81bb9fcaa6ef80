"""Writes .xlsx workbooks that are ready to send to a translator."""

import io
from datetime import UTC, datetime
from typing import Any

from gateway.files.cells import unprotected
from gateway.files.table_writing import MADE_BY, UnitsByCode, text_rows
from gateway.files.workbook import MOST_ROWS
from gateway.model.language import Language
from gateway.wire.errors import InputError

_LONGEST_CELL = 32_767
_WIDTHS = {"key": 26, "locale": 8, "note": 30, "stale": 9, "fuzzy": 9, "by machine": 13}
_TEXT_WIDTH = 60
_CREATED = datetime(1980, 1, 1, tzinfo=UTC)
"""The same texts must give the same bytes."""
_CELL = {"num_format": "@", "text_wrap": True, "valign": "top"}


def write(translations: UnitsByCode, source: Language) -> bytes:
    # The library is slow to load.
    from xlsxwriter import Workbook

    header, *rows = text_rows(translations, source)
    if len(rows) >= MOST_ROWS:
        raise InputError(f"a workbook holds {MOST_ROWS} rows; export one resource at a time, or another format")
    with Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        sheet = book.add_worksheet("Translations")
        text = book.add_format(_CELL)
        aside = book.add_format({**_CELL, "font_color": "#595959"})
        styles = [aside if name in _WIDTHS else text for name in header]
        heading = book.add_format({**_CELL, "bold": True, "bg_color": "#E7E6E6", "bottom": 1})
        for column, name in enumerate(header):
            sheet.set_column(
                column, column, _WIDTHS.get(name, _TEXT_WIDTH), styles[column], {"hidden": name == MADE_BY}
            )
            sheet.write_string(0, column, name, heading)
        for line, row in enumerate(rows, 1):
            for column, cell in enumerate(row):
                _put(sheet, (line, column), _fitted(cell, header[column], row[0]), styles[column])
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows), len(header) - 1)
        sheet.ignore_errors({"number_stored_as_text": f"A1:XFD{MOST_ROWS}"})
    return buffer.getvalue()


def _fitted(text: str, column: str, key: str) -> str:
    """A text cell needs no apostrophe, unless reading would take the text's own for one."""
    text = (text if unprotected(text) == text else f"'{text}").encode(errors="replace").decode()
    if column not in ("note", MADE_BY) and len(text.encode("utf-16-le")) > 2 * _LONGEST_CELL:
        advice = "give its field a format, so that it goes by paragraph, or export PO or XLIFF"
        raise InputError(f"{key} is longer than the {_LONGEST_CELL} characters that a cell holds; {advice}")
    return text[:_LONGEST_CELL]


def _put(sheet: Any, place: tuple[int, int], text: str, style: Any) -> None:
    if not text:
        sheet.write_blank(*place, None, style)
    elif text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for the XML of formatted text.
        sheet.write_rich_string(*place, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(*place, text, style)
