"""The catalog's rows: each record's originals as the tools last read them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from gateway.store.schema import catalog, catalog_reads, progress
from gateway.wire import jsontext

TOOLS = ""
"""The audience of `toolHeaders`."""
_C = catalog.c
_IDS_AT_ONCE = 500


class Shelf(NamedTuple):
    """One resource, as one audience gets it."""

    site: str
    audience: str
    resource: str

    def rows_in(self, table: sa.Table) -> sa.ColumnElement[bool]:
        return sa.and_(*(table.c[name] == value for name, value in self._asdict().items()))


class Entry(NamedTuple):
    position: int | None
    """None keeps a record's place, and puts a new one last."""
    title: str
    originals: str
    """JSON: the values by field key."""


class Seen(NamedTuple):
    """A row as it was at some moment."""

    position: int
    originals_hash: int


def read_times(connection: sa.Connection, site: str) -> dict[Shelf, float]:
    """When each of a site's shelves was last read in full."""
    rows = connection.execute(sa.select(catalog_reads).where(catalog_reads.c.site == site))
    return {Shelf(row.site, row.audience, row.resource): row.read_at for row in rows}


def originals(connection: sa.Connection, shelf: Shelf, ids: Collection[str]) -> dict[str, dict[str, Any]]:
    return {row.record: jsontext.decode(row.originals.encode()) for row in _rows(connection, shelf, ids)}


def snapshot(connection: sa.Connection, shelf: Shelf, ids: Collection[str] | None = None) -> dict[str, Seen]:
    """Of these records, or of all."""
    return {row.record: Seen(row.position, hash(row.originals)) for row in _rows(connection, shelf, ids)}


def replace(
    connection: sa.Connection, shelf: Shelf, entries: Mapping[str, Entry | None], before: Mapping[str, Seen]
) -> None:
    """None removes a record. One whose originals have changed since `before` is left, since that read is newer."""
    now, rows, ids = snapshot(connection, shelf, entries), [], []
    last = connection.scalar(sa.select(sa.func.max(_C.position)).where(shelf.rows_in(catalog))) or 0
    for record, entry in entries.items():
        seen, was = now.get(record), before.get(record)
        if seen and was and seen.originals_hash == was.originals_hash:
            ids.append(record)
        elif seen or was:
            continue
        if entry:
            place = entry.position if entry.position is not None else seen.position if seen else (last := last + 1)
            rows.append({**shelf._asdict(), **entry._asdict(), "record": record, "position": place})
    for some in _slices(ids):
        connection.execute(catalog.delete().where(shelf.rows_in(catalog), _C.record.in_(some)))
    if rows:
        connection.execute(catalog.insert(), rows)


def note_read(connection: sa.Connection, shelf: Shelf, moment: float) -> None:
    connection.execute(catalog_reads.delete().where(shelf.rows_in(catalog_reads)))
    connection.execute(catalog_reads.insert(), {**shelf._asdict(), "read_at": moment})


def drop(connection: sa.Connection, shelf: Shelf) -> None:
    for table in (catalog, catalog_reads, progress):
        connection.execute(table.delete().where(shelf.rows_in(table)))


def _rows(connection: sa.Connection, shelf: Shelf, ids: Collection[str] | None) -> Iterator[sa.Row[Any]]:
    whole = sa.select(catalog).where(shelf.rows_in(catalog))
    for query in [whole] if ids is None else (whole.where(_C.record.in_(some)) for some in _slices(list(ids))):
        yield from connection.execute(query)


def _slices(ids: Sequence[str]) -> Iterator[Sequence[str]]:
    return (ids[start : start + _IDS_AT_ONCE] for start in range(0, len(ids), _IDS_AT_ONCE))
