"""Who changed how many texts, when, and by which way."""

import json
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from gateway.store.schema import journal

_J = journal.c
LAST_POSSIBLE = 2**63 - 1
"""No change has a greater number, and no database takes one."""


class JournalEntry(NamedTuple):
    change: int
    author: str
    way: str
    made_at: float
    texts: int
    records: Mapping[str, Mapping[str, Sequence[str]]]
    """The ids that it touched, by resource and language."""

    @property
    def languages(self) -> list[str]:
        """Without the marks that dialects store in place of a language."""
        return sorted({code for by_code in self.records.values() for code in by_code if not code.startswith("@")})

    @property
    def has_marks(self) -> bool:
        return any(code.startswith("@") for by_code in self.records.values() for code in by_code)

    @property
    def places(self) -> list[tuple[str, str]]:
        """Resource and id."""
        found = ((name, one) for name, by_code in self.records.items() for ids in by_code.values() for one in ids)
        return list(dict.fromkeys(found))


def latest(connection: sa.Connection, site: str, most: int, before: int | None = None) -> list[JournalEntry]:
    """The newest first."""
    query = sa.select(journal).where(_J.site == site, _J.change < min(before or LAST_POSSIBLE, LAST_POSSIBLE))
    return list(map(_entry, connection.execute(query.order_by(_J.change.desc()).limit(most))))


def entries(connection: sa.Connection, site: str, numbers: Collection[int]) -> dict[int, JournalEntry]:
    query = sa.select(journal).where(_J.site == site, _J.change.in_([n for n in numbers if n <= LAST_POSSIBLE]))
    return {row.change: _entry(row) for row in connection.execute(query)}


def _entry(row: sa.Row[Any]) -> JournalEntry:
    return JournalEntry(row.change, row.author, row.way, row.made_at, row.texts, json.loads(row.records))
