"""The edits that write a field with a format. It has segments or one whole translation, never both."""

from collections.abc import Container, Mapping
from typing import Any

from gateway.model.codes import plain
from gateway.model.doubts import REUSE, doubts
from gateway.model.faults import carried_over, faults, wrong_kind
from gateway.model.fields import Fields
from gateway.model.parsed import field_key
from gateway.model.segments import TextFormat
from gateway.texts.alignment import Alignment
from gateway.texts.coded import as_coded
from gateway.texts.edits import DRAFT, PUBLISHED, Edit, Stored
from gateway.texts.segmentation import fits, segments_of
from gateway.texts.staleness import is_blank, same_text
from gateway.wire.errors import Problem

_WORDS_IN_A_NAME = 3


def edits_for(alignment: Alignment, values: Mapping[str, Any], mode: str) -> list[Edit]:
    """For values by the keys of places or of segments. Raises a Problem for one that may not be stored."""
    edits: list[Edit] = []
    for key, value in values.items():
        path = alignment.fields.path_of(key)
        if path and path.format:
            edits += _whole(alignment, path.format, key, value, mode)
            continue
        if value is not None and alignment.fields.is_segment(key):
            _check_segment(alignment, key, value, mode, values)
        elif wrong := wrong_kind(alignment.originals.get(key), value):
            raise Problem(400, f"The translation of {key} {wrong}.")
        edits.append(alignment.edit(key, value, mode))
    return list({edit.address: edit for edit in edits}.values())


def whole_values(alignment: Alignment, texts: Mapping[str, Stored]) -> dict[str, Any]:
    """A version's values by the keys of their fields. Segments are put together on the present original."""
    values = {key: text.value for key, text in texts.items() if not alignment.fields.is_segment(key)}
    keys = dict.fromkeys(field_key(key) for key in texts if key not in values)
    for key, (document, segments, *_) in alignment.fields.documents(
        {key: alignment.originals[key] for key in keys}
    ).items():
        own = ((texts.get(key + suffix), segment.text) for suffix, segment in segments.items())
        if document and key not in values:
            values[key] = document.assemble([_carried(text, now) if text else None for text, now in own])
    return values


def hindrance(alignment: Alignment, key: str, text: str, original: Any) -> str | None:
    """Why a segment's translation can only be a draft."""
    if found := faults(original, text) if type(original) is str else None:
        return " and ".join(found)
    return "its field has a whole translation" if alignment.at(field_key(key), PUBLISHED) else None


def publishing(alignment: Alignment, held_back: Container[str]) -> list[Edit]:
    """Publishes the drafts, except those whose stored keys are `held_back`, and those that cannot be."""
    edits: list[Edit] = []
    for key, draft in alignment.stored[DRAFT].items():
        is_hindered = alignment.fields.is_segment(key) and hindrance(alignment, key, draft.value, draft.original)
        if not (is_hindered or key in held_back or _is_doubtful(alignment.fields, draft)):
            edits += [Edit(draft.address, None), draft.again()._replace(address=draft.address._replace(mode=PUBLISHED))]
    released = (key for key, draft in alignment.texts(DRAFT).items() if draft.address.field not in held_back)
    wholes = [key for key in released if (path := alignment.fields.path_of(key)) and path.format]
    return [edit for key in wholes for edit in _without_segments(alignment, key, PUBLISHED)] + edits


def _is_doubtful(fields: Fields, draft: Stored) -> bool:
    """Whether it is an engine's answer that has failed the checks."""
    if draft.engine in (None, REUSE):
        return False
    before, after = (as_coded(fields, draft.address.field, value) for value in (draft.original, draft.value))
    return bool(doubts(before or "", after or ""))


def _check_segment(alignment: Alignment, key: str, value: Any, mode: str, values: Mapping[str, Any]) -> None:
    if key not in alignment.originals:
        raise Problem(409, f"The original no longer has the segment {key}; read it again.")
    if type(value) is not str:
        raise Problem(400, f"The translation of the segment {key} must be a string.")
    if mode == PUBLISHED and (found := faults(alignment.originals[key], value)):
        raise Problem(400, f"The translation of {key} can only be a draft: {' and '.join(found)}.")
    whole = field_key(key)
    if mode == PUBLISHED and alignment.at(whole, PUBLISHED) and values.get(whole, "") is not None:
        raise Problem(409, f"{whole} has a whole translation. To translate it by segment, also set {whole} to null.")


def _whole(alignment: Alignment, text_format: TextFormat, key: str, value: Any, mode: str) -> list[Edit]:
    original = alignment.originals.get(key)
    if value is not None and (script := text_format.adds_script(original, value)):
        raise Problem(400, f"The translation of {key} is refused, since it adds {script}.")
    if not is_blank(value) and not fits(text_format, value):
        raise Problem(400, f"The translation of {key} is not a document of the field's format.")
    segments = {} if value is None else segments_of(text_format, original, value)
    if not segments:
        return [*_without_segments(alignment, key, mode), alignment.edit(key, value, mode)]
    written = {key + suffix: entry.value for suffix, entry in segments.items()}
    edits = [alignment.edit(name, text, mode) for name, text in _meant(alignment, written, mode).items()]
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
