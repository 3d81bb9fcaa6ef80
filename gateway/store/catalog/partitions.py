"""The parts of the catalog: how old each is, whether it is being read, and which of its records wait to be counted."""

import secrets
import time
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from gateway.store.schema import catalog, catalog_reads, progress, totals, uncounted
from gateway.tasks.batches import slices

_R = catalog_reads.c
_U = uncounted.c
_FEW = 20
_FIRST = -(2**62)


class Partition(NamedTuple):
    """One resource, as one audience gets it."""

    site: str
    audience: str
    resource: str

    def rows_in(self, table: sa.FromClause) -> sa.ColumnElement[bool]:
        return sa.and_(*(table.c[name] == value for name, value in self._asdict().items()))

    def records_in(
        self, table: sa.FromClause, ids: Sequence[str | sa.Column[str]], **more: str
    ) -> sa.ColumnElement[bool]:
        """Only the primary key can answer this. `more` gives the values of further columns.

        Until its statistics catch up with a first read, PostgreSQL would scan the partition by the other index.
        """
        unindexed = (table.c[name].concat("") == value for name, value in (self._asdict() | more).items())
        return sa.and_(table.c.record.in_(ids), *unindexed)


class SyncState(NamedTuple):
    read_at: float = 0
    """When the last full read began. 0 until one has succeeded."""
    read_with: str = ""
    """A digest of the settings that it went by."""
    counted_with: str = ""
    """The same for its counts. Empty until the admin page has asked for them; none are kept until then."""
    done: int = 0
    total: int = 0
    """How far the read that is under way has come. 0 where the upstream gives no total."""
    reported_at: float = 0
    """When that read last told of itself. 0 if none is under way."""
    failure: str = ""
    """Why the last read has failed."""
    work_told: str = "{}"
    """JSON: by a webhook's digest, the languages in which it has been told of all that was open."""


def sync_states(connection: sa.Connection, site: str) -> dict[Partition, SyncState]:
    rows = connection.execute(sa.select(catalog_reads).where(_R.site == site))
    return {Partition(*row[:3]): SyncState(*row[3:]) for row in rows}


def note(connection: sa.Connection, /, partition: Partition, **news: Any) -> None:
    """Sets members of its `SyncState`, and begins a partition that is not there."""
    if not connection.scalar(sa.select(sa.func.count()).where(partition.rows_in(catalog_reads))):
        connection.execute(catalog_reads.insert(), partition._asdict() | SyncState()._asdict() | news)
    elif news:
        update(connection, partition, **news)


def update(connection: sa.Connection, /, partition: Partition, **news: Any) -> None:
    """Like `note`, but only for a partition that is there."""
    connection.execute(catalog_reads.update().where(partition.rows_in(catalog_reads)).values(news))


def count_anew(connection: sa.Connection, partition: Partition, settings: str) -> None:
    """Forgets its counts, unless they are of these settings."""
    if sync_states(connection, partition.site).get(partition, SyncState()).counted_with == settings:
        return
    note(connection, partition, counted_with=settings)
    for table in (progress, totals, uncounted):
        connection.execute(table.delete().where(partition.rows_in(table)))
    names = ("record", *Partition._fields)
    marks = sa.select(*(catalog.c[name] for name in names), catalog.c.position, sa.literal(_stamp(), sa.BigInteger))
    connection.execute(
        uncounted.insert().from_select([*names, "turn", "stamp"], marks.where(partition.rows_in(catalog)))
    )


def forget_counts(connection: sa.Connection) -> None:
    """Of all sites. The next view has them counted anew."""
    connection.execute(catalog_reads.update().values(counted_with=""))


def mark(connection: sa.Connection, site: str, resource: str, ids: Collection[str]) -> None:
    """These records are to be counted again, for all audiences: what one may see depends on what the others get.

    A few go first, so that an editor's own work shows at once, also behind a large import.
    """
    where = (_R.site == site, _R.resource == resource, _R.counted_with != "")
    first = _FIRST if len(ids) <= _FEW else time.time_ns() // 1000
    stamp = _stamp()
    for audience in connection.scalars(sa.select(_R.audience).where(*where)).all() if ids else ():
        partition = Partition(site, audience, resource)
        unmark(connection, partition, list(ids))
        rows = [{**partition._asdict(), "record": key, "turn": first + n, "stamp": stamp} for n, key in enumerate(ids)]
        connection.execute(uncounted.insert(), rows)


def unmark(connection: sa.Connection, partition: Partition, ids: Sequence[str]) -> None:
    for some in slices(ids):
        connection.execute(uncounted.delete().where(partition.records_in(uncounted, some)))


def marked(connection: sa.Connection, partition: Partition, most: int) -> dict[str, int]:
    """The next records to count, each with a stamp that changes when it is marked again."""
    query = sa.select(_U.record, _U.stamp).where(partition.rows_in(uncounted)).order_by(_U.turn).limit(most)
    return {row.record: row.stamp for row in connection.execute(query)}


def stamps(connection: sa.Connection, partition: Partition, ids: Sequence[str]) -> dict[str, int]:
    queries = (sa.select(_U.record, _U.stamp).where(partition.records_in(uncounted, some)) for some in slices(ids))
    return {row.record: row.stamp for query in queries for row in connection.execute(query)}


def count_marked(connection: sa.Connection, partition: Partition) -> int:
    return connection.scalar(sa.select(sa.func.count()).where(partition.rows_in(uncounted))) or 0


def with_marks(connection: sa.Connection, site: str) -> list[Partition]:
    has_marks = sa.exists().where(*(_U[name] == _R[name] for name in Partition._fields))
    query = sa.select(_R.site, _R.audience, _R.resource).where(_R.site == site, has_marks)
    return [Partition(*row) for row in connection.execute(query)]


def withdraw(connection: sa.Connection, partition: Partition, reason: str) -> None:
    """Empties the partition of an audience that the upstream refuses. It is tried again when it has grown old."""
    _empty(connection, partition)
    update(connection, partition, read_at=time.time(), failure=reason.replace("\0", ""))


def drop(connection: sa.Connection, partition: Partition) -> None:
    _empty(connection, partition)
    connection.execute(catalog_reads.delete().where(partition.rows_in(catalog_reads)))


def _empty(connection: sa.Connection, partition: Partition) -> None:
    for table in (catalog, progress, totals, uncounted):
        connection.execute(table.delete().where(partition.rows_in(table)))


def _stamp() -> int:
    return secrets.randbits(62)
