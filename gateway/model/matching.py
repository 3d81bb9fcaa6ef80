"""Finds the offered language nearest to a tag, without crossing to another language or script."""

from collections.abc import Sequence
from functools import lru_cache

from langcodes.data_dicts import LANGUAGE_REPLACEMENTS, LIKELY_SUBTAGS
from langcodes.language_distance import tuple_distance_cached

from gateway.model.language import Language
from gateway.model.locales import essentials, primary, three_letters, to_tag
from gateway.wire.headers import weighted

# CLDR treats the macrolanguage `no` as Bokmål, but keeps both codes.
_SAME_LANGUAGE = {"no": "nb"}
_KNOWN_REGIONS = frozenset(tag.rsplit("-", 1)[1] for tag in LIKELY_SUBTAGS.values())
_MOST_RANGES = 32


def exact(text: str, offered: Sequence[Language]) -> Language | None:
    """The language with this code, else with this locale or alias, however it is capitalized."""
    lowered = text.strip().lower()
    tag = to_tag(text)
    by_code = (language for language in offered if language.code.lower() == lowered or language.code == tag)
    by_tag = (language for language in offered if tag == language.tag or tag in language.aliases)
    return next(by_code, None) or next(by_tag, None)


def nearest(text: str, offered: Sequence[Language]) -> Language | None:
    if (found := exact(text, offered)) or (tag := to_tag(text)) is None:
        return found
    wanted = _maximized(tag)
    # Only same-language pairs with known regions reach langcodes, whose own cache has no bound.
    candidates = [
        (tuple_distance_cached(wanted, triple), "-" in language.code, position)
        for position, language in enumerate(offered)
        for triple in map(_maximized, (language.tag, *language.aliases))
        if triple[:2] == wanted[:2]
    ]
    return offered[min(candidates)[2]] if candidates else None


def find_language(name: str, languages: Sequence[Language]) -> Language | None:
    """By id or code, as settings and files name a language. `de` finds the only `de-DE`, and `de_DE` finds `de`."""
    if name.isascii() and name.isdigit():
        return next((language for language in languages if str(language.id) == (name.lstrip("0") or "0")), None)
    tag = to_tag(name) or ""
    alike = [language for language in languages if _differs_only_in_detail(tag, language)]
    return exact(name, languages) or (alike[0] if len(alike) == 1 else None)


def _differs_only_in_detail(tag: str, language: Language) -> bool:
    """Whether one of the two is a bare language such as `de`, and the other that language with more subtags."""
    if primary(language.tag) == tag:
        return True
    return language.tag == language.code == primary(tag) and nearest(tag, [language]) is not None


def spellings(language: Language, languages: Sequence[Language]) -> list[str]:
    """The ways in which data may name a language, its code with underscores first."""
    tags = [language.code, language.tag, *language.aliases]
    names = [spelled for tag in tags for spelled in (tag.replace("-", "_"), tag, tag.replace("-", "_").lower())]
    if find_language(short := primary(language.tag), languages) is language:
        names += [short, three_letters(short)]
    return list(dict.fromkeys(names))


def negotiate(header: str, offered: Sequence[Language]) -> Language | None:
    """The best language for an Accept-Language value (RFC 9110 section 12.5.4), or None."""
    ranges = weighted(header[:1024])[:_MOST_RANGES]
    refused = [name for name, weight in ranges if weight == 0]
    named = [exact(name, offered) for name, weight in ranges if weight > 0]
    allowed = [
        language
        for language in offered
        if language in named or not any(_covers(name, language) for name in refused if name != "*")
    ]
    for name, weight in sorted(ranges, key=lambda member: -member[1]):
        if weight == 0:
            break
        if name == "*":
            found = next((language for language in allowed if language not in named), None)
        else:
            found = nearest(name, allowed)
        if found:
            return found
    # The default is the last resort even when refused, unless another language is still acceptable.
    return allowed[0] if allowed and offered[0] not in allowed and "*" not in refused else None


def _covers(name: str, language: Language) -> bool:
    return any(f"{tag.lower()}-".startswith(f"{name}-") for tag in (language.code, language.tag))


@lru_cache(maxsize=1024)
def _maximized(tag: str) -> tuple[str, str, str]:
    language, script, region = essentials(tag)
    language = primary(LANGUAGE_REPLACEMENTS.get(language, language))
    language = _SAME_LANGUAGE.get(language, language)
    region = region if region in _KNOWN_REGIONS else None
    keys = (f"{language}-{script}", f"{language}-{region}", language)
    likely = next((LIKELY_SUBTAGS[key] for key in keys if key in LIKELY_SUBTAGS), "und-Zzzz-ZZ").split("-")
    return language, script or likely[1], region or likely[2]
