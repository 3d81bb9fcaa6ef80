"""The frozen model that the rest of the gateway reads."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from gateway.config.settings import Cache, Cors, Limits, Upstream
from gateway.model.fields import FieldPath, Fields, dig
from gateway.model.language import Language
from gateway.model.locales import primary
from gateway.model.matching import find_language
from gateway.model.users import User
from gateway.wire import paths
from gateway.wire.errors import InputError, Problem, excerpt
from gateway.wire.forwarded import Network
from gateway.wire.jsontext import Record, scalar_text
from gateway.wire.query import Query

if TYPE_CHECKING:
    from gateway.model.dialect import Dialect
    from gateway.model.registry import Registry
    from gateway.model.shape import Shape
    from gateway.model.source import Source


class SourceSpec(NamedTuple):
    name: str
    kind: type[Source]
    options: Any
    place: str


@dataclass(frozen=True, slots=True, eq=False)
class Resource:
    name: str
    lists: tuple[paths.Pattern, ...]
    items: tuple[paths.Pattern, ...]
    shape: Shape
    id_field: str
    path_id: str | None
    fields: Fields
    embeds: tuple[tuple[FieldPath, str], ...]
    nests: bool
    """Whether its records can hold others."""
    language_field: str | None
    base_query: Query
    sources: tuple[SourceSpec, ...]
    is_writable: bool
    ignores_language: bool
    empties_missing: bool
    keeps_empty: bool
    drops_stale: bool
    ttl: float
    update: str
    scan_limit: int | None
    slug: str | None
    filters: Mapping[str, str]
    search: tuple[str, ...]

    @property
    def path_has_id(self) -> bool:
        """Whether {id} in its paths is sure to be the record's id."""
        return (self.path_id or self.id_field) == self.id_field and self.slug is None

    def must_be_writable(self) -> None:
        if not self.is_writable:
            raise Problem(409, f"{self.name} does not read the store; add `type: store` to its translations.")

    def id_of(self, record: Record) -> str | None:
        value = record.get(self.id_field)
        if type(value) is int:
            return str(value)
        text = scalar_text(dig(record, self.id_field) if value is None else value)
        return self.shape.bare_id(text) if text else None


class Route(NamedTuple):
    resource: Resource
    pattern: paths.Pattern
    is_list: bool
    id: str = ""
    """What stands for {id} in the request's path."""


@dataclass(frozen=True, slots=True, eq=False)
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
    upstream: Upstream
    dialect: Dialect
    select: tuple[str, ...]
    vary: tuple[str, ...]
    cors: Cors | None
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

    @property
    def default(self) -> Language:
        return self.languages[0]

    @property
    def upstream_locales(self) -> list[str]:
        """What the upstream may call its one language."""
        return list(dict.fromkeys((self.default.code, primary(self.default.tag))))

    def route(self, path: str) -> Route | None:
        canonical = paths.canonical(path)
        for route in self.routes:
            if (found := route.pattern.match(canonical)) is not None:
                return Route(route.resource, route.pattern, route.is_list, found) if found else route
        return None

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

    def reachable(self, resource: Resource) -> list[Resource]:
        """The resources that a record may embed, at any depth."""
        names = [name for _, name in resource.embeds]
        for name in names:
            names += [other for _, other in self.resources[name].embeds if other not in names]
        return [self.resources[name] for name in dict.fromkeys(names)]


@dataclass(frozen=True, slots=True, eq=False)
class Config:
    sites: tuple[Site, ...]
    registry: Registry
    credentials: frozenset[bytes]
    """The digests of all sites' users."""
    cache: Cache | None
    store: str
    uses_store: bool
    """Whether the store is opened at the start, and carries invalidations to other processes."""
    access_log: bool
    limits: Limits
    trusted_proxies: tuple[Network, ...]
    warnings: tuple[str, ...]
    files: tuple[Path, ...]
    """The files that it was read from."""

    def has_store(self) -> bool:
        return self.uses_store or Path(self.store.removeprefix("sqlite:///")).exists()

    def site_named(self, name: str | None) -> Site:
        """The name may be left out where there is only one."""
        for site in self.sites:
            if site.name == name or (name is None and len(self.sites) == 1):
                return site
        wrong = f"there is no site {name!r}" if name else "there are several sites"
        raise InputError(f"{wrong}; use --site with one of: {', '.join(site.name for site in self.sites)}")
