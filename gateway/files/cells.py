"""What spreadsheets do to the text in a cell, and how to keep them from it."""

import re
from contextlib import suppress
from decimal import Context, Decimal, InvalidOperation

_FORMULA = r"\s*[=+\-@]|[\t\r]"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_SAFE_NUMBER = r"(?:0|[1-9][0-9]{0,10})\Z"
_NUMBER_OR_DATE = (
    rf"(?!{_SAFE_NUMBER})(?=\D*\d)(?:[\d\s.,:/()%$€£¥+-]|(?<=\d)[et](?=[\d+-])|[ap]m\b|{_MONTH}){{1,40}}+\Z"
)
_AT_RISK = re.compile(rf"'*+(?:{_FORMULA}|{_NUMBER_OR_DATE}|\s*(?:true|false)\s*\Z)", re.IGNORECASE)
_WEBLATE = re.compile(r"'([=+\-@|%].*)'", re.DOTALL)
_ERROR = re.compile(
    r"#[¿¡]?(?:NAME|NOM|NOME|NOMBRE|NAAM|VALUE|WERT|VALEUR|VALOR|VALORE|WAARDE|REF|RIF|BEZUG|DIV/0|NUM|ZAHL|NULL|SPILL"
    r"|CALC|ERROR)[?!]|#N/?[AVD]|(?:Err|Fehler):[0-9]{3}|#{4,}"
)
_REWRITTEN = re.compile(r"\d(?:[.,]\d+)?E[+-]\d+|\d{1,4}[/.-]\d\d?[/.-]\d{1,4}|\d+[.,]\d+|\d{15}0+|TRUE|FALSE")
_NO = frozenset({"", "0", "n", "no", "false", "nein", "falsch", "non", "faux", "falso"})


class Converted(str):
    """A workbook's cell that holds a date, an error or the like, and no longer what was typed into it."""


class Struck(str):
    """A workbook's cell with text that is struck through."""


def protected(text: str) -> str:
    """A spreadsheet keeps a cell that starts with an apostrophe as text: it neither runs nor converts it."""
    return f"'{text}" if _AT_RISK.match(text) else text


def unprotected(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _AT_RISK.match(cell) else cell


def from_weblate(cell: str) -> str:
    """Weblate protects a cell by a pair of apostrophes."""
    return match[1].replace("\\|", "|") if (match := _WEBLATE.fullmatch(cell)) else unprotected(cell)


def is_error(cell: str) -> bool:
    return isinstance(cell, Converted) or _ERROR.fullmatch(cell.strip()) is not None


def is_set(mark: str) -> bool:
    return mark.strip().lower() not in _NO


def looks_rewritten(record_id: str) -> bool:
    """Whether an id is spelled as spreadsheets write numbers and dates."""
    return _REWRITTEN.fullmatch(record_id) is not None


def as_number(record_id: str) -> Decimal | None:
    """Equal for ids that a spreadsheet may turn into each other, such as 007 and 7.

    It has six digits where the spreadsheet would show no more, as in 4.00638E+12.
    """
    with suppress(InvalidOperation, ArithmeticError):
        number = Decimal(record_id.replace(",", "."))
        if number.is_finite():
            return Context(prec=6).plus(number) if number.adjusted() > 10 else number
    return None
