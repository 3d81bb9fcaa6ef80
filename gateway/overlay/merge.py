"""Lays translations over the fields of one record."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

from gateway.model.field_path import Slot
from gateway.model.fields import Layout, NestedLayout, values_at
from gateway.model.site import Resource
from gateway.model.source import Layer
from gateway.texts.entry import UNKNOWN, Entries, Entry
from gateway.texts.staleness import is_blank, outlasts, same_text
from gateway.wire.jsontext import Record, copy

LayerEntries = Sequence[tuple[Layer, Entries]]
"""One record's translations in order of precedence, each by the keys of the places that they have followed to."""


class Choice(NamedTuple):
    value: Any = None
    layer: Layer | None = None
    """None where no translation is to be served."""
    is_withheld: bool = False
    """Whether there is one that might give away what the upstream has hidden, or say what it no longer says."""


_NONE = Choice()
_WITHHELD = Choice(is_withheld=True)


def _has_value(resource: Resource, entry: Entry) -> bool:
    return entry.value is not None and (resource.keeps_empty or not is_blank(entry.value))


def _outlasts(resource: Resource, key: str, entry: Entry, present: Any) -> bool:
    rule = resource.stale_rule(key, present)
    if rule == "always" and not is_blank(present):
        return True
    return outlasts(entry, present, rule, is_segment=resource.fields.is_segment(key))


def pick(resource: Resource, found: LayerEntries, key: str, present: Any) -> Choice:
    """The first translation of a field that may be served in place of the upstream's `present` value."""
    choice = _NONE
    looks_hidden = False
    for layer, entries in found:
        entry = entries.get(key)
        if entry is None or not (entry.is_withheld or _has_value(resource, entry)):
            continue
        if entry.is_withheld:
            choice = _WITHHELD
            looks_hidden = True
        elif not entry.knows_original:
            # Only what the other sources know can show that its original is hidden.
            unsafe = looks_hidden or (is_blank(present) and not resource.overlays_blanks)
            if layer.is_from_upstream or not unsafe:
                return Choice(copy(entry.value), layer)
            choice = _WITHHELD
        elif same_text(entry.original, present):
            return Choice(copy(entry.value), layer)
        elif not _outlasts(resource, key, entry, present):
            choice = _NONE if resource.stale == "fallback" else _WITHHELD
            looks_hidden = True
        elif resource.stale_rule(key, present) != "fallback":
            return Choice(copy(entry.value), layer)
    return choice


def merge(
    resource: Resource, record: Record, layout: Layout, found: LayerEntries, origins: dict[str, Layer] | None
) -> bool:
    """Change a record's places, note in `origins` where values came from, and tell whether anything changed."""
    if type(layout) is NestedLayout:
        return _merge_nested(resource, record, layout, found, origins)
    changed = False
    first, first_texts = found[0]
    for key, holder, at in layout:
        holder = holder or record
        try:
            present = holder[at]
        except KeyError:
            continue
        entry = first_texts.get(key)
        value = entry.value if entry is not None and (entry.original == present or entry.original is UNKNOWN) else None
        # A current text from the first source needs no decision.
        if type(value) is str and value and present:
            holder[at] = value
            layer = first
            if not changed:
                changed = value != present
        else:
            choice = pick(resource, found, key, present)
            if choice.layer is None and (choice.is_withheld or not resource.empties_missing):
                continue
            layer = choice.layer or first
            if choice.value != present or type(choice.value) is not type(present):
                holder[at] = choice.value
                changed = True
        if origins is not None:
            origins[key] = layer
    return changed


def _merge_nested(
    resource: Resource, record: Record, layout: NestedLayout, found: LayerEntries, origins: dict[str, Layer] | None
) -> bool:
    """From the outside in. A translated value is a new one, in which the inner places must be found again."""
    changed = False
    for depth in range(max(layout.depths.values()) + 1):
        slots = layout.at_depth(depth)
        if changed:
            slots = _found_again(resource, record, slots, depth)
        changed |= merge(resource, record, slots, found, origins)
    return changed


def _found_again(resource: Resource, record: Record, slots: Layout, depth: int) -> list[Slot]:
    """These places where they stand now, under their former keys. Word order may have moved them."""
    fields = resource.fields
    layout = fields.layout(record)
    waiting = values_at(slots, record)
    moved = []
    for key, holder, at in layout.at_depth(depth) if type(layout) is NestedLayout else ():
        present = holder[at]
        for former in chain([key], waiting):
            if former in waiting and waiting[former] == present and fields.path_of(former) is fields.path_of(key):
                moved.append((former, holder, at))
                del waiting[former]
                break
    return moved
