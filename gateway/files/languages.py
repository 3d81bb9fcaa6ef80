"""Tells which of a site's languages a file means, by a locale in it or by its name."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cache
from pathlib import PurePath

from langcodes.data_dicts import LANGUAGE_ALPHA3, LIKELY_SUBTAGS

from gateway.files.units import Reading, Unit
from gateway.model.language import Language
from gateway.model.locales import essentials, primary, to_tag
from gateway.model.matching import exact, find_language, nearest
from gateway.wire.errors import excerpt

_LOCALE_AT_END = re.compile(
    r"(?<![^._ -])([A-Za-z]{2,3})((?:[_-][A-Za-z]{4})?[_-](?:[A-Za-z]{2}|\d{3})|[_-][A-Za-z]{4})$"
)
_COPY = re.compile(r"(?:\s*\(\d+\)|\.(?:xlf|xliff|csv|xlsx|po))+$")
_IN_BRACKETS = re.compile(r"\s*\(.*\)$")
_REGIONAL = re.compile(r"(?<![A-Za-z])([a-z]{2,3})[_-]([a-z]{2}|\d{3})(?![A-Za-z])", re.IGNORECASE)
_BEFORE_AN_ID = ("by", "per", "with", "without", "and", "no")
# The languages whose own names are known on any site. To load each of Babel's would take seconds.
_WIDESPREAD = "ar cs da de el es fi fr he hu it ja ko nl no pl pt ro ru sv tr uk zh"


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
    whole = [x for x in languages if name == x.title.casefold() or name in _names_of(x.tag)]
    found = whole or [x for x in languages if name in _names_of(primary(x.tag))]
    return found[0] if name and len(found) == 1 else None


@cache
def _names_of(tag: str) -> set[str]:
    from babel import Locale, UnknownLocaleError

    with suppress(UnknownLocaleError, ValueError):
        locale = Locale.parse(tag, sep="-")
        return {name.casefold() for name in (locale.english_name, locale.display_name) if name}
    return set()


def any_language_called(name: str, languages: Sequence[Language]) -> str | None:
    """The tag for a code or a name, also of a language that the site lacks: `es-MX`, `Spanish (Mexico)`, `Español`."""
    name = _IN_BRACKETS.sub("", name.strip()).casefold()
    if _is_code(name):
        return to_tag(name)
    if not name.replace(" ", "").isalpha():
        return None
    for tag in ("en", *(primary(language.tag) for language in languages)):
        if found := _codes_by_name(tag).get(name):
            return found
    return next((code for code in _WIDESPREAD.split() if name in _names_of(code)), None)


def _is_code(name: str) -> bool:
    """Whether it is a locale that exists. The form does not tell: `to-do` and `my_list` have it too."""
    from babel.localedata import exists

    tag = to_tag(name) or ""
    return primary(tag) in LANGUAGE_ALPHA3 and exists(tag.replace("-", "_"))


@cache
def _codes_by_name(tag: str) -> dict[str, str]:
    """Language codes by their names in the language `tag`.

    Only those of two letters count, since the others have names that are ordinary words, such as Root and Fang.
    """
    from babel import Locale, UnknownLocaleError

    with suppress(UnknownLocaleError, ValueError):
        return {name.casefold(): code for code, name in Locale.parse(tag).languages.items() if code in LANGUAGE_ALPHA3}
    return {}


def names_other_region(name: str, language: Language) -> bool:
    """Whether a column's name has `de-AT` for the language `de`."""
    own = {to_tag(x) for x in (language.code, language.tag, *language.aliases, *usual_locales(language))}
    tags = (to_tag(match[0]) for match in _REGIONAL.finditer(name))
    return any(tag and tag not in own and is_same_language(tag, language) for tag in tags)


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
    stem, before, last = _end_of_name(file_name)
    if whole := _by_code(stem, languages):
        found: Language | None = whole
    elif (last.lower() == "id" and before.lower() in _BEFORE_AN_ID) or _is_reversed(before, last, languages):
        found = None
    elif (locale := _LOCALE_AT_END.search(stem)) and _is_locale(locale[1], locale[2][1:], languages):
        found = language_named(locale[0], languages)
    else:
        is_in_doubt = last.isdigit() or (not before.isdigit() and language_named(before, languages) in languages[1:])
        found = None if is_in_doubt else language_named(last, languages)
    return found if found in languages[1:] else None


def doubt_name(reading: Reading, used: Collection[Language]) -> None:
    """Warns if the end of a file's name is a language, and none of those that its texts go into."""
    if used and (seeming := _unused_language_in_name(reading.name, reading.languages, used)):
        reading.warn(0, f"the file seems to be in {seeming}, but goes into {', '.join(sorted(x.code for x in used))}")


def _unused_language_in_name(file_name: str, languages: Sequence[Language], used: Collection[Language]) -> str | None:
    if named := language_of_file(file_name, languages):
        return None if named in used else named.code
    _, _, last = _end_of_name(file_name)
    # If it is one of the site's codes, `language_of_file` has found it too doubtful to count.
    tag = None if language_named(last, languages) else any_language_called(last, languages)
    return None if tag and any(is_same_language(tag, x) for x in (languages[0], *used)) else tag


def _end_of_name(file_name: str) -> tuple[str, str, str]:
    """The name without its extension, and its last two words."""
    stem = _COPY.sub("", PurePath(file_name).stem[-255:])
    *_, before, last = ["", *re.split(r"[._ -]", stem)]
    return stem, before, last


def _is_reversed(region: str, name: str, languages: Sequence[Language]) -> bool:
    """Whether `CH_de` may stand for the site's de-CH, and not for the language that `de` alone names."""
    meant = exact(f"{name}-{region}", languages) if region else None
    return meant is not None and meant is not language_named(name, languages)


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
    if not name or named is asked:
        return asked
    is_code = named is not None or to_tag(name) is not None
    has_other_code = is_code and not is_same_language(name, asked)
    has_other_name = named is None and language_called(name, reading.languages) not in (None, asked)
    if has_other_code or has_other_name:
        raise reading.error(line, f"the file is in {excerpt(name)}, but {asked.code} was asked for")
    if named or not is_code:
        reading.warn(line, f"the file seems to be in {name}, but goes into {asked.code}")
    return asked


def take_own_language(unit: Unit, name: str | None, reading: Reading) -> None:
    """Gives a unit the language that it names itself, with a warning if that is not its file's."""
    outer = unit.locale
    if not (name and outer) or name == outer:
        unit.locale = name or outer
        return
    own, of_file = (language_named(each, reading.languages) for each in (name, outer))
    tag = to_tag(name) or ""
    is_alike = primary(tag) == primary(to_tag(outer) or outer) and (own is None or "-" not in tag)
    # A tool that copies the original into the target may copy its language too.
    if not (is_alike or (own and (own is of_file or own.is_default)) or unit.is_empty):
        unit.locale = name
        reading.warnings.append(reading.about(unit, f"it says that it is in {excerpt(name)}, not {excerpt(outer)}"))
