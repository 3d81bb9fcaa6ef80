"""Turns a site's language settings into languages: codes, bases and fallback chains."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from gateway.config.report import Report, Where
from gateway.config.settings import LanguageSettings
from gateway.model.language import Language
from gateway.model.locales import primary
from gateway.model.matching import find_language
from gateway.wire import paths
from gateway.wire.forwarded import bare_host


class BaseUrl(NamedTuple):
    scheme: str
    host: str
    path: str


def parse_base(text: str, where: Where, report: Report, *, bare_is_host: bool = False) -> BaseUrl:
    """TYPO3 also takes `example.com` for a host, and `de` for a path."""
    if "//" not in text and not text.startswith("/") and ("." in text.partition("/")[0] or bare_is_host):
        text = "//" + text
    try:
        parts = urlsplit(text)
        if parts.scheme not in ("", "http", "https") or parts.query or parts.fragment or parts.port == 0:
            raise ValueError(text)
        host = bare_host(parts.netloc.encode("idna").decode(), parts.scheme)
    except ValueError:
        report.mistake(where, f"{text!r} is not valid; write a path such as /de/ or a URL such as https://example.com/")
        return BaseUrl("", "", "")
    return BaseUrl(parts.scheme, host, paths.encoded("/" + parts.path.strip("/")).rstrip("/"))


def resolve_languages(
    entries: Sequence[Any], site: BaseUrl, fallback_type: str, where: Where, report: Report
) -> tuple[Language, ...]:
    languages: list[Language] = []
    pending: list[tuple[Where, LanguageSettings]] = []
    for position, entry in enumerate(entries):
        at = (*where, position)
        if settings := report.parse(LanguageSettings, entry, at):
            languages.append(_language(settings, position, languages, site, fallback_type, at, report))
            pending.append((at, settings))
    return tuple(
        replace(language, chain=_chain(language, settings.fallbacks, languages, at, report))
        for language, (at, settings) in zip(languages, pending, strict=True)
    )


def named_language(name: str, languages: Sequence[Language], where: Where, report: Report) -> Language | None:
    language = find_language(name, languages)
    # A language that could not be read may be the one that is meant.
    siblings = (*where[:-3], "languages")
    if language is None and not any(report.is_faulty((*siblings, n, "locale")) for n in range(len(languages) + 1)):
        known = ", ".join(f"{other.id} or {other.code}" for other in languages)
        report.mistake(where, f"unknown language {name!r}; use one of: {known}")
    return language


def _language(
    settings: LanguageSettings,
    position: int,
    earlier: list[Language],
    site: BaseUrl,
    fallback_type: str,
    where: Where,
    report: Report,
) -> Language:
    number = position if settings.language_id is None else settings.language_id
    if any(other.id == number for other in earlier):
        report.mistake((*where, "languageId"), f"another language has the id {number}; give each its own")
    code = settings.code or settings.hreflang or settings.locale
    if any(other.code.lower() == code.lower() for other in earlier):
        code = f"{code}-x-{number}"
    is_default = position == 0
    default_base = "/" if is_default else f"/{code}/"
    base = parse_base(default_base if settings.base is None else settings.base, (*where, "base"), report)
    host = "" if base.host == site.host else base.host
    path = base.path if base.host else site.path + base.path
    twin = next((other for other in earlier if (other.host, other.path) == (host, path) and other.enabled), None)
    if twin and settings.enabled and (host or path != site.path):
        report.mistake((*where, "base"), f"{settings.base!r} is also the base of {twin.code}; give each its own")
    if is_default and not settings.enabled:
        report.mistake((*where, "enabled"), "the first language is the upstream's, and cannot be disabled")
    return Language(
        id=number,
        code=code,
        tag=settings.locale,
        title=settings.title or code,
        content_language=settings.hreflang or primary(settings.locale),
        is_default=is_default,
        enabled=settings.enabled,
        strict=not is_default and (settings.fallback_type or fallback_type) == "strict",
        aliases=settings.aliases,
        scheme=base.scheme,
        host=host,
        path=path,
        website=settings.website or "",
        formality=settings.formality or "",
    )


def _chain(
    language: Language, fallbacks: Sequence[str], languages: list[Language], where: Where, report: Report
) -> tuple[str, ...]:
    named = (named_language(name, languages, (*where, "fallbacks"), report) for name in fallbacks)
    chain = [language, *filter(None, named)]
    # The base record has every field, so nothing after the default language is ever reached.
    end = next((index for index, other in enumerate(chain) if other.is_default), len(chain))
    return tuple(dict.fromkeys(other.code for other in chain[:end]))
