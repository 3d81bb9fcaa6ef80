"""Who changed how many texts, when, and by which way."""

import json
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from gateway.store.schema import journal

_J = journal.c
LAST_POSSIBLE = 2**63 - 1
"""No change has a greater number, and no database takes one."""


class JournalEntry(NamedTuple):
    """One change, or all the changes of a run under the number and time of its first."""

    change: int
    author: str
    way: str
    made_at: float
    texts: int
    records: Mapping[str, Mapping[str, Sequence[str]]]
    """The ids that it touched, by resource and language."""
    changes: frozenset[int]
    """The numbers that its texts carry, in the store and in the history."""
    file: str
    """The name of the file that it has imported, or empty."""
    undoes: int
    """The change that it has taken back, or 0."""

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
    """The newest first. A run stands where it began."""
    earlier = journal.alias("earlier")
    continues_a_run = sa.exists().where(earlier.c.run == _J.run, earlier.c.change < _J.change)
    query = sa.select(journal).where(_J.site == site, _J.change < min(before or LAST_POSSIBLE, LAST_POSSIBLE))
    query = query.where(sa.or_(_J.run == "", ~continues_a_run))
    return list(_entries(connection, query.order_by(_J.change.desc()).limit(most)).values())


def entries(connection: sa.Connection, site: str, numbers: Collection[int]) -> dict[int, JournalEntry]:
    """By those of the numbers that the journal has. Any change of a run gives the whole run."""
    query = sa.select(journal).where(_J.site == site, _J.change.in_([n for n in numbers if n <= LAST_POSSIBLE]))
    return _entries(connection, query)


def taken_back(connection: sa.Connection, site: str, first: int) -> Counter[int]:
    """How many texts of each change from `first` on are undone. An undo counts as far as it is not undone itself."""
    query = sa.select(_J.change, _J.undoes, _J.texts).where(_J.site == site, _J.change > first, _J.undoes >= first)
    counts = Counter[int]()
    for undo in connection.execute(query.order_by(_J.change.desc())):
        counts[undo.undoes] += max(0, undo.texts - counts[undo.change])
    return counts


def _entries(connection: sa.Connection, query: sa.Select[Any]) -> dict[int, JournalEntry]:
    rows = connection.execute(query).all()
    runs = {}
    for run in {row.run for row in rows if row.run}:
        parts = connection.execute(sa.select(journal).where(_J.run == run).order_by(_J.change))
        runs[run] = _entry(parts.all())
    return {row.change: runs.get(row.run) or _entry([row]) for row in rows}


def _entry(rows: Sequence[sa.Row[Any]]) -> JournalEntry:
    records: dict[str, dict[str, list[str]]] = {}
    for row in rows:
        for resource, by_code in json.loads(row.records).items():
            for code, ids in by_code.items():
                records.setdefault(resource, {}).setdefault(code, []).extend(ids)
    for by_code in records.values():
        for code, ids in by_code.items():
            by_code[code] = list(dict.fromkeys(ids))
    first = rows[0]
    texts = sum(row.texts for row in rows)
    changes = frozenset(row.change for row in rows)
    return JournalEntry(
        first.change, first.author, first.way, first.made_at, texts, records, changes, first.file, first.undoes
    )
