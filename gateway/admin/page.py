"""The admin page's files, and the routes that only it uses."""

import asyncio
from pathlib import Path

from pydantic.alias_generators import to_camel
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.staticfiles import StaticFiles

from gateway.admin.visit import Visit, incoming, json_answer
from gateway.files.formats import each_unit, format_of
from gateway.files.units import reading_for
from gateway.model.language import direction_of
from gateway.model.users import editor_of, signed_in
from gateway.pipeline.bodies import whole_body
from gateway.translating.exporting import export_units, exported_file, languages_in, states_in
from gateway.translating.importing.run import Import
from gateway.translating.originals import has_catalog
from gateway.translating.status import translatable
from gateway.wire.errors import InputError, Outage, Problem

_FILES = StaticFiles(directory=Path(__file__).with_name("static"))
# Python's own table comes from the machine, which may call a script text/plain.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
    "form-action 'none'; frame-ancestors 'none'; base-uri 'none'"
)


async def static(visit: Visit, request: Request, name: str) -> Response:
    """Open to all: the page has no data until its user has signed in."""
    try:
        kind = _TYPES[Path(name).suffix]
        response = await _FILES.get_response(name, request.scope)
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
    user = signed_in(visit.user)
    site = visit.site
    resources = translatable(site)
    return json_answer(
        {
            "user": user.name,
            "site": site.name,
            "languages": [
                {
                    "code": x.code,
                    "title": x.title,
                    "tag": x.tag,
                    "edit": x.code in user.edits,
                    "publish": x.code in user.publishes,
                    "dir": direction_of(x.tag),
                }
                for x in site.languages
            ],
            "resources": [resource.name for resource in resources],
            "writable": [resource.name for resource in resources if resource.is_writable],
            "hasCatalog": has_catalog(site),
        }
    )


async def download(visit: Visit, request: Request) -> Response:
    context = visit.tool_context()
    query = request.query_params
    resources = translatable(visit.site, query.get("resource"))
    states = states_in(query.get("only"))
    try:
        chosen = format_of("format", query.get("format") or "po")
        languages = languages_in(visit.site, query.get("locale") or "", chosen)
        units = await export_units(context, resources, languages, states)
        data = await asyncio.to_thread(exported_file, units, visit.site.default, chosen)
    except InputError as error:
        raise Problem(400, str(error)) from None
    name = f'attachment; filename="{"texts" if languages[1:] else languages[0].code}.{chosen.extension}"'
    return Response(data, headers={"content-disposition": name}, media_type="application/octet-stream")


def _is_on(request: Request, name: str) -> bool:
    """A switch without a value is on."""
    value = request.query_params.get(name, "0").lower()
    if value not in ("", "1", "true", "0", "false"):
        raise Problem(400, f"{name} must be 1, true, 0 or false.")
    return value not in ("0", "false")


async def upload(visit: Visit, request: Request) -> Response:
    user = signed_in(visit.user)
    query = request.query_params
    locale = query.get("locale")
    name = query.get("name") or "upload"
    language = visit.site.translated_language(locale) if locale else None
    editor_of(user, *([language.code] if language else []))
    if not user.edits:
        raise Problem(403, f"{user.name} may not edit any language.")
    overwrite = _is_on(request, "overwrite")
    is_dry_run = _is_on(request, "dryRun")
    reading = reading_for(visit.site, name, query.get("resource"), query.get("encoding") or None, visit.live.limits)
    reading.remedy = "choose its encoding, or save it as UTF-8"
    data = await whole_body(incoming(request), visit.live.limits.import_file, "importFile")
    job = Import(visit.tool_context(), reading, language, overwrite=overwrite)
    try:
        await asyncio.to_thread(lambda: job.take(each_unit(data, reading)))
        await job.match()
    except InputError as error:
        raise Problem(400, str(error)) from None
    except OSError as error:
        raise Outage(503, "The import's temporary files cannot be written.", str(error)) from None
    summary = await job.commit(editor_of(user, *job.summary.languages).name, is_dry_run)
    return json_answer({to_camel(name): value for name, value in summary.as_values().items()})
