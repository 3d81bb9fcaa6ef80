"""APIs that show every language at once, as `title_lang`, `title_lang2` and `title_fallback`."""

from gateway.dialects.lang_fields.maps import FALLBACK, MAPS, map_keys
from gateway.dialects.lang_fields.writes import write
from gateway.model.locales import primary, three_letters
from gateway.overlay.tree import Overlaid
from gateway.pipeline import bodies
from gateway.pipeline.call import Call
from gateway.pipeline.fetch import reading_headers
from gateway.pipeline.interceptor import Interceptor
from gateway.pipeline.view import View
from gateway.texts.staleness import is_blank
from gateway.upstream import documents
from gateway.wire import headers as h
from gateway.wire import jsontext, paths
from gateway.wire.errors import Problem
from gateway.wire.jsontext import put_beside
from gateway.wire.messages import Request, Response, json_response


class LangFieldsDialect(Interceptor):
    select = ("user", "path")

    def error(self, problem: Problem) -> Response:
        if problem.status == 401:
            problem.headers.append(("www-authenticate", 'Basic realm="locale-gateway", charset="UTF-8"'))
        return super().error(problem)

    async def answer(self, call: Call) -> Response | None:
        request = call.request
        route = call.route
        if route is None:
            is_root = paths.canonical(request.path) == call.site.api_prefix and request.method in ("GET", "HEAD")
            return await _root(call) if is_root else None
        codes = (*(language.code for language in call.site.offered[1:]), FALLBACK)
        call.view = View(_add_languages, codes=codes, keeps_untranslated=True)
        writes = request.method == "POST" if route.is_list else request.method in ("PUT", "PATCH")
        kind = h.media_type(request.headers)
        # `curl -d` labels JSON as a form.
        if writes and route.resource.fields and (jsontext.is_json_type(kind) or request.body.lstrip()[:1] == b"{"):
            return await write(call, route)
        return None


def _add_languages(localized: Overlaid) -> None:
    """Put `_fallback` and the maps beside each field. One that lacks the request's language shows its fallback."""
    own = localized.language
    keys = map_keys(localized.site.offered)
    for key, holder, name in localized.resource.fields.slots(localized.record):
        if type(holder) is not dict:
            continue
        original = localized.originals.get(key)
        fallback = localized.text(key, FALLBACK)
        default_text = None if is_blank(original) else original
        texts = {x: default_text if x.is_default else localized.text(key, x.code) for x in keys["_lang"]}
        is_untranslated = key not in localized.origins and texts.get(own) is None
        if is_untranslated and not localized.choice(key, own.code).is_withheld:
            holder[name] = fallback if fallback is not None or own.strict else original
        shown = {x: text for x, text in texts.items() if text is not None or x is own}
        maps = {name + suffix: {keys[suffix][x]: shown[x] for x in shown if x in keys[suffix]} for suffix in MAPS}
        put_beside(holder, name, {f"{name}_fallback": fallback, **maps})


async def _root(call: Call) -> Response:
    """The upstream's document at the API's root, if it has one, with the request's language as `defaultLanguage`."""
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
