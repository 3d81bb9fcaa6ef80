"""What dialects use to write a record's translations: the upstream first, then the store in one transaction."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from gateway.lists import projection
from gateway.model.site import Route
from gateway.model.source import Lookup
from gateway.overlay.splitting import merged
from gateway.overlay.tree import NO_DEFAULT, row_language
from gateway.pipeline import bodies
from gateway.pipeline.base_records import known_id, read_base
from gateway.pipeline.call import Call
from gateway.pipeline.fetch import reader_for
from gateway.pipeline.localize import overlay_for
from gateway.pipeline.read import build
from gateway.pipeline.slugs import has_slug, resolve_slug
from gateway.pipeline.write import as_read, delete_record, send_write, translate_if_match
from gateway.store.edits import PUBLISHED, UNKNOWN, Address, Edit, Stored
from gateway.upstream import documents
from gateway.wire import headers as h
from gateway.wire import jsontext
from gateway.wire.errors import Outage, Problem
from gateway.wire.jsontext import Record
from gateway.wire.messages import Relayed, Request, Response

_METHODS = {"patch": "PATCH", "put": "PUT", "merging-put": "PUT"}
_OF_CLIENTS_BODY = ("content-length", "content-type", "content-encoding", "content-md5", "accept-encoding")


class Editing:
    """Each step raises Relayed with the upstream's refusal, or a Problem that says what was applied."""

    def __init__(self, call: Call, route: Route) -> None:
        self.call = call
        self.route = route
        self.resource = route.resource
        self.record: Record = {}
        """The base record."""
        self.id = ""
        self.stored: list[Stored] = []
        self._applied = ""

    async def load(self) -> bool:
        """Read the record with the caller's credentials, and what the store has for it. False if there is none."""
        call = self.call
        if has_slug(call, self.route):
            call.request.path, self.route = await resolve_slug(as_read(call), self.route)
        await translate_if_match(call, self.route)
        reading = replace(as_read(call), language=call.site.default)
        query = projection.unselected(reading.request.query, self.resource.shape.embed_param)
        base = await read_base(reading, self.route, query, overlays=True)
        if not base.response.ok and base.response.status not in (404, 410):
            raise self._refusal(base.response)
        base.response.close()
        if not base.records or row_language(call.site, self.resource, base.records[0]) == "other":
            return False
        self._adopt(base.records[0])
        await self._read_store()
        return True

    async def versions(self) -> set[str]:
        """The codes of the languages that have a version of the record, in any source, drafts included."""
        site = self.call.site
        found = {stored.address.language for stored in self.stored}
        lookup = Lookup(
            {self.id: self.record}, [language.code for language in site.languages[1:]], reader_for(as_read(self.call))
        )
        for _, source in self.call.live.sources[self.resource.name]:
            if not source.writable:
                found.update(code for code, records in (await source.lookup(lookup)).items() if self.id in records)
        codes = found & {language.code for language in site.languages}
        return codes if NO_DEFAULT in found else codes | {site.default.code}

    def edits(self, code: str, values: Mapping[str, Any], mode: str = PUBLISHED) -> list[Edit]:
        """Edits that set these values. Each notes the base record's present text as its original."""
        originals = self.resource.fields.values(self.record)
        address = Address(self.resource.name, code, self.id, "", mode)
        return [Edit(address._replace(field=key), value, originals.get(key, UNKNOWN)) for key, value in values.items()]

    async def create(self, record: Record) -> Response:
        """With the client's own method and path."""
        # A store that is away should stop this before the upstream has acted.
        await self._read_store()
        response = await self._send(self.call.request.method, record)
        self._applied = "created the record"
        content = self.resource.shape.content(self._parsed(response), is_list=False)
        self._adopt(content if isinstance(content, dict) else record)
        location = self.call.links.inner_path(h.get(response.headers, "location") or "")
        route = self.call.site.route(location) if location else None
        self.id = self.id or (route and known_id(route)) or ""
        if not self.id:
            raise Outage(502, f"The upstream {self._applied} but did not tell its id, so no translation was stored.")
        self._applied += f" {self.id}"
        return response

    async def update(self, part: Record) -> None:
        """Change these members of the base record, and no others."""
        whole = merged(self.record, part)
        (await self._send(_METHODS[self.resource.update], whole if self.resource.update == "put" else part)).close()
        self.record = whole
        self._applied = f"saved {', '.join(part)}"

    async def delete(self) -> None:
        call = self.call
        request = Request(
            "DELETE", call.request.path, call.request.query, h.without(call.request.headers, _OF_CLIENTS_BODY)
        )
        response = await delete_record(call, self.route, request)
        if not response.ok and response.status != 404:
            raise self._refusal(response)
        response.close()

    async def commit(self, edits: Sequence[Edit], author: str) -> None:
        """Of several edits with one address the last counts."""
        site, unique = self.call.site.name, list({edit.address: edit for edit in edits}.values())
        try:
            if unique:
                await self.call.live.store.write(lambda change: change.apply(site, unique, author))
        except Outage as outage:
            raise self._store_failure(outage) from outage

    async def shown(self, created: Response | None = None) -> Response:
        """The record as the client would now read it. `created` is the upstream's answer to `create`."""
        reading = as_read(self.call)
        try:
            if created is None:
                return (await build(reading, self.route)).response
            body = self._parsed(created)
            record = self.resource.shape.content(body, is_list=False)
            if isinstance(record, dict):
                overlay = await overlay_for(reading, self.resource, [record], self.id)
                overlay.record(self.resource, record, known_id=self.id)
                created = bodies.rewritten(created, body)
        except Outage as outage:
            detail = f"The write was applied in full, but the record cannot be read back. {outage.detail}"
            raise Outage(outage.status, detail, outage.cause) from outage
        created.headers = self.call.links.headers(created.headers)
        return created

    def _adopt(self, record: Record) -> None:
        self.record = record
        self.id = self.resource.id_of(record) or known_id(self.route) or ""

    async def _read_store(self) -> None:
        if self.resource.is_writable:
            try:
                self.stored = await self.call.live.store.of_record(self.call.site.name, self.resource.name, self.id)
            except Outage as outage:
                raise self._store_failure(outage) from outage

    def _store_failure(self, outage: Outage) -> Outage:
        done = (
            f"The upstream {self._applied}, but no translation was stored" if self._applied else "Nothing was written"
        )
        return Outage(503, f"{outage.detail} {done}. Send the translations again.", outage.cause)

    def _parsed(self, response: Response) -> Any:
        try:
            return documents.parsed(response, self.call.limits)
        except Outage:
            return None

    async def _send(self, method: str, record: Record) -> Response:
        call, body = self.call, record
        for name in reversed(self.resource.shape.item.split(".")) if self.resource.shape.wraps_writes else ():
            body = {name: body}
        kind = h.media_type(call.request.headers)
        headers = h.without(call.request.headers, _OF_CLIENTS_BODY)
        headers.append(("content-type", kind if jsontext.is_json_type(kind) else "application/json"))
        request = Request(method, call.request.path, call.request.query, headers, jsontext.encode(body))
        try:
            response = await send_write(call, request, documents.holding_json(call.limits))
        except Outage as outage:
            detail = f"{outage.detail} It may or may not have applied its part. No translation was stored."
            raise Outage(outage.status, detail, outage.cause) from outage
        if not response.ok:
            raise self._refusal(response)
        return response

    def _refusal(self, response: Response) -> Relayed:
        response.headers = self.call.links.headers(response.headers)
        return Relayed(response)


def no_such_record() -> Problem:
    return Problem(404, "Not Found")
