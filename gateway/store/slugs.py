"""Finds records by their translated slugs, without reading all translations."""

import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple
from urllib.parse import unquote

import sqlalchemy as sa

from gateway.store import reading
from gateway.store.schema import slug_fields, slugs, versions
from gateway.tasks.batches import slices
from gateway.texts.edits import PUBLISHED, Address, Stored
from gateway.wire import jsontext

_S = slugs.c
_KEY = ("site", "resource", "language", "record")
_FORGET = slugs.delete().where(*(_S[name] == sa.bindparam(name) for name in _KEY))
_LONGEST = 400
_ROWS_AT_ONCE = 1000


class SlugField(NamedTuple):
    site: str
    resource: str
    field: str


def slug_key(slug: str) -> str:
    """Equal for all spellings that a look-up may take for one slug, and fit for both databases' indexes."""
    folded = unicodedata.normalize("NFKC", unquote(slug)).casefold()[:_LONGEST]
    return folded.encode(errors="replace").decode().replace("\0", "?")


def holders(
    connection: sa.Connection, where: SlugField, codes: Sequence[str], wanted: Collection[str]
) -> list[Stored] | None:
    """The published slugs that are spelled like these. None until `fill` has run for the field."""
    if where.field not in _indexed(connection, where.site, where.resource):
        return None
    own = (_S.site == where.site, _S.resource == where.resource, _S.field == where.field, _S.language.in_(codes))
    found: set[tuple[str, str]] = set()
    for some in slices(list(set(map(slug_key, wanted)))):
        rows = connection.execute(sa.select(_S.language, _S.record).where(_S.slug.in_(some), *own))
        found.update((row.language, row.record) for row in rows)
    texts = reading.of_records(connection, where.site, where.resource, codes, list({record for _, record in found}))
    addresses = {Address(where.resource, code, record, where.field) for code, record in found}
    return [text for text in texts if text.address in addresses]


def fill(connection: sa.Connection, where: SlugField) -> None:
    """It must hold the write lock. From then on, `follow` keeps the field's rows true."""
    if where.field in _indexed(connection, where.site, where.resource):
        return
    own = (versions.c.site == where.site, versions.c.resource == where.resource, versions.c.mode == PUBLISHED)
    query = sa.select(versions.c.language, versions.c.record, versions.c.texts).where(*own)
    for some in connection.execute(query.execution_options(yield_per=_ROWS_AT_ONCE)).partitions():
        found = []
        for code, record, texts in some:
            value, *_ = jsontext.decode(texts.encode()).get(where.field, [None])
            found.append((Address(where.resource, code, record, where.field), value))
        _insert(connection, where.site, found)
    connection.execute(slug_fields.insert(), where._asdict())


def follow(connection: sa.Connection, site: str, rewritten: Mapping[Address, Sequence[Stored]]) -> None:
    """For versions that now have just these texts."""
    for resource in {version.resource for version in rewritten}:
        fields = _indexed(connection, site, resource)
        own = [version for version in rewritten if version.resource == resource and version.mode == PUBLISHED]
        if fields and own:
            connection.execute(_FORGET, [_key_of(site, version) for version in own])
            texts = (text for version in own for text in rewritten[version] if text.address.field in fields)
            _insert(connection, site, ((text.address, text.value) for text in texts))


def forget_all(connection: sa.Connection) -> None:
    connection.execute(slugs.delete())
    connection.execute(slug_fields.delete())


def _indexed(connection: sa.Connection, site: str, resource: str) -> set[str]:
    where = (slug_fields.c.site == site, slug_fields.c.resource == resource)
    return set(connection.scalars(sa.select(slug_fields.c.field).where(*where)))


def _insert(connection: sa.Connection, site: str, values: Iterable[tuple[Address, Any]]) -> None:
    texts = ((address, jsontext.scalar_text(value)) for address, value in values)
    rows = [{**_key_of(site, address), "field": address.field, "slug": slug_key(x)} for address, x in texts if x]
    if rows:
        connection.execute(slugs.insert(), rows)


def _key_of(site: str, address: Address) -> dict[str, str]:
    return dict(zip(_KEY, (site, address.resource, address.language, address.record), strict=True))
