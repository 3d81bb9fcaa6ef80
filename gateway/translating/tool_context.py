"""What commands and the admin page work with, in place of a client's request."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from gateway.model.drafts import draft_of
from gateway.model.site import Resource
from gateway.model.source import Lookup
from gateway.model.users import User, readers
from gateway.runtime.site import LiveSite
from gateway.tasks.batches import slices
from gateway.texts.edits import Stored
from gateway.texts.entry import Entries, as_entries
from gateway.upstream.documents import holding_json
from gateway.upstream.records import Get
from gateway.upstream.tool_reader import ToolReader
from gateway.wire import headers as h
from gateway.wire.jsontext import Record
from gateway.wire.messages import Response

if TYPE_CHECKING:
    from gateway.store.service import Store


def in_batches(records: Mapping[str, Record]) -> Iterator[dict[str, Record]]:
    return ({key: records[key] for key in ids} for ids in slices(list(records)))


class _Fetcher(NamedTuple):
    """A context's way to the upstream.

    Nothing at a context may point back to it: all records that it has read would then wait for the garbage collector.
    """

    live: LiveSite
    scope: Mapping[str, Any]
    headers: Mapping[str, h.Headers]
    """By resource."""

    async def fetch(self, get: Get) -> Response:
        upstream = self.live.upstream_at(get.origin)
        hold = holding_json(self.live.limits)
        return await upstream.send(get.request(self.headers[get.resource.name]), self.scope, hold)

    async def fetch_draft(self, get: Get) -> Response:
        draft = draft_of(self.live.site, get.resource, get.path, get.query)
        response = await self.fetch(Get(get.resource, *draft)) if draft else Response(404)
        if response.status in (400, 401, 403):
            response.close()
            return Response(404)
        return response


class ToolContext:
    """One site's originals, read with `toolHeaders` and past the cache, beside its sources and its store.

    `scope` is passed on to a wrapped app, which may need the state in it.
    """

    def __init__(self, live: LiveSite, scope: Mapping[str, Any], user: User | None = None) -> None:
        self.site = site = live.site
        self.live = live
        self.scope = scope
        self.user = user
        self.warnings: list[str] = []
        """What the work at this context has noticed."""
        self.limits = live.limits
        self.sources = live.sources
        headers = {name: site.own_headers(user, tools_for=resource) for name, resource in site.resources.items()}
        self._fetcher = _Fetcher(live, scope, headers)
        self.reader = ToolReader(site, live.limits, live.base_path(scope), self._fetcher.fetch, live.bring_out)
        self._others: dict[str, ToolContext | None] = {}
        self._listed: dict[str, dict[str, Record]] = {}
        self._looked_up: dict[object, tuple[Mapping[str, Record], list[Mapping[str, Entries]]]] = {}

    def only_drafts(self, code: str) -> bool:
        """Whether its user may not publish in the language. A command may publish in all."""
        return self.user is not None and self.user.only_drafts(code)

    def of_audience(self, audience: str) -> "ToolContext | None":
        """A context that reads as this audience does: this one if both read alike, and None if no user does now."""
        known = readers(self.site.users.values())
        if audience not in known:
            return None
        if audience not in self._others:
            other = ToolContext(self.live, self.scope, known[audience])
            is_alike = other._fetcher.headers == self._fetcher.headers
            self._others[audience] = None if is_alike else other
        return self._others[audience] or self

    async def original(self, resource: Resource, record_id: str) -> Record | None:
        """A base record, or its draft if it was never published. None if the upstream has neither."""
        if not any(resource.path_has_id or not pattern.has_id for pattern in resource.items):
            if resource.is_listed_by_id:
                return await self.reader.one(resource, record_id)
            return (await self.listed(resource)).get(record_id)
        record = await self.reader.one(resource, record_id)
        return record or await replace(self.reader, fetch=self._fetcher.fetch_draft).one(resource, record_id)

    async def listed(self, resource: Resource) -> dict[str, Record]:
        """All base records by id, read once for this context."""
        if resource.name not in self._listed:
            self._listed[resource.name] = await self.reader.all(resource)
        return self._listed[resource.name]

    async def stored(self, resource: Resource, code: str, ids: Sequence[str]) -> list[Stored]:
        """The store's texts and drafts of these records."""
        return await self.store.of_records(self.site.name, resource.name, code, ids) if resource.is_writable else []

    async def elsewhere(
        self, resource: Resource, code: str, batch: Mapping[str, Record]
    ) -> list[Mapping[str, Entries]]:
        """Each source's translations by record, and none for the store. The catalog and the status share a look-up."""
        key = (resource.name, code, *batch)
        if (known := self._looked_up.get(key)) and known[0] == batch:
            return known[1]
        found: list[Mapping[str, Entries]] = []
        for _, source in self.sources[resource.name]:
            given = {} if source.writable else await source.lookup(Lookup(batch, [code], self.reader))
            found.append(as_entries(given).get(code, {}))
        if not all(spec.is_writable for spec in resource.sources):
            self._looked_up[key] = batch, found
        return found

    @property
    def store(self) -> "Store":
        return self.live.store
