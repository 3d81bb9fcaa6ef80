"""The cells that queries read. Each read is one row of joined values, since a row for each takes five times as long."""

import re
from collections.abc import Collection, Iterable, Sequence

import sqlalchemy as sa

from gateway.store.schema import index_cells
from gateway.tasks.batches import slices
from gateway.wire import jsontext

_TABLE = index_cells.name
_ROWS_IN_A_STATEMENT = 300


def numbers(connection: sa.Connection, slot: int) -> list[int]:
    """Of the records that have a cell."""
    return joined_numbers(connection, f"{_TABLE} WHERE slot = {slot}")


def read(connection: sa.Connection, slot: int, wanted: Sequence[int]) -> dict[int, str]:
    """By number. `wanted` is sorted, and the result may have others between them."""
    both = f"{_joined(connection, 'CAST(number AS TEXT)', ',')}, {_joined(connection, 'text', chr(10))}"
    found, texts = connection.exec_driver_sql(f"SELECT {both} FROM {_TABLE} WHERE {_among([slot], wanted)}").one()
    return dict(zip(_parsed(found), texts.split("\n"), strict=True)) if found else {}


def holding(connection: sa.Connection, slots: Sequence[int], wanted: Sequence[int], parts: Sequence[str]) -> list[int]:
    """The numbers of the cells that have one of these parts in their text. `wanted` is as for `read`."""
    if connection.dialect.name == "sqlite":
        test = "instr(text, ?) > 0"
    else:
        # PostgreSQL's strpos counts the characters before a match, and takes up to twice as long.
        test = "text LIKE %s ESCAPE '/'"
        parts = [_like_pattern(part) for part in parts]
    tests = " OR ".join([test] * len(parts))
    return joined_numbers(connection, f"{_TABLE} WHERE {_among(slots, wanted)} AND ({tests})", tuple(parts))


def remove(connection: sa.Connection, slots: Collection[int], removed: Sequence[int]) -> None:
    for some in slices(removed) if slots else ():
        connection.exec_driver_sql(
            f"DELETE FROM {_TABLE} WHERE slot IN ({_listed(slots)}) AND number IN ({_listed(some)})"
        )


def insert(connection: sa.Connection, rows: list[tuple[int, int, str]]) -> None:
    """Slot, number and text. A search reads one slot's cells, and is quicker if they lie together."""
    row = "(?, ?, ?)" if connection.dialect.name == "sqlite" else "(%s, %s, %s)"
    for some in slices(sorted(rows), _ROWS_IN_A_STATEMENT):
        statement = f"INSERT INTO {_TABLE} (slot, number, text) VALUES {', '.join([row] * len(some))}"
        connection.exec_driver_sql(statement, tuple(value for values in some for value in values))


def joined_numbers(connection: sa.Connection, source: str, parameters: tuple[str, ...] = ()) -> list[int]:
    """The column `number` of what follows FROM."""
    statement = f"SELECT {_joined(connection, 'CAST(number AS TEXT)', ',')} FROM {source}"
    return _parsed(connection.exec_driver_sql(statement, parameters).scalar())


def _like_pattern(part: str) -> str:
    escaped = re.sub("[%_/]", r"/\g<0>", part)
    return f"%{escaped}%"


def _joined(connection: sa.Connection, value: str, separator: str) -> str:
    function = "group_concat" if connection.dialect.name == "sqlite" else "string_agg"
    return f"{function}({value}, '{separator}')"


def _among(slots: Sequence[int], wanted: Sequence[int]) -> str:
    is_dense = wanted[-1] - wanted[0] < 2 * len(wanted)
    rows = f"BETWEEN {wanted[0]:d} AND {wanted[-1]:d}" if is_dense else f"IN ({_listed(wanted)})"
    return f"slot IN ({_listed(slots)}) AND number {rows}"


def _listed(values: Iterable[int]) -> str:
    return ",".join(f"{value:d}" for value in values)


def _parsed(joined: str | None) -> list[int]:
    found: list[int] = jsontext.decode(f"[{joined or ''}]".encode())
    return found
