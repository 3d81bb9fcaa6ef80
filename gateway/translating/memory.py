"""Fills the translation memory with what an audience may see, and asks it.

A run goes by the store, so that it needs no counts and finds outdated texts too. An editor goes by their own catalog.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from gateway.lists.folding import folded, spellings_in
from gateway.model.codes import plain
from gateway.model.site import Site
from gateway.model.users import TOOLS, audience_of, readers
from gateway.store import reading
from gateway.store.catalog import browsing
from gateway.store.catalog import records as catalog
from gateway.store.catalog.partitions import Partition
from gateway.store.database import Connection
from gateway.store.replaced import replaced_by_machine
from gateway.texts.coded import as_coded
from gateway.texts.comparing import likeness
from gateway.texts.edits import Address, Stored
from gateway.texts.memory.matching import MemoryUnit, Reuse, TranslationMemory, Wanted, field_of, units_of
from gateway.texts.memory.renumbering import without_numbers
from gateway.texts.status import Text
from gateway.translating.editor.record_batch import read_batch
from gateway.translating.editor.record_view import RecordView
from gateway.translating.editor.words import telling_words
from gateway.translating.status import translatable

_FEW_TEXTS = 50
_VERSIONS_WITH_OTHER_NUMBERS = 500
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


def reusable(
    connection: Connection,
    site: Site,
    code: str,
    engine: str | None,
    wanted: Collection[Wanted],
    elsewhere: Iterable[Stored],
) -> dict[Wanted, Reuse]:
    """For those of the wanted originals that need not go to the engine.

    `elsewhere` has the texts of other sources than the store.
    """
    memory = TranslationMemory(site, code, wanted)
    stored = _stored_like(connection, site, code, wanted)
    memory.add(_open_to_tools(connection, site, units_of(site, chain(stored, elsewhere), memory.may_match)))
    found = {key: match for key in wanted if (match := memory.best(*key) or memory.failed_answer(key[0], engine))}
    if left := [key for key in wanted if key not in found]:
        # An edit may have been undone, after a run had followed it.
        history = TranslationMemory(site, code, left)
        for name, ids in _records(left).items():
            replaced = units_of(site, replaced_by_machine(connection, site.name, name, code, ids), history.may_match)
            history.add(_open_to_tools(connection, site, replaced))
        found |= {key: match for key in left if (match := history.best(*key))}
    return found


def similar(connection: Connection, site: Site, audience: str, view: RecordView, row: Text) -> list[Similar]:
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


def as_stored(text: Text, version: Address) -> Stored:
    """A text's translation from whichever source, with the original that it was made from."""
    address = version._replace(field=text.key)
    stored = text.published or Stored(address, None, None, author="", written_at=0)
    original = text.previous if text.state == "stale" else text.original
    pairing = text.entry.notes.pairing if text.entry else ""
    return stored._replace(address=address, value=text.value, original=original, pairing=pairing)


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


def _stored_like(connection: Connection, site: Site, code: str, wanted: Collection[Wanted]) -> Iterable[Stored]:
    """For a few originals, the database picks the versions that may have them, with the same numbers or others."""
    originals = {original for original, _ in wanted}
    if len(originals) > _FEW_TEXTS:
        return reading.mentioning(connection, site.name, code, None)
    exact = {_telling_part(original) for original in originals}
    wider = {_telling_part("<>".join(without_numbers(original))) for original in originals}
    if wider == exact:
        return reading.mentioning(connection, site.name, code, exact)
    found = list(reading.mentioning(connection, site.name, code, wider, most=_VERSIONS_WITH_OTHER_NUMBERS))
    if len({text.address.version for text in found}) < _VERSIONS_WITH_OTHER_NUMBERS:
        return found
    # Those are enough to lend their wording, but may lack the very same texts and the records' own.
    for name, ids in _records(wanted).items():
        found += reading.of_records(connection, site.name, name, [code], ids)
    return chain(found, reading.mentioning(connection, site.name, code, exact))


def _telling_part(text: str) -> str:
    """A part that is spelled the same in the store's JSON."""
    parts: list[str] = re.findall(r"[\w ]{1,60}", re.sub("<[^<>]*>|&(?:amp;)*lt;", "<>", text))
    return max(parts, key=len, default="")


def _records(wanted: Iterable[Wanted]) -> dict[str, list[str]]:
    """Ids by resource."""
    found: dict[str, dict[str, None]] = {}
    for _, (resource, record, _) in wanted:
        found.setdefault(resource, {})[record] = None
    return {resource: list(ids) for resource, ids in found.items()}


def _open_to_tools(connection: Connection, site: Site, units: Iterable[MemoryUnit]) -> Iterator[MemoryUnit]:
    """Without the translations of originals that only some editor's own headers open."""
    audiences = {audience for audience, user in readers(site.users.values()).items() if audience_of(user) == TOOLS}
    doubted: dict[str, dict[str, list[MemoryUnit]]] = {}
    for unit in units:
        address = unit.stored.address
        if unit.stored.audience in audiences:
            yield unit
        else:
            doubted.setdefault(address.resource, {}).setdefault(address.record, []).append(unit)
    for name, by_record in doubted.items():
        for record, values in catalog.originals(connection, Partition(site.name, TOOLS, name), by_record).items():
            shown = list(site.resources[name].fields.with_segments(values).values())
            yield from (unit for unit in by_record[record] if unit.stored.original in shown)
