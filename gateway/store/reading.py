"""Queries on the store."""

import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

import sqlalchemy as sa

from gateway.store.schema import IS_NO_DEFAULT, changes, history, journal, versions
from gateway.store.texts import Position, position
from gateway.tasks.batches import slices
from gateway.texts.edits import DRAFT, PUBLISHED, SPLIT, Address, Former, Stored, is_storable, unpacked

_T = versions.c
_OF_RECORDS = sa.select(versions).where(
    _T.site == sa.bindparam("site"),
    _T.resource == sa.bindparam("resource"),
    _T.language.in_(sa.bindparam("codes", expanding=True)),
    _T.record.in_(sa.bindparam("ids", expanding=True)),
)


def _stored_in(rows: Iterable[sa.Row[Any]]) -> list[Stored]:
    packed = ((Address(row.resource, row.language, row.record, "", row.mode), row.texts, row.details) for row in rows)
    return [stored for version in packed for stored in unpacked(*version)]


def of_records(
    connection: sa.Connection, site: str, resource: str, codes: Sequence[str], ids: Sequence[str]
) -> list[Stored]:
    ids = list(filter(is_storable, ids))
    found: list[Stored] = []
    for some in slices(ids):
        values = {"site": site, "resource": resource, "codes": list(codes), "ids": some}
        found += _stored_in(connection.execute(_OF_RECORDS, values))
    return found


def of_record(connection: sa.Connection, site: str, resource: str, record: str) -> list[Stored]:
    """In all languages, configured or not."""
    where = (_T.record == record, _T.site == site, _T.resource == resource)
    return _stored_in(connection.execute(sa.select(versions).where(*where))) if is_storable(record) else []


def published_ids(connection: sa.Connection, site: str, resource: str, codes: Sequence[str]) -> set[str]:
    """The records that have a published version in any of these languages."""
    where = (_T.site == site, _T.resource == resource, _T.language.in_(codes), _T.mode == PUBLISHED)
    return set(connection.scalars(sa.select(_T.record).where(*where)))


def mentioning(
    connection: sa.Connection, site: str, code: str, words: Collection[str] | None, most: int | None = None
) -> Iterator[Stored]:
    """A language's texts in all resources, of `most` versions. With `words`, of those that have one somewhere."""
    where = [_T.site == site, _T.language == code]
    if words is not None:
        where.append(sa.or_(sa.false(), *(_T.texts.contains(word, autoescape=True) for word in words)))
    # Each number of words makes another statement, and SQLAlchemy would keep them all.
    rows = connection.execute(sa.select(versions).where(*where).limit(most), execution_options={"compiled_cache": None})
    return (stored for row in rows for stored in _stored_in([row]))


def still_drafted(
    connection: sa.Connection, site: str, resource: str, code: str, ids: Sequence[str], change: int
) -> set[str]:
    """Those of the records that have drafts, and no text that was written after that change."""
    query = sa.select(_T.record, _T.mode, _T.change).where(
        _T.site == site, _T.resource == resource, _T.language == code
    )
    rows = [row for some in slices(ids) for row in connection.execute(query.where(_T.record.in_(some)))]
    return {row.record for row in rows if row.mode == DRAFT} - {row.record for row in rows if row.change > change}


def without_default(connection: sa.Connection) -> frozenset[tuple[str, str]]:
    """Each site and resource that has a record with no default version."""
    rows = connection.execute(sa.select(_T.site, _T.resource).where(IS_NO_DEFAULT).distinct())
    return frozenset((site, resource) for site, resource in rows)


def inventory(connection: sa.Connection, store_version: str) -> list[tuple[str, str, str, int]]:
    """Site, resource, language, and how many versions. It also reads a store that has yet to be migrated."""
    table = sa.table("lg_translations" if store_version == "0001" else versions.name)
    site, resource, language = (sa.column(name, sa.Text) for name in ("site", "resource", "language"))
    counts = sa.select(site, resource, language, sa.func.count()).select_from(table).group_by(site, resource, language)
    return [(row[0], row[1], row[2], row[3]) for row in connection.execute(counts)]


def former(connection: sa.Connection, site: str, resource: str, record: str) -> list[Former]:
    """The newest first."""
    if not is_storable(record):
        return []
    where = (history.c.site == site, history.c.resource == resource, history.c.record == record)
    rows = connection.execute(sa.select(history).where(*where).order_by(history.c.change.desc()))
    return [Former(row.change, row.reason, row.removed_at, stored) for row in rows for stored in _stored_in([row])]


def removed_since(
    connection: sa.Connection, site: str, resource: str, code: str, ids: Sequence[str], change: int
) -> list[Former]:
    """By that change or a later one. For a few hundred ids."""
    where = (history.c.site == site, history.c.resource == resource, history.c.language == code)
    rows = connection.execute(sa.select(history).where(*where, history.c.record.in_(ids)))
    # As a condition in the query, the change could lead it to the index of all that a large import has removed.
    later = (row for row in rows if row.change >= change)
    return [Former(row.change, row.reason, row.removed_at, stored) for row in later for stored in _stored_in([row])]


def taken_out(
    connection: sa.Connection, site: str, resource: str, code: str, ids: Sequence[str], change: int
) -> list[Stored]:
    """Returns the texts that a change under way has replaced or deleted. A text that was only split is neither."""
    formers = removed_since(connection, site, resource, code, ids, change)
    return [former.was for former in formers if former.reason != SPLIT]


def corrected(connection: sa.Connection, site: str, resource: str, code: str, ids: Sequence[str]) -> list[Stored]:
    """The texts that these records had, until someone replaced or deleted them. An undo is no correction."""
    former = history.c
    by_undo = sa.exists().where(journal.c.change == former.change, journal.c.way == "undo")
    where = (former.site == site, former.resource == resource, former.language == code, ~by_undo)
    query = sa.select(history).where(*where, former.reason.in_(("overwritten", "superseded", "deleted")))
    return _stored_in(connection.execute(query.where(former.record.in_(list(filter(is_storable, ids))))))


def changes_after(
    connection: sa.Connection, seen: Position | None, furthest: Position | None, ignored_origin: str
) -> tuple[Position, set[str] | None]:
    """The store's position, and the cache tags since `seen`.

    None in place of them if the log does not lead here from `seen`, or not by way of `furthest`.
    """
    newest = position(connection)
    rows = _log_between(connection, seen, newest, changes.c.origin, changes.c.tags)
    if seen is None or rows is None:
        return newest, None
    passed = {newest, *(Position(row.change - 1, row.follows) for row in rows)}
    if furthest and furthest.change >= seen.change and furthest not in passed:
        return newest, None
    return newest, {tag for row in rows if row.origin != ignored_origin for tag in json.loads(row.tags)}


def versions_changed(connection: sa.Connection, after: Position, until: Position) -> list[list[str]] | None:
    """The site, resource, language and record of each version that was written. None if they cannot be told."""
    rows = _log_between(connection, after, until, changes.c.records)
    if rows is None or any(row.records is None for row in rows):
        return None
    return [version for row in rows for version in json.loads(row.records)]


def _log_between(
    connection: sa.Connection, after: Position | None, until: Position, *columns: sa.Column[str]
) -> Sequence[sa.Row[Any]] | None:
    """None if the log does not reach back, or if this store has never been at `after`."""
    if after == until:
        return []
    if after is None or until.change <= after.change:
        return None
    query = sa.select(changes.c.change, changes.c.follows, *columns).order_by(changes.c.change)
    rows = connection.execute(query.where(changes.c.change.between(after.change + 1, until.change))).all()
    if len(rows) != until.change - after.change or rows[0].follows != after.identity:
        return None
    return rows
