"""/_gateway/translations/{resource}/{id}/{locale}, the coverage, and an editor's clipboard."""

from collections.abc import Callable

from starlette.requests import Request
from starlette.responses import Response

from gateway.admin.visit import Visit, incoming, json_answer
from gateway.cache import validators
from gateway.model.language import Language
from gateway.model.site import Resource
from gateway.model.users import editor_of
from gateway.pipeline.bodies import json_body
from gateway.texts.access import Access
from gateway.texts.edits import DRAFT, PUBLISHED, VERSION, Address, Edit
from gateway.texts.field_edits import edits_for, whole_values
from gateway.texts.policy import Way
from gateway.texts.qa.context import qa_context
from gateway.texts.verdict import Verdict, by_key, judge
from gateway.translating.access import access_to
from gateway.translating.clipboard import clipboard_for
from gateway.translating.returned_links import with_original_links
from gateway.translating.save import Saved, Transaction, save
from gateway.translating.slugs import warning_header
from gateway.translating.status import coverage, translatable
from gateway.wire import jsontext
from gateway.wire.errors import Problem, excerpt
from gateway.wire.jsontext import Record


async def get_coverage(visit: Visit, request: Request) -> Response:
    context = visit.tool_context()
    resources = translatable(visit.site, request.query_params.get("resource"))
    return json_answer({resource.name: await coverage(context, resource) for resource in resources})


async def get_clipboard(visit: Visit, request: Request, token: str) -> Response:
    has_store = visit.runtime.config.has_store()
    kept = await clipboard_for(visit.live, token, use_up=request.method == "GET") if has_store else None
    if kept is None:
        raise Problem(404, "This token is unknown, used or expired.")
    return json_answer(kept)


def texts_of(access: Access, mode: str = PUBLISHED) -> Record:
    """By segment, where a field has segments."""
    return {key: text.value for key, text in sorted(access.readable(mode).items())}


def etag_of(texts: Record) -> str:
    return validators.etag_of(jsontext.encode(texts))


class _Target:
    """One record's stored translation in one language, for a user who may edit it."""

    def __init__(self, visit: Visit, request: Request, resource: str, record_id: str, locale: str) -> None:
        self.context = visit.tool_context()
        self.id = record_id
        self.resource: Resource = visit.site.resource_named(resource)
        self.language: Language = visit.site.translated_language(locale)
        self.user = editor_of(visit.user, self.language.code)
        self.only_drafts = self.user.only_drafts(self.language.code)
        self._by_segment = "segments" in request.query_params
        self.condition = request.headers.get("if-match")
        self.mode = request.query_params.get("mode") or PUBLISHED
        if self.mode not in (PUBLISHED, DRAFT):
            raise Problem(400, "mode is published or draft.")
        self.resource.must_be_writable()
        self.record: Record = {}
        """The base record, once `access` has read it."""

    async def access(self, *, needs_record: bool = True) -> Access:
        record = await self.context.original(self.resource, self.id)
        if record is None and needs_record:
            raise Problem(404, f"The upstream has no such record of {self.resource.name}.")
        self.record = record or {}
        stored = await self.context.stored(self.resource, self.language.code, [self.id])
        version = Address(self.resource.name, self.language.code, self.id, "")
        return await access_to(self.context, self.resource, version, record, stored)

    def shown(self, access: Access, mode: str) -> Record:
        if self._by_segment:
            return texts_of(access, mode)
        return dict(sorted(whole_values(access.alignment, access.readable(mode)).items()))

    async def change(self, access: Access, edits_for: Callable[[Access], list[Edit]]) -> Saved[tuple[Verdict, Access]]:
        """The edits are made, and If-Match is checked, inside the transaction. Gives their verdict and the result."""

        def work(transaction: Transaction) -> tuple[Verdict, Access]:
            now = access.with_stored(transaction.stored(access.alignment.version))
            if self.condition and not validators.matches(self.condition, etag_of(texts_of(now, self.mode))):
                raise Problem(412, "Someone else has changed this translation meanwhile. Nothing was written.")
            qa = qa_context(self.context.site, self.language.code)
            verdict = judge(now, edits_for(now), Way.API, qa, only_drafts=self.only_drafts)
            transaction.write(verdict.must_pass())
            transaction.make_slugs()
            return verdict, access.with_stored(transaction.stored(access.alignment.version))

        return await save(self.context, self.user.name, "api", work)


async def get(visit: Visit, request: Request, resource: str, record_id: str, locale: str) -> Response:
    target = _Target(visit, request, resource, record_id, locale)
    access = await target.access()
    texts = texts_of(access, target.mode)
    if not access.alignment.stored[target.mode].keys() - {VERSION}:
        detail = f"The store has no {target.language.code} translation of this record."
        raise Problem(404, detail, headers=[("etag", etag_of(texts))])
    return json_answer(target.shown(access, target.mode), {"etag": etag_of(texts)})


async def put(visit: Visit, request: Request, resource: str, record_id: str, locale: str) -> Response:
    target = _Target(visit, request, resource, record_id, locale)
    body = await json_body(incoming(request), visit.live.limits)
    fields = target.resource.fields
    if type(body) is not dict:
        raise Problem(400, 'Send a JSON object such as {"title": "Hallo"}.')
    values = fields.flattened(body)
    if unknown := [key for key in values if key not in fields]:
        known = ", ".join(path.text for path in fields.paths)
        raise Problem(400, f"{excerpt(unknown[0])!r} is not translatable; the fields of {resource} are: {known}.")
    access = await target.access()
    values = (await with_original_links(visit.live, target.resource, target.record, values)).value
    saved = await target.change(access, lambda now: edits_for(now.alignment, values, target.mode))
    verdict, access = saved.result
    texts = texts_of(access, target.mode)
    # The user may read what they have just written, even where the upstream gives them no such field.
    answer = {k: v for k, v in values.items() if v is not None and not fields.is_segment(k)}
    answer |= target.shown(access, DRAFT if target.only_drafts else target.mode)
    warnings = [*by_key(verdict.warnings), *saved.warnings]
    return json_answer(answer, {"etag": etag_of(texts), **warning_header(warnings)})


async def delete(visit: Visit, request: Request, resource: str, record_id: str, locale: str) -> Response:
    """What the user cannot see stays."""
    target = _Target(visit, request, resource, record_id, locale)
    access = await target.access(needs_record=False)

    def deletions(now: Access) -> list[Edit]:
        texts = now.alignment.stored[DRAFT].values() if target.mode == DRAFT else now.alignment.all_stored()
        return [Edit(text.address, None) for text in texts if text.address.field not in now.locked_keys]

    await target.change(access, deletions)
    return Response(status_code=204)
