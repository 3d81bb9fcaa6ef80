"""Lays translations over the fields of one record."""

from collections.abc import Sequence
from typing import Any

from gateway.model.site import Resource
from gateway.model.source import Layer, Texts, Translation
from gateway.wire.jsontext import Record, copy


def is_blank(value: Any) -> bool:
    return value is None or value == "" or value == []


def is_stale(translation: Any, original: Any) -> bool:
    return type(translation) is Translation and not same_text(translation.original, original)


def same_text(one: Any, other: Any) -> bool:
    """Equal but for line endings and outer spaces, which translators' tools do not keep."""
    if one == other:
        return True
    return type(one) is str and type(other) is str and one.strip().splitlines() == other.strip().splitlines()


def pick(resource: Resource, found: Sequence[tuple[Layer, Texts]], key: str, original: Any) -> tuple[Any, Layer | None]:
    """The first usable value for a field, and where it is from."""
    for layer, texts in found:
        value = texts.get(key)
        if type(value) is Translation:
            if resource.drops_stale and is_stale(value, original):
                continue
            value = value.value
        if value is not None and (resource.keeps_empty or not is_blank(value)):
            # A source may keep its values, and later steps change records in place.
            return copy(value), layer
    return None, None


def merge(
    resource: Resource, record: Record, found: Sequence[tuple[Layer, Texts]], origins: dict[str, Layer] | None
) -> bool:
    """Change `record` in place, note in `origins` where values came from, and tell whether it changed."""
    changed = False
    first, first_texts = found[0]
    for key, holder, at in resource.fields.slots(record):
        value, layer = first_texts.get(key), first
        if type(value) is not str or not value:
            value, picked = pick(resource, found, key, holder[at])
            if picked is None and not resource.empties_missing:
                continue
            layer = picked or first
        if origins is not None:
            origins[key] = layer
        if holder[at] != value or type(holder[at]) is not type(value):
            holder[at] = value
            changed = True
    return changed
