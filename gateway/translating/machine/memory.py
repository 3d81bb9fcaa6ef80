"""Fills the translation memory for a run, and asks it.

A run goes by the store, so that it needs no counts and finds outdated texts too.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import chain

from gateway.model.site import Site
from gateway.model.users import TOOLS, audience_of, readers
from gateway.store import reading
from gateway.store.catalog import records as catalog
from gateway.store.catalog.partitions import Partition
from gateway.store.database import Connection
from gateway.store.replaced import replaced_by_machine
from gateway.texts.edits import Stored
from gateway.texts.memory.matching import MemoryUnit, Reuse, TranslationMemory, Wanted, units_of
from gateway.texts.memory.renumbering import without_numbers

_FEW_TEXTS = 50
_VERSIONS_WITH_OTHER_NUMBERS = 500


def reusable(
    connection: Connection,
    site: Site,
    code: str,
    engine: str | None,
    wanted: Collection[Wanted],
    elsewhere: Iterable[Stored],
) -> dict[Wanted, Reuse]:
    """Returns a known translation for each of the wanted originals that need not go to the engine.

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
    """Returns the records' ids, by resource."""
    found: dict[str, dict[str, None]] = {}
    for _, (resource, record, _) in wanted:
        found.setdefault(resource, {})[record] = None
    return {resource: list(ids) for resource, ids in found.items()}


def _open_to_tools(connection: Connection, site: Site, units: Iterable[MemoryUnit]) -> Iterator[MemoryUnit]:
    """Leaves out the translations of originals that only some editor's own headers open."""
    audiences = {audience for audience, user in readers(site.users.values()).items() if audience_of(user) == TOOLS}
    by_editors: dict[str, dict[str, list[MemoryUnit]]] = {}
    for unit in units:
        address = unit.stored.address
        if unit.stored.audience in audiences:
            yield unit
        else:
            by_editors.setdefault(address.resource, {}).setdefault(address.record, []).append(unit)
    for name, by_record in by_editors.items():
        for record, values in catalog.originals(connection, Partition(site.name, TOOLS, name), by_record).items():
            shown = list(site.resources[name].fields.with_segments(values).values())
            yield from (unit for unit in by_record[record] if unit.stored.original in shown)
