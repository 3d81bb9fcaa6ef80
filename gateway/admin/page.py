"""The admin page's files, and the routes that only it uses."""

import asyncio
import difflib
import re
from pathlib import Path

from pydantic.alias_generators import to_camel
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.staticfiles import StaticFiles

from gateway.admin.translations import etag_of, texts_of
from gateway.admin.visit import Visit, incoming, json_answer
from gateway.files.formats import format_of, read_units
from gateway.files.units import as_text, reading_for
from gateway.model.parsed import field_key
from gateway.model.site import Resource
from gateway.model.users import editor_of, signed_in
from gateway.pipeline.bodies import whole_body
from gateway.translating.access import access_to, open_to_user
from gateway.translating.exporting import export_units, exported_file, languages_in, states_in
from gateway.translating.importing import Import
from gateway.translating.survey import Text, stored_keys, survey, translatable
from gateway.wire import headers as h
from gateway.wire.errors import InputError, Problem
from gateway.wire.jsontext import Record

_FILES = StaticFiles(directory=Path(__file__).with_name("static"))
# Python's own table comes from the machine, which may call a script text/plain.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
    "form-action 'none'; frame-ancestors 'none'; base-uri 'none'"
)
_PAGE_SIZE = 40
_MOST_WORDS = 2000


async def static(visit: Visit, request: Request, name: str) -> Response:
    """Open to all: the page has no data until its user has signed in."""
    try:
        kind, response = _TYPES[Path(name).suffix], await _FILES.get_response(name, request.scope)
    except (KeyError, HTTPException):
        raise Problem(404, "The gateway has no such file.") from None
    response.headers.update({"content-type": f"{kind}; charset=utf-8", "content-security-policy": _POLICY})
    return response


async def index(visit: Visit, request: Request) -> Response:
    if not visit.scope["path"].endswith("/"):
        query = request.scope.get("query_string", b"").decode("latin-1")
        return RedirectResponse(f"_gateway/?{query}" if query else "_gateway/")
    return await static(visit, request, "index.html")


async def session(visit: Visit, request: Request) -> Response:
    user, site = signed_in(visit.user), visit.site
    languages = [{"code": x.code, "title": x.title, "tag": x.tag, "edit": x.code in user.edits} for x in site.languages]
    return json_answer(
        {
            "user": user.name,
            "site": site.name,
            "languages": languages,
            "resources": [r.name for r in translatable(site)],
        }
    )


async def texts(visit: Visit, request: Request) -> Response:
    desk, query = visit.desk(), request.query_params
    resource = visit.site.resource_named(query.get("resource") or "")
    language = visit.site.translated_language(query.get("locale") or "")
    states, wanted = states_in(query.get("only")), (query.get("search") or "").casefold()
    records = await desk.reader.all(resource, expected={key[0] for key in await stored_keys(desk, resource, language)})
    surveyed = (await survey(desk, resource, language, records)).texts
    found = [
        text
        for text in await open_to_user(desk, resource, language, records, surveyed)
        if text.state in states
        and wanted in f"{text.key.id}\n{as_text(text.original)}\n{as_text(text.value)}".casefold()
    ]
    last = max(1, -(-len(found) // _PAGE_SIZE))
    number = min(h.whole_number(query.get("page")) or 1, last)
    page = found[(number - 1) * _PAGE_SIZE : number * _PAGE_SIZE]
    ids = list({text.key.id for text in page})
    stored = (
        await desk.store.of_records(visit.site.name, resource.name, language.code, ids) if resource.is_writable else []
    )
    own = {name: texts_of(await access_to(desk, resource, language.code, name, records[name], stored)) for name in ids}
    return json_answer(
        {
            "total": len(found),
            "page": number,
            "pages": last,
            "texts": [_row(resource, text, own[text.key.id]) for text in page],
        }
    )


def _row(resource: Resource, text: Text, own: Record) -> Record:
    """`own` holds the stored texts of its record."""
    # An edit shows only if the store comes before the source that has the text now.
    first = next((spec for spec in resource.sources if spec.is_writable or spec.name == text.source), None)
    return {
        "id": text.key.id,
        "field": text.key.field,
        "label": f"{field_key(text.key.field)}, {text.where}" if text.segment else text.key.field,
        "state": text.state,
        "original": as_text(text.original),
        # The etag and the text must be of one moment, or a save could overwrite what the editor never saw.
        "value": as_text(own.get(text.key.field, text.value) if first and first.is_writable else text.value),
        "stored": own.get(text.key.field),
        "etag": etag_of(own),
        "json": not isinstance(text.original, str | None),
        "source": text.source,
        "writable": bool(first and first.is_writable),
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


async def download(visit: Visit, request: Request) -> Response:
    desk, query = visit.desk(), request.query_params
    resources, states = translatable(visit.site, query.get("resource")), states_in(query.get("only"))
    try:
        chosen = format_of("format", query.get("format") or "po")
        languages = languages_in(visit.site, query.get("locale") or "", chosen)
        units = await export_units(desk, resources, languages, states)
        data = await asyncio.to_thread(exported_file, units, visit.site.default, chosen)
    except InputError as error:
        raise Problem(400, str(error)) from None
    name = f'attachment; filename="{"texts" if languages[1:] else languages[0].code}.{chosen.extension}"'
    return Response(data, headers={"content-disposition": name}, media_type="application/octet-stream")


async def upload(visit: Visit, request: Request) -> Response:
    user, query = signed_in(visit.user), request.query_params
    locale, name = query.get("locale"), query.get("name") or "upload"
    language = visit.site.translated_language(locale) if locale else None
    editor_of(user, *([language.code] if language else []))
    if not user.edits:
        raise Problem(403, f"{user.name} may not edit any language.")
    reading = reading_for(visit.site, name, query.get("resource"), query.get("encoding") or None, visit.live.limits)
    reading.remedy = "choose its encoding, or save it as UTF-8"
    data = await whole_body(incoming(request), visit.live.limits.import_file, "importFile")
    job = Import(visit.desk(), reading, language, overwrite="overwrite" in query)
    try:
        await job.match(await asyncio.to_thread(read_units, data, reading))
    except InputError as error:
        raise Problem(400, str(error)) from None
    summary = await job.commit(editor_of(user, *job.summary.languages).name, "dryRun" in query)
    return json_answer({to_camel(name): value for name, value in vars(summary).items()})
