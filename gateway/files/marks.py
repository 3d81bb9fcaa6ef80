"""What a cell in a table's column `stale`, `fuzzy` or `by machine` says."""

import re
from collections.abc import Collection
from functools import cache
from typing import NamedTuple

from gateway.files.cells import is_set
from gateway.files.columns import Columns, FieldName

_YES = frozenset(
    {"x", "1", "y", "yes", "true", "ja", "wahr", "oui", "vrai", "si", "sí", "sì", "sim", "verdadero", "vero", "waar"}
    | {"✓", "✔", "stale", "fuzzy", "draft", "machine"}
)
_BETWEEN_WORDS = re.compile(r"[\s;/|+&]+")


class Mark(NamedTuple):
    is_set: bool
    only: tuple[FieldName, ...] = ()
    """The fields and languages that it lists. Without any, it is for the whole row."""
    is_odd: bool = False
    """Whether it is neither yes, no nor a list. It is then for the whole row."""

    def is_for(self, field: str, code: str | None) -> bool:
        """`field` and `code` are those of a translation, as far as its row tells them."""
        if not (self.is_set and self.only):
            return self.is_set
        return any(_agree(listed.field, field) and _agree(listed.holds, code) for listed in self.only)


def _agree(listed: str, own: str | None) -> bool:
    """A field or language that either side leaves open fits any."""
    return not listed or not own or listed == own


class Marks:
    """`own` are the fields and codes that have a column: beside one for Japanese, `ja` does not mean yes."""

    def __init__(self, columns: Columns, own: Collection[str | None]) -> None:
        self._columns = columns
        self._own = own
        self.read = cache(self._read)

    def _read(self, cell: str) -> Mark:
        language = self._columns.language(cell)
        is_own = bool(cell) and (language.code if language else cell) in self._own
        if not is_own and (not is_set(cell) or cell.lower() in _YES):
            return Mark(is_set(cell))
        parts = [part.strip() for part in cell.split(",")]
        words = [word for part in parts for word in ([part] if self._named(part) else _BETWEEN_WORDS.split(part))]
        named = [self._named(word) for word in words if word]
        return Mark(True, tuple(filter(None, named))) if named and all(named) else Mark(True, is_odd=True)

    def _named(self, word: str) -> FieldName | None:
        if found := self._columns.field_in(word):
            return found._replace(holds="") if found.holds in ("source", "target") else found
        language = self._columns.language(word)
        return FieldName("", language.code) if language else None
