"""ApostropheCMS: `aposLocale`, modes, ids of the form `docId:locale:mode`, and the i18n routes."""

from collections.abc import Sequence
from functools import partial

from gateway.dialects.apostrophe import routes, writes
from gateway.dialects.apostrophe.ids import language_named, upstream_id
from gateway.model.dialect import Multilingual
from gateway.model.language import Language
from gateway.model.site import Resource, Route
from gateway.overlay.tree import Overlaid
from gateway.pipeline.call import Call
from gateway.pipeline.current import read_current
from gateway.pipeline.interceptor import Interceptor, turn_to_draft
from gateway.pipeline.view import View
from gateway.pipeline.write import effective_method
from gateway.shapes.apostrophe import MODES, SHAPE, split_id
from gateway.wire import paths
from gateway.wire import query as q
from gateway.wire.errors import Problem
from gateway.wire.messages import Response, json_response

_ERROR_NAMES = {400: "invalid", 401: "forbidden", 403: "forbidden", 404: "notfound", 409: "conflict"}


class ApostropheDialect(Interceptor):
    select = ("query:aposLocale", "path")
    api_prefix = "/api/v1/"
    shape = "apostrophe"
    fallback_type = "strict"

    def language(self, site: Multilingual, selector: str, given: Sequence[str]) -> Language | None:
        if selector.startswith("query:"):
            return language_named(site, given[-1].partition(":")[0])
        return super().language(site, selector, given)

    def error(self, problem: Problem) -> Response:
        body = {"name": _ERROR_NAMES.get(problem.status, "error"), "data": {}, "message": problem.detail}
        return json_response(body, problem.status)

    async def answer(self, call: Call) -> Response | None:
        route = call.route
        request = call.request
        document, id_locale, id_mode = split_id(route.id if route and not route.is_list else "")
        mode = _mode(call, id_mode)
        if name := paths.below(paths.canonical(request.path), f"{call.site.api_prefix}/@apostrophecms/i18n"):
            return await routes.answer(call, name[1:], mode)

        if id_locale and not call.selector.startswith("query:") and (language := language_named(call.site, id_locale)):
            call.language = language
        # Drafts of the default language are the upstream's own business.
        upstream_mode = mode if call.language.is_default else "published"
        if route and not call.language.is_default:
            request.query = q.without(request.query, ("aposMode",))
        elif mode == "draft":
            # The id that the upstream gets may be a bare one, which cannot say so.
            request.query = q.replaced(request.query, "aposMode", mode)
        if route is None:
            return None
        if document and (id_mode or not route.resource.slug):
            name = await upstream_id(call, route, document, upstream_mode)
            call.route = route = route._replace(id=name)
            request.path = route.pattern.fill(name)
        return None if call.language.is_default else await _answer_translated(call, route, mode)

    def as_draft(self, resource: Resource, path: str, query: q.Query) -> tuple[str, q.Query] | None:
        if resource.shape is not SHAPE or ":draft" in path or q.last(query, "aposMode") == "draft":
            return None
        if ":published" in path:
            return path.replace(":published", ":draft"), q.without(query, ("aposMode",))
        return path, q.replaced(query, "aposMode", "draft")


def _mode(call: Call, id_mode: str | None) -> str:
    """The first valid one in `aposMode`, `aposLocale` and the id."""
    in_locales = (param.value.partition(":")[2] for param in call.chosen_by)
    given = (q.last(call.request.query, "aposMode"), *in_locales, id_mode)
    return next((name for name in given if name in MODES), "published")


async def _answer_translated(call: Call, route: Route, mode: str) -> Response | None:
    """Set the view for a language other than the default, and answer a write. Only users see drafts."""
    shown_mode = mode if call.user else "published"
    method = effective_method(call.request)
    if method in ("PUT", "PATCH") and call.user and call.user.only_drafts(call.language.code):
        shown_mode = "draft"
    call.view = View(partial(_relabel, shown_mode), key=shown_mode, drafts=shown_mode == "draft")
    if route.is_list or not route.resource.fields:
        return None
    if method in ("PUT", "PATCH", "DELETE"):
        return await writes.write(call, route, method, mode)
    if shown_mode == "draft":
        await _find_unpublished(call, route)
    return None


async def _find_unpublished(call: Call, route: Route) -> None:
    """A translation's draft lies over the published document, or over its draft if it has never been published."""
    current = await read_current(call, route)
    current.response.close()
    if current.is_unpublished:
        turn_to_draft(call, route.resource)


def _relabel(mode: str, localized: Overlaid) -> None:
    """Put the language and mode into `_id`. Writing French back to an English `_id` would destroy the English."""
    record = localized.record
    code = localized.language.code
    if not localized.resource.fields:
        return
    if type(record.get("_id")) is str and (parts := split_id(record["_id"]))[1]:
        record["_id"] = f"{parts[0]}:{code}:{mode}"
    record.update(
        {name: value for name, value in (("aposLocale", f"{code}:{mode}"), ("aposMode", mode)) if name in record}
    )
