"""The read on the path of every miss: many records' texts in a few languages."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import sqlalchemy as sa

from gateway.model.source import Translation
from gateway.store.database import fetch_one
from gateway.store.edits import DRAFT, PUBLISHED, is_storable
from gateway.store.schema import counter, translations
from gateway.wire import jsontext

_T = translations.c
_IDS_AT_ONCE = 500
_LAST_CHANGE = str(sa.select(counter.c.change))
_MOST_BYTES = 16 * 1024 * 1024
_PER_RECORD = 450

Versions = dict[str, dict[str, Any]]
"""By record and field."""


class _Recent:
    """The versions that were read since the store last changed. None stands for a record that has no version."""

    def __init__(self, change: int) -> None:
        self.change = change
        self.size = 0
        self.versions: dict[object, dict[str, dict[str, Any] | None]] = {}


class TextReader:
    """Each read asks for the store's change number, so what it reuses is exactly what the database would say."""

    def __init__(self) -> None:
        self._recent = _Recent(-1)

    def read(
        self,
        connection: sa.Connection,
        site: str,
        resource: str,
        codes: Sequence[str],
        ids: Sequence[str],
        drafts: bool,
        originals: bool,
    ) -> dict[str, Versions]:
        """By language. A value is a `Translation` if `originals` are wanted and known."""
        recent, change = self._recent, fetch_one(connection, _LAST_CHANGE, ())[0]
        if recent.change != change or recent.size > _MOST_BYTES:
            recent = self._recent = _Recent(change)
        found = {}
        for code in codes:
            known = recent.versions.setdefault((site, resource, code, originals), {})
            if missing := [record for record in ids if record not in known]:
                read, size = _versions(connection, (site, resource, code, PUBLISHED), missing, originals)
                known.update({record: read.get(record) for record in missing})
                recent.size += size + _PER_RECORD * len(missing) + sum(map(len, missing))
            found[code] = {record: texts for record in ids if (texts := known[record]) is not None}
            for record, texts in (
                _versions(connection, (site, resource, code, DRAFT), ids, originals)[0].items() if drafts else ()
            ):
                found[code][record] = {**found[code].get(record, {}), **texts}
        return found


def _versions(
    connection: sa.Connection, where: tuple[str, ...], ids: Sequence[str], originals: bool
) -> tuple[Versions, int]:
    """Also returns their size. The database joins the rows into one, which is parsed in one go."""
    if not "".join(ids).isprintable():
        ids = list(filter(is_storable, ids))
    found: Versions = {}
    size = 0
    for start in range(0, len(ids), _IDS_AT_ONCE):
        some = list(ids[start : start + _IDS_AT_ONCE])
        # Padding keeps the number of distinct statements small.
        some += some[-1:] * (-len(some) % 10)
        records, *columns = fetch_one(connection, _statement(connection.dialect, len(some), originals), (*some, *where))
        if records is None:
            continue
        versions, *details = (jsontext.decode(f"[{column}]".encode()) for column in columns)
        for values, known in zip(versions, details[0], strict=True) if originals else ():
            values.update({name: Translation(values[name], facts[2]) for name, facts in known.items() if facts[2:]})
        found.update(zip(records.split("\n"), versions, strict=True))
        size += 2 * sum(map(len, columns))
    return found, size


@lru_cache(maxsize=512)
def _statement(dialect: sa.Dialect, ids: int, originals: bool) -> str:
    joined = [(_T.record, "\n"), (_T.texts, ","), (_T.details, ",")][: 3 if originals else 2]
    aggregate = sa.func.group_concat if dialect.name == "sqlite" else sa.func.string_agg
    select = sa.select(*(aggregate(column, sa.literal_column(f"'{separator}'")) for column, separator in joined))
    where = [column == "" for column in (_T.site, _T.resource, _T.language, _T.mode)]
    return str(
        select.where(_T.record.in_([sa.bindparam(f"id{n}") for n in range(ids)]), *where).compile(dialect=dialect)
    )
