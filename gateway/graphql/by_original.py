"""Translates values whose keys cannot be known, by their exact originals among one record's translations."""

import html
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from gateway.graphql.naming import Meaning, Naming
from gateway.model.field_path import FieldPath
from gateway.model.fields import covered_places
from gateway.model.parsed import field_key, parsed
from gateway.model.segments import TextFormat
from gateway.model.source import Layer
from gateway.overlay.assembly import assembled
from gateway.overlay.merge import LayerEntries, pick
from gateway.texts.entry import Entry
from gateway.texts.segmentation import split_up
from gateway.texts.staleness import is_blank
from gateway.wire import jsontext

ValuePlace = tuple[Any, Any, Meaning]
"""A holder, the name or index of a value in it, and what that value may be."""


class _PathTexts(NamedTuple):
    """A record's translations for one path."""

    wholes: dict[object, list[str]]
    """The keys of whole values, by their originals."""
    segments: dict[str, set[str]]
    """The keys of the places that have a segment, by the segment's original."""
    entries: list[tuple[Layer, dict[str, dict[str, Entry]]]]
    """For each layer, by the key of the place and then by the entry's own."""


class ByOriginal:
    """`found` has the record's translations in order of precedence. One whose original is not known is never served."""

    def __init__(self, naming: Naming, record_id: str, found: LayerEntries) -> None:
        self._naming = naming
        self._id = record_id
        self._by_path: dict[FieldPath, _PathTexts] = {}
        fields = naming.resource.fields
        for number, (_, entries) in enumerate(found):
            for key, entry in entries.items():
                place = field_key(key)
                if entry.knows_original and (path := fields.path_of(place)):
                    if path not in self._by_path:
                        self._by_path[path] = _PathTexts({}, {}, [(layer, {}) for layer, _ in found])
                    self._add(self._by_path[path], number, place, key, entry)

    def _add(self, texts: _PathTexts, number: int, place: str, key: str, entry: Entry) -> None:
        texts.entries[number][1].setdefault(place, {})[key] = entry
        if key == place:
            texts.wholes.setdefault(_comparable(entry.original), []).append(key)
        for inner, one in split_up(self._naming.resource.fields, {key: entry}).items():
            if inner != place and type(one.original) is str:
                texts.segments.setdefault(one.original, set()).add(place)

    def translation(self, value: Any, meaning: Meaning) -> Any:
        """None if it has none."""
        for path in () if is_blank(value) else meaning.texts:
            if (texts := self._by_path.get(path)) is None:
                continue
            if path.format is None:
                found = self._of_text(path, texts, value)
            elif path.text in self._naming.decoded and type(value) is str:
                found = decoded(self._of_document(path, path.format, texts, encoded(value)))
            else:
                found = self._of_document(path, path.format, texts, value)
            if found is not None:
                return found
        return None

    def _of_text(self, path: FieldPath, texts: _PathTexts, value: Any) -> Any:
        keys = texts.wholes.get(_comparable(value), ())
        resource = self._naming.exact(path)
        for layer, by_place in texts.entries if keys else ():
            for key in keys:
                if (choice := pick(resource, [(layer, by_place.get(key, {}))], key, value)).layer:
                    return choice.value
        return None

    def _of_document(self, path: FieldPath, text_format: TextFormat, texts: _PathTexts, value: Any) -> Any:
        """The value takes the key of the place that shares most with it, and is then put together as REST's is."""
        original = text_format.without_records(value)
        shared = Counter[str]()
        for segment in parsed(text_format, original).segments.values() if texts.segments else ():
            shared.update(sorted(texts.segments.get(segment.text, ())))
        places = [*texts.wholes.get(_comparable(original), ()), *(place for place, _ in shared.most_common())]
        if not places:
            return None
        found = [
            (layer, {key: entry for place in places for key, entry in by_place.get(place, {}).items()})
            for layer, by_place in texts.entries
        ]
        resource = self._naming.exact(path)
        key = places[0]
        entries = assembled(resource, f"{self._id} {hash(_comparable(original))}", {key: original}, found)
        translation = pick(resource, entries, key, original).value
        return None if translation is None else text_format.with_records(translation, value)


def encoded(text: str) -> str:
    """The HTML for the value of a field under `decoded`."""
    return html.escape(text, quote=False)


def decoded(value: Any) -> Any:
    return html.unescape(value) if type(value) is str else value


def format_of(value: Any, meaning: Meaning) -> TextFormat | None:
    """The format of the likeliest path that can read the value."""
    for path in meaning.texts:
        if path.format and parsed(path.format, path.format.without_records(value)).is_of_format:
            return path.format
    return None


def places_inside(naming: Naming, value: Any, meaning: Meaning) -> Iterator[ValuePlace]:
    """The members of a JSON value that may be texts of their own, as a block's are inside a rich text."""
    text_format = format_of(value, meaning)
    covered = {(id(holder), at) for holder, at in covered_places(value, text_format)} if text_format else set()
    records = set(map(id, text_format.records_in(value))) if text_format else set()
    waiting: list[tuple[Any, tuple[Any, ...]]] = [(value, meaning.names)]
    for holder, names in waiting:
        for at in holder if type(holder) is dict else range(len(holder)):
            own = (*names, at) if type(holder) is dict else names
            is_container = type(holder[at]) in (dict, list)
            if id(holder[at]) in records:
                continue
            inner = None if (id(holder), at) in covered else naming.meaning(own, False)
            if inner and (inner.texts or inner.may_be_link) and not (is_container and type(holder) is list):
                yield holder, at, inner
            elif is_container:
                waiting.append((holder[at], own))


def _comparable(value: Any) -> object:
    return value if type(value) is str else jsontext.encode(value)
