"""Makes records' cells from the upstream's records and the store's translations, and stores them."""

import asyncio
from collections.abc import Mapping, Sequence
from hashlib import blake2b

from gateway.indexing.layout import IndexLayout
from gateway.model.language import Language
from gateway.model.site import NO_DEFAULT
from gateway.store import texts
from gateway.store.index import lists, records
from gateway.store.index.lists import IndexState
from gateway.store.index.records import BASE, Renewal
from gateway.store.service import Store
from gateway.wire.jsontext import Record


async def keep(
    store: Store,
    layout: IndexLayout,
    state: IndexState,
    read: Mapping[str, Record],
    read_at: float,
    positions: Mapping[str, int],
) -> set[str]:
    """Stores those that are new or differ. Returns them, with those that were stored after the last finished check."""
    bases = {key: layout.base_of(record) for key, record in read.items()}
    known = await store.read(records.known, state.list, bases)
    digests = {key: _digest(base) for key, base in bases.items()}
    differing = {key: digest for key, digest in digests.items() if key not in known or known[key].digest != digest}
    if differing:
        change = (await store.read(texts.position)).change
        cells = await _cells(store, layout, {key: bases[key] for key in differing}, layout.languages)
        for key, own in cells.items():
            own[BASE] = bases[key]
        await store.note(records.put, state.list, layout.slots, Renewal(differing, cells, read_at, change, positions))
    return {*differing, *(key for key, one in known.items() if one.read_at > state.checked_at)}


async def follow_translations(store: Store, layout: IndexLayout, number: int) -> bool:
    """Makes the cells of the next pending records again. Tells whether there were any."""
    marks = await store.read(lists.marks, number)
    if not marks:
        return False
    languages = layout.showing(mark.language for mark in marks)
    bases = await store.read(records.bases, number, {mark.record for mark in marks})
    cells = await _cells(store, layout, bases, languages)
    digests = {key: _digest(base) for key, base in bases.items()}
    await store.note(records.put_cells, number, layout.slots_of(languages), cells, marks, digests)
    return True


async def _cells(
    store: Store, layout: IndexLayout, bases: Mapping[str, str], languages: Sequence[Language]
) -> dict[str, dict[int, str]]:
    codes = list({NO_DEFAULT, *(code for language in languages for code in language.chain)})
    translations = await store.read(texts.stored, layout.site.name, layout.resource.name, codes, list(bases))
    return await asyncio.to_thread(layout.cells, bases, translations, languages)


def _digest(base: str) -> str:
    return blake2b(base.encode(), digest_size=12).hexdigest()
