"""Whole translations of fields that have a format. One that can be split without loss counts as its segments."""

from collections.abc import Collection, Container, Iterable
from typing import Any

from gateway.model.fields import Fields
from gateway.model.parsed import Parsed, parsed
from gateway.model.segments import Document, TextFormat, texts_in
from gateway.texts.edits import Stored
from gateway.texts.entry import GUESSED, MEANT, UNKNOWN, Entries, Entry, Notes
from gateway.texts.guesses import is_surely_paired
from gateway.texts.qa.codes import segment_errors
from gateway.wire import jsontext

_LONGEST_BLANK = 2000


def segments_of(text_format: TextFormat, original: Parsed, translation: Any) -> dict[str, Entry]:
    """A whole translation's segments, by their keys' suffixes. Empty if text would be lost, or one has a fault."""
    every = original.with_letterless()
    translation = text_format.without_records(translation)
    texts = (
        _texts_in(every.document, parsed(text_format, translation), translation)
        if original.segments and every.document
        else None
    )
    if texts is None:
        return {}
    found = {
        suffix: Entry(text, one.text)
        for (suffix, one), text in zip(every.segments.items(), texts, strict=True)
        # A text without letters is a segment only where a translation has changed it.
        if suffix in original.segments or text != one.text
    }
    return {} if any(segment_errors(entry.original, entry.value) for entry in found.values()) else found


def _texts_in(document: Document, translated: Parsed, translation: Any) -> list[str] | None:
    texts = texts_in(document, translated.document, translation) if translated.document else None
    if texts is None and translated.may_be_recut and (former := translated.cut_as_before().document):
        return texts_in(document, former, translation)
    return texts


def split_entry(fields: Fields, key: str, entry: Entry) -> dict[str, Entry]:
    """The segments that a source's entry stands for, by key. Empty if it stays as it is."""
    path = fields.path_of(key)
    if path is None or path.format is None or not entry.knows_original or entry.notes.rewritten is not UNKNOWN:
        return {}
    original = parsed(path.format, path.format.without_records(entry.original))
    segments = segments_of(path.format, original, entry.value)
    notes = Notes(pairing=pairing_of(segments.values(), is_meant=entry.notes.pairing == MEANT))
    return {key + suffix: Entry(one.value, one.original, notes) for suffix, one in segments.items()}


def pairing_of(segments: Collection[Entry], *, is_meant: bool) -> str:
    """`is_meant` says that the whole was written for a field with a format, where paragraphs are known to pair up."""
    return "" if len(segments) < 2 or (is_meant and is_surely_paired(segments)) else GUESSED


def split_up(fields: Fields, texts: Entries, spared: Container[Any] = ()) -> Entries:
    """A record's translations with whole ones split, except those whose original is among `spared`."""
    if not fields.formatted:
        return texts
    result: dict[str, Entry] = {}
    for key, entry in texts.items():
        segments = split_entry(fields, key, entry) if fields.format_of(key) and entry.original not in spared else {}
        result |= segments or {key: entry}
    return result


def split_stored(fields: Fields, stored: Iterable[Stored]) -> list[Stored]:
    """With each whole translation that can be split replaced by its segments. The next write stores them so."""
    if not fields.formatted:
        return list(stored)
    result = {}
    for text in stored:
        segments = split_entry(fields, text.address.field, text.entry)
        for key, entry in segments.items():
            address = text.address._replace(field=key)
            segment = text._replace(address=address, value=entry.value, original=entry.original)
            result[address] = segment._replace(pairing=entry.notes.pairing)
        if not segments:
            result[text.address] = text
    return list(result.values())


def is_blank_document(text_format: TextFormat | None, value: Any) -> bool:
    """Whether it has neither text nor images, as an editor saves it when it is left empty."""
    if text_format is None or not value:
        return False
    if len(value if type(value) is str else jsontext.encode(value)) > _LONGEST_BLANK:
        return False
    document = parsed(text_format, value).document
    return document is not None and document.is_blank
