"""The edits that write a field with a format. It has segments or one whole translation, never both."""

from collections.abc import Mapping
from typing import Any

from gateway.model.codes import plain
from gateway.model.parsed import field_key
from gateway.model.segments import TextFormat
from gateway.texts.alignment import Alignment
from gateway.texts.carrying import carried_over
from gateway.texts.edits import PUBLISHED, Edit, Stored
from gateway.texts.segmentation import pairing_of, segments_of
from gateway.texts.staleness import same_text
from gateway.wire.errors import Problem

_WORDS_IN_A_NAME = 3


def edits_for(alignment: Alignment, values: Mapping[str, Any], mode: str) -> list[Edit]:
    """For values by the keys of places or of segments. Raises a Problem for a segment that is gone."""
    edits: list[Edit] = []
    for key, value in values.items():
        if value is not None and alignment.fields.is_segment(key) and key not in alignment.originals:
            raise Problem(409, f"The original no longer has the segment {key}; read it again.")
        if text_format := alignment.fields.format_of(key):
            edits += _whole(alignment, text_format, key, value, mode)
        else:
            edits.append(alignment.edit(key, value, mode))
    return list({edit.address: edit for edit in edits}.values())


def whole_values(alignment: Alignment, texts: Mapping[str, Stored]) -> dict[str, Any]:
    """A version's values by the keys of their fields. Segments are put together on the present original."""
    values = {key: text.value for key, text in texts.items() if not alignment.fields.is_segment(key)}
    keys = dict.fromkeys(field_key(key) for key in texts if key not in values)
    for key in keys:
        document, segments, *_ = alignment.documents[key]
        own = ((texts.get(key + suffix), segment.text) for suffix, segment in segments.items())
        if document and key not in values:
            values[key] = document.assemble([_carried(text, now) if text else None for text, now in own])
    return values


def publishing(alignment: Alignment, draft: Stored) -> list[Edit]:
    """Publishes one draft. A whole translation takes the place of its field's segments."""
    key = alignment.place_of(draft.address.field)
    is_whole = key in alignment.originals and alignment.fields.format_of(key)
    replaced = _without_segments(alignment, key, PUBLISHED) if is_whole else []
    published = draft.again()._replace(address=draft.address._replace(mode=PUBLISHED), order=alignment.order)
    return [*replaced, Edit(draft.address, None), published]


def _whole(alignment: Alignment, text_format: TextFormat, key: str, value: Any, mode: str) -> list[Edit]:
    original = alignment.documents.get(key)
    segments = {} if value is None or original is None else segments_of(text_format, original, value)
    if not segments:
        return [*_without_segments(alignment, key, mode), alignment.edit(key, value, mode)]
    alignment = alignment.beside([{key + suffix: entry for suffix, entry in segments.items()}])
    written = {key + suffix: entry.value for suffix, entry in segments.items() if key + suffix in alignment.originals}
    edits = [alignment.edit(name, text, mode) for name, text in _meant(alignment, written, mode).items()]
    if pairing := pairing_of(segments.values(), is_meant=True):
        edits = [edit._replace(pairing=pairing) for edit in edits]
    return [*([alignment.edit(key, None, mode)] if alignment.at(key, mode) else []), *edits]


def _meant(alignment: Alignment, written: dict[str, str], mode: str) -> dict[str, str]:
    """A whole value also holds the segments that its writer has left alone, which are to stay missing or stale."""
    stored = {key: text for key in written if (text := alignment.at(key, mode) or alignment.at(key, PUBLISHED))}
    changed = {
        key: text for key, text in written.items() if not _was_read(alignment.originals[key], stored.get(key), text)
    }
    if not stored and (len(written) == 1 or 2 * len(changed) > len(written)):
        # In a first translation of the whole, a short text that stays as it is must be a name.
        return {
            key: text for key, text in written.items() if key in changed or len(plain(text).split()) <= _WORDS_IN_A_NAME
        }
    # To send a translation back with no change at all is to confirm it.
    return changed or {key: written[key] for key in stored if written[key] != alignment.originals[key]}


def _was_read(original: str, stored: Stored | None, text: str) -> bool:
    if stored is None:
        return text == original
    return text == _carried(stored, original) or (text == original and not same_text(stored.original, original))


def _carried(stored: Stored, present: str) -> str:
    return carried_over(stored.original, present, str(stored.value))


def _without_segments(alignment: Alignment, key: str, mode: str) -> list[Edit]:
    """Deletes those of one place, and those that are left over from it."""
    left_over = {text.address.field: text for text in alignment.unplaced(mode)}
    both = (*alignment.texts(mode).items(), *left_over.items())
    return [Edit(text.address, None) for name, text in both if name != key and field_key(name) == key]
