"""Stops a write that would put a translation in place of an original. guard/checks.py decides; this reads for it."""

from typing import Any

from gateway.guard import checks
from gateway.guard.simulation import folded, sent_records
from gateway.lists.window import unpaged
from gateway.model.site import Resource, Route
from gateway.overlay.finding import Wanted, collect
from gateway.overlay.tree import Found
from gateway.pipeline.base_records import known_id
from gateway.pipeline.call import Call
from gateway.pipeline.current import GONE, as_read, read_as_visitor, read_current
from gateway.pipeline.fetch import reader_for
from gateway.pipeline.localize import look_up
from gateway.pipeline.sent import aside_if_large, body_value
from gateway.pipeline.view import View
from gateway.tasks.batches import each
from gateway.translating.returned_links import with_original_links
from gateway.upstream.walk import TooManyPages
from gateway.wire import forms
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.errors import Problem, excerpt
from gateway.wire.jsontext import Record, copy
from gateway.wire.messages import Relayed, Request
from gateway.wire.paths import Pattern

_OVERRIDE = "x-locale-write"
# Their brackets hold fields' names, but they only shape the answer.
_READ_PARAMS = frozenset("fields populate filter filters sort order project select include exists properties".split())
_MOST_RECORDS = 1000
_AT_ONCE = 8
_USUAL_RECORD_SIZE = 2048


async def guard_write(call: Call, route: Route, method: str) -> None:
    """Raises a Problem, or Relayed with the upstream's refusal to show the record."""
    request = call.request
    resource = route.resource
    if not (is_guarded(call, request) and (resource.fields or resource.nests or resource.links)):
        return
    guarding = _Guarding(call, route, method)
    keys = await (_conflicts_if_known(guarding) if call.language.is_default else guarding.conflicts())
    if keys:
        raise _refusal(call, keys)


def is_guarded(call: Call, request: Request) -> bool:
    """It takes out the header by which a client says that it means the original."""
    is_meant = (h.get(request.headers, _OVERRIDE) or "").strip().lower() == "original"
    request.headers = h.without(request.headers, (_OVERRIDE,))
    return call.site.guards_writes and not is_meant


def may_conflict(call: Call, resource: Resource, sent: Any) -> bool:
    """False where `guard_record` would find nothing, so that the record need not be read."""
    return any(_of_members(call, resource).suspicions(sent))


async def guard_record(call: Call, resource: Resource, sent: Any, base: Record, record_id: str | None) -> None:
    """Guard a write of some members to a record that the caller has read. `base` is empty if that is not known."""
    if keys := await _of_members(call, resource).compared([(sent, base)], record_id):
        raise _refusal(call, keys)


def _of_members(call: Call, resource: Resource) -> "_Guarding":
    return _Guarding(call, Route(resource, Pattern("/"), False), "PATCH")


async def translations_of(call: Call, resource: Resource, records: list[Record], record_id: str | None) -> Found:
    """In all languages."""
    site = call.site
    wanted = Wanted()
    collect(site, resource, [record for record in records if record], wanted, record_id)
    # With `versions`, a source that fails is an error.
    view = View(codes=tuple(language.code for language in site.offered[1:]), versions=())
    return await look_up(as_read(call).but(language=site.default, view=view), wanted)


async def _conflicts_if_known(guarding: "_Guarding") -> list[str]:
    """Most writes in the default language are ordinary ones, which no failure of the guard may hold up."""
    try:
        return await guarding.conflicts()
    except Relayed as relayed:
        relayed.response.close()
        return []
    except Problem:
        return []


async def guard_shared(call: Call, route: Route, shared: Record, base: Record) -> None:
    """Guard the members that a dialect passes on from a write in another language: one may be a wrapper of texts."""
    if call.language.is_default or not call.site.guards_writes:
        return
    relations = {path.root for path, _ in route.resource.embeds}
    sent = [{name: value for name, value in shared.items() if name not in relations}, _query_of(call)]
    if any(sent):
        await guard_record(call, route.resource, sent, base, known_id(route))


def _query_of(call: Call) -> Record:
    return forms.nested(((p.name, p.value) for p in call.request.query if p.root not in _READ_PARAMS), 1)


def _refusal(call: Call, keys: list[str]) -> Problem:
    default = call.site.default.code
    named = ", ".join(list(dict.fromkeys(keys))[:50])
    what = "holds a translation that" if call.language.is_default else f"in {call.language.code}"
    return Problem(
        409,
        f"This write {what} would overwrite the original of: {named}. Nothing was written. Read the record in "
        f"{default}, make your change there, and send that back in {default}.",
    )


class _Guarding:
    """Checks one write: by the names that it sets, unless it is in the default language, and by its values."""

    def __init__(self, call: Call, route: Route, method: str) -> None:
        self._call = call
        self._route = route
        self._method = method
        self._resource = route.resource
        self._checks_names = not call.language.is_default
        self._size = 0

    async def conflicts(self) -> list[str]:
        """The keys of the originals that are at stake."""
        call = self._call
        route = self._route
        try:
            body = await body_value(call.request, call.limits)
        except Problem:
            # An upload that creates a record may have any size.
            if route.is_list and self._method == "POST":
                return []
            raise
        self._size = len(call.request.body)
        if route.is_list:
            return await self._of_list(body)
        sent = [self._resource.shape.as_record(body), _query_of(call)]
        sets_text, holds_text = await aside_if_large(self._size, lambda: self.suspicions(sent))
        # Settings are often written under other names than they are read by.
        may_rename = route.is_write_only and not route.id
        if not (sets_text or holds_text or may_rename):
            return []
        if route.is_write_only:
            return await self._of_other_path(body, sent, sets_text)
        base = await self._base(route, None, sets_text)
        return [] if base is None else await self.compared([(sent, base)], known_id(route))

    async def _of_other_path(self, body: Any, sent: Any, sets_text: bool) -> list[str]:
        """A path under `writes` may not be readable, or may show more than the record that a reader got translated."""
        route = self._route
        record_id = known_id(route)
        own = await self._base(route, None, sets_text)
        shape = self._resource.shape
        if own and (changes := shape.without_unchanged(body, own)) != body:
            sent = [shape.as_record(changes), _query_of(self._call)]
        if own and (keys := await self.compared([(sent, own)], record_id)):
            return keys
        public = await read_as_visitor(self._call, route)
        if own and not public:
            return []
        if own and public:
            renamed = await aside_if_large(self._size, lambda: checks.renamed(self._resource, sent, own, public))
            if renamed and (keys := await self.compared([(renamed, public)], record_id)):
                return keys
            return await self._by_value([(sent, public)], record_id)
        base = public or own
        return [] if base is None else await self.compared([(sent, base)], record_id)

    def suspicions(self, sent: Any) -> tuple[bool, bool]:
        """Whether each of the two checks could find anything. Otherwise the record need not be read."""
        if self._checks_names:
            return self._replaces or checks.may_set_text(self._resource, sent), any(checks.leaves(sent))
        names = checks.field_names(self._call.site, self._resource)
        return False, any(folded(name) in names for leaf in checks.leaves(sent) for name in leaf.names)

    @property
    def _replaces(self) -> bool:
        return self._method == "PUT" and self._resource.update == "put"

    async def _base(self, route: Route, path: str | None, sets_text: bool) -> Record | None:
        """The record as it is now. None if there is nothing to protect, and empty if its texts cannot be known."""
        response, record, _ = await read_current(self._call, route, path)
        if response.status >= 500 or response.status == 429 or (sets_text and response.status in (401, 403)):
            raise Relayed(response)
        response.close()
        return None if response.status in GONE else record or {}

    async def _of_list(self, body: Any) -> list[str]:
        resource = self._resource

        def suspects() -> list[Record]:
            return [record for record in sent_records(resource, body) if any(self.suspicions(record))]

        records = await aside_if_large(self._size, suspects)
        existing = [record for record in records if resource.id_of(record)]
        if len(existing) > _MOST_RECORDS:
            default = self._call.site.default.code
            raise Problem(
                413, f"A write of over {_MOST_RECORDS} records cannot be checked; split it, or send it in {default}."
            )
        found = zip(existing, await self._bases(existing), strict=True)
        pairs = [(record, base) for record, base in found if base is not None]
        if self._method == "POST":
            return await self.compared(pairs, None)
        unnamed = [record for record in records if not resource.id_of(record)]
        pairs += [(record, {}) for record in unnamed]
        return await self.compared(pairs, None) or await self._of_selected(records if self._is_filtered else unnamed)

    @property
    def _is_filtered(self) -> bool:
        resource = self._resource
        clauses = resource.shape.clauses(self._call.request.query, resource.fields.roots)
        return any(clause.condition for clause in clauses)

    async def _of_selected(self, sent: list[Record]) -> list[str]:
        """Checks what may be meant for every record that the query selects."""
        if not sent:
            return []
        selected = await self._listed()
        self._size += len(selected) * _USUAL_RECORD_SIZE
        return await self.compared([(sent, base) for base in selected.values()], None)

    async def _bases(self, records: list[Record]) -> list[Record | None]:
        resource = self._resource
        patterns = resource.writes if self._route.is_write_only else resource.items
        pattern = next((pattern for pattern in patterns if pattern.has_id), None)
        names = [resource.name_in_path(record) for record in records]
        if pattern is None or resource.slug or not all(names):
            listed = await self._listed() if records else {}
            return [listed.get(resource.id_of(record) or "") for record in records]

        async def base_of(name: str | None) -> Record | None:
            try:
                path = pattern.fill(name or "")
            except Problem:
                return None
            return await self._base(Route(resource, pattern, False, name or ""), path, self._checks_names)

        return await each(base_of, names, _AT_ONCE)

    async def _listed(self) -> dict[str, Record]:
        """The list's records by id, for those that cannot be asked for one by one."""
        resource = self._resource
        reading = as_read(self._call)
        wanted = Wanted()
        reader = reader_for(reading)
        shape = resource.shape
        whole = unpaged(shape, shape.selection.unselected(reading.request.query))
        query = q.overridden(whole, resource.base_query)
        first = await reader.page(resource, reading.request.path, query)
        try:
            async for page in reader.pages(resource, first, max(1, reading.limits.scan_calls // 10)):
                collect(reading.site, resource, page.records, wanted)
        except TooManyPages:
            raise Problem(
                400, "The list is too long to check this write against; write to each record's path."
            ) from None
        return wanted.get(resource.name, {})

    async def compared(self, pairs: list[tuple[Any, Record]], record_id: str | None) -> list[str]:
        """The keys that are at stake, for pairs of what was sent and the base record that it is for."""
        site = self._call.site
        resource = self._resource

        def by_name() -> list[str]:
            found = (checks.by_name(site, resource, sent, base, replaces=self._replaces) for sent, base in pairs)
            return [key for keys in found for key in keys]

        if self._checks_names and (keys := await aside_if_large(self._size, by_name)):
            return keys
        return await self._by_value(pairs, record_id)

    async def _by_value(self, pairs: list[tuple[Any, Record]], record_id: str | None) -> list[str]:
        site = self._call.site
        resource = self._resource
        found = await translations_of(self._call, resource, [base for _, base in pairs], record_id)

        def by_value() -> list[str]:
            keys = []
            for sent, base in pairs:
                own = Wanted()
                collect(site, resource, [base], own, record_id)
                served = list(checks.served(site, own, found))
                leaves = list(checks.leaves(sent)) if served else []
                keys += checks.by_value(
                    leaves, served, base, self._bare(base), only_under_own_name=not self._checks_names
                )
            return keys

        return await aside_if_large(self._size, by_value) or await self._rewritten_links(pairs)

    async def _rewritten_links(self, pairs: list[tuple[Any, Record]]) -> list[str]:
        found = []
        for sent, base in pairs:
            found += (await with_original_links(self._call.live, self._resource, base, sent)).originals
        return [f"the link {excerpt(link)}" for link in found]

    def _bare(self, base: Record) -> Record:
        """A copy without inline translations."""
        record: Record = copy(base)
        for _, source in self._call.live.sources[self._resource.name]:
            source.strip(record)
        return record
