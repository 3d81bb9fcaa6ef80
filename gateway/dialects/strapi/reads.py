"""`locale` and `localizations` in records, and in the query's `fields` and `populate`."""

from collections.abc import Sequence
from typing import Any

from gateway.dialects.strapi.inner import take_inner_lists
from gateway.lists import planning
from gateway.model.dialect import Multilingual
from gateway.model.language import Language
from gateway.model.selection import ADDED_MEMBERS, OWN_MEMBERS, objects_in
from gateway.model.site import Resource, Route
from gateway.overlay.tree import Overlaid
from gateway.pipeline.call import Call
from gateway.pipeline.view import InnerList, View
from gateway.shapes.strapi import SHAPE
from gateway.shapes.strapi.filters import path_of
from gateway.shapes.strapi.populate import name_of
from gateway.wire import query as q
from gateway.wire.errors import Problem
from gateway.wire.jsontext import Record

_LOCALE = "locale"
_LOCALIZATIONS = "localizations"
_Path = tuple[str, ...]


def languages_named(site: Multilingual, codes: Sequence[str]) -> tuple[Language, ...]:
    return tuple(language for language in site.offered if language.code in codes or "*" in codes)


def has_drafts(resource: Resource) -> bool:
    """Whether the upstream is Strapi itself. Another kind might take `status` for a filter."""
    return resource.shape is SHAPE


def prepare(call: Call, route: Route, locales: Sequence[str], *, as_draft: bool = False) -> None:
    """Set the call's view, and take out of its query what only the gateway knows.

    `as_draft` shows the translations' drafts, even where the query does not ask for them.
    """
    resource = route.resource
    query = call.request.query
    named = languages_named(call.site, locales)
    is_one_known_locale = len(locales) == 1 and locales[0] != "*" and bool(named)
    versions = named if resource.fields and locales and not is_one_known_locale else None
    if versions is not None and not route.is_list:
        raise Problem(404, "Not Found")
    drafts = call.user is not None and q.last(query, "status") == "draft"
    if call.user and not call.language.is_default and not (drafts and has_drafts(resource)):
        query = q.without(query, ("status",))
    drafts = drafts or as_draft
    rest, inner_lists = _inner_lists(
        call, resource, query, is_translated=not call.language.is_default or bool(versions)
    )
    added = _AddedMembers(query, drafts, [field for inner in inner_lists for field in inner.plan.fields])
    call.request.query = _for_upstream(rest, resource.id_field)
    chosen = tuple(param for param in query if param.root in ("fields", "populate"))
    call.view = View(
        added.finish,
        key=f"{q.text(chosen)} {added.scaffolding} {drafts}",
        codes=tuple(language.code for language in call.site.offered[1:]) if added.any_localizations else (),
        drafts=drafts,
        versions=versions,
        own_fields=(_LOCALE, _LOCALIZATIONS),
        scaffolding=added.scaffolding,
        needed=added.needed(resource) if has_drafts(resource) else (),
        inner_lists=inner_lists,
    )


def _inner_lists(
    call: Call, resource: Resource, query: q.Query, is_translated: bool
) -> tuple[q.Query, tuple[InnerList, ...]]:
    def is_ours(field: str) -> bool:
        is_added = not {_LOCALE, _LOCALIZATIONS}.isdisjoint(field.split("."))
        return is_added or (is_translated and planning.is_translated(call.site, resource, field))

    def may_lose(path: str) -> bool:
        return call.language.strict and not call.language.is_default and _LOCALIZATIONS not in path

    return take_inner_lists(query, resource, is_ours, may_lose)


class _AddedMembers:
    """Adds `locale` and `localizations` to records, at any depth, as the query's `fields` and `populate` ask."""

    def __init__(self, query: q.Query, drafts: bool, compared: Sequence[str]) -> None:
        """`compared` are the paths that conditions and sorts inside `populate` go by."""
        self._drafts = drafts
        self._compared = compared
        self._values: dict[_Path, list[str]] = {}
        for param in query:
            if param.root in ("fields", "populate"):
                self._values.setdefault(path_of(param), []).extend(param.value.split(","))
        used = " ".join(f"{param.name} {param.value}" for param in query if param.root in ("filters", "sort"))
        asked = {_LOCALE: self._shows(_LOCALE, ()), _LOCALIZATIONS: self._populates(_LOCALIZATIONS, ())}
        inner = (path.split(".") for path in compared if path.endswith(f".{_LOCALE}") or _LOCALIZATIONS in path)
        self.scaffolding = (
            *(name for name, shown in asked.items() if name in used and not shown),
            *(".".join(names) for names in inner if not self._shows(names[-1], tuple(names[:-1]))),
        )
        """The paths that are added only for a sort or filter, and taken out of the answer again."""
        populating = (f"{path} {values}" for path, values in self._values.items() if path[0] == "populate")
        self.any_localizations = _LOCALIZATIONS in used or any(
            _LOCALIZATIONS in text or "*" in text for text in populating
        )

    def needed(self, resource: Resource) -> tuple[str, ...]:
        """The paths to ask the upstream for. `localizations` is made from the record, which must have all it shows."""
        paths = [path.replace(f"{_LOCALIZATIONS}.", "") for path in self._compared]
        for trail in dict.fromkeys(path[1:-1:2] for path in (*self._values, ("fields",)) if path[-1] == "fields"):
            if _LOCALIZATIONS not in trail and self._populates(_LOCALIZATIONS, trail):
                shown = self._values.get((*_below((*trail, _LOCALIZATIONS)), "fields"), [OWN_MEMBERS])
                paths += [".".join((*trail, name)) for name in shown]
        parts = {path.parents[0] for path in resource.fields.paths if path.parents}
        paths += [f"{name}.id" for name in sorted(parts) if self._populates(name, (_LOCALIZATIONS,))]
        return tuple(path for path in paths if path.rpartition(".")[2] != _LOCALE)

    def finish(self, localized: Overlaid) -> None:
        record = localized.record
        trail = tuple(map(str, localized.trail))
        if not localized.resource.fields:
            return
        if self._populates(_LOCALIZATIONS, trail) or self._is_scaffolding(_LOCALIZATIONS, trail):
            others = [x for x in localized.site.offered if x is not localized.language and localized.exists_in(x)]
            versions = [self._version(localized, language, (*trail, _LOCALIZATIONS)) for language in others]
        else:
            versions = None
        if self._shows(_LOCALE, trail) or self._is_scaffolding(_LOCALE, trail):
            record[_LOCALE] = localized.shown_in
        if self._drafts and "publishedAt" in record:
            record["publishedAt"] = None
        if versions is not None:
            record[_LOCALIZATIONS] = versions

    def _version(self, localized: Overlaid, language: Language, trail: _Path) -> Record:
        """One item of `localizations`."""
        resource = localized.resource
        version: dict[str, Any] = {**localized.version(language), _LOCALE: language.code}
        left_out = {*ADDED_MEMBERS, *(path.root for path, _ in resource.embeds)}
        nesting = {path.root for path in resource.fields.nested if path.parents}

        def is_kept(name: str, value: Any) -> bool:
            # A JSON attribute may hold objects too, but not with an id of Strapi's.
            if any("id" in part for part in objects_in([value])) or (name in nesting and not value):
                return self._populates(name, trail)
            return name in ("id", resource.id_field) or self._shows(name, trail) or self._is_scaffolding(name, trail)

        return {name: value for name, value in version.items() if name not in left_out and is_kept(name, value)}

    def _is_scaffolding(self, name: str, trail: _Path) -> bool:
        return bool(self.scaffolding) and ".".join((*trail, name)) in self.scaffolding

    def _shows(self, name: str, trail: _Path) -> bool:
        """Whether `fields` lets this member through, in the relation that `trail` leads to."""
        selected = self._values.get((*_below(trail), "fields"))
        return selected is None or name in selected or "*" in selected

    def _populates(self, name: str, trail: _Path) -> bool:
        """Whether `populate` asks for this member in any of its spellings, in the relation that `trail` leads to."""
        here = (*_below(trail), "populate")
        dotted = ".".join((*trail, name))
        listed = self._values.get(here, ())
        return (
            name in listed
            or "*" in listed
            or any(f"{value}.".startswith(f"{dotted}.") for value in self._values.get(("populate",), ()))
            or any(path[: len(here) + 1] == (*here, name) and v != ["false"] for path, v in self._values.items())
        )


def _below(trail: _Path) -> _Path:
    return tuple(step for name in trail for step in ("populate", name))


def _before_localizations(dotted: str) -> str:
    """`category` for `category.localizations.cover`."""
    return f".{dotted}.".partition(f".{_LOCALIZATIONS}.")[0].strip(".")


def _for_upstream(query: q.Query, id_field: str) -> q.Query:
    """The query without `locale` and `localizations` in its `fields` and `populate`."""
    kept: list[q.Param] = []
    implied: list[str] = []
    for param in query:
        path = path_of(param)
        values = param.value.split(",")
        if param.root not in ("fields", "populate"):
            kept.append(param)
            continue
        if _LOCALIZATIONS in path:
            path = path[: path.index(_LOCALIZATIONS)]
            known = []
        elif path[-1] == "fields":
            known = [id_field if value == _LOCALE else value for value in values]
        else:
            known = list(filter(None, map(_before_localizations, values)))
        if known:
            kept.append(param if known == values else q.param(param.name, ",".join(known)))
        elif len(path) > 2:
            # populate[category][populate]=localizations also asks for the category.
            implied.append(name_of(path[:-1]))
    return (
        *kept,
        *(q.param(name, "true") for name in dict.fromkeys(implied) if not any(p.name.startswith(name) for p in kept)),
    )
