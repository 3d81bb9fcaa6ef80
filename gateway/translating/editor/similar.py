"""Fills the translation memory from an editor's own catalog, and asks it for suggestions."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from gateway.lists.folding import folded, spellings_in
from gateway.model.codes import plain
from gateway.model.site import Site
from gateway.store.catalog import browsing
from gateway.store.catalog.partitions import Partition
from gateway.store.database import Connection
from gateway.texts.coded import as_coded
from gateway.texts.comparing import likeness
from gateway.texts.memory.matching import MemoryUnit, TranslationMemory, field_of, units_of
from gateway.texts.memory.renumbering import without_numbers
from gateway.texts.status import Text
from gateway.translating.editor.record_batch import read_batch
from gateway.translating.editor.record_view import RecordView
from gateway.translating.editor.words import telling_words
from gateway.translating.status import translatable

_RECORDS_OF_A_RESOURCE = 12
_LEAST_LIKENESS = 65
_LONGEST_PHRASE = 200


class Similar(NamedTuple):
    value: Any
    """With the codes of the text that it is offered for."""
    likeness: int
    """100 only for the very same words."""
    original: str
    """Its visible text."""
    title: str
    """The title of its record."""
    is_by_machine: bool


class _Known(NamedTuple):
    """A translation in the editor's catalog."""

    unit: MemoryUnit
    score: float
    """How alike its original is to the row's, in percent."""
    title: str

    def offered(self, value: str, original: str) -> Similar:
        own = plain(self.unit.original)
        percent = 100 if own == plain(original) else min(int(self.score), 99)
        return Similar(value, percent, own, self.title, bool(self.unit.stored.engine))


def similar_texts(connection: Connection, site: Site, audience: str, view: RecordView, row: Text) -> list[Similar]:
    """Returns first what a run would reuse, then the most alike. The audience is shown all of them in the editor."""
    original = as_coded(view.resource.fields, row.key, row.original)
    if not original:
        return []
    words = _words_of(original, view)
    known = []
    for other, text in _shown_like(connection, site, audience, view, row, words):
        for unit in units_of(site, [text.as_stored(other.version)]):
            known.append(_Known(unit, likeness(words, _words_of(unit.original, other)), other.cataloged.title))

    address = view.version._replace(field=row.key)
    wanted = (original, field_of(address))
    memory = TranslationMemory(site, view.version.language, [wanted])
    memory.add(one.unit for one in known)
    match = memory.best(*wanted)
    first = []
    others = []
    for one in known:
        if match and one.unit is match.unit:
            offer = one.offered(match.value, original)
            has_new_numbers = offer.original != plain(original)
            first.append(offer._replace(is_by_machine=offer.is_by_machine or has_new_numbers))
        elif one.score >= _LEAST_LIKENESS and one.unit.stored.address != address:
            others.append(one.offered(one.unit.with_codes_of(original), original))
    return first + sorted(others, key=lambda one: (-one.likeness, one.is_by_machine))


def _words_of(coded: str, view: RecordView) -> str:
    return spellings_in(folded(plain(coded).strip(), view.resource.original_tag))[0]


def _shown_like(
    connection: Connection, site: Site, audience: str, view: RecordView, row: Text, words: str
) -> Iterator[tuple[RecordView, Text]]:
    """Yields the row itself if it is stale, and the current translations of originals that are like its own."""
    if row.state == "stale":
        yield view, row
    code = view.version.language
    for resource in translatable(site):
        partition = Partition(site.name, audience, resource.name)
        phrase = words[:_LONGEST_PHRASE]
        ids = browsing.sharing_words(connection, partition, code, phrase, telling_words(words), _RECORDS_OF_A_RESOURCE)
        for other in read_batch(connection, site, partition, [code], ids).views(code) if ids else ():
            for one in other.rows:
                is_itself = other.version == view.version and one.key == row.key
                if one.state == "translated" and not is_itself and _is_near(words, other.original_words(one)):
                    yield other, one


def _is_near(words: str, other: str) -> bool:
    other = spellings_in(other)[0]
    return bool(likeness(words, other, _LEAST_LIKENESS)) or without_numbers(words) == without_numbers(other)
