"""The catalog's rows: each record's originals as the tools last read them."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

import sqlalchemy as sa

from gateway.model.site import Resource
from gateway.store.catalog import partitions
from gateway.store.catalog.partitions import Partition
from gateway.store.catalog.positions import STEP
from gateway.store.schema import catalog
from gateway.tasks.batches import slices
from gateway.texts.edits import is_storable
from gateway.texts.entry import Entries, from_arrays
from gateway.wire import jsontext

_C = catalog.c
_VALUES_IN_A_QUERY = 5


class CatalogRow(NamedTuple):
    """A row to be written."""

    position: int | None
    """None keeps a record's place, and puts a new one last."""
    read_at: float
    title: str
    originals: str
    """JSON: the values by field key."""
    elsewhere: str
    withheld: str
    """JSON, both as `CatalogRecord` has them."""


class CatalogRecord(NamedTuple):
    """A row as it is read."""

    position: int
    read_at: float
    """A read that finds nothing new does not write the row, so the partition may have a later time."""
    title: str
    originals: dict[str, Any]
    elsewhere: dict[str, dict[str, dict[str, list[Any]]]]
    """What the sources other than the store had, by language, `source_label` and key."""
    withheld: list[str]
    """The keys of the blanks of which the upstream says that they hide a text."""

    def entries_elsewhere(self, resource: Resource, code: str) -> list[Entries]:
        """An item for each of the resource's sources."""
        by_label = self.elsewhere.get(code, {})
        labels = (source_label(number, spec.name) for number, spec in enumerate(resource.sources))
        return [from_arrays(by_label.get(label, {})) for label in labels]


class RowDigest(NamedTuple):
    """A row as it was at some moment."""

    position: int
    originals_hash: int
    rest_hash: int
    """Of `title`, `elsewhere` and `withheld`."""


def source_label(number: int, name: str) -> str:
    return f"{number} {name}"


def originals(connection: sa.Connection, partition: Partition, ids: Collection[str]) -> dict[str, dict[str, Any]]:
    return {row.record: jsontext.decode(row.originals.encode()) for row in _rows(connection, partition, ids)}


def read(connection: sa.Connection, partition: Partition, ids: Collection[str]) -> dict[str, CatalogRecord]:
    return {row.record: decoded(row) for row in _rows(connection, partition, ids)}


def values_at(connection: sa.Connection, partition: Partition, key: str, texts: set[str]) -> dict[str, str | None]:
    """One field's original by record, for those that have one of these texts there, or as their id."""
    query = sa.select(_C.record, _C.originals).where(partition.rows_in(catalog))
    if len(texts) <= _VALUES_IN_A_QUERY:
        holding = (_C.originals.contains(jsontext.encode(text).decode(), autoescape=True) for text in texts)
        query = query.where(sa.or_(_C.record.in_(list(filter(is_storable, texts))), *holding))
    rows = connection.execute(query)
    values = ((row.record, jsontext.scalar_text(jsontext.decode(row.originals.encode()).get(key))) for row in rows)
    return {record: value for record, value in values if value in texts or record in texts}


def has_more_than(connection: sa.Connection, partition: Partition, count: int) -> bool:
    return (
        connection.scalar(sa.select(_C.position).where(partition.rows_in(catalog)).offset(count).limit(1)) is not None
    )


def snapshot(
    connection: sa.Connection, partition: Partition, ids: Collection[str] | None = None
) -> dict[str, RowDigest]:
    """Of these records, or of all."""
    rows = _rows(connection, partition, ids)
    return {
        row.record: RowDigest(row.position, hash(row.originals), hash((row.title, row.elsewhere, row.withheld)))
        for row in rows
    }


def replace(
    connection: sa.Connection,
    partition: Partition,
    entries: Mapping[str, CatalogRow | None],
    before: Mapping[str, RowDigest],
) -> None:
    """None removes a record. One whose originals have changed since `before` is left, since that read is newer."""
    now = snapshot(connection, partition, entries)
    rows: list[dict[str, Any]] = []
    ids: list[str] = []
    last = connection.scalar(sa.select(sa.func.max(_C.position)).where(partition.rows_in(catalog))) or 0
    for record, entry in entries.items():
        seen = now.get(record)
        was = before.get(record)
        if seen and was and seen.originals_hash == was.originals_hash:
            ids.append(record)
        elif seen or was:
            continue
        if entry:
            place = entry.position if entry.position is not None else seen.position if seen else (last := last + STEP)
            rows.append({**partition._asdict(), **entry._asdict(), "record": record, "position": place})
    for some in slices(ids):
        connection.execute(catalog.delete().where(partition.records_in(catalog, some)))
    if rows:
        connection.execute(catalog.insert(), rows)
    partitions.mark(
        connection, partition.site, partition.resource, dict.fromkeys([*(row["record"] for row in rows), *ids])
    )


def decoded(row: CatalogRow | sa.Row[Any]) -> CatalogRecord:
    return CatalogRecord(
        row.position or 0,
        row.read_at,
        row.title,
        *jsontext.decode(f"[{row.originals},{row.elsewhere},{row.withheld}]".encode()),
    )


def _rows(connection: sa.Connection, partition: Partition, ids: Collection[str] | None) -> Iterator[sa.Row[Any]]:
    if ids is None:
        # PostgreSQL's driver would hold all rows of one statement in memory.
        ids = connection.scalars(sa.select(_C.record).where(partition.rows_in(catalog))).all()
    for some in slices(list(filter(is_storable, ids))):
        yield from connection.execute(sa.select(catalog).where(partition.records_in(catalog, some)))
