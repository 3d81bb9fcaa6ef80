"""APIs that show every language at once, as `title_lang`, `title_lang2` and `title_fallback`."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from gateway.model.fields import Fields
from gateway.model.language import Language
from gateway.model.locales import primary, three_letters
from gateway.model.site import Route, Site
from gateway.model.users import editor_of
from gateway.overlay.merge import is_blank
from gateway.overlay.splitting import upstream_part
from gateway.overlay.tree import Overlaid
from gateway.pipeline import bodies
from gateway.pipeline.call import Call
from gateway.pipeline.editing import Editing, no_such_record
from gateway.pipeline.fetch import reading_headers
from gateway.pipeline.interceptor import Interceptor
from gateway.pipeline.view import View
from gateway.upstream import documents
from gateway.wire import headers as h
from gateway.wire import jsontext, paths
from gateway.wire.errors import Problem, excerpt
from gateway.wire.jsontext import Record, put_beside
from gateway.wire.messages import Request, Response, json_response

FALLBACK = "@fallback"
"""Stands in for a language code in the store."""

_MAPS = ("_lang", "_lang2")
Texts = dict[str, dict[str, Any]]
"""Written values by language code, then field key."""


class LangFields(Interceptor):
    select = ("user", "path")

    def error(self, problem: Problem) -> Response:
        if problem.status == 401:
            problem.headers.append(("www-authenticate", 'Basic realm="locale-gateway", charset="UTF-8"'))
        return super().error(problem)

    async def answer(self, call: Call) -> Response | None:
        request, route = call.request, call.route
        if route is None:
            is_root = paths.canonical(request.path) == call.site.api_prefix and request.method in ("GET", "HEAD")
            return await _root(call) if is_root else None
        codes = (*(language.code for language in call.site.offered[1:]), FALLBACK)
        call.view = View(_add_languages, codes=codes, keeps_untranslated=True)
        writes = request.method == "POST" if route.is_list else request.method in ("PUT", "PATCH")
        kind = h.media_type(request.headers)
        # `curl -d` labels JSON as a form.
        if writes and route.resource.fields and (jsontext.is_json_type(kind) or request.body.lstrip()[:1] == b"{"):
            return await _write(call, route)
        return None


@lru_cache(maxsize=64)
def _keys(languages: tuple[Language, ...]) -> Mapping[str, Mapping[Language, str]]:
    """Each language's key in each map. Where languages share an ISO code, the later ones keep their region."""
    maps: dict[str, dict[Language, str]] = {name: {} for name in _MAPS}
    for language in languages:
        short = primary(language.tag)
        rest = (
            ""
            if short not in maps["_lang2"].values() and three_letters(short) not in maps["_lang"].values()
            else language.code.removeprefix(short)
        )
        maps["_lang"][language] = three_letters(short) + rest
        if len(short) == 2:
            maps["_lang2"][language] = short + rest
    return maps


def _add_languages(localized: Overlaid) -> None:
    own, keys = localized.language, _keys(localized.site.offered)
    for key, holder, name in localized.resource.fields.slots(localized.record):
        if type(holder) is not dict:
            continue
        original, fallback = localized.originals.get(key), localized.text(key, FALLBACK)
        texts = {
            x: (None if is_blank(original) else original) if x.is_default else localized.text(key, x.code)
            for x in keys["_lang"]
        }
        if key not in localized.origins and texts.get(own) is None:
            holder[name] = fallback if fallback is not None or own.strict else original
        shown = {x: text for x, text in texts.items() if text is not None or x is own}
        maps = {name + suffix: {keys[suffix][x]: shown[x] for x in shown if x in keys[suffix]} for suffix in _MAPS}
        put_beside(holder, name, {f"{name}_fallback": fallback, **maps})


async def _root(call: Call) -> Response:
    request = Request("GET", call.request.path, call.request.query, reading_headers(call))
    response = await call.upstream.send(request, call.scope, documents.holding_json(call.limits))
    if response.status == 404:
        response.close()
        response = json_response({})
    body = documents.parsed(response, call.limits) if response.ok else None
    if type(body) is dict:
        short = primary(call.language.tag)
        iso = {"iso639-1": short if len(short) == 2 else None, "iso639-3": three_letters(short)}
        response = bodies.rewritten(response, {**body, "defaultLanguage": iso["iso639-3"], "defaultLanguage_iso": iso})
    response.headers = call.links.headers(response.headers)
    return response


async def _write(call: Call, route: Route) -> Response | None:
    site, resource, default = call.site, route.resource, call.site.default.code
    body = await bodies.json_body(call.request, call.limits)
    sent = (resource.shape.content(body, is_list=False) if resource.shape.wraps_writes else None) or body
    if type(sent) is not dict:
        return None
    members = jsontext.encode(sent)
    texts = _take_texts(site, resource.fields, sent, call.language)
    if call.user is None and jsontext.encode(sent) == members and (call.language.is_default or not texts):
        # It says nothing of languages, so it is the upstream's alone.
        return None
    user = editor_of(call.user, *(call.language.code if code == FALLBACK else code for code in texts))
    originals = texts.pop(default, {})
    if not resource.is_writable and set(texts) == {FALLBACK} and texts[FALLBACK] == originals:
        texts.clear()
    if texts:
        resource.must_be_writable()

    editing, created = Editing(call, route), None
    if route.is_list:
        # The upstream gets each written field, if only as null, since a field that it lacks is never shown.
        blank = {key: None for values in texts.values() for key in values}
        created = await editing.create(upstream_part(resource.fields, sent, {}, {**blank, **originals}))
    elif not await editing.load():
        raise no_such_record()
    elif part := upstream_part(resource.fields, sent, editing.record, originals):
        await editing.update(part)
    await editing.commit([edit for code, values in texts.items() for edit in editing.edits(code, values)], user.name)
    return await editing.shown(created)


def _take_texts(site: Site, fields: Fields, sent: Record, own: Language) -> Texts:
    """Also takes the maps and fallbacks out of `sent`."""
    texts: Texts = {}
    keys = _keys(site.offered)
    for key, holder, name in fields.places(sent):
        if type(holder) is not dict:
            continue
        maps = {suffix: holder.pop(name + suffix) for suffix in _MAPS if name + suffix in holder}
        if name in holder and maps:
            raise Problem(400, f"Send either {name} or {name}{next(iter(maps))}, not both.")
        if name in holder:
            texts.setdefault(own.code, {})[key] = texts.setdefault(FALLBACK, {})[key] = holder[name]
        if f"{name}_fallback" in holder:
            texts.setdefault(FALLBACK, {})[key] = holder.pop(f"{name}_fallback")
        for suffix, by_language in maps.items():
            if type(by_language) is not dict:
                raise Problem(400, f"{name}{suffix} must be an object with a text for each language.")
            codes = {iso: language.code for language, iso in keys[suffix].items()}
            for iso, value in by_language.items():
                if iso not in codes:
                    raise Problem(400, f"Unknown language {excerpt(iso)!r} in {name}{suffix}; use: {', '.join(codes)}.")
                if texts.setdefault(codes[iso], {}).setdefault(key, value) != value:
                    raise Problem(400, f"{name}_lang and {name}_lang2 disagree on {iso}.")
    return texts
