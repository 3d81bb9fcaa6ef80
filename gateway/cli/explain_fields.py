"""The part of `explain` that tells where each field and segment of a record came from."""

from collections.abc import Iterator
from typing import Any

from gateway.files.units import as_text
from gateway.model.fields import segment_texts
from gateway.model.site import Resource
from gateway.overlay.assembly import segment_text
from gateway.overlay.merge import LayerEntries, pick
from gateway.overlay.tree import Overlaid
from gateway.texts.alignment import aligned
from gateway.texts.cutting import documents_for
from gateway.texts.edits import DRAFT, PUBLISHED, Stored
from gateway.texts.segmentation import split_up
from gateway.texts.staleness import is_small_edit, is_stale
from gateway.texts.status import state_of
from gateway.wire.errors import excerpt

SHOWN = 20


def abridged(lines: list[str]) -> list[str]:
    return [*lines[:SHOWN], f"  and {len(lines) - SHOWN} more"] if len(lines) > SHOWN else lines


def field_lines(localized: Overlaid, machine_made: list[Stored]) -> Iterator[str]:
    resource = localized.resource
    record = localized.record
    yield f"  {resource.name} {localized.id}"
    entries = localized.entries(localized.language.chain)
    for key, value in resource.fields.values(record).items():
        own = _under(resource, key, machine_made)
        origin = _origin(localized, entries, key, own) + _draft_mark(own, localized.originals.get(key))
        yield f"    {key}: {excerpt(as_text(value), 50)!r} <- {origin}"
        yield from abridged(list(_segment_lines(localized, key, machine_made)))
    if others := [name for name, value in record.items() if type(value) is str and name not in resource.fields.roots]:
        yield f"    not under fields: {', '.join(others)}"


def _origin(localized: Overlaid, entries: LayerEntries, key: str, machine_made: list[Stored]) -> str:
    original = localized.originals.get(key)
    states = ((layer, state_of(localized.resource, key, texts.get(key), original)) for layer, texts in entries)
    stale = next((layer for layer, state in states if state == "stale"), None)
    if layer := localized.origins.get(key):
        entry = next((texts.get(key) for one, texts in entries if one is layer), None)
        origin = f"{layer.code} from {layer.source}{', stale' if stale is layer else ''}"
        return origin + _mark(machine_made, layer.code, entry)
    origin = f"{localized.language_of(key)} from the upstream"
    if localized.language.is_default:
        return origin
    why = "its translation is stale" if stale else "no source has a translation"
    old = next((texts[key].original for layer, texts in entries if layer is stale), None)
    if stale and localized.resource.stale == "harmless" and is_small_edit(old, original):
        why += ", and the edit may have changed what it says"
    elif pick(localized.resource, entries, key, original).is_withheld:
        why = f"{why if stale else 'no translation fits it'}, and the upstream may be hiding the text"
    return f"{origin}; {why}"


def _segment_lines(localized: Overlaid, key: str, machine_made: list[Stored]) -> Iterator[str]:
    resource = localized.resource
    fields = localized.resource.fields
    if fields.format_of(key) is None or key not in localized.originals or localized.language.is_default:
        return
    found = localized.overlay.entries(resource, localized.id, localized.language.chain)
    documents = documents_for(fields, localized.originals, (split_up(fields, texts) for _, texts in found))
    document = documents[key]
    if document.refusal:
        yield f"      not split into segments: {document.refusal}"
    originals = {**localized.originals, **segment_texts(documents)}
    entries = [(layer, aligned(fields, originals, texts)) for layer, texts in found]
    is_translated_whole = any(key in texts for _, texts in entries)
    if is_translated_whole:
        return
    for suffix, segment in document.segments.items():
        own = _under(resource, key + suffix, machine_made)
        if chosen := segment_text(resource, entries, key + suffix, segment):
            layer, texts = entries[chosen[0]]
            text = chosen[1]
            origin = f"{layer.code} from {layer.source}"
            origin += ", stale" if is_stale(texts[key + suffix], segment.text) else ""
            origin += _mark(own, layer.code, texts[key + suffix])
        else:
            text = segment.text
            origin = f"the upstream; {_why_untranslated(resource, entries, key + suffix, segment.text)}"
        yield f"      {suffix} ({segment.where}): {excerpt(text, 50)!r} <- {origin}{_draft_mark(own, segment.text)}"


def _why_untranslated(resource: Resource, entries: LayerEntries, key: str, original: Any) -> str:
    states = {state_of(resource, key, texts.get(key), original) for _, texts in entries}
    if "stale" in states:
        return "its translation is stale"
    return "its translation has wrong codes" if "translated" in states else "it is missing"


def _under(resource: Resource, key: str, machine_made: list[Stored]) -> list[Stored]:
    """The texts under the same field path as the key."""
    return [
        text for text in machine_made if resource.fields.path_of(text.address.field) is resource.fields.path_of(key)
    ]


def _mark(machine_made: list[Stored], code: str, entry: object) -> str:
    own = (text for text in machine_made if (text.address.language, text.address.mode) == (code, PUBLISHED))
    return next((f", machine-made ({text.engine})" for text in own if text.entry == entry), "")


def _draft_mark(machine_made: list[Stored], original: object) -> str:
    drafts = (text for text in machine_made if text.address.mode == DRAFT and text.original == original)
    return next((f"; a machine-made draft in {text.address.language} waits ({text.engine})" for text in drafts), "")
