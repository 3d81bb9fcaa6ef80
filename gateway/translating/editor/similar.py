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
from gateway.translating.memory import as_stored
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
    """Its record's."""
    is_by_machine: bool


def similar_texts(connection: Connection, site: Site, audience: str, view: RecordView, row: Text) -> list[Similar]:
    """First what a run would reuse, then the most alike. All are texts that the audience is shown in the editor."""
    if not (mine := as_coded(view.resource.fields, row.key, row.original)):
        return []
    words = spellings_in(folded(plain(mine).strip(), view.resource.original_tag))[0]
    known: list[tuple[MemoryUnit, float, str]] = []
    for other, one in _shown_like(connection, site, audience, view, row, words):
        for unit in units_of(site, [as_stored(one, other.version)]):
            theirs = spellings_in(folded(plain(unit.original).strip(), other.resource.original_tag))[0]
            known.append((unit, likeness(words, theirs), other.cataloged.title))

    def offer(value: str, unit: MemoryUnit, score: float, title: str, *, is_by_machine: bool) -> Similar:
        percent = 100 if plain(unit.original) == plain(mine) else min(int(score), 99)
        return Similar(value, percent, plain(unit.original), title, is_by_machine)

    wanted = (mine, field_of(view.version._replace(field=row.key)))
    memory = TranslationMemory(site, view.version.language, [wanted])
    memory.add(unit for unit, _, _ in known)
    match = memory.best(*wanted)
    first = []
    others = []
    for unit, score, title in known:
        is_by_machine = bool(unit.stored.engine)
        if match and unit is match.unit:
            is_renumbered = plain(unit.original) != plain(mine)
            first.append(offer(match.value, unit, score, title, is_by_machine=is_by_machine or is_renumbered))
        elif score >= _LEAST_LIKENESS and unit.stored.address != view.version._replace(field=row.key):
            others.append(offer(unit.with_codes_of(mine), unit, score, title, is_by_machine=is_by_machine))
    return first + sorted(others, key=lambda one: (-one.likeness, one.is_by_machine))


def _shown_like(
    connection: Connection, site: Site, audience: str, view: RecordView, row: Text, words: str
) -> Iterator[tuple[RecordView, Text]]:
    """The row itself if it is outdated, and the current translations in the records that share words with it."""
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
