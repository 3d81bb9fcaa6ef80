"""BCP 47 tags, and the POSIX locales that stand for them."""

import re
from functools import lru_cache

from langcodes.data_dicts import LANGUAGE_ALPHA3

_TAG = re.compile(r"[a-z]{2,3}(?:-[a-z0-9]{1,8}){0,7}", re.ASCII)
_MODIFIERS = {"latin": "Latn", "cyrillic": "Cyrl"}


def to_tag(text: str) -> str | None:
    """`de-CH` for `de_CH.UTF-8` or `DE-ch`. None for what is not a language tag."""
    name, _, modifier = text.strip().lower().partition("@")
    name = name.partition(".")[0].replace("_", "-")
    if not _TAG.fullmatch(name):
        return None
    language, *rest = name.split("-")
    parts = [language, _MODIFIERS[modifier]] if modifier in _MODIFIERS else [language]
    for index, part in enumerate(rest):
        if len(part) == 1:
            return "-".join(parts + rest[index:])
        parts.append(part.upper() if len(part) == 2 else part.title() if len(part) == 4 else part)
    return "-".join(parts)


def primary(tag: str) -> str:
    return tag.partition("-")[0]


@lru_cache(maxsize=1024)
def essentials(tag: str) -> tuple[str, str | None, str | None]:
    """Language, script and region."""
    language, *rest = tag.split("-")
    script = rest.pop(0) if rest and len(rest[0]) == 4 and rest[0].isalpha() else None
    region = rest[0] if rest and re.fullmatch(r"[A-Z]{2}|\d{3}", rest[0]) else None
    return language, script, region


def three_letters(language: str) -> str:
    """The ISO 639-3 code for a primary language subtag."""
    return str(LANGUAGE_ALPHA3.get(language, language))
