"""A count that a process raises to make the others drop their caches, while a long write keeps it from the change log.

It needs no turn among the writers: on PostgreSQL it is a row of its own, and beside a SQLite file the size of another.
"""

from pathlib import Path

import sqlalchemy as sa

from gateway.store.schema import alarms


def count(connection: sa.Connection) -> int:
    if file := _file_of(connection):
        try:
            return file.stat().st_size
        except FileNotFoundError:
            return 0
    return int(connection.scalar(sa.select(alarms.c.raised)) or 0)


def raise_one(connection: sa.Connection) -> int:
    """Returns the new count."""
    if file := _file_of(connection):
        with file.open("ab", buffering=0) as opened:
            opened.write(b".")
            return opened.tell()
    return int(connection.scalar(alarms.update().values(raised=alarms.c.raised + 1).returning(alarms.c.raised)) or 0)


def _file_of(connection: sa.Connection) -> Path | None:
    if connection.dialect.name != "sqlite":
        return None
    return Path(f"{connection.engine.url.database}-alarms")
