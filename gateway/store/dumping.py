"""The whole store but its catalog and its index as lines of JSON, which either database can take in.

The first line names the format, and the last counts the rows. Each line between is `[table, row]`.
"""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby, islice
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import DataError, IntegrityError

from gateway.store import pages, schema, slugs
from gateway.store.changes import Change
from gateway.store.journal import LAST_POSSIBLE
from gateway.texts.edits import DRAFT, PUBLISHED, Address, is_storable, unpacked
from gateway.wire.errors import InputError

_KIND = "locale-gateway dump"
_FORMATS = ("0002", schema.HEAD)
"""Format 0002 had no addresses, and the first release no dumps."""
_NEW_IN_JOURNAL = {"run": "", "file": "", "undoes": 0}
"""The columns that format 0002 lacks."""
_TABLES = {
    "versions": schema.versions,
    "former": schema.history,
    "journal": schema.journal,
    "tokens": schema.tokens,
    "addresses": schema.addresses,
}
_ROWS_AT_ONCE = 1000
_Row = dict[str, Any]


def dump(connection: sa.Connection, write: Callable[[bytes], object]) -> Counter[str]:
    """Returns the rows by table."""
    counts = Counter[str]()
    last = connection.scalar(sa.select(schema.counter.c.change))
    write(_line({"kind": _KIND, "format": schema.HEAD, "lastChange": last}))
    for name, table in _TABLES.items():
        query = sa.select(table).execution_options(yield_per=_ROWS_AT_ONCE)
        for row in connection.execute(query).mappings():
            write(_line([name, dict(row)]))
            counts[name] += 1
    write(_line({"rows": counts.total()}))
    return counts


def load(change: Change, lines: Iterable[bytes], name: str, *, replace: bool) -> Counter[str]:
    """Without `replace`, only into a store that has never held a translation.

    `name` is the file's. Returns the rows by table.
    """
    connection = change.connection
    counts = Counter[str]()
    reader = _Reader(lines, name)
    last_change = reader.head()
    for table in (schema.versions, schema.history, schema.journal):
        if replace:
            connection.execute(table.delete())
        elif connection.scalar(sa.select(sa.literal(1)).select_from(table).limit(1)):
            raise InputError(
                "the store already holds translations or their history; load into a new one, or give --replace"
            )
    connection.execute(schema.prepared.delete())
    slugs.forget_all(connection)
    pages.forget_all(connection)
    connection.execute(schema.tokens.delete())
    for table_name, rows in groupby(reader.rows(last_change), lambda pair: pair[0]):
        while batch := [row for _, row in islice(rows, _ROWS_AT_ONCE)]:
            try:
                connection.execute(_TABLES[table_name].insert(), batch)
            except (IntegrityError, DataError):
                raise reader.error("a row up to this line is repeated, or cannot be stored") from None
            counts[table_name] += len(batch)
    change.follow(last_change)
    return counts


class _Reader:
    def __init__(self, lines: Iterable[bytes], name: str) -> None:
        self._lines = iter(lines)
        self._name = name
        self._number = 0

    def head(self) -> int:
        """The number of the dump's last change."""
        head = self._next("this is no file that `locale-gateway dump` has written")
        if type(head) is not dict or head.get("kind") != _KIND or not _is_count(head.get("lastChange")):
            raise self.error("this is no file that `locale-gateway dump` has written")
        if head.get("format") not in _FORMATS:
            raise self.error(f"the dump is not of the format {' or '.join(_FORMATS)}; use the release that wrote it")
        return int(head["lastChange"])

    def rows(self, last_change: int) -> Iterator[tuple[str, _Row]]:
        count = 0
        while type(line := self._next("the dump is cut short or damaged")) is list:
            if len(line) == 2 and line[0] == "journal" and type(line[1]) is dict:
                line[1] = _NEW_IN_JOURNAL | line[1]
            if not _is_row(line, last_change):
                raise self.error("this row is damaged")
            count += 1
            yield line[0], line[1]
        if line != {"rows": count}:
            raise self.error("the dump lacks some of its rows, or has gained others")
        if any(rest.strip() for rest in self._lines):
            raise self.error("more follows the dump's last line")

    def error(self, reason: str) -> InputError:
        return InputError(f"{self._name}:{self._number}: {reason}. Nothing was loaded.")

    def _next(self, complaint: str) -> Any:
        self._number += 1
        try:
            return json.loads(next(self._lines, b""))
        except (ValueError, RecursionError):
            raise self.error(complaint) from None


def _is_row(line: list[Any], last_change: int) -> bool:
    try:
        name, row = line
        columns = _TABLES[name].c
        if row.keys() != set(columns.keys()) or not all(_fits(column, row[column.name]) for column in columns):
            return False
        if "details" in row:
            list(unpacked(Address("", "", "", ""), row["texts"], row["details"]))
            return row["change"] <= last_change and row["mode"] in (PUBLISHED, DRAFT) and is_storable(row["record"])
        return row.get("change", 0) <= last_change and type(json.loads(row.get("records", "{}"))) is dict
    except (ValueError, TypeError, LookupError, AttributeError):
        return False


def _fits(column: sa.Column[Any], value: Any) -> bool:
    kind = column.type.python_type
    if kind is str:
        return type(value) is str and b"\0" not in value.encode()
    return _is_count(value) or (kind is float and type(value) is float)


def _is_count(value: Any) -> bool:
    return type(value) is int and 0 <= value < LAST_POSSIBLE // 2


def _line(value: Any) -> bytes:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode() + b"\n"
