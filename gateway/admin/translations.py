"""/_gateway/translations/{resource}/{id}/{locale}, the coverage, and an editor's clipboard."""

from collections.abc import Iterable
from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from gateway.admin.visit import Visit, incoming, json_answer
from gateway.cache import validators
from gateway.model.language import Language
from gateway.model.site import Resource
from gateway.model.users import editor_of, signed_in
from gateway.pipeline.bodies import json_body
from gateway.store.edits import DRAFT, PUBLISHED, VERSION, Address, Edit, Stored
from gateway.translating.clipboard import clipboard_for
from gateway.translating.survey import coverage, translatable
from gateway.wire import jsontext
from gateway.wire.errors import Problem, excerpt
from gateway.wire.jsontext import Record


async def get_coverage(visit: Visit, request: Request) -> Response:
    desk = visit.desk()
    resources = translatable(visit.site, request.query_params.get("resource"))
    return json_answer({resource.name: await coverage(desk, resource) for resource in resources})


async def get_clipboard(visit: Visit, request: Request, token: str) -> Response:
    has_store = visit.runtime.config.has_store()
    kept = await clipboard_for(visit.live, token, use_up=request.method == "GET") if has_store else None
    if kept is None:
        raise Problem(404, "This token is unknown, used or expired.")
    return json_answer(kept)


def texts_of(stored: Iterable[Stored], code: str, mode: str = PUBLISHED) -> Record:
    own = sorted((s for s in stored if s.address.language == code and s.address.mode == mode), key=lambda s: s.address)
    return {s.address.field: s.value for s in own if s.address.field != VERSION}


def etag_of(texts: Record) -> str:
    return validators.etag_of(jsontext.encode(texts))


class _Target:
    """One record's stored translation in one language, for a user who may edit it."""

    def __init__(self, visit: Visit, request: Request, resource: str, record_id: str, locale: str) -> None:
        signed_in(visit.user)
        self.visit = visit
        self.condition = request.headers.get("if-match")
        self.id = record_id
        self.resource: Resource = visit.site.resource_named(resource)
        self.language: Language = visit.site.translated_language(locale)
        self.user = editor_of(visit.user, self.language.code)
        self.mode = request.query_params.get("mode") or PUBLISHED
        if self.mode not in (PUBLISHED, DRAFT):
            raise Problem(400, "mode is published or draft.")
        self.resource.must_be_writable()

    async def original(self) -> Record:
        record = await self.visit.desk().reader.one(self.resource, self.id)
        if record is None:
            raise Problem(404, f"The upstream has no such record of {self.resource.name}.")
        return record

    async def change(self, values: Record | None, originals: Record) -> Record:
        """None for `values` deletes them all. If-Match is checked inside the transaction."""
        site, name, code = self.visit.site.name, self.resource.name, self.language.code

        def work(change: Any) -> Record:
            stored: list[Stored] = change.stored(site, name, self.id)
            if self.condition and not validators.matches(self.condition, etag_of(texts_of(stored, code, self.mode))):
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

        return await self.visit.live.store.write(work)


async def get(visit: Visit, request: Request, resource: str, record_id: str, locale: str) -> Response:
    target = _Target(visit, request, resource, record_id, locale)
    visible, code = target.resource.fields.values(await target.original()), target.language.code
    stored = await visit.live.store.of_records(visit.site.name, resource, code, [record_id])
    if not (texts := texts_of(stored, code, target.mode)):
        raise Problem(404, f"The store has no {code} translation of this record.", headers=[("etag", etag_of({}))])
    return json_answer({key: value for key, value in texts.items() if key in visible}, {"etag": etag_of(texts)})


async def put(visit: Visit, request: Request, resource: str, record_id: str, locale: str) -> Response:
    target = _Target(visit, request, resource, record_id, locale)
    body, fields = await json_body(incoming(request), visit.live.limits), target.resource.fields
    if type(body) is not dict:
        raise Problem(400, 'Send a JSON object such as {"title": "Hallo"}.')
    values = fields.flattened(body)
    if unknown := [key for key in values if key not in fields]:
        known = ", ".join(path.text for path in fields.paths)
        raise Problem(400, f"{excerpt(unknown[0])!r} is not translatable; the fields of {resource} are: {known}.")
    texts = await target.change(values, fields.values(await target.original()))
    return json_answer(texts, {"etag": etag_of(texts)})


async def delete(visit: Visit, request: Request, resource: str, record_id: str, locale: str) -> Response:
    await _Target(visit, request, resource, record_id, locale).change(None, {})
    return Response(status_code=204)
