"""The admin page's files, and the routes that only it uses."""

import asyncio
import difflib
import re
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from gateway.admin.translations import etag_of, texts_of
from gateway.files.formats import format_of, read_units, written
from gateway.files.units import as_text
from gateway.model.language import Language
from gateway.model.site import Resource
from gateway.model.users import editor_of, signed_in
from gateway.pipeline.call import Call
from gateway.pipeline.documents import whole_body
from gateway.store.edits import Stored
from gateway.translating.exporting import export_units, states_in
from gateway.translating.importing import Import, reading_for
from gateway.translating.originals import read_originals
from gateway.translating.survey import Text, stored_keys, survey, translatable
from gateway.translating.tools import tool_call
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.errors import InputError, Problem
from gateway.wire.jsontext import Record
from gateway.wire.messages import Response, json_response

_TYPES = {
    "index.html": "text/html",
    "page.css": "text/css",
    "page.js": "text/javascript",
    "api.js": "text/javascript",
    "editor.js": "text/javascript",
}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
    "form-action 'none'; frame-ancestors 'none'; base-uri 'none'"
)
_PAGE_SIZE = 40
_MOST_WORDS = 2000


@cache
def _file(name: str) -> bytes:
    return Path(__file__).with_name("static").joinpath(name).read_bytes()


async def static(call: Call, name: str) -> Response:
    """Open to all: the page has no data until its user has signed in."""
    if name not in _TYPES:
        raise Problem(404, "The gateway has no such file.")
    return Response(
        200, [("content-type", f"{_TYPES[name]}; charset=utf-8"), ("content-security-policy", _POLICY)], _file(name)
    )


async def index(call: Call) -> Response:
    if not call.scope["path"].endswith("/"):
        return Response(307, [("location", q.target("_gateway/", call.request.query))])
    return await static(call, "index.html")


async def session(call: Call) -> Response:
    user, site = signed_in(call.user), call.site
    languages = [{"code": x.code, "title": x.title, "tag": x.tag, "edit": x.code in user.edits} for x in site.languages]
    return json_response(
        {
            "user": user.name,
            "site": site.name,
            "languages": languages,
            "resources": [r.name for r in translatable(site)],
        }
    )


async def texts(call: Call) -> Response:
    tool, query = tool_call(call.host, call.scope, signed_in(call.user)), call.request.query
    resource = call.site.resource_named(q.last(query, "resource") or "")
    language = call.site.translated_language(q.last(query, "locale") or "")
    states, wanted = states_in(q.last(query, "only")), (q.last(query, "search") or "").casefold()
    records = await read_originals(
        tool, resource, expected={key[0] for key in await stored_keys(tool, resource, language)}
    )
    found = [
        text
        for text in await survey(tool, resource, language, records)
        if text.state in states
        and wanted in f"{text.key.id}\n{as_text(text.original)}\n{as_text(text.value)}".casefold()
    ]
    last = max(1, -(-len(found) // _PAGE_SIZE))
    number = min(h.whole_number(q.last(query, "page")) or 1, last)
    page = found[(number - 1) * _PAGE_SIZE : number * _PAGE_SIZE]
    stored: list[Stored] = []
    if resource.is_writable:
        from gateway.store import reading

        ids = list({text.key.id for text in page})
        stored = await call.host.runtime.store.look_up(
            reading.of_records, call.site.name, resource.name, [language.code], ids
        )
    return json_response(
        {
            "total": len(found),
            "page": number,
            "pages": last,
            "texts": [_row(resource, language, text, stored) for text in page],
        }
    )


def _row(resource: Resource, language: Language, text: Text, stored: list[Stored]) -> Record:
    own = texts_of((s for s in stored if s.address.record == text.key.id), language.code)
    # An edit shows only if the store comes before the source that has the text now.
    first = next((spec for spec in resource.sources if spec.kind.writable or spec.name == text.source), None)
    return {
        "id": text.key.id,
        "field": text.key.field,
        "state": text.state,
        "original": as_text(text.original),
        # The etag and the text must be of one moment, or a save could overwrite what the editor never saw.
        "value": as_text(own.get(text.key.field, text.value) if first and first.kind.writable else text.value),
        "stored": own.get(text.key.field),
        "etag": etag_of(own),
        "json": not isinstance(text.original, str | None),
        "source": text.source,
        "writable": bool(first and first.kind.writable),
        "changes": _changes(as_text(text.previous), as_text(text.original)) if text.state == "stale" else None,
    }


def _changes(before: str, after: str) -> list[tuple[str, str]]:
    """Runs of words, each `same`, `del` or `ins`."""
    old, new = (re.findall(r"\s+|\w+|.", text) for text in (before, after))
    if len(old) + len(new) > _MOST_WORDS:
        return [("del", before), ("ins", after)]
    runs = []
    for kind, a, b, c, d in difflib.SequenceMatcher(None, old, new).get_opcodes():
        runs += (
            [("same", "".join(old[a:b]))]
            if kind == "equal"
            else [("del", "".join(old[a:b])), ("ins", "".join(new[c:d]))]
        )
    return [run for run in runs if run[1]]


async def download(call: Call) -> Response:
    tool, query = tool_call(call.host, call.scope, signed_in(call.user)), call.request.query
    language = call.site.translated_language(q.last(query, "locale") or "")
    units = await export_units(
        tool, translatable(call.site, q.last(query, "resource")), language, states_in(q.last(query, "only"))
    )
    try:
        chosen = format_of("format", q.last(query, "format") or "po")
        data = await asyncio.to_thread(written, units, call.site.default, language, chosen)
    except InputError as error:
        raise Problem(400, str(error)) from None
    name = f'attachment; filename="{language.code}.{chosen.extension}"'
    return Response(200, [("content-type", "application/octet-stream"), ("content-disposition", name)], data)


async def upload(call: Call) -> Response:
    user, query = signed_in(call.user), call.request.query
    locale, name = q.last(query, "locale"), q.last(query, "name") or "upload"
    language = call.site.translated_language(locale) if locale else None
    editor_of(user, *([language.code] if language else []))
    if not user.edits:
        raise Problem(403, f"{user.name} may not edit any language.")
    reading = reading_for(call.site, name, q.last(query, "resource"), q.last(query, "encoding") or None)
    reading.remedy = "choose its encoding, or save it as UTF-8"
    data = await whole_body(call.request, call.limits.import_file, "importFile")
    job = Import(call.site, reading, language)
    try:
        await job.match(tool_call(call.host, call.scope, user), await asyncio.to_thread(read_units, data, reading))
    except InputError as error:
        raise Problem(400, str(error)) from None
    summary: dict[str, Any] = asdict(
        await job.commit(call, editor_of(user, *job.codes).name, q.last(query, "dryRun") is not None)
    )
    return json_response(summary)
