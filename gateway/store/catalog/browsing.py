"""Finds records in the catalog by their counts and their words."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from gateway.lists.folding import spellings_in
from gateway.store.catalog.partitions import Partition
from gateway.store.catalog.progress import ORIGINALS, Counts, Has
from gateway.store.schema import catalog, progress
from gateway.texts.edits import is_storable

_P = progress.c
_C = catalog.c
_MOST_CANDIDATES = 1000
_FEW = 500


class Filter(NamedTuple):
    partition: Partition
    language: str
    kinds: Has
    """A record must have a text of one of them."""
    words: str = ""
    """Folded. They must stand in one of its originals, translations or drafts."""
    original_words: str = ""
    """The same, folded by the rules of the upstream's language. Default: `words`."""
    record: str | None = None
    """The id of a record that the search finds whatever its words are."""

    def words_for(self, code: str) -> str:
        return self.original_words if code == ORIGINALS and self.original_words else self.words


class Listed(NamedTuple):
    record: str
    title: str
    counts: Counts


def matching(
    connection: sa.Connection, wanted: Filter, most: int | None, beyond: str | None = None, *, backwards: bool = False
) -> list[str]:
    """Ids in the upstream's order, or against it, from the record `beyond` on, which need not match any more."""
    start = _position(connection, wanted.partition, beyond) if beyond is not None else None
    found: set[tuple[int, str]] = set()
    among = _if_few(connection, wanted) if wanted.words else sa.true()
    for code in (wanted.language, ORIGINALS) if wanted.words else (wanted.language,):
        query = _having(wanted, code, _is_found(wanted, code)).where(among)
        if wanted.words and code != ORIGINALS:
            # The index alone can tell that the others have no words.
            query = query.where(_P.kinds != int(Has.MISSING))
        if start is not None:
            place = sa.tuple_(_P.position, _P.record)
            other = sa.tuple_(sa.literal(start, sa.BigInteger), sa.literal(beyond))
            query = query.where(place < other if backwards else place > other)
        order = [column.desc() if backwards else column for column in (_P.position, _P.record)]
        found.update((row.position, row.record) for row in connection.execute(query.order_by(*order).limit(most)))
    return [record for _, record in sorted(found, reverse=backwards)[:most]]


def listed(connection: sa.Connection, wanted: Filter, ids: Sequence[str]) -> list[Listed]:
    query = sa.select(_P.record, *(_P[name] for name in Counts._fields))
    rows = connection.execute(query.where(wanted.partition.records_in(progress, ids, language=wanted.language)))
    counts = {row[0]: Counts(*row[1:]) for row in rows}
    named = titles(connection, wanted.partition, ids)
    return [Listed(key, named[key], counts[key]) for key in ids if key in named and key in counts]


def titles(connection: sa.Connection, partition: Partition, ids: Sequence[str]) -> dict[str, str]:
    rows = connection.execute(sa.select(_C.record, _C.title).where(partition.records_in(catalog, ids)))
    return {row.record: row.title for row in rows}


def sharing_words(
    connection: sa.Connection, partition: Partition, code: str, phrase: str, words: Sequence[str], most: int
) -> list[str]:
    """Records with translations, whose originals have this phrase, or the most of these words."""
    wanted = Filter(partition, code, Has.TRANSLATED)
    rows: list[sa.Row[Any]] = []
    if words:
        weights = [(phrase, len(words)), *((word, 1) for word in words)]
        score = sum((sa.case((_contains(part), weight), else_=0) for part, weight in weights), sa.literal(0))
        some = _having(wanted, ORIGINALS, sa.or_(*map(_contains, words[:2]))).add_columns(score.label("score"))
        rows += connection.execute(some.limit(_MOST_CANDIDATES))
    found = [row.record for row in sorted(rows, key=lambda row: -row.score)[:most]]
    if not words or len(rows) == _MOST_CANDIDATES:
        found += [row.record for row in connection.execute(_having(wanted, ORIGINALS, _contains(phrase)).limit(most))]
    return list(dict.fromkeys(found))


def _having(wanted: Filter, code: str, condition: sa.ColumnElement[bool]) -> sa.Select[Any]:
    """The rows of one language or of the originals, for records that have the wanted kinds in the wanted language."""
    query = sa.select(_P.position, _P.record).where(wanted.partition.rows_in(progress), _P.language == code)
    if code == wanted.language:
        return query.where(_P.kinds.bitwise_and(int(wanted.kinds)) != 0, condition)
    own = progress.alias("own")
    kinds = sa.select(own.c.kinds).where(wanted.partition.records_in(own, [_P.record], language=wanted.language))
    return query.where(condition, kinds.scalar_subquery().bitwise_and(int(wanted.kinds)) != 0)


def _if_few(connection: sa.Connection, wanted: Filter) -> sa.ColumnElement[bool]:
    """Under a filter that few records pass, a search reads the words of those alone."""
    query = _having(wanted, wanted.language, sa.true()).limit(_FEW + 1)
    ids = [row.record for row in connection.execute(query)]
    return _P.record.in_(ids) if len(ids) <= _FEW else sa.true()


def _is_found(wanted: Filter, code: str) -> sa.ColumnElement[bool]:
    if not wanted.words:
        return sa.true()
    has_words = _contains(wanted.words_for(code))
    return sa.or_(_P.record == wanted.record, has_words) if wanted.record else has_words


def _contains(words: str) -> sa.ColumnElement[bool]:
    return sa.or_(*(_P.words.contains(spelling, autoescape=True) for spelling in spellings_in(words)))


def _position(connection: sa.Connection, partition: Partition, record: str) -> int | None:
    query = sa.select(_C.position).where(partition.records_in(catalog, [record]))
    return connection.scalar(query) if is_storable(record) else None
