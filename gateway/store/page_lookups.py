"""Reads what it takes to write pages' addresses in other languages, and to find pages by those."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from gateway.addresses.page_paths import PagePath
from gateway.addresses.pages import KnownPages, PageVersion, WebPage, are_siblings, keys_along
from gateway.addresses.resolving import original_keys, slugs_in
from gateway.model.language import Language
from gateway.model.site import Resource, Site
from gateway.model.slugs import slug_key
from gateway.store import pages, schema, slugs
from gateway.store.pages import COLUMNS
from gateway.store.slugs import SlugField
from gateway.tasks.batches import slices
from gateway.texts.edits import PUBLISHED

_P = schema.pages.c
_V = schema.versions.c
_NAME = ("record", "site", "resource")


def slug_field(site: Site, resource: Resource) -> SlugField:
    return SlugField(site.name, resource.name, resource.slug or "")


def unfilled(connection: sa.Connection, site: Site) -> list[SlugField]:
    """The other queries here need `slugs.fill` to have run for these."""
    fields = (
        slug_field(site, resource) for resource in site.resources.values() if resource.slug and resource.is_writable
    )
    return [field for field in fields if not slugs.is_filled(connection, field)]


def along(connection: sa.Connection, site: Site, paths: Iterable[PagePath]) -> KnownPages:
    """The pages at and above these paths, and above their own."""
    known = KnownPages(site)
    asked = {key for path in paths if path.can_be_a_page for key in keys_along(path)}
    _add_pages(connection, known, asked)
    above = {key for page in known.by_key.values() for key in keys_along(page.page_path)}
    _add_pages(connection, known, above - asked)
    _add_versions(connection, known, known.by_key.values())
    return known


def of_record(connection: sa.Connection, site: Site, resource: str, record: str) -> tuple[list[WebPage], KnownPages]:
    """The record's page, if it has one."""
    found = [page for page in pages.of_records(connection, site.name, resource, [record]).values() if page.path]
    known = along(connection, site, [page.page_path for page in found])
    _add_versions(connection, known, found)
    return found, known


def originals_of(connection: sa.Connection, site: Site, language: Language, path: PagePath) -> list[str]:
    """The keys of the original paths that an address in the language may stand for, the likeliest first."""
    named: dict[str, list[WebPage]] = {}
    for resource in (resource for resource in site.addressed if resource.slug and language.chain):
        for row in slugs.spelled_like(connection, slug_field(site, resource), language.chain, slugs_in(path)):
            own = pages.paths_by_slug(connection, site.name, resource.name, row.record, row.slug)
            named.setdefault(row.slug, []).extend(own)
    return original_keys(path, named)


def found_at(
    connection: sa.Connection, site: Site, language: Language, path: PagePath
) -> tuple[list[WebPage], KnownPages]:
    """The pages that have or had this address in the language, the likeliest first."""
    keys = originals_of(connection, site, language, path)
    known = KnownPages(site)
    _add_pages(connection, known, keys)
    found = list(dict.fromkeys(known.by_key[key] for key in keys if key in known.by_key))
    return found, along(connection, site, [page.page_path for page in found])


class Namesakes(NamedTuple):
    """The ids of the records that a slug names in one language."""

    present: list[str]
    """Those whose translated slug it is."""
    former: list[str]
    """Those that had it, or have it in a fallback or as their original."""


def namesakes(
    connection: sa.Connection, site: Site, resource: Resource, language: Language, wanted: Collection[str]
) -> dict[str, Namesakes]:
    """By the slugs' keys."""
    found = {slug_key(slug): Namesakes([], []) for slug in wanted}
    rows = slugs.spelled_like(connection, slug_field(site, resource), language.chain, wanted)
    shown = shown_slugs(connection, site, resource, language, list({row.record for row in rows}))
    for row in sorted(rows, key=lambda row: (language.chain.index(row.language), row.record)):
        (found[row.slug].present if shown.get(row.record) == row.slug else found[row.slug].former).append(row.record)
    for key, page in pages.with_original_slug(connection, site.name, wanted):
        if page.resource == resource.name:
            found[key].former.append(page.record)
    return found


def shown_slugs(
    connection: sa.Connection, site: Site, resource: Resource, language: Language, ids: Sequence[str]
) -> dict[str, str]:
    """The keys of the translated slugs of those records that have one."""
    rows = [
        row for row in slugs.of_records(connection, slug_field(site, resource), ids) if row.language in language.chain
    ]
    return {row.record: row.slug for row in sorted(rows, key=lambda row: -language.chain.index(row.language))}


def sharing_a_slug(
    connection: sa.Connection, site: Site, resource: Resource, language: Language, ids: Sequence[str]
) -> dict[str, bool]:
    """Those of the pages whose slug in the language is another's translated one. True where it is translated too."""
    own = pages.of_records(connection, site.name, resource.name, ids)
    shown = shown_slugs(connection, site, resource, language, list(own))
    keys = {key: shown.get(key) or slug_key(page.slug or "") for key, page in own.items()}
    named = namesakes(connection, site, resource, language, set(keys.values()))
    others = pages.of_records(connection, site.name, resource.name, [x for one in named.values() for x in one.present])
    return {
        key: key in shown
        for key, slug in keys.items()
        if any(x != key and x in others and are_siblings(others[x], own[key]) for x in named[slug_key(slug)].present)
    }


def reached_by(
    connection: sa.Connection, site: Site, codes: Collection[str], wanted: Collection[str]
) -> list[tuple[str, WebPage]]:
    """Each slug's key with the pages of any resource that have or had it, in these languages or as their original."""
    found = pages.with_original_slug(connection, site.name, wanted)
    for resource in (resource for resource in site.addressed if resource.slug):
        rows = slugs.spelled_like(connection, slug_field(site, resource), codes, wanted)
        own = pages.of_records(connection, site.name, resource.name, list({row.record for row in rows}))
        found += [(row.slug, own[row.record]) for row in rows if row.record in own]
    return found


def without_slug(connection: sa.Connection, site: Site, resource: Resource, code: str) -> list[str]:
    """The pages that have a version in the language, and no slug there."""
    own = schema.slugs.c
    version = (*(_V[name] == _P[name] for name in _NAME), _V.language == code, _V.mode == PUBLISHED)
    slug = (
        *(own[name] == _P[name] for name in _NAME),
        own.language == code,
        own.field == resource.slug,
        own.is_current,
    )
    query = sa.select(_P.record).where(_P.site == site.name, _P.resource == resource.name)
    return list(connection.scalars(query.where(sa.exists().where(*version), ~sa.exists().where(*slug))))


def count_pages(connection: sa.Connection, site: Site) -> int:
    return connection.scalar(sa.select(sa.func.count()).where(_listed(site))) or 0


def count_translated(connection: sa.Connection, site: Site, language: Language) -> int:
    same = (_V[name] == _P[name] for name in _NAME)
    has_version = sa.exists().where(*same, _V.language.in_(language.chain), _V.mode == PUBLISHED)
    return (
        connection.scalar(sa.select(sa.func.count()).select_from(schema.pages).where(_listed(site), has_version)) or 0
    )


def listed(connection: sa.Connection, site: Site, after: WebPage | int, count: int) -> tuple[list[WebPage], KnownPages]:
    """The next pages in a fixed order: after one, or after a number of them."""
    query = sa.select(*COLUMNS).where(_listed(site)).order_by(_P.resource, _P.record).limit(count)
    if isinstance(after, int):
        query = query.offset(after)
    else:
        query = query.where(sa.tuple_(_P.resource, _P.record) > sa.tuple_(*map(sa.literal, after.name)))
    found = [WebPage(*row) for row in connection.execute(query)]
    known = KnownPages(site)
    own = {page.page_path.key: page for page in found}
    _add_pages(connection, known, {key for page in found for key in keys_along(page.page_path)} - own.keys())
    known.by_key |= own
    _add_versions(connection, known, {*found, *known.by_key.values()})
    return found, known


def _listed(site: Site) -> sa.ColumnElement[bool]:
    return sa.and_(_P.site == site.name, _P.resource.in_(_with_url(site)), _P.key.is_not(None))


def _with_url(site: Site) -> list[str]:
    return [resource.name for resource in site.addressed if resource.url]


def _add_pages(connection: sa.Connection, known: KnownPages, keys: Collection[str]) -> None:
    """The page that has a path now wins over one that had it, and then the first resource."""
    names = _with_url(known.site)
    found = pages.with_key(connection, known.site.name, keys) + _by_short_links(connection, known.site, keys)

    def rank(pair: tuple[str, WebPage]) -> tuple[bool, int, str]:
        key, page = pair
        return page.page_path.key != key, names.index(page.resource), page.record

    for key, page in sorted(((key, page) for key, page in found if page.path and page.resource in names), key=rank):
        known.by_key.setdefault(key, page)


def _by_short_links(connection: sa.Connection, site: Site, keys: Collection[str]) -> list[tuple[str, WebPage]]:
    """They name what has a title. WordPress's terms have ids of their own, and a name."""
    found = []
    for resource in (resource for resource in site.addressed if "name" not in resource.fields.roots):
        for start in (f"/?{param}=" for param in resource.shape.short_links):
            ids = [key.removeprefix(start) for key in keys if key.startswith(start)]
            found += [
                (start + key, page) for key, page in pages.of_records(connection, site.name, resource.name, ids).items()
            ]
    return found


def _add_versions(connection: sa.Connection, known: KnownPages, found: Collection[WebPage]) -> None:
    site = known.site
    journal = schema.journal.c
    joined = schema.versions.outerjoin(schema.journal, sa.and_(journal.change == _V.change, journal.site == _V.site))
    query = sa.select(_V.record, _V.language, journal.made_at).select_from(joined)
    for resource in site.addressed:
        ids = list({page.record for page in found if page.resource == resource.name})
        if not (ids and resource.is_writable):
            continue
        rows = slugs.of_records(connection, slug_field(site, resource), ids) if resource.slug else ()
        own = {(row.record, row.language): row.value for row in rows}
        for some in slices(ids):
            where = (_V.record.in_(some), _V.site == site.name, _V.resource == resource.name, _V.mode == PUBLISHED)
            for record, code, made_at in connection.execute(query.where(*where)):
                version = PageVersion(own.get((record, code)), made_at or 0)
                known.versions.setdefault((resource.name, record), {})[code] = version
