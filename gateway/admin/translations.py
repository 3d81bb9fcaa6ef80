"""/_gateway/translations/{resource}/{id}/{locale}, and /_gateway/coverage."""

from collections.abc import Iterable
from typing import Any

from gateway.cache import validators
from gateway.model.language import Language
from gateway.model.site import Resource
from gateway.model.users import editor_of, signed_in
from gateway.pipeline.call import Call
from gateway.pipeline.documents import json_body
from gateway.store.edits import DRAFT, PUBLISHED, VERSION, Address, Edit, Stored
from gateway.translating.originals import read_original
from gateway.translating.survey import coverage, translatable
from gateway.translating.tools import tool_call
from gateway.wire import headers as h
from gateway.wire import jsontext
from gateway.wire import query as q
from gateway.wire.errors import Problem, excerpt
from gateway.wire.jsontext import Record
from gateway.wire.messages import Response, json_response


async def get_coverage(call: Call) -> Response:
    tool = tool_call(call.host, call.scope, signed_in(call.user))
    resources = translatable(call.site, q.last(call.request.query, "resource"))
    return json_response({resource.name: await coverage(tool, resource) for resource in resources})


def texts_of(stored: Iterable[Stored], code: str, mode: str = PUBLISHED) -> Record:
    own = sorted((s for s in stored if s.address.language == code and s.address.mode == mode), key=lambda s: s.address)
    return {s.address.field: s.value for s in own if s.address.field != VERSION}


def etag_of(texts: Record) -> str:
    return validators.etag_of(jsontext.encode(texts))


class _Target:
    """One record's stored translation in one language, for a user who may edit it."""

    def __init__(self, call: Call, resource: str, record_id: str, locale: str) -> None:
        signed_in(call.user)
        self.call = call
        self.id = record_id
        self.resource: Resource = call.site.resource_named(resource)
        self.language: Language = call.site.translated_language(locale)
        self.user = editor_of(call.user, self.language.code)
        self.mode = q.last(call.request.query, "mode") or PUBLISHED
        if self.mode not in (PUBLISHED, DRAFT):
            raise Problem(400, "mode is published or draft.")
        self.resource.must_be_writable()

    async def original(self) -> Record:
        record = await read_original(tool_call(self.call.host, self.call.scope, self.user), self.resource, self.id)
        if record is None:
            raise Problem(404, f"The upstream has no such record of {self.resource.name}.")
        return record

    async def change(self, values: Record | None, originals: Record) -> Record:
        """None for `values` deletes them all. If-Match is checked inside the transaction."""
        site, name, code = self.call.site.name, self.resource.name, self.language.code
        condition = h.get(self.call.asked, "if-match")

        def work(change: Any) -> Record:
            stored: list[Stored] = change.stored(site, name, self.id)
            if condition and not validators.matches(condition, etag_of(texts_of(stored, code, self.mode))):
                raise Problem(412, "Someone else has changed this translation meanwhile. Nothing was written.")
            if values is None:
                modes = (DRAFT,) if self.mode == DRAFT else (DRAFT, PUBLISHED)
                edits = [
                    Edit(s.address, None) for s in stored if s.address.language == code and s.address.mode in modes
                ]
            else:
                edits = [
                    Edit(Address(name, code, self.id, key, self.mode), value, originals.get(key))
                    for key, value in values.items()
                ]
            change.apply(site, edits, self.user.name)
            return texts_of(change.stored(site, name, self.id), code, self.mode)

        return await self.call.host.runtime.store.write(work)


def _shown(texts: Record) -> Response:
    response = json_response(texts)
    response.headers.append(("etag", etag_of(texts)))
    return response


async def get(call: Call, resource: str, record_id: str, locale: str) -> Response:
    from gateway.store import reading

    target = _Target(call, resource, record_id, locale)
    visible, code = target.resource.fields.values(await target.original()), target.language.code
    stored = await call.host.runtime.store.look_up(reading.of_records, call.site.name, resource, [code], [record_id])
    if not (texts := texts_of(stored, code, target.mode)):
        raise Problem(404, f"The store has no {code} translation of this record.", headers=[("etag", etag_of({}))])
    response = json_response({key: value for key, value in texts.items() if key in visible})
    response.headers.append(("etag", etag_of(texts)))
    return response


async def put(call: Call, resource: str, record_id: str, locale: str) -> Response:
    target = _Target(call, resource, record_id, locale)
    body, fields = await json_body(call.request, call.limits), target.resource.fields
    if type(body) is not dict:
        raise Problem(400, 'Send a JSON object such as {"title": "Hallo"}.')
    values = fields.flattened(body)
    if unknown := [key for key in values if key not in fields]:
        known = ", ".join(path.text for path in fields.paths)
        raise Problem(400, f"{excerpt(unknown[0])!r} is not translatable; the fields of {resource} are: {known}.")
    return _shown(await target.change(values, fields.values(await target.original())))


async def delete(call: Call, resource: str, record_id: str, locale: str) -> Response:
    await _Target(call, resource, record_id, locale).change(None, {})
    return Response(204)
