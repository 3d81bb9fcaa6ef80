"""POST, PUT and DELETE of one locale's version."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from gateway.dialects.strapi import reads
from gateway.model.site import Route, Site
from gateway.model.users import User, editor_of
from gateway.overlay.splitting import upstream_part
from gateway.overlay.tree import NO_DEFAULT
from gateway.pipeline import bodies
from gateway.pipeline.call import Call
from gateway.pipeline.editing import Editing, no_such_record
from gateway.store.edits import DRAFT, PUBLISHED, UNKNOWN, VERSION, Edit
from gateway.wire import headers as h
from gateway.wire import jsontext
from gateway.wire import query as q
from gateway.wire.errors import Problem, excerpt
from gateway.wire.jsontext import Record
from gateway.wire.messages import Response


def unknown_locale(site: Site, code: Any) -> Problem:
    known = ", ".join(language.code for language in site.offered)
    return Problem(400, f"Invalid locale {excerpt(str(code))!r}; use one of: {known}.")


async def write(call: Call, route: Route, locales: Sequence[str]) -> Response | None:
    """None where the write is the upstream's alone."""
    method = call.request.method
    named = locales[0] if locales else None
    if method == "POST" and not named and call.language.is_default:
        named = await _locale_in_body(call)
    if named and not (named == "*" and method == "DELETE"):
        if named == "*" or not (languages := reads.languages_named(call.site, [named])):
            raise unknown_locale(call.site, named)
        call.language = languages[0]
    if call.user is None and call.language.is_default and not (named and method == "DELETE"):
        if named and not locales:
            call.request.body = jsontext.encode({"data": await _data(call)})
            call.request.headers = h.without(call.request.headers, ("content-length", "content-encoding"))
        return None

    user = _editor(call, *(x.code for x in call.site.offered if named == "*" or x is call.language))
    is_draft = q.last(call.request.query, "status") == "draft" and not call.language.is_default
    if not call.language.is_default:
        route.resource.must_be_writable()
    reads.prepare(call, route, [])
    editing, mode = Editing(call, route), DRAFT if is_draft else PUBLISHED
    if method == "DELETE":
        await _delete(editing, user, mode, everything=named == "*")
        return Response(204)
    data = await _data(call)
    if method == "PUT" and await editing.load():
        await (_put_default(editing, user, data) if call.language.is_default else _put(editing, user, data, mode))
        return await editing.shown()
    # A single type comes into being with its first PUT.
    if method == "PUT" and route.pattern.has_id:
        raise no_such_record()
    return await _create(editing, user, data, mode)


def _editor(call: Call, *codes: str) -> User:
    if call.user is None and h.get(call.asked, "authorization") is None:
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
    body = await bodies.json_body(call.request, call.limits)
    if type(body) is not dict or type(body.get("data")) is not dict:
        raise Problem(400, 'Missing "data" payload in the request body')
    return {name: value for name, value in body["data"].items() if name != "locale"}


async def _create(editing: Editing, user: User, data: Record, mode: str) -> Response:
    """The upstream gets the text too, since it may require it. A mark keeps it from showing as the default's."""
    language = editing.call.language
    created = await editing.create(data)
    if not language.is_default:
        edits = editing.edits(language.code, {**editing.resource.fields.values(data), VERSION: True}, mode)
        edits += editing.edits(NO_DEFAULT, {VERSION: True})
        await editing.commit([edit._replace(original=UNKNOWN) for edit in edits], user.name)
    return await editing.shown(created)


async def _put(editing: Editing, user: User, data: Record, mode: str) -> None:
    code, fields = editing.call.language.code, editing.resource.fields
    if shared := upstream_part(fields, data, editing.record, {}):
        if mode == DRAFT or code not in await editing.versions():
            raise _only_localized(shared)
        await editing.update(shared)
    # A PUT that is no draft publishes the draft there is.
    drafts = [s for s in editing.stored if s.address.language == code and s.address.mode == DRAFT and mode == PUBLISHED]
    edits = [Edit(s.address._replace(mode=PUBLISHED), s.value, s.original) for s in drafts]
    edits += [Edit(s.address, None) for s in drafts]
    await editing.commit(edits + editing.edits(code, {**fields.values(data), VERSION: True}, mode), user.name)


async def _put_default(editing: Editing, user: User, data: Record) -> None:
    fields, stored = editing.resource.fields, editing.stored
    marks = [s for s in stored if s.address.language == NO_DEFAULT]
    if marks:
        if shared := upstream_part(fields, data, editing.record, {}):
            raise _only_localized(shared)
        # What the upstream still holds is another locale's text, or a deleted version's.
        data = {**{name: None for name in fields.plain if editing.record.get(name) is not None}, **data}
    if data:
        await editing.update(data)
    if marks:
        first = [s for s in stored if s.original is UNKNOWN and s.address.field != VERSION]
        edits = [
            edit
            for s in first
            for edit in editing.edits(s.address.language, {s.address.field: s.value}, s.address.mode)
        ]
        await editing.commit([*edits, *(Edit(mark.address, None) for mark in marks)], user.name)


def _only_localized(shared: Record) -> Problem:
    return Problem(400, f"A new version or a draft takes only localized fields, not: {excerpt(', '.join(shared))}.")


async def _delete(editing: Editing, user: User, mode: str, *, everything: bool) -> None:
    language = editing.call.language
    if not await editing.load():
        return
    versions = await editing.versions()
    own = [s for s in editing.stored if s.address.language == language.code]
    removed = [s for s in own if mode == PUBLISHED or s.address.mode == DRAFT]
    if not (everything or language.is_default or own) and language.code in versions:
        raise Problem(409, "This version comes from a source that the gateway cannot write.")
    if everything or (versions == {language.code} and removed == own):
        await editing.delete()
    elif language.is_default and language.code in versions:
        editing.resource.must_be_writable()
        # The mark keeps the deleted text, which a later default version will overwrite in the upstream.
        await editing.commit(
            editing.edits(NO_DEFAULT, {VERSION: editing.resource.fields.values(editing.record)}), user.name
        )
    else:
        await editing.commit([Edit(s.address, None) for s in removed], user.name)
