"""`locale` and `localizations` in records, and in the query's `fields` and `populate`."""

from collections.abc import Sequence
from typing import Any

from gateway.model.dialect import Multilingual
from gateway.model.language import Language
from gateway.model.site import Resource, Route
from gateway.overlay.tree import Overlaid
from gateway.pipeline.call import Call
from gateway.pipeline.view import View
from gateway.shapes.strapi import SHAPE
from gateway.shapes.strapi.filters import path_of
from gateway.shapes.strapi.populate import name_of
from gateway.wire import query as q
from gateway.wire.errors import Problem
from gateway.wire.jsontext import Record

_LOCALE, _LOCALIZATIONS = "locale", "localizations"
_Path = tuple[str, ...]


def languages_named(site: Multilingual, codes: Sequence[str]) -> tuple[Language, ...]:
    return tuple(language for language in site.offered if language.code in codes or "*" in codes)


def has_drafts(resource: Resource) -> bool:
    """Another kind of upstream might take `status` for a filter."""
    return resource.shape is SHAPE


def prepare(call: Call, route: Route, locales: Sequence[str]) -> None:
    """Set the call's view, and take out of its query what only the gateway knows."""
    resource, query = route.resource, call.request.query
    named = languages_named(call.site, locales)
    versions = named if resource.fields and locales and (len(locales) > 1 or locales[0] == "*" or not named) else None
    if versions is not None and not route.is_list:
        raise Problem(404, "Not Found")
    drafts = call.user is not None and q.last(query, "status") == "draft"
    if call.user and not call.language.is_default and not (drafts and has_drafts(resource)):
        query = q.without(query, ("status",))
    wishes = _Wishes(query, drafts)
    call.request.query = _for_upstream(query, resource.id_field)
    call.view = View(
        wishes.finish,
        key=q.text(query),
        codes=tuple(language.code for language in call.site.offered[1:]) if wishes.any_localizations else (),
        drafts=drafts,
        versions=versions,
        own_fields=(_LOCALE, _LOCALIZATIONS),
        scaffolding=wishes.scaffolding,
    )


class _Wishes:
    """What `fields` and `populate` say about the two members that the gateway adds, at any depth."""

    def __init__(self, query: q.Query, drafts: bool) -> None:
        self._drafts = drafts
        self._values: dict[_Path, list[str]] = {}
        for param in query:
            if param.root in ("fields", "populate"):
                self._values.setdefault(path_of(param), []).extend(param.value.split(","))
        used = " ".join(f"{param.name} {param.value}" for param in query if param.root in ("filters", "sort"))
        asked = {_LOCALE: self._shows(_LOCALE, ()), _LOCALIZATIONS: self._populates(())}
        self.scaffolding = tuple(name for name, shown in asked.items() if name in used and not shown)
        populating = (f"{path} {values}" for path, values in self._values.items() if path[0] == "populate")
        self.any_localizations = _LOCALIZATIONS in used or any(
            _LOCALIZATIONS in text or "*" in text for text in populating
        )

    def finish(self, localized: Overlaid) -> None:
        record, trail = localized.record, tuple(map(str, localized.trail))
        if not localized.resource.fields:
            return
        if self._populates(trail) or (not trail and _LOCALIZATIONS in self.scaffolding):
            others = [x for x in localized.site.offered if x is not localized.language and localized.exists_in(x)]
            versions = [self._version(localized, language, (*trail, _LOCALIZATIONS)) for language in others]
        else:
            versions = None
        if self._shows(_LOCALE, trail) or (not trail and _LOCALE in self.scaffolding):
            record[_LOCALE] = localized.shown_in
        if self._drafts and "publishedAt" in record:
            record["publishedAt"] = None
        if versions is not None:
            record[_LOCALIZATIONS] = versions

    def _version(self, localized: Overlaid, language: Language, trail: _Path) -> Record:
        resource = localized.resource
        version: dict[str, Any] = {**localized.version(language), _LOCALE: language.code}
        left_out = {"_locales", *(path.root for path, _ in resource.embeds)}
        always = ("id", resource.id_field)
        return {k: v for k, v in version.items() if k not in left_out and (k in always or self._shows(k, trail))}

    def _shows(self, name: str, trail: _Path) -> bool:
        selected = self._values.get((*_below(trail), "fields"))
        return selected is None or name in selected or "*" in selected

    def _populates(self, trail: _Path) -> bool:
        here = (*_below(trail), "populate")
        listed = self._values.get(here, ())
        return (
            _LOCALIZATIONS in listed
            or "*" in listed
            or ".".join((*trail, _LOCALIZATIONS)) in self._values.get(("populate",), ())
            or any(
                path[: len(here) + 1] == (*here, _LOCALIZATIONS) and v != ["false"] for path, v in self._values.items()
            )
        )


def _below(trail: _Path) -> _Path:
    return tuple(step for name in trail for step in ("populate", name))


def _for_upstream(query: q.Query, id_field: str) -> q.Query:
    kept: list[q.Param] = []
    implied: list[str] = []
    for param in query:
        path, values = path_of(param), param.value.split(",")
        if param.root not in ("fields", "populate"):
            kept.append(param)
            continue
        if _LOCALIZATIONS in path:
            path, known = path[: path.index(_LOCALIZATIONS)], []
        elif path[-1] == "fields":
            known = [id_field if value == _LOCALE else value for value in values]
        else:
            known = [value.removesuffix(f".{_LOCALIZATIONS}") for value in values if value != _LOCALIZATIONS]
        if known:
            kept.append(param if known == values else q.param(param.name, ",".join(known)))
        elif len(path) > 2:
            # populate[category][populate]=localizations also asks for the category.
            implied.append(name_of(path[:-1]))
    return (
        *kept,
        *(q.param(name, "true") for name in dict.fromkeys(implied) if not any(p.name.startswith(name) for p in kept)),
    )
