"""The read on the path of every miss: many records' texts in a few languages."""

import threading
from collections.abc import Sequence
from contextlib import closing
from functools import lru_cache
from typing import Any

import sqlalchemy as sa

from gateway.store import reading
from gateway.store.edits import DRAFT, PUBLISHED, entry_of, is_storable
from gateway.store.schema import counter, versions
from gateway.wire import jsontext

_T = versions.c
_IDS_AT_ONCE = 500
_LAST_CHANGE = str(sa.select(counter.c.change))
_MOST_BYTES = 48 * 1024 * 1024
_PER_RECORD = 450
_PER_TEXT = 200

Versions = dict[str, dict[str, Any]]
"""By record and key."""
_Known = dict[str, dict[str, Any] | None]
"""None stands for a record that has no version."""


class TextReader:
    """Keeps what it has read. Each read first asks the store what has changed, so nothing outdated is reused."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._change = -1
        self._size = 0
        self._known: dict[tuple[str, str], dict[str, _Known]] = {}
        """By site and resource, then by language."""

    def read(
        self,
        connection: sa.Connection,
        site: str,
        resource: str,
        codes: Sequence[str],
        ids: Sequence[str],
        drafts: bool,
    ) -> dict[str, Versions]:
        """By language. With `drafts`, a draft stands in place of the published text."""
        change = self._catch_up(connection)
        found = {code: self._published(connection, (site, resource, code), ids, change) for code in codes}
        for code, published in found.items() if drafts else ():
            for record, texts in _versions(connection, (site, resource, code, DRAFT), ids)[0].items():
                published[record] = {**published.get(record, {}), **texts}
        return found

    def _catch_up(self, connection: sa.Connection) -> int:
        """Forget what has changed, and return the number of the last change."""
        seen, change = self._change, int(_rows(connection, _LAST_CHANGE, ())[0][0])
        if change == seen and self._size <= _MOST_BYTES:
            return change
        changed = reading.records_changed(connection, seen, change) if 0 <= seen < change else None
        with self._lock:
            if changed is None or self._change < seen or self._size > _MOST_BYTES:
                self._known, self._size = {}, 0
            for site, resource, record in changed or ():
                for known in self._known.get((site, resource), {}).values():
                    known.pop(record, None)
            self._change = change
        return change

    def _published(
        self, connection: sa.Connection, where: tuple[str, str, str], ids: Sequence[str], change: int
    ) -> Versions:
        site, resource, code = where
        with self._lock:
            known = self._known.setdefault((site, resource), {}).setdefault(code, {})
            found = {record: texts for record in ids if (texts := known.get(record))}
            missing = [record for record in ids if record not in known] if len(found) < len(ids) else []
        if missing:
            read, size = _versions(connection, (*where, PUBLISHED), missing)
            found |= read
            with self._lock:
                # Another thread may have seen a later change meanwhile, which these rows could predate.
                if self._change == change:
                    known.update({record: read.get(record) for record in missing})
                    self._size += size + _PER_RECORD * len(missing) + sum(map(len, missing))
        return found


def _versions(connection: sa.Connection, where: tuple[str, ...], ids: Sequence[str]) -> tuple[Versions, int]:
    """Also returns about how many bytes they take."""
    if not "".join(ids).isprintable():
        ids = list(filter(is_storable, ids))
    found: Versions = {}
    size = 0
    for start in range(0, len(ids), _IDS_AT_ONCE):
        some = list(ids[start : start + _IDS_AT_ONCE])
        # Padding keeps the number of distinct statements small.
        some += some[-1:] * (-len(some) % 10)
        rows = _rows(connection, _statement(connection.dialect, len(some)), (*some, *where))
        data = b"[%b]" % b",".join([texts for _, texts in rows])
        for (record, _), texts in zip(rows, jsontext.decode(data), strict=True):
            found[record] = {key: entry_of(known) for key, known in texts.items()}
            size += _PER_TEXT * len(texts)
        size += 2 * len(data)
    return found, size


def _rows(connection: sa.Connection, statement: str, parameters: tuple[str, ...]) -> Sequence[Any]:
    """Runs compiled SQL on the driver's own cursor, which takes half the time for a small query."""
    try:
        with closing(connection.connection.cursor()) as cursor:
            cursor.execute(statement, parameters)
            return cursor.fetchall()
    except connection.dialect.loaded_dbapi.Error:
        # SQLAlchemy must see the failure, to tell a lost connection and drop it from the pool.
        return connection.exec_driver_sql(statement, parameters).all()


@lru_cache(maxsize=512)
def _statement(dialect: sa.Dialect, ids: int) -> str:
    """The texts come as bytes, which is what the JSON parser takes."""
    as_bytes = "CAST(texts AS BLOB)" if dialect.name == "sqlite" else "convert_to(texts, 'UTF8')"
    where = [column == "" for column in (_T.site, _T.resource, _T.language, _T.mode)]
    select = sa.select(_T.record, sa.literal_column(as_bytes, sa.LargeBinary))
    return str(
        select.where(_T.record.in_([sa.bindparam(f"id{n}") for n in range(ids)]), *where).compile(dialect=dialect)
    )
