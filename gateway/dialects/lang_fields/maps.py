"""The members that stand beside a field, and the keys of the languages in them."""

from collections.abc import Mapping
from functools import lru_cache

from gateway.model.language import Language
from gateway.model.locales import primary, three_letters

FALLBACK = "@fallback"
"""Stands in for a language code in the store."""

MAPS = ("_lang", "_lang2")


@lru_cache(maxsize=64)
def map_keys(languages: tuple[Language, ...]) -> Mapping[str, Mapping[Language, str]]:
    """Each language's key in each map. Where languages share an ISO code, the later ones keep their region."""
    maps: dict[str, dict[Language, str]] = {name: {} for name in MAPS}
    for language in languages:
        short = primary(language.tag)
        is_taken = short in maps["_lang2"].values() or three_letters(short) in maps["_lang"].values()
        rest = language.code.removeprefix(short) if is_taken else ""
        maps["_lang"][language] = three_letters(short) + rest
        if len(short) == 2:
            maps["_lang2"][language] = short + rest
    return maps
