"""Tells which of a site's languages a file means, by a locale in it or by its name."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import PurePath

from langcodes.data_dicts import LANGUAGE_ALPHA3, LIKELY_SUBTAGS

from gateway.files.units import Reading
from gateway.model.language import Language
from gateway.model.locales import essentials, primary, to_tag
from gateway.model.matching import find_language, nearest
from gateway.wire.errors import excerpt

_LOCALE_AT_END = re.compile(
    r"(?<![^._ -])([A-Za-z]{2,3})((?:[_-][A-Za-z]{4})?[_-](?:[A-Za-z]{2}|\d{3})|[_-][A-Za-z]{4})$"
)
_COPY = re.compile(r"(?:\s*\(\d+\)|\.(?:xlf|xliff|csv|xlsx|po))+$")


def language_named(name: str, languages: Sequence[Language]) -> Language | None:
    """Also by another name for the same language and script: `zh_CN` for zh-Hans, `nb_NO` for no."""
    if (found := find_language(name, languages)) or (tag := to_tag(name)) is None:
        return found
    region = essentials(tag)[2]
    alike = [
        x for x in languages if is_same_language(tag, x) and (not region or essentials(x.tag)[2] in (None, region))
    ]
    return alike[0] if len(alike) == 1 else None


def language_called(name: str, languages: Sequence[Language]) -> Language | None:
    """By its title, or by its name in English or in itself: `German`, `Deutsch`, `Portuguese (Brazil)`."""
    name = name.strip().casefold()
    exact = [x for x in languages if name == x.title.casefold() or name in _names_of(x.tag)]
    found = exact or [x for x in languages if name in _names_of(primary(x.tag))]
    return found[0] if name and len(found) == 1 else None


@cache
def _names_of(tag: str) -> set[str]:
    from babel import Locale, UnknownLocaleError

    with suppress(UnknownLocaleError, ValueError):
        locale = Locale.parse(tag, sep="-")
        return {name.casefold() for name in (locale.english_name, locale.display_name) if name}
    return set()


def is_same_language(name: str, language: Language) -> bool:
    """Whether it differs at most in its region."""
    return nearest(name, [language]) is not None


def is_language_tag(name: str) -> bool:
    """Whether a word is more likely a language than anything else."""
    tag = to_tag(name) or ""
    return primary(tag) in LANGUAGE_ALPHA3 and tag not in ("id", "no")


def usual_locales(language: Language) -> list[str]:
    """The names under which gettext's folders have it: `zh_CN` for zh-Hans, `nb_NO` and `nb` for no."""
    name, script, region = essentials(language.tag)
    name = {"no": "nb"}.get(name, name)
    likely = LIKELY_SUBTAGS.get(f"{name}-{script}") or LIKELY_SUBTAGS.get(name, "")
    return [f"{name}_{region or likely.rpartition('-')[2]}", *([] if script else [name])]


def language_of_file(file_name: str, languages: Sequence[Language]) -> Language | None:
    """By the end of its name. None where that is in doubt: `articles_ca_ES.csv` is not Spanish."""
    stem = _COPY.sub("", PurePath(file_name).stem[-255:])
    *_, before, last = ["", *re.split(r"[._ -]", stem)]
    if whole := _by_code(stem, languages):
        found: Language | None = whole
    elif (locale := _LOCALE_AT_END.search(stem)) and _is_locale(locale[1], locale[2][1:], languages):
        found = language_named(locale[0], languages)
    else:
        is_in_doubt = last.isdigit() or (not before.isdigit() and language_named(before, languages) in languages[1:])
        found = None if is_in_doubt else language_named(last, languages)
    return found if found in languages[1:] else None


def _by_code(stem: str, languages: Sequence[Language]) -> Language | None:
    """The longest code with a region or script that the name ends in."""
    spelled = re.sub(r"[._ ]", "-", f"-{stem}").lower()
    ending = [
        x for x in languages if "-" in (code := x.code.lower().replace("_", "-")) and spelled.endswith(f"-{code}")
    ]
    return max(ending, key=lambda language: len(language.code), default=None)


def _is_locale(first: str, rest: str, languages: Sequence[Language]) -> bool:
    """Whether two words are one locale, and not a name or the original's language before another language."""
    from babel.localedata import exists

    tag = to_tag(f"{first}-{rest}") or ""
    if first.islower() and rest.isupper() and first in LANGUAGE_ALPHA3:
        return True
    if language_named(first, languages[:1]) and language_named(tag, languages) not in languages[1:]:
        return False
    return exists(tag.replace("-", "_")) or primary(tag) == "zh"


def language_of_units(name: str | None, asked: Language | None, reading: Reading, line: int) -> Language:
    """The language of a file whose units all name the same one, or none."""
    named = language_named(name, reading.languages) if name else language_of_file(reading.name, reading.languages)
    if asked is None:
        if named is None:
            wrong = f"unknown language {excerpt(name)!r}" if name else "the file names no language"
            known = ", ".join(language.code for language in reading.languages[1:])
            raise reading.error(line, f"{wrong}; use --locale with one of: {known}")
        return named
    is_other = name and named is not asked and (named or to_tag(name)) and not is_same_language(name, asked)
    if name and (is_other or (language_called(name, reading.languages) not in (None, asked) and not named)):
        raise reading.error(line, f"the file is in {excerpt(name)}, but {asked.code} was asked for")
    if named is not asked and (named or (name and not to_tag(name))):
        seeming = name or (named and named.code)
        reading.warn(line if name else 0, f"the file seems to be in {seeming}, but goes into {asked.code}")
    return asked
