"""An indexed list's records, with their order and their cells."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from gateway.store import texts
from gateway.store.index import cells, lists
from gateway.store.index.lists import ALL_LANGUAGES, SLOTS, PendingMark
from gateway.store.schema import index_records
from gateway.tasks.batches import slices

BASE = 0
"""The slot of the record as the upstream sent it. Slots here count from the list's first."""
_R = index_records.c
_ROWS_AT_ONCE = 10_000

Cells = Mapping[int, str]
"""One record's, by slot."""


class Indexed(NamedTuple):
    number: int
    digest: str
    read_at: float


class Renewal(NamedTuple):
    """Records as they were read from the upstream at `read_at`, with cells made of the translations at `change`."""

    digests: Mapping[str, str]
    cells: Mapping[str, Cells]
    read_at: float
    change: int
    positions: Mapping[str, int]
    """For new records, where their place is known."""


def known(connection: sa.Connection, number: int, ids: Collection[str]) -> dict[str, Indexed]:
    columns = sa.select(_R.record, _R.number, _R.digest, _R.read_at)
    queries = (columns.where(_own(number), _R.record.in_(some)) for some in slices(list(ids)))
    return {row.record: Indexed(*row[1:]) for query in queries for row in connection.execute(query)}


def ids_of(connection: sa.Connection, number: int, numbers: Sequence[int]) -> dict[int, str]:
    queries = (sa.select(_R.number, _R.record).where(_own(number), _R.number.in_(some)) for some in slices(numbers))
    return {row.number: row.record for query in queries for row in connection.execute(query)}


def in_order(connection: sa.Connection, number: int) -> list[int]:
    """The numbers of the records whose place is known."""
    own = f"list = {number:d} AND position IS NOT NULL"
    return cells.joined_numbers(
        connection, f"(SELECT number FROM {index_records.name} WHERE {own} ORDER BY position) r"
    )


def first_ids(connection: sa.Connection, number: int, count: int) -> list[str]:
    query = sa.select(_R.record).where(_R.list == number, _R.position.is_not(None))
    return list(connection.scalars(query.order_by(_R.position).limit(count)))


def positions(connection: sa.Connection, number: int) -> dict[str, int | None]:
    """Of all records, in their order."""
    query = sa.select(_R.record, _R.position).where(_R.list == number)
    found: dict[str, int | None] = {row.record: None for row in connection.execute(query.where(_R.position.is_(None)))}
    last = -(2**63)
    # PostgreSQL's driver would hold all rows of one statement in memory.
    while rows := connection.execute(query.where(_R.position > last).order_by(_R.position).limit(_ROWS_AT_ONCE)).all():
        found.update((row.record, row.position) for row in rows)
        last = rows[-1].position
    return found


def bases(connection: sa.Connection, number: int, ids: Collection[str]) -> dict[str, str]:
    """The records as the upstream sent them, in JSON."""
    numbers = {key: one.number for key, one in known(connection, number, ids).items()}
    found = cells.read(connection, number * SLOTS + BASE, sorted(numbers.values())) if numbers else {}
    return {key: found[own] for key, own in numbers.items() if own in found}


def put(connection: sa.Connection, number: int, slots: Collection[int], renewal: Renewal) -> None:
    """A record that has been read again meanwhile is left."""
    before = known(connection, number, renewal.digests)
    last = connection.scalar(sa.select(_R.number).where(_own(number)).order_by(_R.number.desc()).limit(1)) or 0
    numbers: dict[str, int] = {}
    new_rows: list[dict[str, object]] = []
    for key, digest in renewal.digests.items():
        values = {"digest": digest, "read_at": renewal.read_at}
        if key not in before:
            numbers[key] = last + len(new_rows) + 1
            own = {"record": key, "list": number, "number": numbers[key], "position": renewal.positions.get(key)}
            new_rows.append(own | values)
        elif before[key].read_at <= renewal.read_at:
            numbers[key] = before[key].number
            connection.execute(index_records.update().where(_own(number), _R.record == key).values(values))
    if new_rows:
        connection.execute(index_records.insert(), new_rows)
    _replace_cells(connection, number, slots, numbers, renewal.cells)
    if texts.position(connection).change != renewal.change:
        lists.mark(connection, number, ALL_LANGUAGES, list(numbers))


def put_cells(
    connection: sa.Connection,
    number: int,
    slots: Collection[int],
    made: Mapping[str, Cells],
    seen: Collection[PendingMark],
    digests: Mapping[str, str],
) -> None:
    """For the marks that were `seen`. `digests` are of the records of which the cells were made."""
    taken = known(connection, number, lists.take_marks(connection, number, seen))
    numbers = {key: one.number for key, one in taken.items() if one.digest == digests.get(key)}
    _replace_cells(connection, number, slots, numbers, made)


def rearrange(
    connection: sa.Connection, number: int, slots: Collection[int], moved: Mapping[str, int], gone: Collection[str]
) -> None:
    removed = known(connection, number, gone)
    for some in slices(list(removed)):
        connection.execute(index_records.delete().where(_own(number), _R.record.in_(some)))
    _replace_cells(connection, number, slots, {key: one.number for key, one in removed.items()}, {})
    if moved:
        move = index_records.update().where(_own(number), _R.record == sa.bindparam("id"))
        connection.execute(move, [{"id": key, "position": position} for key, position in moved.items()])


def _replace_cells(
    connection: sa.Connection,
    number: int,
    slots: Collection[int],
    numbers: Mapping[str, int],
    made: Mapping[str, Cells],
) -> None:
    first = number * SLOTS
    cells.remove(connection, [first + slot for slot in slots], list(numbers.values()))
    rows = [(first + slot, own, text) for key, own in numbers.items() for slot, text in made.get(key, {}).items()]
    cells.insert(connection, rows)
    lists.restamp(connection, number)


def _own(number: int) -> sa.ColumnElement[bool]:
    """No index can answer this, or PostgreSQL would read the whole list in order until its statistics catch up."""
    return _R.list + 0 == number
