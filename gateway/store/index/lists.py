"""The indexed lists: how old each is, and which of its records wait for their cells to be made again."""

import secrets
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import sqlalchemy as sa

from gateway.store.schema import index_cells, index_lists, index_pending, index_records
from gateway.tasks.batches import slices

ALL_LANGUAGES = ""
SLOTS = 2**20
"""Each list has this many in `lg_index_cells`, from its number times this on."""
FEW_PENDING = 200
_L = index_lists.c
_P = index_pending.c
_CELLS_AT_ONCE = 50_000


class IndexState(NamedTuple):
    """Times are on the wall clock."""

    list: int
    site: str
    resource: str
    settings: str
    """A digest of the list's path and of all that its cells depend on. Other settings make another list."""
    refusal: str = ""
    """Why the last read has made no index."""
    stamp: int = 0
    """Differs after each change to its records or cells."""
    total: int = 0
    """As the upstream counted at the last check."""
    paging: int = 0
    """Which of the shape's ways to page the upstream takes."""
    page_size: int = 0
    """The most records that the upstream grants a page."""
    read_at: float = 0
    """When the last whole read began. 0 until one has ended."""
    due_at: float = 0
    """When it is to be read again."""
    checked_at: float = 0
    """When the last check for changes began."""
    changed_since: float = 0
    """The time from which the next check asks for changes."""
    pending: int = 0
    """Counted up to one more than FEW_PENDING."""

    @property
    def stands(self) -> bool:
        return bool(self.read_at)


class PendingMark(NamedTuple):
    record: str
    language: str
    stamp: int


def state(connection: sa.Connection, site: str, settings: str) -> IndexState | None:
    row = connection.execute(sa.select(index_lists).where(_L.site == site, _L.settings == settings)).first()
    if row is None:
        return None
    some = sa.select(_P.stamp).where(_P.list == row.list).limit(FEW_PENDING + 1).subquery()
    return IndexState(**row._asdict(), pending=connection.scalar(sa.select(sa.func.count()).select_from(some)) or 0)


def begin(connection: sa.Connection, site: str, resource: str, settings: str, now: float) -> IndexState:
    """Before a whole read, which stays due until it has ended. From now on, writes mark the list's records."""
    if known := state(connection, site, settings):
        update(connection, known.list, refusal="", due_at=now)
        return known
    last = connection.scalar(sa.select(sa.func.max(_L.list))) or 0
    new = IndexState(last + 1, site, resource, settings, due_at=now)
    connection.execute(index_lists.insert(), {column.name: getattr(new, column.name) for column in _L})
    return new


def update(connection: sa.Connection, /, number: int, **news: Any) -> None:
    connection.execute(index_lists.update().where(_L.list == number).values(news))


def finish_read(connection: sa.Connection, number: int, began: float, due_at: float) -> None:
    """The list stands from now on, unless it has been withdrawn meanwhile."""
    own = index_lists.update().where(_L.list == number, _L.refusal == "")
    connection.execute(own.values(read_at=began, due_at=due_at))


def restamp(connection: sa.Connection, number: int) -> None:
    update(connection, number, stamp=_stamp())


def abandoned(connection: sa.Connection, site: str, in_use: Collection[str], before: float) -> list[int]:
    """The lists of other settings than those `in_use` that no process has read since they fell due."""
    query = sa.select(_L.list).where(_L.site == site, _L.settings.not_in(in_use), _L.due_at < before)
    return list(connection.scalars(query))


def empty_somewhat(connection: sa.Connection, number: int) -> bool:
    """Removes as much of a list as one short transaction should. Tells whether more is left."""
    cells = index_cells.c
    own = cells.slot.between(number * SLOTS, (number + 1) * SLOTS - 1)
    update(connection, number, read_at=0, stamp=_stamp())
    for table in (index_records, index_pending):
        connection.execute(table.delete().where(table.c.list == number))
    slot = connection.scalar(sa.select(cells.slot).where(own).order_by(cells.slot).limit(1))
    if slot is None:
        return False
    first = connection.scalar(sa.select(sa.func.min(cells.number)).where(cells.slot == slot)) or 0
    connection.execute(index_cells.delete().where(cells.slot == slot, cells.number < first + _CELLS_AT_ONCE))
    return True


def drop(connection: sa.Connection, number: int) -> None:
    """Call it once the list is empty."""
    connection.execute(index_lists.delete().where(_L.list == number))


def mark_written(connection: sa.Connection, site: str, resource: str, by_code: Mapping[str, Collection[str]]) -> None:
    """The translations of these records have changed."""
    own = sa.select(_L.list).where(_L.site == site, _L.resource == resource, _L.refusal == "")
    for number in connection.scalars(own).all():
        for code, ids in by_code.items():
            mark(connection, number, code, list(set(ids)))


def mark(connection: sa.Connection, number: int, code: str, ids: list[str]) -> None:
    stamp = _stamp()
    unmark(connection, number, code, ids)
    for some in slices(ids):
        rows = [{"list": number, "language": code, "record": record, "stamp": stamp} for record in some]
        connection.execute(index_pending.insert(), rows)


def mark_all(connection: sa.Connection) -> None:
    """All records of all sites."""
    connection.execute(index_pending.delete())
    records = index_records.c
    marks = sa.select(records.list, sa.literal(ALL_LANGUAGES), records.record, sa.literal(_stamp(), sa.BigInteger))
    connection.execute(index_pending.insert().from_select(["list", "language", "record", "stamp"], marks))


def unmark(connection: sa.Connection, number: int, code: str, ids: list[str]) -> None:
    for some in slices(ids):
        connection.execute(index_pending.delete().where(_P.list == number, _P.language == code, _P.record.in_(some)))


def marks(connection: sa.Connection, number: int) -> list[PendingMark]:
    """The next ones."""
    query = sa.select(_P.record, _P.language, _P.stamp).where(_P.list == number).order_by(_P.language, _P.record)
    return [PendingMark(*row) for row in connection.execute(query.limit(FEW_PENDING))]


def take_marks(connection: sa.Connection, number: int, seen: Collection[PendingMark]) -> set[str]:
    """Removes those that have not been renewed or removed since. Returns their records."""
    taken: set[str] = set()
    for code in {mark.language for mark in seen}:
        stamps = {mark.record: mark.stamp for mark in seen if mark.language == code}
        where = (_P.list == number, _P.language == code, _P.record.in_(list(stamps)))
        rows = connection.execute(sa.select(_P.record, _P.stamp).where(*where))
        ids = [row.record for row in rows if stamps[row.record] == row.stamp]
        unmark(connection, number, code, ids)
        taken.update(ids)
    return taken


def _stamp() -> int:
    return secrets.randbits(62)
