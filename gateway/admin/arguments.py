"""Reads what the admin page asks for out of a request's query and body."""

from typing import TypeVar

import msgspec
from starlette.requests import Request

from gateway.admin.visit import Visit, incoming
from gateway.model.users import audience_of, editor_of, signed_in
from gateway.pipeline.bodies import json_body
from gateway.store.catalog.browsing import Filter
from gateway.store.catalog.partitions import Partition
from gateway.store.catalog.progress import Has
from gateway.texts.edits import is_storable
from gateway.translating.editor.context import EditorContext
from gateway.translating.editor.words import sought
from gateway.translating.status import translatable
from gateway.wire import headers as h
from gateway.wire.errors import Problem, excerpt

T = TypeVar("T")

FILTERS = {
    "open": Has.MISSING | Has.STALE | Has.DRAFT | Has.MACHINE,
    "missing": Has.MISSING,
    "stale": Has.STALE,
    "draft": Has.DRAFT,
    "machine": Has.MACHINE,
    "all": ~Has(0),
}
_LONGEST_SEARCH = 500


def partitions_of(visit: Visit, resource: str | None = None) -> list[Partition]:
    """The user's own."""
    audience = audience_of(signed_in(visit.user))
    return [Partition(visit.site.name, audience, one.name) for one in translatable(visit.site, resource)]


def editor_context(visit: Visit, request: Request, *, to_edit: bool = False) -> EditorContext:
    resource = visit.site.resource_named(required(request, "resource"))
    language = visit.site.translated_language(required(request, "locale"))
    if not resource.fields:
        raise Problem(404, f"{resource.name} has no fields to translate.")
    if to_edit:
        editor_of(visit.user, language.code)
    return EditorContext(visit.live, visit.tool_context(), resource, language)


def filter_of(editor: EditorContext, request: Request) -> Filter:
    name = request.query_params.get("show") or "all"
    search = (request.query_params.get("search") or "").strip()
    if name not in FILTERS:
        raise Problem(400, f"Unknown filter {excerpt(name)!r}; use one of: {', '.join(FILTERS)}.")
    if len(search) > _LONGEST_SEARCH:
        raise Problem(400, f"A search has at most {_LONGEST_SEARCH} characters.")
    words = sought(search, editor.language.tag)
    original_words = sought(search, editor.site.default.tag)
    record = search[1:].strip() if search.startswith("#") and is_storable(search) else None
    return Filter(editor.partition, editor.language.code, FILTERS[name], words, original_words, record)


def required(request: Request, name: str) -> str:
    if not (value := request.query_params.get(name)):
        raise Problem(400, f"The parameter {name} is missing.")
    return value


def change_number(request: Request) -> int:
    if (number := h.whole_number(required(request, "change"))) is None:
        raise Problem(400, "change is the number of a change.")
    return number


async def body_of(visit: Visit, request: Request, kind: type[T]) -> T:
    try:
        return msgspec.convert(await json_body(incoming(request), visit.live.limits), kind)
    except (msgspec.ValidationError, UnicodeError) as error:
        raise Problem(400, f"The request body is not as this route takes it: {error}.") from None
