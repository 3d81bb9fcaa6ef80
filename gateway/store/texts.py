"""The reads on the path of every miss: many records' texts in a few languages."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import sqlalchemy as sa

from gateway.model.fields import Fields
from gateway.model.source import Prepared, Translation
from gateway.store import schema
from gateway.store.edits import DRAFT, PUBLISHED, entry_of, is_storable
from gateway.wire import jsontext
from gateway.wire.jsontext import Record

_IDS_AT_ONCE = 500
_VERSIONS = schema.versions, ("site", "resource", "language", "mode")
_PREPARED = schema.prepared, ("site", "resource", "language", "made_with")
_Table = tuple[sa.Table, tuple[str, ...]]
"""With the columns that a look-up names beside the record."""

Versions = dict[str, dict[str, Any]]
"""By record and key."""

decode_prepared = jsontext.decoder_for(dict[str, Translation])


def stored(
    connection: sa.Connection, site: str, resource: str, codes: Sequence[str], ids: Sequence[str], drafts: bool
) -> dict[str, Versions]:
    """By language. With `drafts`, a draft stands in place of the published text."""
    found = {code: _versions(connection, (site, resource, code, PUBLISHED), ids) for code in codes}
    for code, published in found.items() if drafts else ():
        for record, texts in _versions(connection, (site, resource, code, DRAFT), ids).items():
            published[record] = {**published.get(record, {}), **texts}
    return found


def to_serve(
    connection: sa.Connection,
    site: str,
    resource: str,
    codes: Sequence[str],
    records: Mapping[str, Record],
    fields: Fields,
    made_with: str,
) -> dict[str, Versions]:
    """The published texts by language, prepared where that was done for the very values that the record has."""
    found: dict[str, Versions] = {}
    for code in codes:
        found[code] = own = fitting(connection, (site, resource, code, made_with), records, fields)
        if len(own) < len(records):
            own |= _versions(connection, (site, resource, code, PUBLISHED), [key for key in records if key not in own])
    # Segments fall back from one language to the next, each by itself.
    counts = Counter(key for own in found.values() for key in own) if len(codes) > 1 else None
    for code, own in found.items() if counts else ():
        shared = [key for key, texts in own.items() if counts and counts[key] > 1 and type(texts) is Prepared]
        own |= _versions(connection, (site, resource, code, PUBLISHED), shared)
    return found


def fitting(
    connection: sa.Connection, where: tuple[str, ...], records: Mapping[str, Record], fields: Fields
) -> Versions:
    """`where` is the site, the resource, the language and `made_with`."""
    found: Versions = {}
    for record, data in _rows(connection, _PREPARED, where, list(records)):
        texts = decode_prepared(data)
        for key, holder, at in fields.slots(records[record]):
            if key not in texts or texts[key].original != holder[at]:
                break
        else:
            found[record] = Prepared(texts)
    return found


def _versions(connection: sa.Connection, where: tuple[str, ...], ids: Sequence[str]) -> Versions:
    return versions(connection, where, ids)[0]


def versions(connection: sa.Connection, where: tuple[str, ...], ids: Sequence[str]) -> tuple[Versions, int]:
    """`where` is the site, the resource, the language and the mode. Also returns their size as JSON."""
    rows = _rows(connection, _VERSIONS, where, ids)
    data = b"[%b]" % b",".join([texts for _, texts in rows])
    found: Versions = {}
    for (record, _), texts in zip(rows, jsontext.decode(data), strict=True):
        for key, known in texts.items():
            texts[key] = entry_of(known)
        found[record] = texts
    return found, len(data)


def _rows(connection: sa.Connection, table: _Table, where: tuple[str, ...], ids: Sequence[str]) -> list[Any]:
    """Each record with its `texts` as bytes, which is what the JSON parser takes."""
    if not "".join(ids).isprintable():
        ids = list(filter(is_storable, ids))
    rows: list[Any] = []
    for start in range(0, len(ids), _IDS_AT_ONCE):
        some = ids[start : start + _IDS_AT_ONCE]
        # Padding keeps the number of distinct statements small.
        padding = [some[-1]] * (-len(some) % 5)
        statement = _statement(connection.dialect, table, len(some) + len(padding))
        rows += run(connection, statement, (*some, *padding, *where))
    return rows


def run(connection: sa.Connection, statement: str, parameters: tuple[str, ...]) -> Sequence[Any]:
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
def _statement(dialect: sa.Dialect, table: _Table, ids: int) -> str:
    columns, names = table[0].c, table[1]
    as_bytes = "CAST(texts AS BLOB)" if dialect.name == "sqlite" else "convert_to(texts, 'UTF8')"
    select = sa.select(columns.record, sa.literal_column(as_bytes, sa.LargeBinary))
    among = columns.record.in_([sa.bindparam(f"id{n}") for n in range(ids)])
    return str(select.where(among, *(columns[name] == "" for name in names)).compile(dialect=dialect))
