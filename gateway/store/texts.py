"""The reads on the path of every miss: many records' texts in a few languages."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import sqlalchemy as sa

from gateway.store import schema
from gateway.texts.edits import PUBLISHED, is_storable
from gateway.texts.entry import Entry, Prepared, from_arrays
from gateway.wire import jsontext

_POSITION = str(sa.select(schema.counter.c.change, schema.counter.c.identity))

Versions = dict[str, dict[str, Entry]]
"""By record and key."""

decode_prepared = jsontext.decoder_for(dict[str, Entry])


class Where(NamedTuple):
    """The site, resource, language and mode of a look-up."""

    site: str
    resource: str
    language: str
    kind: str
    """The mode of versions, or the `made_with` of what is prepared."""


class Position(NamedTuple):
    """A state of the store: the number of its last change, and the identity that this gave it."""

    change: int
    identity: str


def stored(
    connection: sa.Connection, site: str, resource: str, codes: Sequence[str], ids: Sequence[str], mode: str = PUBLISHED
) -> dict[str, Versions]:
    """By language."""
    return {code: versions(connection, Where(site, resource, code, mode), ids)[0] for code in codes}


def versions(connection: sa.Connection, where: Where, ids: Sequence[str]) -> tuple[Versions, int]:
    """Also returns their size as JSON."""
    rows = _rows(connection, schema.versions, where, ids)
    data = b"[%b]" % b",".join(rows.values())
    return dict(zip(rows, map(from_arrays, jsontext.decode(data)), strict=True)), len(data)


def prepared(connection: sa.Connection, where: Where, ids: Sequence[str]) -> tuple[Versions, int]:
    """Also returns their size as JSON."""
    rows = _rows(connection, schema.prepared, where, ids)
    return {record: Prepared(decode_prepared(data)) for record, data in rows.items()}, sum(map(len, rows.values()))


def position(connection: sa.Connection) -> Position:
    rows = _run(connection, _POSITION, ())
    if not rows:
        raise OSError("the store's tables are empty, as they are while a backup is being restored")
    return Position(*rows[0])


def _rows(connection: sa.Connection, table: sa.Table, where: Where, ids: Sequence[str]) -> dict[str, bytes]:
    """Each record's `texts` as bytes, which is what the JSON parser takes."""
    if not "".join(ids).isprintable():
        ids = list(filter(is_storable, ids))
    if not ids:
        return {}
    if connection.dialect.name == "sqlite":
        return dict(_run(connection, _sqlite_query(table), (jsontext.encode(ids).decode(), *where)))
    return dict(_run(connection, _postgresql_query(table), (list(ids), *where)))


def _run(connection: sa.Connection, statement: str, parameters: tuple[object, ...]) -> Sequence[Any]:
    """On the driver's own cursor, which takes half the time for a small query."""
    try:
        cursor = connection.connection.cursor()
        try:
            cursor.execute(statement, parameters)
            return cursor.fetchall()
        finally:
            cursor.close()
    except connection.dialect.loaded_dbapi.Error:
        # SQLAlchemy must see the failure, to tell a lost connection and drop it from the pool.
        return connection.exec_driver_sql(statement, parameters).all()


@cache
def _sqlite_query(table: sa.Table) -> str:
    """The ids are one parameter. For `IN`, SQLite would first build an index of them."""
    return (
        f"SELECT record, CAST(texts AS BLOB) FROM json_each(?) AS wanted CROSS JOIN {table.name} AS t "
        f"WHERE t.record = wanted.value AND site = ? AND resource = ? AND language = ? AND {_kind(table)} = ?"
    )


@cache
def _postgresql_query(table: sa.Table) -> str:
    return (
        f"SELECT record, convert_to(texts, 'UTF8') FROM {table.name} "
        f"WHERE record = ANY(%s::text[]) AND site = %s AND resource = %s AND language = %s AND {_kind(table)} = %s"
    )


def _kind(table: sa.Table) -> str:
    return "mode" if table is schema.versions else "made_with"
