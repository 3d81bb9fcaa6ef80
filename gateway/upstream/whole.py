"""Reads one whole record, or all that a resource has."""

from collections.abc import AsyncIterator, Collection, Iterable, Iterator, MutableMapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from gateway.lists.pages import Page
from gateway.model.selection import objects_in
from gateway.model.shape import ByIds
from gateway.model.site import SINGLE, Resource
from gateway.overlay.finding import Wanted, collect, row_language, side_loaded
from gateway.tasks.batches import each, slices
from gateway.upstream import documents, refusals
from gateway.upstream.graphql_list import listed_pages
from gateway.upstream.records import Get, Progress, RecordReader, quiet
from gateway.upstream.walk import RefusedQuery, TooManyPages
from gateway.wire import query as q
from gateway.wire.errors import Outage, Problem
from gateway.wire.jsontext import Record
from gateway.wire.messages import Response
from gateway.wire.paths import Pattern

_MOST_PAGES = 1_000_000
_AT_ONCE = 8
_ITEMS_BETWEEN_REPORTS = 40

_Records = MutableMapping[str, Record]


@dataclass(slots=True)
class WholeReader(RecordReader):
    async def one(self, resource: Resource, record_id: str) -> Record | None:
        """None if the upstream has no such base record."""
        with_id = _item_with_id(resource)
        by_id = with_id if resource.path_has_id else None
        if by_id:
            for name in resource.shape.full_ids(record_id, self.site.upstream_locales):
                if (record := await self._item(resource, by_id.fill(name))) is not None:
                    return record if (resource.id_of(record) or record_id) == record_id else None
        for record in await self._singles(resource):
            if (resource.id_of(record) or SINGLE) == record_id:
                return record
        has_only_singles = resource.items and not (with_id or resource.list_paths or resource.graphql_list)
        if by_id or has_only_singles:
            return None
        by_ids = resource.shape.by_ids if resource.is_listed_by_id else None
        listed = await self._listed_by_id(resource, record_id, by_ids) if by_ids else None
        return (await self.all(resource) if listed is None else listed).get(record_id)

    async def _listed_by_id(self, resource: Resource, record_id: str, by_ids: ByIds) -> dict[str, Record] | None:
        """None if the upstream ignores the filter."""
        query = resource.shape.restricted(by_ids.query([record_id]), resource.base_query)
        found: dict[str, Record] = {}
        for path in resource.list_paths:
            # An upstream refuses an id that is not of its kind.
            with suppress(RefusedQuery):
                found |= self._by_id(resource, (await self.page(resource, path, query)).records)
        return found if found.keys() <= {record_id} else None

    async def by_ids(self, resource: Resource, ids: Sequence[str]) -> dict[str, Record]:
        """Those that its item path gives for their ids. The path may take only slugs, and then gives none."""
        pattern = _item_with_id(resource)
        if pattern is None or resource.path_id not in (None, resource.id_field):
            return {}

        async def item(record_id: str) -> Record | None:
            for name in resource.shape.full_ids(record_id, self.site.upstream_locales):
                record = await self._item(resource, pattern.fill(name))
                if record and resource.id_of(record) == record_id:
                    return record
            return None

        records = await each(item, ids, _AT_ONCE)
        return {record_id: record for record_id, record in zip(ids, records, strict=True) if record}

    async def all(
        self, resource: Resource, progress: Progress = quiet, expected: Collection[str] = ()
    ) -> dict[str, Record]:
        """By id. A resource without a list is found in its embeds, and by asking for each `expected` id."""
        found: dict[str, Record] = {}
        await self.all_into(found, resource, progress, expected)
        return found

    async def all_into(
        self, found: _Records, resource: Resource, progress: Progress, expected: Collection[str]
    ) -> None:
        """As `all`, for a caller that keeps the records outside of memory. `found` is empty at first."""
        holders = [] if resource.list_paths or resource.graphql_list else self._holders(resource)
        embedded = await self._read(found, resource, progress)
        for holder in holders:
            embedded = {**await self._read({}, holder, progress, of=resource), **embedded}
        _add_new(found, embedded.items())
        if not resource.list_paths and resource.path_has_id and _item_with_id(resource):
            for ids in slices([record_id for record_id in expected if record_id not in found]):
                records = await each(partial(self.one, resource), ids, _AT_ONCE)
                found.update((record_id, record) for record_id, record in zip(ids, records, strict=True) if record)

    def _holders(self, resource: Resource) -> list[Resource]:
        return [x for x in self.site.resources.values() if x is not resource and resource in self.site.reachable(x)]

    async def _read(
        self, own: _Records, resource: Resource, progress: Progress, of: Resource | None = None
    ) -> dict[str, Record]:
        """Puts its own base records into `own`. Returns those of the resource `of` that come inside or beside them."""
        inner: Wanted = {}
        async for page in self._all_pages(resource, progress):
            _add_new(own, self._by_id(resource, page.records))
            collect(self.site, resource, [r for r in page.records if type(r) is dict and not resource.id_of(r)], inner)
            for other, records in side_loaded(self.site, resource, page.body).items():
                collect(self.site, other, records, inner)
            if page.records and of is None and resource.fields and not own and not resource.language_field:
                raise Outage(502, resource.lack_of_ids)
        async for listed in listed_pages(resource, partial(self._post, resource), self.limits):
            _add_new(own, listed.items())
            progress(len(own), None)
        for single in await self._singles(resource):
            own[resource.id_of(single) or SINGLE] = single
            if resource.shape.tree_query:
                _add_new(own, self._by_id(resource, _nodes(resource, single)))
        if resource.reads_items or (resource.shape.tree_query and not resource.list_paths):
            await self._read_items(resource, own, progress)
        name = (of or resource).name
        found = inner.get(name, {})
        for ids in slices(list(own) if resource.nests else []):
            collect(self.site, resource, [own[record_id] for record_id in ids], {name: found})
            if of is None:
                for record_id in ids:
                    found.pop(record_id, None)
        return found

    async def _post(self, resource: Resource, body: bytes) -> Response:
        assert self.site.graphql is not None
        return await self.fetch(Get(resource, self.site.graphql.path, body=body))

    def _by_id(self, resource: Resource, records: list[Record]) -> Iterator[tuple[str, Record]]:
        for record in records:
            is_base = type(record) is dict and row_language(self.site, resource, record) == "base"
            if is_base and (record_id := resource.id_of(record)):
                yield record_id, record

    async def _all_pages(self, resource: Resource, progress: Progress) -> AsyncIterator[Page]:
        """Raises at the end of a list that had fewer records than the upstream counts."""
        for path in resource.list_paths:
            first = await self.page(resource, path, resource.base_query)
            seen: set[object] = set()
            total = first.total
            try:
                async for page in self.pages(resource, first, _MOST_PAGES):
                    # A record without an id counts as a new one.
                    seen.update((type(r) is dict and resource.id_of(r)) or object() for r in page.records)
                    # Records may be deleted meanwhile.
                    total = min(filter(None, (total, page.total)), default=None)
                    progress(len(seen), total)
                    yield page
            except TooManyPages:
                raise Outage(502, f"The list of {resource.name} does not end.") from None
            if total and len(seen) < total and not resource.shape.counts_hidden(path):
                raise Outage(
                    502,
                    f"The upstream counts {total} {resource.name}, but its pages gave {len(seen)} different ones. "
                    "Check the shape's paging and the id, or ask for a fixed order with toolQuery.",
                    self.account(Get(resource, page.path, page.query), Response(200)),
                )

    async def _singles(self, resource: Resource) -> list[Record]:
        """The records at its item paths without an id."""
        found = []
        for path in (pattern.fill() for pattern in resource.items if not pattern.has_id):
            tree = resource.shape.tree_query
            with_tree = await self._item(resource, path, tree) if tree else None
            found.append(with_tree or await self._item(resource, path))
        return list(filter(None, found))

    async def _read_items(self, resource: Resource, records: _Records, progress: Progress) -> None:
        """Replaces each record by its item. One that has none stays as the list gave it."""
        if (pattern := _item_with_id(resource)) is None:
            return
        names = [(key, name) for key, record in records.items() if (name := resource.name_in_path(record))]
        for start in range(0, len(names), _ITEMS_BETWEEN_REPORTS):
            some = names[start : start + _ITEMS_BETWEEN_REPORTS]
            paths = [pattern.fill(name) for _, name in some]
            for (key, _), item in zip(some, await each(partial(self._item, resource), paths, _AT_ONCE), strict=True):
                if item and resource.id_of(item) in (key, None):
                    records[key] = item | {name: value for name, value in records[key].items() if name not in item}
            progress(start + len(some), len(names))

    async def _item(self, resource: Resource, path: str, query: q.Query = ()) -> Record | None:
        response, asked = await self.get(Get(resource, path, query))
        try:
            if response.status in (404, 410) or (query and not response.ok):
                return None
            if response.status in (401, 403):
                said = refusals.message_in(response, self.limits)
                refusal = f"The upstream answered {response.status} for {path}" + (f" ({said})" if said else "")
                raise Problem(403, f"{refusal}; check toolHeaders and upstreamHeaders.")
            if not response.ok:
                raise Outage(502, f"The upstream answered {response.status}.", self.account(asked, response))
            content = resource.shape.content(documents.parsed(response, self.limits), is_list=False)
        except Outage:
            self.reject(response)
            raise
        finally:
            response.close()
        record = next(iter(content), None) if isinstance(content, list) else content
        return record if type(record) is dict and row_language(self.site, resource, record) == "base" else None


def _add_new(found: _Records, records: Iterable[tuple[str, Record]]) -> None:
    found.update({record_id: record for record_id, record in records if record_id not in found})


def _item_with_id(resource: Resource) -> Pattern | None:
    return next((pattern for pattern in resource.items if pattern.has_id), None)


def _nodes(resource: Resource, record: Record) -> list[Record]:
    """The records below one in a tree, in reading order."""
    children = objects_in(record[name] for name in resource.shape.children(record))
    return [node for child in children for node in (child, *_nodes(resource, child))]
