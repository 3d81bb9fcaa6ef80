"""Finds an engine's code for a language."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import langcodes

from gateway.model.engine import LanguageRefused

_SAME = {"no": "nb", "tl": "fil"}


def code_for(tag: str, offered: Iterable[Any], direction: str, tags: Mapping[str, str] | None = None) -> str:
    """The nearest in the same language and script. `tags` say what the engine's odd codes mean."""
    wanted = langcodes.get(tag)
    candidates = []
    for code in (code for code in offered if type(code) is str):
        with suppress(ValueError):
            other = langcodes.get((tags or {}).get(code, code))
            if _written_language(other) == _written_language(wanted):
                candidates.append((other != wanted, wanted.distance(other), len(code), code))
    if not candidates:
        raise LanguageRefused(f"it does not translate {direction} {tag}")
    return min(candidates)[-1]


def _written_language(language: langcodes.Language) -> tuple[str, str | None]:
    full = language.prefer_macrolanguage().maximize()
    return _SAME.get(str(full.language), str(full.language)), full.script
