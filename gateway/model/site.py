"""Sites, with their resources and routes."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple
from urllib.parse import unquote

from gateway.model.dialect import Dialect
from gateway.model.engine import Machine
from gateway.model.field_path import FieldPath, dig
from gateway.model.fields import Embeds, Fields
from gateway.model.graphql import ResourceGraphQL, SiteGraphQL
from gateway.model.language import Language
from gateway.model.locales import primary
from gateway.model.matching import find_language
from gateway.model.settings import Cors, UpstreamSettings
from gateway.model.shape import Shape
from gateway.model.slugs import is_slug
from gateway.model.terms import Terms
from gateway.model.users import User
from gateway.model.visitor import Visitor
from gateway.model.webhooks import EventType, Webhook
from gateway.model.website import Website
from gateway.wire import headers as h
from gateway.wire import paths
from gateway.wire import query as q
from gateway.wire.errors import Problem, excerpt
from gateway.wire.jsontext import Record, scalar_text
from gateway.wire.query import Query

SINGLE = "-"
"""The id of a record that has none, neither in itself nor in its path."""
NO_DEFAULT = "@no-default"
"""Stands in for a language code. A record with an entry under it has no version in the default language."""


class SourceSpec(NamedTuple):
    name: str
    """Its type's name in the registry."""
    options: Any
    is_writable: bool
    place: str
    """Where the configuration names it."""


@dataclass(frozen=True, slots=True, eq=False)
class Resource:
    name: str
    lists: tuple[paths.Pattern, ...]
    posted_lists: tuple[paths.Pattern, ...]
    """Lists that are read by POST."""
    items: tuple[paths.Pattern, ...]
    writes: tuple[paths.Pattern, ...]
    """More paths by which its records are written."""
    shape: Shape
    default_shape: str | None
    """The name of the dialect's shape, if the resource sets none."""
    id_field: str
    path_id: str | None
    shorten_id: Callable[[str], str] | None
    """Set where the id is only a part of what `id_field` holds."""
    fields: Fields
    embeds: tuple[tuple[FieldPath, str], ...]
    embedded: Embeds
    """Finds the `embeds`, and the shape's children, in a record."""
    side_loads: tuple[tuple[FieldPath, str], ...]
    """The places in an answer's envelope that hold other records, each with their resource's name."""
    nests: bool
    """Whether its records can hold others."""
    language_field: str | None
    base_query: Query
    tool_query: Query
    tool_headers: Mapping[str, str]
    """Its own, or else the upstream's."""
    reads_items: bool
    sources: tuple[SourceSpec, ...]
    is_writable: bool
    ignores_language: bool
    empties_missing: bool
    keeps_empty: bool
    stale: Literal["harmless", "serve", "fallback", "always"]
    overlays_blanks: bool
    """Whether a translation whose original is not known may stand for a blank value."""
    ttl: float
    update: str
    scan_limit: int | None
    slug: str | None
    slug_from: str | None
    url: str | None
    """A field, or a pattern."""
    links: tuple[FieldPath, ...]
    """The fields that hold addresses, with `url` if that is one."""
    filters: Mapping[str, str]
    search: tuple[str, ...]
    graphql: ResourceGraphQL | None
    language_tags: Mapping[str, str]
    """The BCP 47 tags of its site's languages, by code."""

    @property
    def original_tag(self) -> str:
        """The tag of the upstream's language."""
        return next(iter(self.language_tags.values()))

    @property
    def path_has_id(self) -> bool:
        """Whether {id} in its paths is sure to be the record's id."""
        return (self.path_id or self.id_field) == self.id_field and self.slug is None

    @property
    def list_paths(self) -> list[str]:
        """The paths of the lists that have no {id}, and whole records."""
        return [x.fill() for x in self.lists if not (x.has_id or self.shape.is_excerpt(x.text))]

    @property
    def is_single(self) -> bool:
        """Whether its paths give one record, and name no id."""
        return bool(self.items) and not (self.lists or any(pattern.has_id for pattern in self.items))

    @property
    def graphql_id(self) -> str:
        """The field of its GraphQL types that has the id."""
        return (self.graphql and self.graphql.id) or self.id_field

    @property
    def graphql_list(self) -> str | None:
        """The query by which the tools read it, where it has no list by REST."""
        return self.graphql.list if self.graphql and not self.list_paths else None

    @property
    def lack_of_ids(self) -> str:
        """The message for an upstream whose records cannot be told apart."""
        lack = f"The records of {self.name} have no field {self.id_field!r}; check id and shape."
        if self.default_shape in (None, "plain"):
            return lack
        return f"{lack} Its shape is the dialect's, {self.default_shape}; for a bare JSON array, set `shape: plain`."

    def with_all_parts(self, query: Query) -> list[Query]:
        """The queries to try for whole records, until the upstream accepts one. The last is `query` itself."""
        parts = [*(path.parents for path in self.fields.paths), *(p.names for p, _ in self.embeds if not p.is_deep)]
        return [*self.shape.selection.with_parts(query, list(dict.fromkeys(filter(None, parts)))), query]

    def shows_edits(self, source: str) -> bool:
        """Whether the store comes before the source that has a text now."""
        return next((spec.is_writable for spec in self.sources if spec.is_writable or spec.name == source), False)

    @property
    def slug_field(self) -> str:
        """The store finds records by it: the setting `slug`, or else a translatable field of that name, if any."""
        return self.slug or ("slug" if "slug" in self.fields else "")

    @property
    def is_listed_by_id(self) -> bool:
        """Whether its list can be asked for one record, and gives all of it."""
        return bool(self.shape.by_ids and self.list_paths and not self.reads_items)

    @property
    def can_be_indexed(self) -> bool:
        """Whether the store has all its translations, and its shape all that following a list's changes takes."""
        shape = self.shape
        has_store_only = self.is_writable and len(self.sources) == 1 and not self.language_field
        is_counted = bool(shape.total or shape.total_header)
        is_numbered = any(paging.type in ("page", "offset") for paging in shape.pagings)
        return has_store_only and is_counted and is_numbered and bool(shape.by_ids and shape.changed)

    @property
    def selecting_query(self) -> Query:
        """The part of `toolQuery` that chooses fields. The rest may show what visitors do not get."""
        others = self.shape.selection.unselected(self.tool_query)
        return tuple(param for param in self.tool_query if param not in others)

    def stale_rule(self, key: str, present: Any) -> str:
        """A slug is an address, and says nothing that could be outdated. Only a mask in its place hides it."""
        if key != self.slug:
            return self.stale
        if is_slug(present):
            return "always"
        return "serve" if self.stale == "harmless" else self.stale

    def must_be_writable(self) -> None:
        if not self.is_writable:
            raise Problem(409, f"{self.name} does not read the store; add `type: store` to its translations.")

    def withheld(self, record: Record) -> set[str]:
        """The keys of the places of which the upstream itself says that it holds their text back."""
        return {key for key, holder, _ in self.fields.slots(record) if self.shape.withholds(holder)}

    def name_in_path(self, record: Record) -> str | None:
        return name_in_path(record, self.id_field, self.path_id)

    def id_of(self, record: Record) -> str | None:
        value = record.get(self.id_field)
        if type(value) is not str:
            value = scalar_text(dig(record, self.id_field) if value is None else value)
        if not value:
            return None
        return (self.shorten_id(value) or None) if self.shorten_id else value


def name_in_path(record: Record, id_field: str, path_id: str | None) -> str | None:
    """What stands for {id} in the upstream's path of a record. Where `pathId` names a URL, that is its last segment."""
    value = dig(record, path_id or id_field)
    return paths.last_segment(value) if path_id and paths.is_url(value) else scalar_text(value)


class Route(NamedTuple):
    resource: Resource
    pattern: paths.Pattern
    is_list: bool
    id: str = ""
    """What stands for {id} in the request's path."""
    is_posted: bool = False
    """Whether it is a list that is read by POST."""
    is_write_only: bool = False
    """Whether it is one of the resource's `writes`, whose reads pass through."""


def _loose_match(routes: Iterable[Route], canonical: str) -> Route | None:
    for route in routes:
        before, after = (part.lower() for part in re.split(r"\{id.*\}|$", route.pattern.text.rstrip("/"))[:2])
        if canonical.lower().startswith(before) and canonical.lower().endswith(after):
            inner = canonical[len(before) : len(canonical) - len(after)]
            if bool(inner) == route.pattern.has_id and (route.pattern.spans_segments or "/" not in inner):
                return route._replace(id=unquote(inner))
    return None


class Base(NamedTuple):
    """A place under which a site is served."""

    language: Language | None
    """None for the site's own."""
    host: str
    path: str


class Selectors(NamedTuple):
    """The names of what chooses a site's language."""

    headers: tuple[str, ...]
    """X-Locale and those named by `header:`, but not Accept-Language."""
    cookies: tuple[str, ...]
    params: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Site:
    name: str
    folder: Path
    scheme: str
    host: str
    path: str
    """Its base path, without a closing slash. So is `api_prefix`."""
    api_prefix: str
    enabled: bool
    match_headers: Mapping[str, str]
    upstream: UpstreamSettings
    dialect: Dialect
    select: tuple[str, ...]
    vary: tuple[str, ...]
    cors: Cors | None
    graphql: SiteGraphQL | None
    guards_writes: bool
    languages: tuple[Language, ...]
    offered: tuple[Language, ...]
    """The enabled languages."""
    default_marks: frozenset[str]
    """The values by which a language field names the default language."""
    users: Mapping[bytes, User]
    """By the digests of their credentials."""
    resources: Mapping[str, Resource]
    routes: tuple[Route, ...]
    """The most specific first."""
    machine: Machine
    glossary: Mapping[str, Terms]
    """By the code of each language that has terms."""
    website: Website | None
    webhooks: tuple[Webhook, ...]

    @cached_property
    def default(self) -> Language:
        return self.languages[0]

    @cached_property
    def visitor(self) -> Visitor:
        settings = self.upstream.visitor
        params = tuple(param for param in q.written(settings.query) if param.name)
        return Visitor(tuple(settings.headers.items()), params)

    @cached_property
    def bases(self) -> tuple[Base, ...]:
        by_path = self.languages if self.enabled and "path" in self.select else ()
        own = (language for language in by_path if language.host or language.path != self.path)
        return Base(None, self.host, self.path), *(Base(x, x.host or self.host, x.path) for x in own)

    @cached_property
    def selectors(self) -> Selectors:
        def named(kind: str) -> list[str]:
            return [selector.removeprefix(kind) for selector in self.select if selector.startswith(kind)]

        headers = ["x-locale"] if "x-locale" in self.select else []
        headers += [name.lower() for name in named("header:")]
        return Selectors(tuple(headers), tuple(named("cookie:")), tuple(named("query:")))

    @property
    def upstream_locales(self) -> list[str]:
        """The names that the upstream may use for its one language."""
        return list(dict.fromkeys((self.default.code, primary(self.default.tag))))

    def upstream_headers(
        self, headers: h.Headers, user: User | None, *, tools_for: Resource | None = None
    ) -> h.Headers:
        """A request's headers, with those that the site, a resource's tools and the user put in their place."""
        if self.upstream.headers:
            headers = h.overridden(headers, list(self.upstream.headers.items()))
        if tools_for:
            headers = h.overridden(headers, list(tools_for.tool_headers.items()))
        return h.overridden(headers, user.upstream_headers) if user else headers

    def own_headers(self, user: User | None = None, *, tools_for: Resource | None = None) -> h.Headers:
        """Those of a request that comes from no client. Sorted, so that equal headers make equal lists."""
        headers = [h.ACCEPT_JSON, ("accept-language", self.default.tag), ("user-agent", "locale-gateway")]
        headers = h.overridden(headers, list(self.match_headers.items()))
        headers = self.upstream_headers(headers, user, tools_for=tools_for)
        return sorted(h.replaced(headers, "accept-encoding", "gzip"))

    def route(self, path: str) -> Route | None:
        canonical = paths.canonical(path)
        for route in self.routes:
            if (found := route.pattern.match(canonical)) is not None:
                return Route(route.resource, route.pattern, route.is_list, found) if found else route
        usual = self._usual_path(canonical)
        return self.route(usual) if usual else None

    def _usual_path(self, canonical: str) -> str | None:
        """The path without a part that the upstream ignores. None if it has no such part."""
        for ignored in self._ignored_in_paths:
            if found := ignored.search(canonical):
                return canonical[: found.start()] + canonical[found.end() :]
        return None

    @cached_property
    def _ignored_in_paths(self) -> list[re.Pattern[str]]:
        patterns = {resource.shape.ignored_in_paths for resource in self.resources.values()}
        return [re.compile(pattern, re.IGNORECASE) for pattern in patterns if pattern]

    def _match_loosely(self, routes: Sequence[Route], path: str) -> Route | None:
        canonical = re.sub("/{2,}", "/", paths.canonical(path))
        if route := _loose_match(routes, canonical):
            return route
        usual = self._usual_path(canonical)
        return _loose_match(routes, usual) if usual else None

    def posted_route(self, path: str) -> Route | None:
        for resource in self.resources.values():
            for pattern in resource.posted_lists:
                if pattern.match(paths.canonical(path)) is not None:
                    return Route(resource, pattern, True, is_posted=True)
        return None

    def route_loosely(self, path: str) -> Route | None:
        """For a path that some servers take for a resource's: in other capitals, or with doubled slashes."""
        return self._match_loosely(self.routes, path)

    def write_route(self, path: str) -> Route | None:
        """For a path under a resource's `writes`."""
        return self._match_loosely(self._write_routes, path) if self._write_routes else None

    def written_route(self, path: str) -> Route | None:
        """The route of the records that a write to this path changes."""
        return self.route(path) or self.write_route(path)

    @cached_property
    def _write_routes(self) -> list[Route]:
        routes = (
            Route(resource, pattern, bool(resource.lists) and not pattern.has_id, is_write_only=True)
            for resource in self.resources.values()
            for pattern in resource.writes
        )
        return sorted(routes, key=lambda route: (route.pattern.has_id, -len(route.pattern.text)))

    def resource_named(self, name: str) -> Resource:
        if name not in self.resources:
            raise Problem(404, f"Unknown resource {excerpt(name)!r}; use one of: {', '.join(self.resources)}.")
        return self.resources[name]

    def translated_language(self, name: str) -> Language:
        language = find_language(name, self.languages)
        if language is None or language.is_default:
            wrong = "is the upstream's own language" if language else "is not a language of this site"
            known = ", ".join(other.code for other in self.languages[1:])
            raise Problem(400 if language else 404, f"{excerpt(name)!r} {wrong}; use one of: {known}.")
        return language

    @cached_property
    def hreflangs(self) -> dict[str, str]:
        """By code. Languages that share their Content-Language, as `de` and `de-CH` may, go by their whole tags."""
        counts = Counter(language.content_language for language in self.offered)
        return {x.code: x.content_language if counts[x.content_language] == 1 else x.tag for x in self.offered}

    @property
    def visitors_view(self) -> tuple[object, ...]:
        """The settings on which it depends what a visitor gets from the upstream."""
        upstream = self.upstream
        return upstream.url, upstream.host, sorted(upstream.headers.items()), self.visitor.fingerprint

    @property
    def uses_store(self) -> bool:
        return bool(self.website) or any(resource.is_writable for resource in self.resources.values())

    def has_webhook_for(self, event: EventType) -> bool:
        return any(event in hook.events for hook in self.webhooks)

    @cached_property
    def addressed(self) -> list[Resource]:
        """The resources of which the gateway notes what a visitor can read: for links, or to make slugs."""
        return [x for x in self.resources.values() if (self.website and x.url) or (x.slug_from and x.is_writable)]

    def reachable(self, resource: Resource) -> list[Resource]:
        """The resources that a record may embed at any depth, or that come beside it."""
        return self._reachable[resource.name]

    @cached_property
    def _reachable(self) -> dict[str, list[Resource]]:
        return {name: self._reached_from(resource) for name, resource in self.resources.items()}

    def _reached_from(self, resource: Resource) -> list[Resource]:
        names = [name for _, name in (*resource.embeds, *resource.side_loads)]
        for name in names:
            names += [other for _, other in self.resources[name].embeds if other not in names]
        return [self.resources[name] for name in dict.fromkeys(names)]
