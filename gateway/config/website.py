"""Works out where each language's pages are."""

from collections.abc import Sequence
from urllib.parse import quote

from gateway.config.languages import BaseUrl, parse_base
from gateway.config.report import Report, Where
from gateway.config.settings import SiteSettings
from gateway.model.language import Language
from gateway.model.website import WebRoot, Website
from gateway.wire import paths


def resolve_website(
    settings: SiteSettings, base: BaseUrl, languages: Sequence[Language], where: Where, report: Report
) -> Website | None:
    if settings.website is None:
        for position, language in enumerate(languages):
            if language.website and not report.is_faulty((*where, "website")):
                advice = "also set the site's website: where the original's pages are"
                report.mistake((*where, "languages", position, "website"), advice)
        return None
    original = _root(settings.website, (*where, "website"), report)
    roots: dict[str, WebRoot] = {}
    for position, language in enumerate(languages):
        at = (*where, "languages", position, "website")
        root = _root(language.website, at, report) if language.website else _usual_root(language, base, original)
        if language.is_default and root != original:
            report.mistake(at, "the first language's pages are the original's; set the site's website instead")
        elif language.website and (twin := next((code for code in roots if roots[code][1:] == root[1:]), None)):
            report.mistake(at, f"the pages of {twin} are there too; give each language its own")
        if language.enabled:
            roots[language.code] = root
    return Website(original, roots, tuple(paths.encoded(path).rstrip("/") for path in settings.keep_links))


def _root(url: str, where: Where, report: Report) -> WebRoot:
    scheme, host, path = parse_base(url, where, report)
    if not all(letter.isalnum() or letter in ".-_:[]" for letter in host):
        report.mistake(where, f"{host!r} is no host name")
    return WebRoot(scheme, host, _inert(path))


def _usual_root(language: Language, base: BaseUrl, original: WebRoot) -> WebRoot:
    if language.is_default:
        return original
    if language.host:
        return WebRoot(language.scheme or original.scheme, language.host, _inert(language.path))
    return original._replace(path=original.path + _inert(language.path.removeprefix(base.path)))


def _inert(path: str) -> str:
    """It is put into HTML and Markdown as it is."""
    return quote(path, safe="/%")
