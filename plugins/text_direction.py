"""Adds `_dir` to each record: `rtl` or `ltr` for each translatable field.

An Arabic page needs it for the fields that fell back to English, or their punctuation lands on the wrong side.

    plugins: [plugins/text_direction.py]
"""

from functools import cache

from babel import Locale, UnknownLocaleError

from gateway.plugins import Localized, Registry


@cache
def direction(code: str) -> str:
    try:
        return Locale.parse(code.partition("-x-")[0], sep="-").text_direction
    except (UnknownLocaleError, ValueError):
        return "ltr"


def add_direction(localized: Localized) -> None:
    if localized.originals:
        localized.record["_dir"] = {key: direction(localized.language_of(key)) for key in localized.originals}


def register(registry: Registry) -> None:
    registry.add_hook(add_direction)
