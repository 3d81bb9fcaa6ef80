"""The admin page's downloads and uploads of translators' files."""

import asyncio
from itertools import islice

from pydantic.alias_generators import to_camel
from starlette.requests import Request
from starlette.responses import Response

from gateway.admin.visit import Visit, incoming, json_answer
from gateway.files.formats import each_unit, format_of
from gateway.files.units import reading_for
from gateway.model.users import editor_of, signed_in
from gateway.pipeline.bodies import whole_body
from gateway.translating.exporting import export_units, exported_file, languages_in, states_in
from gateway.translating.importing.fingerprint import Fingerprint
from gateway.translating.importing.run import Import
from gateway.translating.importing.summary import Summary
from gateway.translating.status import translatable
from gateway.wire.errors import InputError, Outage, Problem
from gateway.wire.jsontext import Record

_MOST_LINES = 500


async def download(visit: Visit, request: Request) -> Response:
    context = visit.tool_context()
    query = request.query_params
    resources = translatable(visit.site, query.get("resource"))
    states = states_in(query.get("only"))
    try:
        chosen = format_of("format", query.get("format") or "po")
        languages = languages_in(visit.site, query.get("locale") or "", chosen)
        units = await export_units(context, resources, languages, states, distinct=_is_on(request, "distinct"))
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
    """With the `fingerprint` of a trial, it imports exactly what that has shown, or nothing."""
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
    if (match := query.get("match") or "id") not in ("id", "text"):
        raise Problem(400, "match must be id or text.")
    reading = reading_for(visit.site, name, query.get("resource"), query.get("encoding") or None, visit.live.limits)
    reading.remedy = "choose its encoding, or save it as UTF-8"
    data = await whole_body(incoming(request), visit.live.limits.import_file, "importFile")
    job = Import(
        visit.tool_context(), reading, language, overwrite=overwrite, any_resource=True, by_text=match == "text"
    )
    try:
        await asyncio.to_thread(lambda: job.take(each_unit(data, reading)))
        await job.match()
    except InputError as error:
        raise Problem(400, str(error)) from None
    except OSError as error:
        raise Outage(503, "The import's temporary files cannot be written.", str(error)) from None
    editor_of(user, *job.summary.languages)
    fingerprint = Fingerprint(query.get("fingerprint"))
    summary = await job.commit(user.name, is_dry_run, fingerprint=fingerprint)
    return json_answer(_as_json(summary) | {"fingerprint": str(fingerprint)})


def _as_json(summary: Summary) -> Record:
    """It has the first lines of each kind, and under `lines` how many there are."""
    found = {to_camel(name): value for name, value in vars(summary).items()}
    lines = {to_camel(name): own for name, own in summary.lines().items()}
    found |= {name: list(islice(own, _MOST_LINES)) for name, own in lines.items()}
    return found | {"lines": {name: len(own) for name, own in lines.items()}}
