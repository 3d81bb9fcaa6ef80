"""Finds documents, whether the upstream knows them as `docId` or as `docId:locale:mode`."""

from gateway.model.dialect import Multilingual
from gateway.model.language import Language
from gateway.model.site import Resource, Route
from gateway.pipeline.call import Call
from gateway.pipeline.fetch import fetch_base, reader_for
from gateway.wire.errors import Outage, Problem
from gateway.wire.jsontext import Record


def language_named(site: Multilingual, code: object) -> Language | None:
    return next((language for language in site.offered if language.code == code), None)


async def upstream_id(call: Call, route: Route, document: str, mode: str) -> str:
    """The id by which the upstream knows a document. Each form is tried until one has worked for the resource."""
    learned = call.live.learned
    topic = ("id form", route.resource.name)
    locales = [learned[topic]] if topic in learned else ["", *call.site.upstream_locales]
    names = [f"{document}:{locale}:{mode}" if locale else document for locale in locales]
    if len(names) == 1:
        return names[0]
    for locale, name in zip(locales, names, strict=True):
        probing = call.fork(cache=call.cache if call.request.method == "GET" else None)
        path = route.pattern.fill(name)
        response = (await fetch_base(probing, route.resource, path, call.request.query, name)).response
        response.close()
        if response.ok:
            learned[topic] = locale
        if response.status not in (400, 404):
            return name
    return names[0]


async def find_document(call: Call, document: str) -> tuple[Resource, Record] | None:
    """The document, from the first resource that has it and shows it to the caller."""
    for resource in call.site.resources.values():
        try:
            record = await reader_for(call.fork()).one(resource, document) if resource.items else None
        except Outage:
            raise
        except Problem:
            continue
        if record is not None:
            return resource, record
    return None
