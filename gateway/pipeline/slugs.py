"""Finds a record by its slug in the request's language."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from gateway.cache.entry import derived
from gateway.lists.pages import Page
from gateway.lists.slug_filter import slug_query
from gateway.model import cache_tags
from gateway.model.field_path import dig
from gateway.model.site import Resource, Route
from gateway.model.slugs import same_slug, slug_key
from gateway.pipeline.base_records import BaseRecords, read_base
from gateway.pipeline.call import Call
from gateway.pipeline.localize import fields_needed, overlay_for
from gateway.pipeline.scan import Scan, scan
from gateway.texts.edits import Stored
from gateway.upstream.walk import RefusedPage
from gateway.wire import query as q
from gateway.wire.errors import Outage, Problem, excerpt
from gateway.wire.jsontext import Record, copy, scalar_text
from gateway.wire.messages import Response

if TYPE_CHECKING:
    from gateway.store.page_lookups import Namesakes

_MOST_HOLDERS = 10
_EXTENSION = re.compile(r"\.json(?:ld|api)?$")


class _Names(NamedTuple):
    """What one record is called."""

    shown: str | None
    """Its slug in the request's language."""
    original: str | None
    id: str | None
    path_id: str | None

    @property
    def for_upstream(self) -> list[str]:
        """What the upstream may know it by."""
        return [self.path_id] if self.path_id else list(dict.fromkeys(filter(None, (self.original, self.id))))


class Resolved(NamedTuple):
    path: str
    """The upstream's."""
    route: Route
    base: BaseRecords | None = None
    """What the upstream has just answered there, if that is a record."""


async def stored_slugs(call: Call, resource: Resource, slugs: Collection[str]) -> list[Stored] | None:
    """The translations that may be these slugs, along the language's chain. None where only a scan can tell."""
    if not _store_knows_all(call, resource):
        return None
    try:
        found = await call.live.store.slug_holders(call.site.name, resource, call.language.chain, slugs)
        drafts = await previewed_slugs(call, resource)
    except Outage:
        return None
    keys = set(map(slug_key, slugs))
    found += [text for text in drafts.values() if _key_of(text) in keys]
    return sorted(found, key=lambda text: (call.language.chain.index(text.address.language), text.address.record))


async def named_records(call: Call, resource: Resource, slugs: Collection[str]) -> "dict[str, Namesakes] | None":
    """By the slugs' keys. None where only a scan can tell."""
    if not _store_knows_all(call, resource):
        return None
    # SQLAlchemy is loaded only where a store is used.
    from gateway.store import page_lookups

    try:
        named = await call.live.store.read_pages(page_lookups.namesakes, call.site, resource, call.language, slugs)
        drafts = await previewed_slugs(call, resource)
    except Outage:
        return None
    if not drafts:
        return named
    # A drafted slug makes the published one a former one, to which links still lead.
    for key, (present, former) in named.items():
        own = [record for record, text in drafts.items() if _key_of(text) == key]
        former += [record for record in present if record in drafts and record not in own]
        present[:] = [*own, *(record for record in present if record not in drafts)]
    return named


async def previewed_slugs(call: Call, resource: Resource) -> dict[str, Stored]:
    """The drafted slugs that a preview shows, by record."""
    if call.previewer is None:
        return {}
    from gateway.store.slugs import SlugField, drafted_slugs

    field = SlugField(call.site.name, resource.name, resource.slug_field)
    return await call.live.store.read(drafted_slugs, field, call.with_drafts(call.language.chain))


def _key_of(slug: Stored) -> str:
    return slug_key(scalar_text(slug.value) or "")


def _store_knows_all(call: Call, resource: Resource) -> bool:
    has_store_only = resource.is_writable and all(spec.is_writable for spec in resource.sources)
    return has_store_only and bool(call.language.chain) and not call.view.drafts and call.view.versions is None


def has_slug(call: Call, route: Route) -> bool:
    return bool(route.resource.slug and route.id and not route.is_list and call.language.chain)


async def resolve_slug(call: Call, route: Route, method: str = "GET") -> Resolved:
    """The upstream's path for the record. An id wins over a translated slug, and that over an original one."""
    resource = route.resource
    for_writing = method != "GET"
    probing = call.fork()
    direct = await _read(probing, route, call.request.path, call.request.query)
    own = next(iter(await _shown_names(probing, resource, direct.records)), None)
    found = _names_of(resource, next(filter(_is_record, direct.records), {}), None)
    name = resource.shape.bare_id(route.id)
    by_id = found.id is not None and any(_same_id(found.id, text) for text in (name, _EXTENSION.sub("", name)))
    if by_id and for_writing and resource.is_writable:
        await _refuse_if_a_slug(call, route, found.id)
    is_translated = own is not None and same_slug(route.id, own.shown) and own.shown != own.original
    if by_id or direct.response.status == 429 or (is_translated and not for_writing):
        call.parts += probing.parts
        return Resolved(call.request.path, route, _if_record(direct))
    holders = await stored_slugs(call, resource, [route.id])
    if holders is not None:
        _depend_on_all_slugs(call, resource, probing)
    if holders is not None and not for_writing:
        if resolved := await _by_store(call, route, holders):
            return resolved
        if own is not None and same_slug(own.shown, route.id):
            call.parts += probing.parts
            return Resolved(call.request.path, route, _if_record(direct))
    return await _search(call, route, method, probing, direct, found, holders)


def _depend_on_all_slugs(call: Call, resource: Resource, probing: Call) -> None:
    """Any record's translation may take the slug, so a cached answer ends with each."""
    part = derived(Response(200, probing.parts[-1].response.headers), probing.parts[-1:])
    part.tags = part.tags | {cache_tags.any_record(call.site.name, resource.name)}
    call.parts.append(part)


async def _by_store(call: Call, route: Route, holders: list[Stored]) -> Resolved | None:
    """The first of these records that the caller gets, and gets with the slug. A hidden one is like none."""
    resource = route.resource
    for text in holders[:_MOST_HOLDERS]:
        original = scalar_text(text.original) if text.entry.knows_original else None
        if resource.path_id and resource.path_id != resource.id_field:
            names = [original] if resource.path_id == resource.slug else []
        else:
            names = [text.address.record, original]
        for name in dict.fromkeys(filter(None, names)):
            path = route.pattern.fill(name)
            probing = call.fork()
            base = await _read(probing, route._replace(id=name), path, call.request.query)
            shown = await _shown_names(probing, resource, base.records)
            if any(one.id == text.address.record and same_slug(one.shown, route.id) for one in shown):
                call.parts += probing.parts
                return Resolved(path, route._replace(id=name), _if_record(base))
            if shown or base.response.status in (401, 403):
                break
    return None


async def _search(
    call: Call,
    route: Route,
    method: str,
    probing: Call,
    direct: BaseRecords,
    found: _Names,
    holders: list[Stored] | None,
) -> Resolved:
    """Look for the slug in the list. `probing` got `direct` at the client's path, and `found` is its record."""
    resource = route.resource
    for_writing = method != "GET"
    # An upstream that reads ids as parseInt does answers for 1 at `1-dia`, which may be another record's slug.
    names = {found.original, found.path_id, f"{found.id}-{found.original}"}
    is_its_name = not names.isdisjoint((route.id, _EXTENSION.sub("", route.id)))
    scanning = call.fork()
    try:
        matches = await _with_slug(scanning, resource, route.id, _narrowings(resource, route.id, holders), for_writing)
    except Problem as problem:
        # Only a hidden record's slug may have made the whole list necessary, which a refusal would give away.
        is_telling = bool(holders) and not isinstance(problem, Outage)
        if for_writing or not (is_its_name or is_telling):
            raise
        matches = []
    meant = {match.id for match in matches}
    if method == "DELETE" and is_its_name:
        # Once the record with the translated slug is gone, a repeat would reach this one.
        meant.add(found.id)
    if for_writing and len(meant) > 1:
        raise _ambiguous(call, route)
    resolved = await _path_of(call, route, matches[0]) if matches else None
    if resolved is None and not (for_writing or is_its_name):
        resolved = await _by_former_slug(call, route)
    if resolved is None:
        call.parts += probing.parts
    call.parts += scanning.parts
    if resolved is None and (matches or (direct.records and not is_its_name)):
        raise Problem(404, "No record has this slug in the requested language.")
    return resolved or Resolved(call.request.path, route)


async def _by_former_slug(call: Call, route: Route) -> Resolved | None:
    resource = route.resource
    named = await named_records(call, resource, [route.id])
    for record_id in named[slug_key(route.id)].former[:_MOST_HOLDERS] if named else ():
        stored = await call.live.store.of_records(call.site.name, resource.name, call.language.code, [record_id])
        original = next((scalar_text(x.original) for x in stored if x.address.field == resource.slug), None)
        try:
            if resolved := await _path_of(call, route, _Names(None, original, record_id, None)):
                return resolved
        except Outage:
            raise
        except Problem:
            continue
    return None


def _narrowings(resource: Resource, slug: str, holders: list[Stored] | None) -> list[q.Query]:
    """The filters that between them give all records that may show the slug. Empty where that takes the whole list."""
    by_ids = resource.shape.by_ids
    as_original = slug_query(resource, slug)
    if holders is None or not as_original or (holders and not by_ids) or len(holders) > _MOST_HOLDERS:
        return []
    ids = [text.address.record for text in holders]
    return [by_ids.query(ids), as_original] if by_ids and ids else [as_original]


async def _refuse_if_a_slug(call: Call, route: Route, record_id: str | None) -> None:
    """Raise if the id in the path is also another record's slug. Only the store is asked, which takes no scan."""
    holders = await call.live.store.slug_holders(call.site.name, route.resource, call.language.chain, [route.id])
    if any(same_slug(scalar_text(text.value), route.id) and text.address.record != record_id for text in holders):
        raise _ambiguous(call, route)


def _ambiguous(call: Call, route: Route) -> Problem:
    advice = f"write to it by its id, in {call.site.default.code}"
    return Problem(409, f"More than one record is called {excerpt(route.id)!r} in this language; {advice}.")


def _if_record(base: BaseRecords) -> BaseRecords | None:
    return base if base.records else None


def _is_record(value: Any) -> bool:
    return type(value) is dict


def _same_id(one: str, other: str) -> bool:
    return one.casefold().lstrip("0") == other.casefold().lstrip("0")


def _names_of(resource: Resource, record: Record, shown: str | None) -> _Names:
    path_id = resource.name_in_path(record) if resource.path_id else None
    return _Names(shown, scalar_text(dig(record, resource.slug or "")), resource.id_of(record), path_id)


async def _shown_names(call: Call, resource: Resource, records: list[Any]) -> list[_Names]:
    """The names of those records that the language shows."""
    records = [copy(record) for record in records if _is_record(record)]
    overlay = await overlay_for(call, resource, records)
    found = []
    for record in records:
        names = _names_of(resource, record, None)
        if overlay.record(resource, record):
            found.append(names._replace(shown=scalar_text(dig(record, resource.slug or ""))))
    return found


async def _with_slug(
    call: Call, resource: Resource, slug: str, narrowings: list[q.Query], for_writing: bool
) -> list[_Names]:
    """The records with this slug, translated ones first. Failing those, a read gets the ones whose original it is.

    The call's parts are then what the answer depends on.
    All callers share the plain list. The caller's own query is tried next, since it may hold an API key.
    """
    own = resource.shape.selection.unselected(call.request.query)
    for query in dict.fromkeys(((), own)):
        call.parts = []
        rows = await _narrow_scans(call, resource, query, narrowings)
        if rows is None:
            call.parts = []
            rows = await _scan(call, resource, query) or []
            call.parts = call.parts[-1:]
        if matches := [row for row in dict.fromkeys(rows) if same_slug(row.shown, slug)]:
            return sorted(matches, key=lambda row: row.shown == row.original)
        if not for_writing and (matches := [row for row in rows if same_slug(row.original, slug)]):
            return matches
    return []


async def _narrow_scans(
    call: Call, resource: Resource, query: q.Query, narrowings: list[q.Query]
) -> list[_Names] | None:
    """None if the upstream refuses or ignores one of the filters."""
    rows: list[_Names] = []
    for narrowing in narrowings:
        found = await _scan(call, resource, resource.shape.restricted(query, narrowing), is_narrow=True)
        if found is None:
            return None
        rows += found
    return rows if narrowings else None


async def _scan(call: Call, resource: Resource, query: q.Query, *, is_narrow: bool = False) -> list[_Names] | None:
    """None if the upstream refuses the list, or gives more than a page of one that `is_narrow`."""
    pattern = next(pattern for pattern in resource.lists if not pattern.has_id)
    path = pattern.fill()
    unavailable = "Translated slugs cannot be read at the moment."

    async def digest(scanning: Call, records: list[Any]) -> list[Any]:
        return await _shown_names(scanning, resource, records)

    try:
        listing = await _read(
            call, Route(resource, pattern, True), path, resource.shape.restricted(query, resource.base_query)
        )
        if listing.response.status >= 500 or listing.response.status == 429:
            raise RefusedPage(502, f"The upstream answered {listing.response.status}.", f"GET {path}")
        if not listing.response.ok:
            return None
        first = Page(resource.shape, path, listing.query, listing.response.headers, listing.body, listing.records)
        more = first.has_more(len(first.records), 1)
        # Where only asking would tell whether more follows, a second record shows that the filter was ignored.
        if is_narrow and (more or (more is None and len(first.records) > 1)):
            return None
        if is_narrow:
            result = Scan(await digest(call, first.records))
        else:
            result = (await scan(call, resource, first, "slugs", digest, bounded=False)).payload
    except Outage as outage:
        if outage.status == 503:
            raise
        raise Outage(503, unavailable, outage.log_text()) from outage
    if call.degraded:
        raise Outage(503, unavailable)
    if result.exceeded:
        raise Problem(400, f"Finding a record by its translated slug is limited to {result.exceeded}.")
    return result.rows


async def _path_of(call: Call, route: Route, match: _Names) -> Resolved | None:
    """The first of the record's names at which the upstream answers with this very record."""
    refused = None
    for name in match.for_upstream:
        path = route.pattern.fill(name)
        found = route._replace(id=name)
        probing = call.fork()
        base = await _read(probing, found, path, call.request.query)
        if any(route.resource.id_of(record) == match.id for record in filter(_is_record, base.records)):
            call.parts += probing.parts
            return Resolved(path, found, _if_record(base))
        if base.response.status in (401, 403, 429) or base.response.status >= 500:
            refused = base.response.status
    if refused in (401, 403):
        raise Problem(refused, "The upstream does not show you the record with this slug.")
    if refused:
        raise Outage(503, "The record with this slug cannot be read at the moment.", f"the upstream answered {refused}")
    return None


async def _read(call: Call, route: Route, path: str, query: q.Query) -> BaseRecords:
    """What it reads is added to the call's parts."""
    needed = (route.resource.slug or "", *fields_needed(call, route.resource))
    reading = call.but(request=replace(call.request, path=path))
    base = await read_base(reading, route, query, overlays=True, needed=needed)
    base.response.close()
    return base
