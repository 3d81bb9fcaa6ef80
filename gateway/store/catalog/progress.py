"""Each record's counts by language, and their sums. They are derived from the catalog and the translations."""

from collections.abc import Mapping
from enum import IntFlag
from typing import Any, NamedTuple

import sqlalchemy as sa

from gateway.store.catalog import partitions
from gateway.store.catalog.partitions import Partition
from gateway.store.schema import progress, totals
from gateway.tasks.batches import slices

ORIGINALS = ""
"""In place of a language, for the row that has the words of the originals."""
_P = progress.c


class Has(IntFlag):
    """The kinds of text that a record has, in the order of `Counts`."""

    TRANSLATED = 1
    STALE = 2
    MISSING = 4
    DRAFT = 8
    MACHINE = 16


class Counts(NamedTuple):
    """A text is one of the first three. It may also have a draft, and be a machine's. The words are the originals'."""

    translated: int = 0
    stale: int = 0
    missing: int = 0
    draft: int = 0
    machine: int = 0
    all_words: int = 0
    open_words: int = 0
    """Those of the missing and stale texts."""

    @property
    def texts(self) -> dict[str, int]:
        """The counts of texts, by kind."""
        return dict(zip(self._fields[: len(Has)], self, strict=False))

    @property
    def kinds(self) -> int:
        return sum(1 << bit for bit, count in enumerate(self[: len(Has)]) if count)


class Counted(NamedTuple):
    """One record."""

    position: int
    languages: Mapping[str, tuple[Counts, str]]
    """With the words that a search finds it by."""


class Sum(NamedTuple):
    """Of the records that have the same kinds of text in one language."""

    language: str
    kinds: int
    records: int
    texts: Counts


def put(
    connection: sa.Connection, partition: Partition, found: Mapping[str, Counted | None], stamps: Mapping[str, int]
) -> None:
    """None is for a record that is gone. One that has been marked again since `stamps` were read is left."""
    now = partitions.stamps(connection, partition, list(found))
    ids = [key for key in found if now.get(key) == stamps[key]]
    old: list[Sum] = []
    for some in slices(ids):
        where = partition.records_in(progress, some)
        rows = connection.execute(sa.select(_P.language, _P.kinds, *_counts_in(progress)).where(where))
        old += [Sum(row[0], row[1], 1, Counts(*row[2:])) for row in rows]
        connection.execute(progress.delete().where(where))
    partitions.unmark(connection, partition, ids)
    new: list[Sum] = []
    place = partition._asdict()
    values: list[dict[str, Any]] = []
    for key, counted in ((key, counted) for key in ids if (counted := found[key])):
        for code, (counts, words) in counted.languages.items():
            new.append(Sum(code, kinds := counts.kinds, 1, counts))
            own = {"record": key, "language": code, "position": counted.position, "kinds": kinds, "words": words}
            values.append(place | own | counts._asdict())
    if values:
        # A search reads one language's rows, and takes half the time if they lie together.
        connection.execute(progress.insert(), sorted(values, key=lambda row: row["language"]))
    _adjust_sums(connection, partition, new, old)


def sums(connection: sa.Connection, partition: Partition) -> list[Sum]:
    query = sa.select(totals.c.language, totals.c.kinds, totals.c.records, *_counts_in(totals))
    return [
        Sum(row[0], row[1], row[2], Counts(*row[3:]))
        for row in connection.execute(query.where(partition.rows_in(totals)))
    ]


def _adjust_sums(connection: sa.Connection, partition: Partition, added: list[Sum], removed: list[Sum]) -> None:
    numbers: dict[tuple[str, int], list[int]] = {}
    for sign, parts in ((1, sums(connection, partition)), (1, added), (-1, removed)):
        for part in parts:
            own = numbers.setdefault((part.language, part.kinds), [0] * (1 + len(Counts._fields)))
            for at, number in enumerate((part.records, *part.texts)):
                own[at] += sign * number
    rows = [
        {**partition._asdict(), "language": code, "kinds": kinds, "records": records, **Counts(*texts)._asdict()}
        for (code, kinds), (records, *texts) in numbers.items()
        if records
    ]
    connection.execute(totals.delete().where(partition.rows_in(totals)))
    if rows:
        connection.execute(totals.insert(), rows)


def _counts_in(table: sa.Table) -> list[sa.Column[int]]:
    return [table.c[name] for name in Counts._fields]
