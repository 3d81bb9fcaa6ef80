"""Tells each record's slug and address in the languages that show it."""

from gateway.model.field_path import dig
from gateway.model.language import Language
from gateway.model.site import Resource
from gateway.model.website import address_of
from gateway.overlay.tree import Overlaid
from gateway.texts.status import is_complete
from gateway.wire.jsontext import Record

ALTERNATES = "_alternates"


def add_alternates(finished: Overlaid) -> None:
    """Each `url` is the original's, until the step for links has been."""
    site = finished.site
    resource = finished.resource
    if site.website is None or not (resource.fields or resource.url):
        return
    original = finished.version(site.default)
    url = address_of(resource.url, original, site.website.original) if resource.url else None
    finished.record[ALTERNATES] = {
        language.code: {
            "hreflang": site.hreflangs[language.code],
            "url": url,
            "slug": _slug(resource, finished.version(language)),
            "complete": language.is_default or _is_complete(finished, language),
        }
        for language in site.offered
        if _is_shown(finished, language)
    }


def _slug(resource: Resource, record: Record) -> object:
    return dig(record, resource.slug or resource.slug_field) if resource.slug_field else None


def _is_shown(finished: Overlaid, language: Language) -> bool:
    if finished.overlay.entries(finished.resource, finished.id, language.chain) or not finished.resource.fields:
        return True
    return not language.strict and finished.exists_in(finished.site.default)


def _is_complete(finished: Overlaid, language: Language) -> bool:
    layers = [entries for _, entries in finished.overlay.entries(finished.resource, finished.id, language.chain)]
    return is_complete(finished.resource, finished.originals, layers)
