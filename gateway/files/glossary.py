"""Reads a glossary: a table or workbook with a column for each language, and one for notes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from gateway.files import delimited, workbook
from gateway.files.cells import Struck, is_error, unprotected
from gateway.files.columns import Columns
from gateway.files.languages import any_language_called, names_other_region
from gateway.files.table import HEADER_WITHIN, Row, names_in
from gateway.files.units import Reading
from gateway.model.codes import has_letters
from gateway.model.language import Language
from gateway.model.terms import Term, words_in
from gateway.texts.qa.encoding import damage
from gateway.texts.qa.findings import Pair
from gateway.wire.errors import InputError, excerpt

LONGEST_TERM = 200
_ORIGINAL = ("term", "source term")
_NOTE = ("description", "definition", "context")
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\u00ad\u200b\u200e\u200f\u2060\ufeff]")


class _TermColumns(NamedTuple):
    languages: dict[Language, int]
    """The position of each language's column, the original's included."""
    notes: list[int]


def read_glossary(data: bytes, reading: Reading) -> dict[Language, list[Term]]:
    """The terms of each language that has a column. An InputError has a line for each mistake."""
    if data.startswith((workbook.ZIP, workbook.OLE)):
        sheets = workbook.sheets(data, reading)
    else:
        sheets = {"": delimited.rows(data, reading, _ColumnNames(reading).is_header)}
    glossary = _Glossary()
    for label, rows in sheets.items():
        own = replace(reading, name=reading.place(0, label))
        header = _ColumnNames(own)
        names = (names_in(cells) for _, cells in islice(rows, HEADER_WITHIN))
        start = next((at for at, row in enumerate(names) if header.is_header(row)), None)
        if start is not None:
            glossary.add_table(rows[start:], header, own)
        elif rows and label:
            own.warn(0, "this sheet has no header row, and is ignored")
    if not glossary.has_table:
        example = ",".join(language.code for language in reading.languages[:3])
        raise reading.error(1, f"no header row found; it needs a column for each language, as in {example},note")
    if glossary.mistakes:
        raise InputError("\n".join(glossary.mistakes))
    if not any(glossary.terms.values()):
        reading.warn(0, "it has no terms for the site's languages")
    return {language: [term for term, _ in own.values()] for language, own in glossary.terms.items()}


class _ColumnNames:
    """Tells what the columns hold."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._columns = Columns(reading)

    def is_header(self, names: Sequence[str]) -> bool:
        """It names the original's language and another, even one that the site lacks."""
        languages = [self._language(name) for name in names]
        if self._reading.languages[0] not in languages:
            return False
        others = (language or self._foreign(name) for name, language in zip(names, languages, strict=True))
        return any(other and other is not self._reading.languages[0] for other in others)

    def layout(self, line: int, names: Sequence[str]) -> _TermColumns:
        reading = self._reading
        layout = _TermColumns({}, [])
        # Beside `de`, the column `de-AT` is for a language that the site lacks.
        for at, name in sorted(enumerate(names), key=lambda column: self._is_regional(column[1])):
            language = self._language(name)
            if self._is_note(name):
                layout.notes.append(at)
            elif language and language not in layout.languages:
                layout.languages[language] = at
                if self._is_regional(name):
                    reading.warn(line, f"the column {excerpt(name)!r} goes into {language.code}")
            elif language and not self._is_regional(name):
                other = excerpt(names[layout.languages[language]])
                raise reading.error(line, f"the columns {other!r} and {excerpt(name)!r} are both for {language.code}")
            elif name:
                known = ", ".join(language.code for language in reading.languages)
                reading.warn(line, f"unknown language {excerpt(name)!r}, whose column is ignored; the site has {known}")
        return layout

    def _language(self, name: str) -> Language | None:
        if name.lower() in _ORIGINAL or self._columns.role(name) == "source":
            return self._reading.languages[0]
        return None if self._is_note(name) else self._columns.language(name)

    def _foreign(self, name: str) -> str | None:
        return any_language_called(name, self._reading.languages)

    def _is_regional(self, name: str) -> bool:
        language = self._language(name)
        return language is not None and names_other_region(name, language)

    def _is_note(self, name: str) -> bool:
        """One word of the name is enough, as in `Note (de)`."""
        return any(word in _NOTE or self._columns.role(word) == "note" for word in re.findall("[a-z]+", name.lower()))


class _Glossary:
    def __init__(self) -> None:
        self.terms: dict[Language, dict[tuple[str, ...], tuple[Term, str]]] = {}
        """Each term with the file and line of its row, by language and by the term's words."""
        self.mistakes: list[str] = []
        self.has_table = False

    def add_table(self, rows: Sequence[Row], header: _ColumnNames, reading: Reading) -> None:
        """The first row is the header."""
        self.has_table = True
        names = names_in(rows[0][1])
        layout = header.layout(rows[0][0], names)
        for language in reading.languages[1:]:
            if language in layout.languages:
                self.terms.setdefault(language, {})
        for line, cells in rows[1:]:
            again = names_in(cells)
            if again == names:
                continue
            if _has_codes(again) and header.is_header(again):
                names = again
                layout = header.layout(line, names)
                continue
            try:
                _check_width(line, cells, names, reading)
                self._add(line, list(_terms_in_row(line, cells, layout, reading)), reading)
            except InputError as error:
                self.mistakes.append(str(error))

    def _add(self, line: int, terms: Sequence[tuple[Language, Term]], reading: Reading) -> None:
        repeated = ""
        for language, term in terms:
            own = self.terms.setdefault(language, {})
            earlier, place = own.setdefault(words_in(term.original), (term, reading.place(line)))
            if earlier is term:
                continue
            if words_in(earlier.translation) != words_in(term.translation):
                conflict = f"{term.original!r} is {term.translation!r} in {language.code}"
                raise reading.error(line, f"conflict: {conflict}, but {earlier.translation!r} at {place}; keep one")
            repeated = f"{term.original!r} is a duplicate of {place}"
        if repeated:
            reading.warn(line, repeated)


def _has_codes(names: Sequence[str]) -> bool:
    """A row that translates the word `English` is no header, but one of codes is."""
    return sum(re.fullmatch(r"[A-Za-z]{2}(?:[_-]\w+)?", name) is not None for name in names) > 1


def _check_width(line: int, cells: Sequence[str], names: Sequence[str], reading: Reading) -> None:
    if any(cell.strip() for at, cell in enumerate(cells) if at >= len(names) or (at and not names[at])):
        advice = "give each column a name, and in CSV put a cell that holds the delimiter in quotes"
        raise reading.error(line, f"this row has text in a column without a header; {advice}")


def _terms_in_row(
    line: int, cells: Sequence[str], layout: _TermColumns, reading: Reading
) -> Iterator[tuple[Language, Term]]:
    texts = {language: _text(line, cells[at], reading) for language, at in layout.languages.items() if at < len(cells)}
    original = texts.pop(reading.languages[0], "")
    translations = {language: text for language, text in texts.items() if text}
    if translations and not has_letters(original):
        reading.warn(line, f"this row has no word in {reading.languages[0].code}, and is ignored")
        return
    note = "; ".join(filter(None, (_tidy(cells[at]) for at in layout.notes if at < len(cells))))
    for language, translation in translations.items():
        if has_letters(translation) and translation.lower() != "n/a":
            yield language, Term(original, translation, note)
        else:
            reading.warn(line, f"{translation!r} is no word in {language.code}, and is ignored")


def _text(line: int, cell: str, reading: Reading) -> str:
    text = _tidy(cell)
    if isinstance(cell, Struck):
        raise reading.error(line, f"{excerpt(text)!r} has text that is struck through; delete that, or the row")
    if is_error(cell):
        raise reading.error(
            line, f"the spreadsheet has made {excerpt(text)} of a term; format it as text, and retype it"
        )
    if len(text) > LONGEST_TERM:
        raise reading.error(line, f"{excerpt(text)!r} has more than {LONGEST_TERM} characters, and is no term")
    for finding in damage(Pair("", text)):
        raise reading.error(line, f"{text!r} cannot be used: {finding.clause}")
    if "\n" in cell.strip():
        reading.warn(line, f"{text!r} is read as one term, although its cell has several lines")
    return text


def _tidy(cell: str) -> str:
    return " ".join(_INVISIBLE.sub("", unprotected(cell)).split())
