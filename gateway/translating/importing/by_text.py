"""Finds the places of units that have no key, by their originals."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from gateway.files.markup import without_markup
from gateway.files.review import Unusable
from gateway.files.units import Key, Unit
from gateway.model.fields import Fields
from gateway.tasks.spool import Spool
from gateway.translating.importing.resource_units import UnitIn

_TEXTS_IN_BATCH = 5000


class KeyedText(NamedTuple):
    key: Key
    text: str


class TextIndex:
    def __init__(self, fields: Fields, originals: Iterable[KeyedText]) -> None:
        self._fields = fields
        self._by_text: dict[str, list[KeyedText]] = {}
        for original in originals:
            self._by_text.setdefault(original.text, []).append(original)

    def places(self, unit: Unit) -> list[KeyedText]:
        """All that have the unit's original. Raises Unusable."""
        found = self._by_visible_text.get(unit.source) if unit.inline else self._by_text.get(str(unit.source))
        if not found:
            raise Unusable("no record has this text")
        return found

    @cached_property
    def _by_visible_text(self) -> dict[str, list[KeyedText]]:
        """By their text without markup. A field that has segments is found only through those."""
        index: dict[str, list[KeyedText]] = {}
        for text, places in self._by_text.items():
            paths = ((place, self._fields.path_of(place.key.field)) for place in places)
            index.setdefault(without_markup(text), []).extend(x for x, path in paths if not (path and path.format))
        return index


class TextBatches:
    """Units without a key, in batches. All units and places with one original are in the same batch."""

    def __init__(self, entries: Spool[UnitIn]) -> None:
        self._ignores_markup = any(unit.inline for unit, _ in entries)
        self._numbers: dict[int, int] = {}
        """The batch of each original, by its hash. Two with one hash merely share a batch."""
        self._entries = Spool[UnitIn]()
        for entry in entries:
            source = str(entry.unit.source)
            digest = hash(source) if entry.unit.inline else self._hash(source)
            number = self._numbers.setdefault(digest, len(self._numbers) // _TEXTS_IN_BATCH)
            self._entries.append(entry, number)

    def may_have(self, original: Any) -> bool:
        return type(original) is str and self._hash(original) in self._numbers

    def with_indexes(self, fields: Fields, originals: Iterable[KeyedText]) -> Iterator[tuple[list[UnitIn], TextIndex]]:
        """Each batch, with an index of those of the originals that its units may have."""
        wanted = Spool[KeyedText]()
        for original in originals:
            if (number := self._numbers.get(self._hash(original.text))) is not None:
                wanted.append(original, number)
        for number, entries in enumerate(self._entries.groups()):
            yield list(entries), TextIndex(fields, wanted.group(number))

    def _hash(self, text: str) -> int:
        return hash(without_markup(text) if self._ignores_markup else text)
