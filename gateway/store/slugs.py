"""Finds records by their translated slugs, present and former, without reading all translations."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from gateway.model.slugs import slug_key
from gateway.store import reading
from gateway.store.schema import history, slug_fields, slugs, versions
from gateway.tasks.batches import slices
from gateway.texts.edits import DRAFT, PUBLISHED, Address, Stored, unpacked
from gateway.wire import jsontext

_S = slugs.c
_KEY = ("site", "resource", "language", "record", "field", "slug")
_FORGET = slugs.delete().where(*(_S[name] == sa.bindparam(name) for name in _KEY))
_ROWS_AT_ONCE = 1000


class SlugField(NamedTuple):
    site: str
    resource: str
    field: str

    def rows(self) -> sa.ColumnElement[bool]:
        return sa.and_(_S.site == self.site, _S.resource == self.resource, _S.field == self.field)


class SlugRow(NamedTuple):
    record: str
    language: str
    slug: str
    """Its key."""
    value: str
    is_current: bool


_ROWS = sa.select(*(_S[name] for name in SlugRow._fields))


def is_filled(connection: sa.Connection, where: SlugField) -> bool:
    return where.field in _indexed(connection, where.site, where.resource)


def spelled_like(
    connection: sa.Connection, where: SlugField, codes: Collection[str], wanted: Collection[str]
) -> list[SlugRow]:
    own = _ROWS.where(where.rows(), _S.language.in_(codes))
    queries = (own.where(_S.slug.in_(some)) for some in slices(list(set(map(slug_key, wanted)))))
    return [SlugRow(*row) for query in queries for row in connection.execute(query)]


def of_records(connection: sa.Connection, where: SlugField, ids: Sequence[str]) -> list[SlugRow]:
    """The present ones, in all languages."""
    queries = (_ROWS.where(where.rows(), _S.record.in_(some), _S.is_current) for some in slices(ids))
    return [SlugRow(*row) for query in queries for row in connection.execute(query)]


def holders(
    connection: sa.Connection, where: SlugField, codes: Sequence[str], wanted: Collection[str]
) -> list[Stored] | None:
    """The published slugs that are spelled like these. None until `fill` has run for the field."""
    if not is_filled(connection, where):
        return None
    found = [row for row in spelled_like(connection, where, codes, wanted) if row.is_current]
    texts = reading.of_records(connection, where.site, where.resource, codes, list({row.record for row in found}))
    addresses = {Address(where.resource, row.language, row.record, where.field) for row in found}
    return [text for text in texts if text.address in addresses]


def drafted_slugs(connection: sa.Connection, where: SlugField, codes: Sequence[str]) -> dict[str, Stored]:
    """Returns each record's drafted slug, in the first of the languages that has one. Drafts have no index."""
    columns = versions.c
    query = sa.select(columns.language, columns.record, columns.texts, columns.details).where(
        columns.site == where.site,
        columns.resource == where.resource,
        columns.language.in_(codes),
        columns.mode == DRAFT,
        columns.texts.contains(jsontext.encode(where.field).decode() + ":", autoescape=True),
    )
    found = {}
    for code, record, texts, details in sorted(connection.execute(query), key=lambda row: -codes.index(row.language)):
        for text in unpacked(Address(where.resource, code, record, "", DRAFT), texts, details):
            if text.address.field == where.field:
                found[record] = text
    return found


def fill(connection: sa.Connection, where: SlugField) -> None:
    """It must hold the write lock. From then on, `follow` keeps the field's rows true."""
    if is_filled(connection, where):
        return
    for table in (history, versions):
        own = (table.c.site == where.site, table.c.resource == where.resource, table.c.mode == PUBLISHED)
        query = sa.select(table.c.language, table.c.record, table.c.texts).where(*own)
        for some in connection.execute(query.execution_options(yield_per=_ROWS_AT_ONCE)).partitions():
            values = (
                (record, code, jsontext.decode(texts.encode()).get(where.field, [None])[0])
                for code, record, texts in some
            )
            _put(connection, where, list(_rows(values, is_current=table is versions)))
    connection.execute(slug_fields.insert(), where._asdict())


def follow(connection: sa.Connection, site: str, rewritten: Mapping[Address, Sequence[Stored]]) -> bool:
    """For versions that now have just these texts. Tells whether a slug has changed."""
    has_changed = False
    for resource in {version.resource for version in rewritten}:
        own = [version for version in rewritten if version.resource == resource and version.mode == PUBLISHED]
        written = {(version.record, version.language) for version in own}
        for field in _indexed(connection, site, resource) if own else ():
            where = SlugField(site, resource, field)
            stored = of_records(connection, where, list({version.record for version in own}))
            before = {row for row in stored if (row.record, row.language) in written}
            texts = (text for version in own for text in rewritten[version] if text.address.field == field)
            now = set(_rows(((x.address.record, x.address.language, x.value) for x in texts), is_current=True))
            _put(connection, where, [*(row._replace(is_current=False) for row in before - now), *(now - before)])
            has_changed = has_changed or before != now
    return has_changed


def forget_all(connection: sa.Connection) -> None:
    connection.execute(slugs.delete())
    connection.execute(slug_fields.delete())


def _indexed(connection: sa.Connection, site: str, resource: str) -> set[str]:
    where = (slug_fields.c.site == site, slug_fields.c.resource == resource)
    return set(connection.scalars(sa.select(slug_fields.c.field).where(*where)))


def _rows(values: Iterable[tuple[str, str, Any]], *, is_current: bool) -> Iterator[SlugRow]:
    """From each record, language and value."""
    for record, code, value in values:
        if text := (jsontext.scalar_text(value) or "").replace("\0", "").encode(errors="replace").decode():
            yield SlugRow(record, code, slug_key(text), text, is_current)


def _put(connection: sa.Connection, where: SlugField, rows: Sequence[SlugRow]) -> None:
    """Of several with one key, the last counts."""
    distinct = {(row.record, row.language, row.slug): where._asdict() | row._asdict() for row in rows}
    if distinct:
        connection.execute(_FORGET, [{name: row[name] for name in _KEY} for row in distinct.values()])
        connection.execute(slugs.insert(), list(distinct.values()))
