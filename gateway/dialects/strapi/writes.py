"""POST, PUT and DELETE of one locale's version."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from gateway.dialects.editing import Editing, no_such_record, unwritable_version
from gateway.dialects.splitting import same_places
from gateway.dialects.strapi import reads
from gateway.model.language import Language
from gateway.model.parsed import field_key
from gateway.model.site import NO_DEFAULT, Route, Site
from gateway.model.users import User, editor_of
from gateway.pipeline import bodies
from gateway.pipeline.call import Call
from gateway.pipeline.current import read_current
from gateway.pipeline.guarding import guard_write
from gateway.pipeline.interceptor import turn_to_draft
from gateway.texts.alignment import Alignment
from gateway.texts.edits import DRAFT, PUBLISHED, VERSION, Address, Edit, Stored
from gateway.texts.entry import UNKNOWN
from gateway.texts.field_edits import whole_values
from gateway.wire import headers as h
from gateway.wire import jsontext
from gateway.wire import query as q
from gateway.wire.errors import Problem, excerpt
from gateway.wire.jsontext import Record
from gateway.wire.messages import Response

_MANAGED = ("id", "documentId", "createdAt", "updatedAt", "publishedAt")
"""Strapi sets these itself, and refuses a write that has them."""


def unknown_locale(site: Site, code: Any) -> Problem:
    known = ", ".join(language.code for language in site.offered)
    return Problem(400, f"Invalid locale {excerpt(str(code))!r}; use one of: {known}.")


async def write(call: Call, route: Route, locales: Sequence[str]) -> Response | None:
    """None where the write is the upstream's alone."""
    method = call.request.method
    named = locales[0] if locales else None
    if method == "POST" and not named and call.language.is_default:
        named = await _locale_in_body(call)
    deletes_locale = bool(named) and method == "DELETE"
    if named and not (deletes_locale and named == "*"):
        call.language = _one_language(call.site, named)
    if call.user is None and call.language.is_default and not deletes_locale:
        if named and not locales:
            await _drop_locale_from_body(call)
        return None

    user = _editor(call, *(x.code for x in call.site.offered if named == "*" or x is call.language))
    is_draft = q.last(call.request.query, "status") == "draft" and not call.language.is_default
    if not call.language.is_default:
        route.resource.must_be_writable()
    elif method == "PUT":
        await guard_write(call, route, method)
    reads.prepare(call, route, [], as_draft=user.only_drafts(call.language.code))
    editing = Editing(call, route, user, over_drafts=True)
    mode = DRAFT if is_draft else PUBLISHED
    if method == "DELETE":
        await _delete(editing, mode, everything=named == "*")
        return Response(204)
    data = await _data(call)
    if method == "PUT" and await editing.load():
        await (_put_default(editing, data) if call.language.is_default else _put(editing, data, mode))
        return await editing.response()
    # A single type comes into being with its first PUT.
    if method == "PUT" and route.pattern.has_id:
        raise no_such_record()
    return await _create(editing, data, mode)


def _one_language(site: Site, code: str) -> Language:
    if code == "*" or not (languages := reads.languages_named(site, [code])):
        raise unknown_locale(site, code)
    return languages[0]


async def _drop_locale_from_body(call: Call) -> None:
    call.request.body = jsontext.encode({"data": await _data(call)})
    call.request.headers = h.without(call.request.headers, ("content-length", "content-encoding"))


def _editor(call: Call, *codes: str) -> User:
    if call.user is None and call.asked.get("authorization") is None:
        raise Problem(403, "Only the gateway's users may write a locale's version.")
    return editor_of(call.user, *codes)


async def _locale_in_body(call: Call) -> str | None:
    if not jsontext.is_json_type(h.media_type(call.request.headers)):
        return None
    await bodies.whole_body(call.request, call.limits.request_body)
    # What cannot be read is for the upstream to judge.
    with suppress(Problem, AttributeError):
        locale = (await bodies.json_body(call.request, call.limits)).get("data").get("locale")
        return str(locale) if locale else None
    return None


async def _data(call: Call) -> Record:
    """The body's `data`, without `locale`."""
    body = await bodies.json_body(call.request, call.limits)
    if type(body) is not dict or type(body.get("data")) is not dict:
        raise Problem(400, 'Missing "data" payload in the request body')
    return {name: value for name, value in body["data"].items() if name != "locale"}


def _is_volatile(name: str) -> bool:
    """Whether comparisons skip a member. Components get new ids on every publish; the gateway adds the others."""
    return name in ("id", "locale", "localizations")


async def _create(editing: Editing, data: Record, mode: str) -> Response:
    """The upstream gets a translated text too, as it may require one. A NO_DEFAULT mark hides it as an original."""
    language = editing.call.language
    created = await editing.create(data)
    if not language.is_default:
        version = Address(editing.resource.name, language.code, editing.id, "", mode)
        texts = editing.resource.fields.values(data).items()
        edits = [Edit(version._replace(field=key), value, value) for key, value in texts]
        marks = editing.edits(language.code, {VERSION: True}, mode) + editing.edits(NO_DEFAULT, {VERSION: True})
        await editing.commit(edits + marks)
    return await editing.response(created)


async def _put(editing: Editing, data: Record, mode: str) -> None:
    code = editing.call.language.code
    split = await editing.version_in({k: v for k, v in data.items() if k != "localizations"}, _is_volatile)
    shared = {name: value for name, value in split.shared.items() if name not in _MANAGED}
    editing.must_be_free_to_change(shared)
    # A PUT that is no draft publishes the draft there is.
    edits = editing.publishing(code) if mode == PUBLISHED else []
    edits += editing.edits(code, {**split.texts, VERSION: True}, mode)
    versions = await editing.versions() if shared or editing.is_unpublished else set()
    if shared and (mode == DRAFT or code not in versions):
        raise _only_localized(shared)
    await editing.check(edits)
    if editing.is_unpublished and versions == {code} and not editing.only_drafts:
        # The upstream's draft is this version's alone, so it is published with it.
        await editing.update(shared)
    elif editing.is_unpublished:
        turn_to_draft(editing.call, editing.resource)
        if shared:
            await editing.update(shared)
    elif shared:
        await _refuse_to_publish_draft(editing, shared)
        await editing.update(shared)
    await editing.commit(edits)


async def _refuse_to_publish_draft(editing: Editing, shared: Record) -> None:
    """Raise if the upstream has unpublished changes: Strapi saves a write to the draft, then publishes all of that."""
    call = editing.call
    if not reads.has_drafts(editing.resource):
        return
    request = replace(call.request, query=q.replaced(call.request.query, "status", "draft"))
    response, draft, _ = await read_current(call.but(request=request), editing.route)
    response.close()
    if response.status in (400, 404) or (draft is not None and _content(draft) == _content(editing.record)):
        return
    state = "has a draft, which" if draft else f"may have a draft (the upstream answered {response.status}), which"
    raise Problem(
        409,
        f"The record {state} a change to {excerpt(', '.join(shared))} would publish. Send only localized fields, or "
        f"make the change in {call.site.default.code}. Nothing was written.",
    )


def _content(value: Any, *, is_top: bool = True) -> Any:
    """What a draft and its published record have in common while nobody has changed the draft."""
    if type(value) is list:
        return [_content(item, is_top=False) for item in value]
    if type(value) is not dict:
        return value
    if is_top and "updatedAt" in value:
        return value["updatedAt"]
    return {name: _content(inner, is_top=False) for name, inner in value.items() if name not in _MANAGED}


async def _put_default(editing: Editing, data: Record) -> None:
    """Write the default language's version. If the record has none (a NO_DEFAULT mark), this creates it."""
    fields = editing.resource.fields
    marks = editing.own(NO_DEFAULT, PUBLISHED)
    if marks:
        split = await editing.split(data, _is_volatile)
        if shared := split.shared:
            raise _only_localized(shared)
        # What the upstream still holds is another locale's text, or a deleted version's.
        data = {**{name: None for name in fields.plain if editing.record.get(name) is not None}, **data}
    # Versions that were there before any default version are no translations of an earlier text, so none is stale.
    is_first = any(mark.value is True for mark in marks)
    first = [text for text in editing.stored if marks and (is_first or text.original is UNKNOWN)]
    before = fields.values(editing.record)
    if data:
        await editing.update(data)
    edits = editing.outlasting(over_blanks=bool(marks))
    if first:
        edits += _rebased(editing, first, before)
    await editing.commit([Edit(mark.address, None) for mark in marks], moved=edits)


def _rebased(editing: Editing, texts: list[Stored], before: Record) -> list[Edit]:
    """Edits that give each text the new original at its position. `before` has the originals that were replaced."""
    fields = editing.resource.fields
    edits = []
    after = same_places(fields, before, fields.values(editing.record))
    for version in {text.address.version for text in texts}:
        alignment = Alignment(fields, before, version, texts)
        placed = alignment.texts(version.mode)
        edits += [
            Edit(text.address, None)
            for key, text in placed.items()
            if fields.is_segment(key) and field_key(key) in after
        ]
        for key, value in whole_values(alignment, placed).items():
            if key in after:
                stored = alignment.at(key, version.mode)
                edits.append(Edit(stored.address if stored else version._replace(field=key), value, after[key]))
    return edits


def _only_localized(shared: Record) -> Problem:
    return Problem(400, f"A new version or a draft takes only localized fields, not: {excerpt(', '.join(shared))}.")


async def _delete(editing: Editing, mode: str, *, everything: bool) -> None:
    call = editing.call
    language = editing.call.language
    if not await editing.load():
        return
    versions = await editing.versions()
    own = editing.own(language.code, PUBLISHED, DRAFT)
    removed = own if mode == PUBLISHED else editing.own(language.code, DRAFT)
    if not (everything or language.is_default or own) and language.code in versions:
        raise unwritable_version()
    edits = [Edit(text.address, None) for text in removed]
    await editing.check(edits)
    is_last_version = versions == {language.code} and removed == own
    if everything or is_last_version:
        if not language.is_default:
            call.request.query = q.without(call.request.query, ("status",))
        await editing.delete()
    elif language.is_default and language.code in versions:
        editing.resource.must_be_writable()
        # The mark keeps the deleted text, which a later default version will overwrite in the upstream.
        await editing.commit(editing.edits(NO_DEFAULT, {VERSION: editing.resource.fields.values(editing.record)}))
    else:
        await editing.commit(edits)
