"""The three routes under @apostrophecms/i18n."""

import secrets
from typing import Any

from gateway.dialects.apostrophe.ids import find_document, language_named
from gateway.model.field_path import dig
from gateway.model.language import Language
from gateway.model.users import signed_in
from gateway.overlay.finding import Wanted
from gateway.overlay.tree import Overlay
from gateway.pipeline import bodies
from gateway.pipeline.call import Call
from gateway.pipeline.localize import look_up, overlay_for
from gateway.pipeline.view import View
from gateway.shapes.apostrophe import MODES, split_id
from gateway.tasks.batches import each
from gateway.translating.clipboard import keep_clipboard
from gateway.wire import paths
from gateway.wire.errors import Problem, excerpt
from gateway.wire.forwarded import hostname
from gateway.wire.jsontext import Record
from gateway.wire.messages import Response, json_response

_MOST_IDS = 500
_AT_ONCE = 8


async def answer(call: Call, name: str, mode: str) -> Response | None:
    method = call.request.method
    if name == "locales" and method in ("GET", "HEAD"):
        edits = call.user.edits if call.user else ()
        response = json_response({x.code: {"label": x.title, "_edit": x.code in edits} for x in call.site.offered})
        response.headers.append(("vary", "Authorization"))
        return response
    if name not in ("locale", "exist-in-locale") or method != "POST":
        return None
    signed_in(call.user)
    arguments = await _arguments(call)
    language = language_named(call.site, arguments.get("locale"))
    if language is None:
        raise Problem(400, f"Unknown locale {excerpt(str(arguments.get('locale')))!r}.")
    if name == "locale":
        return json_response({"redirectTo": await _redirect(call, language, arguments, mode)})
    return json_response(await _existing(call, language, arguments, mode))


async def _arguments(call: Call) -> Record:
    body = await bodies.json_body(call.request, call.limits)
    query = call.request.query
    if body is not None and type(body) is not dict:
        raise Problem(400, "Send a JSON object.")
    found: Record = {param.name: param.value for param in query}
    if ids := [value for param in query if param.root == "ids" for value in param.value.split(",") if value]:
        found["ids"] = ids
    return {**found, **(body or {})}


def _call_in(call: Call, language: Language, mode: str) -> Call:
    """A call that reads one language. With `versions`, a failing source is an error and not a missing version."""
    return call.fork(language=language, view=View(drafts=mode == "draft", versions=(language,)))


async def _path_in(call: Call, language: Language, arguments: Record, mode: str) -> str:
    """The path of the context document in that language, or else of the language's home page."""
    document, _, id_mode = split_id(str(arguments.get("contextDocId") or ""))
    slug = None
    if document and (found := await find_document(call, document)):
        resource, record = found
        overlay = await overlay_for(_call_in(call, language, id_mode or mode), resource, [record], document)
        slug = dig(record, resource.slug or "slug") if overlay.record(resource, record, known_id=document) else None
    return language.path + "/" + paths.encoded(slug.lstrip("/") if type(slug) is str else "")


async def _redirect(call: Call, language: Language, arguments: Record, mode: str) -> str:
    """Where a switch of locale leads. A URL on another host gets a token by which it can fetch the clipboard."""
    path = await _path_in(call, language, arguments, mode)
    here = hostname(call.address.host)
    site = call.site
    on_a_languages_host = any(hostname(other.host) == here for other in site.languages if other.host)
    host = language.host or (site.host if on_a_languages_host else "")
    if not host or hostname(host) == here:
        return call.address.mount + path
    clipboard: Any = arguments.get("clipboard")
    if clipboard is not None and type(clipboard) is not str:
        raise Problem(400, "clipboard must be a string.")
    await keep_clipboard(call.live, token := secrets.token_urlsafe(32), clipboard)
    scheme = language.scheme or site.scheme or call.address.scheme
    return f"{scheme}://{host}{call.address.mount}{path}?aposCrossDomainSessionToken={token}"


async def _existing(call: Call, language: Language, arguments: Record, mode: str) -> Record:
    """The answer to `exist-in-locale`: those of the ids whose documents have a version in the language."""
    ids = arguments.get("ids")
    if type(ids) is not list or not all(type(text) is str for text in ids) or len(ids) > _MOST_IDS:
        raise Problem(400, f"ids must be an array of at most {_MOST_IDS} strings.")
    _, first_locale, first_mode = split_id(ids[0] if ids else "")
    original = f"{first_locale or call.language.code}:{first_mode or mode}"
    if (mode := arguments.get("mode") or first_mode or mode) not in MODES:
        raise Problem(400, "mode is draft or published.")

    names = [name for name in dict.fromkeys(split_id(text)[0] for text in ids) if name.strip(".")]
    hits = await each(lambda name: find_document(call, name), names, _AT_ONCE)
    found = {name: hit for name, hit in zip(names, hits, strict=True) if hit}
    wanted: Wanted = {}
    for name, (resource, record) in found.items():
        wanted.setdefault(resource.name, {})[name] = record
    overlay = Overlay(call.site, language, await look_up(_call_in(call, language, mode), wanted))
    present = [
        name
        for name, (resource, _) in found.items()
        if not resource.fields or overlay.has_version(resource, name, language)
    ]
    return {
        "originalLocaleIds": [f"{name}:{original}" for name in present],
        "newLocaleIds": [f"{name}:{language.code}:{mode}" for name in present],
        "aposDocIds": present,
    }
