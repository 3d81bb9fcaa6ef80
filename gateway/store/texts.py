"""The reads on the path of every miss: many records' texts in a few languages."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import sqlalchemy as sa

from gateway.model.source import Prepared, Translation
from gateway.store import schema
from gateway.store.edits import DRAFT, PUBLISHED, entry_of, is_storable
from gateway.tasks.batches import slices
from gateway.wire import jsontext

_LAST_CHANGE = str(sa.select(schema.counter.c.change))

Versions = dict[str, dict[str, Any]]
"""By record and key."""

decode_prepared = jsontext.decoder_for(dict[str, Translation])


class Where(NamedTuple):
    """What a look-up names beside its records."""

    site: str
    resource: str
    language: str
    kind: str
    """The mode of versions, or the `made_with` of what is prepared."""


def stored(
    connection: sa.Connection, site: str, resource: str, codes: Sequence[str], ids: Sequence[str], drafts: bool
) -> dict[str, Versions]:
    """By language. With `drafts`, a draft stands in place of the published text."""
    found = {code: versions(connection, Where(site, resource, code, PUBLISHED), ids)[0] for code in codes}
    if drafts:
        for code, published in found.items():
            for record, texts in versions(connection, Where(site, resource, code, DRAFT), ids)[0].items():
                published[record] = {**published.get(record, {}), **texts}
    return found


def versions(connection: sa.Connection, where: Where, ids: Sequence[str]) -> tuple[Versions, int]:
    """Also returns their size as JSON."""
    rows = _rows(connection, schema.versions, where, ids)
    data = b"[%b]" % b",".join([texts for _, texts in rows])
    found: Versions = {}
    for (record, _), texts in zip(rows, jsontext.decode(data), strict=True):
        for key, known in texts.items():
            texts[key] = entry_of(known)
        found[record] = texts
    return found, len(data)


def prepared(connection: sa.Connection, where: Where, ids: Sequence[str]) -> tuple[Versions, int]:
    """Also returns their size as JSON."""
    rows = _rows(connection, schema.prepared, where, ids)
    return {record: Prepared(decode_prepared(data)) for record, data in rows}, sum([len(data) for _, data in rows])


def last_change(connection: sa.Connection) -> int:
    return int(_run(connection, _LAST_CHANGE, ())[0][0])


def _rows(connection: sa.Connection, table: sa.Table, where: Where, ids: Sequence[str]) -> list[Any]:
    """Each record with its `texts` as bytes, which is what the JSON parser takes."""
    if not "".join(ids).isprintable():
        ids = list(filter(is_storable, ids))
    rows: list[Any] = []
    for some in slices(ids):
        # Padding keeps the number of distinct statements small.
        padding = [some[-1]] * (-len(some) % 5)
        statement = _statement(connection.dialect, table, len(some) + len(padding))
        rows += _run(connection, statement, (*some, *padding, *where))
    return rows


def _run(connection: sa.Connection, statement: str, parameters: tuple[str, ...]) -> Sequence[Any]:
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


@lru_cache(maxsize=512)
def _statement(dialect: sa.Dialect, table: sa.Table, ids: int) -> str:
    columns, names = table.c, ("site", "resource", "language", "mode" if table is schema.versions else "made_with")
    as_bytes = "CAST(texts AS BLOB)" if dialect.name == "sqlite" else "convert_to(texts, 'UTF8')"
    select = sa.select(columns.record, sa.literal_column(as_bytes, sa.LargeBinary))
    among = columns.record.in_([sa.bindparam(f"id{n}") for n in range(ids)])
    return str(select.where(among, *(columns[name] == "" for name in names)).compile(dialect=dialect))
