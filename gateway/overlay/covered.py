"""Serves the translations that were stored for covered places, while those still counted as places of their own."""

from collections.abc import Mapping
from typing import Any

from gateway.model.fields import Fields, covered_places
from gateway.texts.alignment import Pairs
from gateway.texts.entry import Entries
from gateway.texts.staleness import is_blank, is_stale
from gateway.wire.jsontext import copy

LeftOver = Mapping[str, str]
"""Translations by their originals."""


def left_over(fields: Fields, places: Mapping[str, Any], texts: Entries, paired: Pairs) -> LeftOver:
    """The texts of inner paths that are current for no place."""
    placed = {kept for key, kept in paired.items() if not is_stale(texts[kept], places[key])}
    found = {}
    for key, entry in texts.items():
        path = None if key in placed else fields.path_of(key)
        is_text = type(entry.original) is str and type(entry.value) is str and not is_blank(entry.value)
        if is_text and path in fields.inner:
            found[entry.original] = entry.value
    return found


def with_covered(fields: Fields, key: str, original: Any, texts: LeftOver) -> Any:
    """A place's value with those texts in it. None if it has none of their originals."""
    if not texts or type(original) not in (dict, list):
        return None
    value = copy(original)
    for holder, at in covered_places(value, fields.format_of(key)):
        if type(holder[at]) is str:
            holder[at] = texts.get(holder[at], holder[at])
    return None if value == original else value
