"""Strapi 5: `locale`, versions that are written and deleted one by one, `localizations` and drafts."""

import re
from collections.abc import Sequence
from http import HTTPStatus

from gateway.dialects.strapi import reads, writes
from gateway.model.dialect import Multilingual
from gateway.model.language import Language
from gateway.model.site import Resource
from gateway.pipeline.call import Call
from gateway.pipeline.interceptor import Interceptor
from gateway.wire import query as q
from gateway.wire.errors import Problem, excerpt
from gateway.wire.messages import Response, json_response

_LOCALE = re.compile(r"\*|[A-Za-z]{2,3}(?:-[A-Za-z0-9]{1,8})*")


class StrapiDialect(Interceptor):
    select = ("query:locale", "path")
    shape = "strapi"
    fallback_type = "strict"
    missing_fields = "empty"
    update = "merging-put"

    def language(self, site: Multilingual, selector: str, given: Sequence[str]) -> Language | None:
        """The default language where several, all or unknown locales are named; `answer` deals with those."""
        if not selector.startswith("query:"):
            return super().language(site, selector, given)
        named = reads.languages_named(site, given)
        return named[0] if len(given) == 1 and given[0] != "*" and named else site.default

    def error(self, problem: Problem) -> Response:
        name = "Validation" if problem.status == 400 else HTTPStatus(problem.status).name.title().replace("_", "")
        error = {"status": problem.status, "name": f"{name.removesuffix('Error')}Error", "details": {}}
        message = "Not Found" if problem.status == 404 else problem.detail
        return json_response({"data": None, "error": {**error, "message": message}}, problem.status)

    async def answer(self, call: Call) -> Response | None:
        route = call.route
        method = call.request.method
        locales = _locales(call)
        if route is None or route.resource.ignores_language:
            return None
        status = q.last(call.request.query, "status")
        if status not in (None, "", "draft", "published") and (locales or call.user):
            raise Problem(
                400, f"Invalid parameter at 'status'. Expected 'published' or 'draft', received: {excerpt(str(status))}"
            )
        if len(locales) > 1 and not (route.is_list and method in ("GET", "HEAD")):
            raise Problem(400, "Only a list can be read in several locales.")
        if method in ("GET", "HEAD"):
            reads.prepare(call, route, locales)
        elif route.resource.fields and method in (("POST",) if route.is_list else ("PUT", "DELETE")):
            return await writes.write(call, route, locales)
        elif locales and route.resource.fields and not reads.languages_named(call.site, locales):
            raise writes.unknown_locale(call.site, locales[0])
        return None

    def as_draft(self, resource: Resource, path: str, query: q.Query) -> tuple[str, q.Query] | None:
        if not reads.has_drafts(resource) or q.last(query, "status") == "draft":
            return None
        return path, q.replaced(query, "status", "draft")


def _locales(call: Call) -> list[str]:
    for param in call.chosen_by:
        if not re.fullmatch(r"[^\[]+(\[\d*\])?", param.name) or (param.value and not _LOCALE.fullmatch(param.value)):
            raise Problem(400, f"Invalid parameter at '{param.root}'. Give a locale code such as en, en-US or zh-Hans.")
    return [param.value for param in call.chosen_by if param.value]
