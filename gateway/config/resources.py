"""Turns a site's resource settings into resources and routes."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from gateway.config.report import Report, Where
from gateway.config.settings import BY_POST, PLAIN_TEXT, ResourceSettings, SiteSettings
from gateway.model.dialect import Dialect
from gateway.model.field_path import FieldPath
from gateway.model.fields import Embeds, Fields
from gateway.model.registry import Registry
from gateway.model.shape import Shape
from gateway.model.site import Resource, Route, SourceSpec
from gateway.model.website import is_pattern
from gateway.shapes.mapped import ShapeSettings, shape_of
from gateway.wire import paths
from gateway.wire import query as q

_URL = re.compile(r"[^\s./\[\]{}]+(\.[^\s./\[\]{}]+)*|(https?://|/)([^\s{}#]|\{[^\s{}]+\})*")


@dataclass(frozen=True)
class ResourceResolver:
    site: SiteSettings
    dialect: Dialect
    api_prefix: str
    ttl: float
    registry: Registry
    report: Report
    language_tags: Mapping[str, str]

    def resolve(self, name: str, data: Any, where: Where) -> Resource | None:
        settings = self.report.parse(ResourceSettings, data, where)
        if settings is None:
            return None
        self._check_embedded(settings, where)
        # The dialect's shape, and with it the id's name, is one of REST.
        has_only_graphql = settings.graphql and not (settings.list or settings.item) and settings.graphql.list
        usual_shape = "plain" if has_only_graphql else self.dialect.shape
        shape = settings.applied_to(self._shape(settings.shape or usual_shape, (*where, "shape")))
        id_field = settings.id or shape.id
        field_paths = self._field_paths(settings, (*where, "fields"))
        lists = [path for path in settings.list if not path.startswith(BY_POST)]
        posted = [path.removeprefix(BY_POST) for path in settings.list if path not in lists]
        self._check_fit(settings, id_field, [path.text for path in field_paths], lists, where)
        ignored = settings.language.mode == "ignore"
        sources = self._sources(settings, shape, (*where, "translations"))
        embeds = tuple((FieldPath(field), other) for field, other in settings.embeds.items())
        has_children = type(shape).children is not Shape.children
        embedded = Embeds(embeds, name, shape.children if has_children else None)
        return Resource(
            name=name,
            language_tags=self.language_tags,
            lists=self._patterns(lists, (*where, "list")),
            posted_lists=self._patterns(posted, (*where, "list")),
            items=self._patterns(settings.item, (*where, "item")),
            writes=self._patterns(settings.writes, (*where, "writes")),
            shape=shape,
            default_shape=None if settings.shape else usual_shape,
            id_field=id_field,
            path_id=settings.path_id,
            shorten_id=_id_shortener(shape, is_in_path=settings.path_id == id_field),
            fields=Fields(() if ignored else field_paths, embedded, settings.slug),
            embeds=embeds,
            embedded=embedded,
            side_loads=tuple((FieldPath(field), other) for field, other in settings.side_loads.items()),
            nests=bool(settings.embeds) or has_children,
            language_field=settings.language_field,
            base_query=() if ignored else q.written(settings.base_query),
            tool_query=q.written(settings.tool_query),
            tool_headers=self.site.upstream.tool_headers if settings.tool_headers is None else settings.tool_headers,
            reads_items=settings.read_items,
            sources=sources,
            is_writable=not ignored and any(spec.is_writable for spec in sources),
            ignores_language=ignored,
            empties_missing=self._policy(settings, "missing_fields", self.dialect.missing_fields) == "empty",
            keeps_empty=self._policy(settings, "empty_values", "fallback") == "keep",
            stale=self._policy(settings, "stale", "harmless"),
            overlays_blanks=self._policy(settings, "empty_originals", "keep") == "overlay",
            ttl=self._policy(settings, "ttl", self.ttl),
            update=self._policy(settings, "update", self.dialect.update),
            scan_limit=self._policy(settings, "scan_limit", None),
            slug=settings.slug,
            slug_from=settings.slug_from,
            url=settings.url,
            links=self._links(settings, (*where, "url")),
            filters=settings.filters,
            search=settings.search,
            graphql=settings.graphql,
        )

    def _check_embedded(self, settings: ResourceSettings, where: Where) -> None:
        for key, places in (("embeds", settings.embeds), ("sideLoads", settings.side_loads)):
            for field, other in places.items():
                if other not in self.site.resources:
                    self.report.unknown((*where, key, field), "resource", other, self.site.resources)

    def _check_fit(
        self, settings: ResourceSettings, id_field: str, fields: list[str], lists: list[str], where: Where
    ) -> None:
        """Reports a `slug`, an id or a `readItems` that does not fit the resource's fields and paths."""
        is_listed = any("{" not in path for path in lists) or (settings.graphql and settings.graphql.list)
        if settings.slug and not (settings.slug in fields and is_listed):
            self.report.mistake(
                (*where, "slug"), f"list {settings.slug!r} under fields, and give the resource a list path"
            )
        if settings.slug_from and not (
            settings.slug and settings.slug_from in fields and "[" not in settings.slug_from
        ):
            advice = "name one of the translatable fields, without brackets, and set slug too"
            self.report.mistake((*where, "slugFrom"), advice)
        if id_field in fields and id_field != settings.slug:
            self.report.mistake((*where, "fields"), f"{id_field!r} identifies a record, and cannot be translated")
        if settings.read_items and not any("{" in path for path in settings.item):
            self.report.mistake((*where, "readItems"), "give the resource an item path with {id}")

    def _policy(self, settings: ResourceSettings, name: str, default: Any) -> Any:
        """The resource's value for a key, else the site's, else the default."""
        return next((v for v in (getattr(settings, name), getattr(self.site, name)) if v is not None), default)

    def _field_paths(self, settings: ResourceSettings, where: Where) -> list[FieldPath]:
        formats = self.registry.formats
        chosen: dict[str, str] = {}
        for index, entry in enumerate(settings.fields):
            for text, name in entry.items():
                if name != PLAIN_TEXT and name not in formats:
                    self.report.unknown((*where, index), "format", name, (PLAIN_TEXT, *formats))
                elif chosen.setdefault(text, name) != name:
                    self.report.mistake((*where, index), f"{text} is listed with two formats; keep one")
        if settings.slug and settings.slug_from:
            chosen.setdefault(settings.slug, PLAIN_TEXT)
        return [FieldPath(text, formats.get(name)) for text, name in chosen.items()]

    def _links(self, settings: ResourceSettings, where: Where) -> tuple[FieldPath, ...]:
        url = settings.url
        if url and not _URL.fullmatch(url):
            self.report.mistake(where, "write a field such as meta.html_url, or a pattern such as /blog/{slug}")
            return ()
        own = [url] if url and not is_pattern(url) else []
        return tuple(map(FieldPath, dict.fromkeys((*own, *settings.links))))

    def _patterns(self, texts: Iterable[str], where: Where) -> tuple[paths.Pattern, ...]:
        for text in texts:
            if paths.below(text, self.api_prefix) is None:
                advice = "change the path, or set apiPrefix (/ takes all paths)"
                self.report.mistake(where, f"{text!r} is outside apiPrefix {self.api_prefix}/; {advice}")
        return tuple(map(paths.Pattern, texts))

    def _shape(self, value: Any, where: Where) -> Shape:
        if isinstance(value, Mapping):
            return shape_of(self.report.parse(ShapeSettings, value, where) or ShapeSettings())
        if isinstance(value, str) and value in self.registry.shapes:
            return self.registry.shapes[value]
        self.report.unknown(where, "shape", value, self.registry.shapes)
        return Shape()

    def _sources(self, settings: ResourceSettings, shape: Shape, where: Where) -> tuple[SourceSpec, ...]:
        entries = ("store",) if settings.translations is None and settings.fields else settings.translations or ()
        if entries and not settings.fields and not self.report.is_faulty((*where[:-1], "fields")):
            self.report.mistake(where, "there is nothing to translate; list the translatable fields under fields")
        specs = []
        for index, entry in enumerate(entries):
            at = (*where, index) if len(entries) > 1 or (*where, 0) in self.report.places else where
            options = dict(entry) if isinstance(entry, Mapping) else {"type": entry}
            name = options.pop("type", None)
            if name is None:
                self.report.mistake(
                    (*at, "type"), f"this key is required; use one of: {', '.join(self.registry.sources)}"
                )
            elif not isinstance(name, str) or name not in self.registry.sources:
                self.report.unknown((*at, "type"), "source", name, self.registry.sources)
            elif parsed := self.report.parse((kind := self.registry.sources[name]).Options, options, at):
                if "shape" in kind.Options.model_fields:
                    own = self._shape(options["shape"], (*at, "shape")) if "shape" in options else shape
                    parsed = parsed.model_copy(update={"shape": own})
                specs.append(SourceSpec(name, parsed, kind.writable, self.report.place_of(at)))
        return tuple(specs)


def _id_shortener(shape: Shape, *, is_in_path: bool) -> Callable[[str], str] | None:
    if type(shape).bare_id is not Shape.bare_id:
        return shape.bare_id
    return (lambda text: paths.last_segment(text) if paths.is_url(text) else text) if is_in_path else None


def routes_of(resources: Iterable[Resource], where: Where, report: Report) -> tuple[Route, ...]:
    routes: dict[str, Route] = {}
    for resource in resources:
        for key, patterns in (("list", resource.lists), ("item", resource.items)):
            for pattern in patterns:
                route = routes.setdefault(pattern.text.rstrip("/"), Route(resource, pattern, key == "list"))
                if route.resource is not resource or route.is_list != (key == "list"):
                    message = f"{pattern.text!r} is already a path of {route.resource.name}; give each its own"
                    report.mistake((*where, resource.name, key), message)
    return tuple(
        sorted(routes.values(), key=lambda r: (r.pattern.has_id, r.pattern.spans_segments, -len(r.pattern.text)))
    )
