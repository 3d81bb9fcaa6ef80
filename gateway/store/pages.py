"""The records that a visitor can read, with their present and former addresses."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from gateway.addresses.pages import WebPage
from gateway.model.slugs import slug_key
from gateway.store.schema import addresses, page_reads, pages, slugs
from gateway.tasks.batches import slices

_P = pages.c
_A = addresses.c
COLUMNS = [_P[name] for name in WebPage._fields]
_ONCE_PUBLIC = "-"


class PageRead(NamedTuple):
    settings: str
    read_at: float
    """When it began."""
    calls: int


def reads(connection: sa.Connection, site: str) -> dict[str, PageRead]:
    """By resource."""
    rows = connection.execute(sa.select(page_reads).where(page_reads.c.site == site))
    return {row.resource: PageRead(row.settings, row.read_at, row.calls) for row in rows}


def note_read(connection: sa.Connection, site: str, resource: str, read: PageRead) -> None:
    connection.execute(page_reads.delete().where(page_reads.c.site == site, page_reads.c.resource == resource))
    connection.execute(page_reads.insert(), {"site": site, "resource": resource, **read._asdict()})


def ids_of(connection: sa.Connection, site: str, resource: str) -> list[str]:
    return list(connection.scalars(sa.select(_P.record).where(_P.site == site, _P.resource == resource)))


def of_records(connection: sa.Connection, site: str, resource: str, ids: Sequence[str]) -> dict[str, WebPage]:
    queries = (sa.select(*COLUMNS).where(_named(site, resource, some)) for some in slices(ids))
    return {row.record: WebPage(*row) for query in queries for row in connection.execute(query)}


def below(connection: sa.Connection, site: str, key: str) -> list[WebPage]:
    """The pages whose present path goes on from this one."""
    query = sa.select(*COLUMNS).where(_P.site == site, _P.key.startswith(f"{key}/", autoescape=True))
    return [WebPage(*row) for row in connection.execute(query)]


def with_original_slug(connection: sa.Connection, site: str, wanted: Collection[str]) -> list[tuple[str, WebPage]]:
    """Each slug's key with a page that has or had it."""
    return _ever_with(connection, site, _A.slug_key, set(map(slug_key, wanted)) - {""})


def with_key(connection: sa.Connection, site: str, keys: Collection[str]) -> list[tuple[str, WebPage]]:
    """Each path's key with a page that has or had it."""
    return _ever_with(connection, site, _A.key, keys)


def _ever_with(
    connection: sa.Connection, site: str, column: sa.Column[str], values: Collection[str]
) -> list[tuple[str, WebPage]]:
    """In two steps, since for a join SQLite would read all of the site's pages."""
    query = sa.select(column, _A.resource, _A.record).where(_A.site == site, _A.key != _ONCE_PUBLIC)
    rows = [row for some in slices(list(values)) for row in connection.execute(query.where(column.in_(some)))]
    found = []
    for resource in sorted({row.resource for row in rows}):
        own = [row for row in rows if row.resource == resource]
        known = of_records(connection, site, resource, list({row.record for row in own}))
        found += [(row[0], known[row.record]) for row in own if row.record in known]
    return found


def paths_by_slug(connection: sa.Connection, site: str, resource: str, record: str, slug: str) -> list[WebPage]:
    """The record once for each path that it has had. Empty unless visitors could ever know this translated slug."""
    own = (_A.record == record, _A.site == site, _A.resource == resource)
    rows = connection.execute(sa.select(_A.key, _A.slug_key, _A.path, _A.slug).where(*own)).all()
    was_public = any((row.key, row.slug_key) == (_ONCE_PUBLIC, slug) for row in rows)
    if not (was_public or of_records(connection, site, resource, [record])):
        return []
    return [WebPage(resource, record, row.path, row.slug) for row in rows if row.path]


def replace(
    connection: sa.Connection, site: str, resource: str, read: Mapping[str, WebPage | None], began: float
) -> None:
    """None is for a record that a visitor no longer gets. One that a later read has written is left."""
    for some in slices(list(read)):
        own = _named(site, resource, some)
        connection.execute(pages.delete().where(own, _P.seen_at <= began))
        later = set(connection.scalars(sa.select(_P.record).where(own)))
        _remember_slugs(connection, site, resource, [key for key in some if read[key] is None and key not in later])
        new = [page for key in some if (page := read[key]) and key not in later]
        if new:
            rows = [{**page._asdict(), "site": site, "seen_at": began, "key": _key(page) or None} for page in new]
            connection.execute(pages.insert(), rows)
            _remember(connection, site, resource, {(x.record, _key(x), slug_key(x.slug or "")): x for x in new})


def forget_all(connection: sa.Connection) -> None:
    for table in (pages, addresses, page_reads):
        connection.execute(table.delete())


def _remember_slugs(connection: sa.Connection, site: str, resource: str, ids: Sequence[str]) -> None:
    own = (slugs.c.record.in_(ids), slugs.c.site == site, slugs.c.resource == resource)
    rows = connection.execute(sa.select(slugs.c.record, slugs.c.slug).where(*own)) if ids else ()
    _remember(
        connection, site, resource, {(x, _ONCE_PUBLIC, slug): WebPage(resource, x, None, None) for x, slug in rows}
    )


def _remember(connection: sa.Connection, site: str, resource: str, by_key: dict[tuple[str, str, str], WebPage]) -> None:
    """By record, key and slug's key."""
    own = (_A.site == site, _A.resource == resource, _A.record.in_([key[0] for key in by_key]))
    for row in connection.execute(sa.select(_A.record, _A.key, _A.slug_key).where(*own)):
        by_key.pop((row.record, row.key, row.slug_key), None)
    rows = [
        {"site": site, "resource": resource, "record": record, "key": key, "slug_key": slug}
        | {"path": page.path or "", "slug": page.slug or ""}
        for (record, key, slug), page in by_key.items()
    ]
    if rows:
        connection.execute(addresses.insert(), rows)


def _named(site: str, resource: str, ids: Sequence[str]) -> sa.ColumnElement[bool]:
    return sa.and_(_P.site == site, _P.resource == resource, _P.record.in_(ids))


def _key(page: WebPage) -> str:
    return page.page_path.key if page.path else ""
