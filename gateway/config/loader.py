"""Builds a configuration from a file or a dict, and reports all its mistakes at once."""

import os
import ssl
from collections.abc import Mapping
from dataclasses import dataclass, replace
from ipaddress import ip_network
from pathlib import Path
from typing import Any

from gateway.config import yamlfile
from gateway.config.extensions import add_plugins
from gateway.config.glossary import resolve_glossary
from gateway.config.graphql import check_graphql
from gateway.config.languages import parse_base, resolve_languages
from gateway.config.lint import lint
from gateway.config.machine import resolve_machine
from gateway.config.placeholders import expanded
from gateway.config.report import ConfigError, Report, Where, keys_of
from gateway.config.resources import ResourceResolver, routes_of
from gateway.config.settings import SiteSettings, TopSettings
from gateway.config.sitefile import SiteFiles
from gateway.config.users import resolve_users
from gateway.config.webhooks import resolve_webhooks
from gateway.config.website import resolve_website
from gateway.model.config import Config
from gateway.model.dialect import Dialect
from gateway.model.language import Language
from gateway.model.locales import primary
from gateway.model.registry import Registry
from gateway.model.settings import CacheSettings, UpstreamSettings
from gateway.model.site import Site
from gateway.model.users import digest_of
from gateway.wire.headers import LOOKS_SECRET

ConfigSource = str | os.PathLike[str] | Mapping[str, Any]

_SELECTOR_HEADERS = {
    "x-locale": "X-Locale",
    "accept-language": "Accept-Language",
    "user": "Authorization",
    "cookie": "Cookie",
}


class _OneSite(TopSettings, SiteSettings):
    """Only here so that a misspelled key is compared with the keys of both levels."""


def build(source: ConfigSource, registry: Registry, environ: Mapping[str, str], *, needs_upstream: bool) -> Config:
    """The plugins that the configuration names are added to `registry`. Raises ConfigError."""
    path = None if isinstance(source, Mapping) else Path(source)
    report = Report(str(path or "config"))
    data = source if path is None else _read(path, report)
    if not isinstance(data, Mapping):
        raise ConfigError(f"{report.name}:1: write a mapping with upstream, languages and resources")
    folder = path.parent.absolute() if path else Path.cwd()

    top_data = expanded({key: data[key] for key in keys_of(TopSettings) if key in data}, (), environ, report)
    top = report.parse(TopSettings, top_data, ()) or TopSettings()
    cache = _cache(top.cache, report) if "cache" in top_data else CacheSettings()
    add_plugins(registry, top.plugins, folder, report)
    loader = _SiteLoader(SiteFiles(folder, environ, report), registry, cache, needs_upstream)
    sites = _sites(data, loader, report)
    if not report.is_faulty(()):
        _check_apart(sites, report)
    report.raise_if_any()

    site_headers = tuple(dict.fromkeys(name.title() for site in sites for name in site.match_headers))
    return Config(
        sites=tuple(replace(site, vary=site.vary + site_headers) for site in sites),
        registry=registry,
        credentials=frozenset(digest for site in sites for digest in site.users),
        cache=cache,
        store=_store(top.store or "sqlite:///translations.db", folder),
        uses_store=bool(top.store) or any(site.uses_store for site in sites),
        access_log=top.access_log,
        limits=top.limits,
        trusted_proxies=tuple(map(ip_network, top.trusted_proxies)),
        warnings=tuple(report.warnings),
        files=(*([path] if path else []), *loader.files.files),
    )


def _sites(data: Mapping[str, Any], loader: "_SiteLoader", report: Report) -> list[Site]:
    """Those under `sites`, or else the one whose keys stand at the top level."""
    top_keys = keys_of(TopSettings)
    rest = {key: value for key, value in data.items() if key not in top_keys}
    if "sites" not in data:
        site = loader.load("default", rest, ())
        return [site] if site else []
    for key in rest:
        report.mistake((key,), f"with sites, the top level takes only {', '.join(top_keys)}; move this into a site")
    named = data["sites"] if isinstance(data["sites"], Mapping) else {}
    if not named:
        report.mistake(("sites",), "name at least one site")
    return [site for name in named if (site := loader.load(name, named[name], ("sites", name)))]


def _read(path: Path, report: Report) -> Any:
    try:
        document = yamlfile.read(path, report)
    except OSError as error:
        raise ConfigError(f"{path}: cannot read the configuration: {error.strerror}") from None
    report.places.update(document.places)
    return document.data


def _store(url: str, folder: Path) -> str:
    return f"sqlite:///{folder / url.removeprefix('sqlite:///')}" if url.startswith("sqlite:") else url


def _cache(value: Any, report: Report) -> CacheSettings | None:
    if value in (False, "false", "off", "no"):
        return None
    cache = report.parse(CacheSettings, {} if value in (True, "true", "on", "yes") else value, ("cache",))
    if cache and cache.redis:
        # The library is optional, and slow to load.
        from gateway.cache.redis import fault_in_url

        if fault := fault_in_url(cache.redis):
            report.mistake(("cache", "redis"), f"this URL cannot be used: {fault}")
    return cache or CacheSettings()


def _check_apart(sites: list[Site], report: Report) -> None:
    seen: dict[object, Site] = {}
    for site in sites:
        address = (site.host, site.path, frozenset(site.match_headers.items()))
        if (other := seen.setdefault(address, site)) is not site:
            advice = "give it another base, or matchHeaders"
            report.mistake(("sites", site.name), f"no request can tell this site from {other.name}; {advice}")
        if seen.setdefault(site.name, site) is not site:
            report.mistake(("sites", site.name), "two sites have this name; give each its own")


@dataclass(frozen=True)
class _SiteLoader:
    files: SiteFiles
    registry: Registry
    cache: CacheSettings | None
    needs_upstream: bool

    def load(self, name: str, data: Any, where: Where) -> Site | None:
        report = self.files.report
        if (settings := self._settings(data, where)) is None:
            return None
        dialect = self._dialect(settings.dialect, (*where, "dialect"))
        self._check_upstream(settings.upstream, (*where, "upstream"))

        base = parse_base(settings.base, (*where, "base"), report, bare_is_host=True)
        languages = resolve_languages(settings.languages, base, dialect.fallback_type, (*where, "languages"), report)
        if not settings.languages and not report.is_faulty((*where, "typo3Config")):
            report.mistake((*where, "languages"), "list at least the upstream's language, such as [en, de]")

        prefix = settings.api_prefix or settings.settings.tca_api.api_prefix or dialect.api_prefix
        prefix = f"/{prefix.strip('/')}".rstrip("/")
        ttl = self.cache.ttl if self.cache else 0
        checked_prefix = "" if report.is_faulty((*where, "dialect")) else prefix
        tags = {language.code: language.tag for language in languages}
        resolver = ResourceResolver(settings, dialect, checked_prefix, ttl, self.registry, report, tags)
        resolved = [
            resolver.resolve(key, value, (*where, "resources", key)) for key, value in settings.resources.items()
        ]
        resources = {resource.name: resource for resource in resolved if resource}
        select = dialect.select if settings.select is None else settings.select
        vary = list(dict.fromkeys(filter(None, map(_varied_by, select))))
        site_name = settings.name or str(name)
        site = Site(
            name=site_name,
            folder=self.files.folder,
            scheme=base.scheme,
            host=base.host,
            path=base.path,
            api_prefix=prefix,
            enabled=settings.settings.tca_api.enabled,
            match_headers=settings.match_headers,
            upstream=settings.upstream,
            dialect=dialect,
            select=select,
            vary=("Origin", *vary) if settings.cors else tuple(vary),
            cors=settings.cors,
            graphql=settings.graphql,
            guards_writes=settings.localized_writes == "refuse",
            languages=languages,
            offered=tuple(language for language in languages if language.enabled),
            default_marks=_default_marks(languages),
            users=resolve_users(settings.users, languages, (*where, "users"), report),
            resources=resources,
            routes=routes_of(resources.values(), (*where, "resources"), report),
            machine=resolve_machine(settings, resources, self.registry, (*where, "machine"), report),
            glossary=resolve_glossary(settings.glossary, site_name, languages, self.files, (*where, "glossary")),
            website=resolve_website(settings, base, languages, where, report),
            webhooks=resolve_webhooks(settings.webhooks, resources.values(), (*where, "webhooks"), report),
        )
        lint(site, where, report)
        check_graphql(site, where, report)
        digest = digest_of(settings.upstream.visitor.headers.get("authorization", ""))
        if digest and (user := site.users.get(digest)):
            message = f"this credential is also the user {user.name}'s, so it never reaches the upstream"
            report.warn((*where, "upstream", "visitor"), message)
        return site

    def _settings(self, data: Any, where: Where) -> SiteSettings | None:
        """With what a TYPO3 site file adds, and the placeholders filled in."""
        report = self.files.report
        environ = self.files.environ
        if isinstance(data, Mapping):
            file = expanded(data.get("typo3Config"), (*where, "typo3Config"), environ, report)
            data = self.files.completed(dict(data), file if isinstance(file, str) else None, where)
        return report.parse(SiteSettings if where else _OneSite, expanded(data, where, environ, report), where)

    def _dialect(self, name: str | None, where: Where) -> Dialect:
        dialects = self.registry.dialects
        if name is not None and name not in dialects:
            self.files.report.unknown(where, "dialect", name, dialects)
        return dialects.get(name or "") or dialects[self.registry.default_dialect]

    def _check_upstream(self, upstream: UpstreamSettings, where: Where) -> None:
        report = self.files.report
        if self.needs_upstream and not upstream.url and not report.is_faulty(where):
            report.mistake(where, "a proxy needs the API's URL, such as http://127.0.0.1:9000")
        if upstream.ca_bundle and not (self.files.folder / upstream.ca_bundle).is_file():
            report.mistake((*where, "caBundle"), f"there is no file {upstream.ca_bundle!r}")
        elif upstream.ca_bundle and upstream.url:
            try:
                ssl.create_default_context(cafile=self.files.folder / upstream.ca_bundle)
            except OSError as error:
                cause = "it holds no certificate in PEM form" if isinstance(error, ssl.SSLError) else error.strerror
                report.mistake((*where, "caBundle"), f"cannot use {upstream.ca_bundle!r}: {cause}")
        for name in filter(LOOKS_SECRET.search, upstream.headers):
            advice = "every caller gets its rights; toolHeaders is for commands alone"
            report.warn((*where, "headers"), f"{name.title()} looks like a credential, and {advice}")


def _varied_by(selector: str) -> str | None:
    kind, _, name = selector.partition(":")
    return name.title() if kind == "header" else _SELECTOR_HEADERS.get(kind)


def _default_marks(languages: tuple[Language, ...]) -> frozenset[str]:
    if not languages:
        return frozenset()
    default, *others = languages
    marks = {str(default.id), default.code, default.tag, default.locale, primary(default.tag)}
    return frozenset(marks - {other.code for other in others})
