"""Counts the records whose originals or translations have changed, so that views need not."""

import asyncio
import time
from collections.abc import Iterable
from contextlib import suppress

from gateway.runtime.site import LiveSite
from gateway.store import jobs
from gateway.store.catalog import partitions, progress
from gateway.store.catalog.partitions import Partition, SyncState
from gateway.store.catalog.progress import ORIGINALS, Counted, Counts
from gateway.store.database import Connection
from gateway.tasks.pacing import Pace
from gateway.translating.catalog_sync import settings_digest
from gateway.translating.editor.record_batch import RecordBatch, read_batch
from gateway.translating.editor.words import searchable
from gateway.wire import jsontext

_MOST_RECORDS = 500
_FEW_RECORDS = 25
_SECONDS_BEFORE_A_VIEW = 0.08
_SECONDS_OF_A_BATCH = 0.5
_PATIENCE = 1
_LONG_RECORD = 50_000


async def prepare(live: LiveSite, wanted: Iterable[Partition]) -> None:
    """Before a view: has these partitions read and counted from now on, and counts what can be counted at once.

    The rest is the sync worker's. A view does not wait for a long import, which holds the store's write lock.
    """
    known = await live.store.read(partitions.sync_states, live.site.name)
    seconds = _SECONDS_BEFORE_A_VIEW
    with suppress(TimeoutError):
        async with asyncio.timeout(_PATIENCE):
            for partition in wanted:
                state = known.get(partition, SyncState())
                settings = settings_digest(live.site, partition.resource)
                if state.counted_with != settings:
                    await live.store.note(_begin, partition, settings, state.read_with != settings)
                while seconds > 0:
                    began = time.monotonic()
                    if not await count_some(live, partition, _FEW_RECORDS, seconds):
                        break
                    seconds -= time.monotonic() - began


async def waiting_partitions(live: LiveSite) -> list[Partition]:
    found = await live.store.read(partitions.with_marks, live.site.name)
    return [partition for partition in found if partition.resource in live.site.resources]


async def count_all(live: LiveSite) -> None:
    """The partitions take turns, so that a large one does not hold up the others."""
    sizes: dict[Partition, int] = {}
    while waiting := await waiting_partitions(live):
        for partition in waiting:
            done = await count_some(live, partition, sizes.get(partition, _FEW_RECORDS), _SECONDS_OF_A_BATCH)
            sizes[partition] = min(_MOST_RECORDS, done + done // 4 + _FEW_RECORDS)


async def count_some(live: LiveSite, partition: Partition, most: int, seconds: float) -> int:
    """Returns how many it has counted. It stops when it has used the processor for that long."""
    store = live.store
    codes = [language.code for language in live.site.languages[1:]]
    stamps = await store.read(partitions.marked, partition, most)
    if not stamps:
        return 0
    batch = await store.read(read_batch, live.site, partition, codes, list(stamps))
    pace = Pace()
    found: dict[str, Counted | None] = {}
    outdated: dict[str, set[str]] = {}
    for record in stamps:
        if record not in batch.records:
            found[record] = None
        elif len(jsontext.encode(batch.records[record].originals)) * len(codes) > _LONG_RECORD:
            began = time.monotonic()
            found[record] = await asyncio.to_thread(_counted, batch, record, codes, outdated)
            seconds -= time.monotonic() - began
        else:
            found[record] = _counted(batch, record, codes, outdated)
        await pace.step()
        if pace.spent > seconds:
            break
    await store.note(progress.put, partition, found, stamps)
    if outdated:
        await store.note(_ask_others, partition, outdated)
    return len(found)


def _counted(batch: RecordBatch, record: str, codes: list[str], outdated: dict[str, set[str]]) -> Counted:
    """Adds the record to `outdated`, under each audience whose catalog is too old to judge one of its texts."""
    cataloged = batch.records[record]
    fields = batch.resource.fields
    languages: dict[str, tuple[Counts, str]] = {}
    untouched = None
    for code in codes:
        has_texts = (record, code) in batch.stored or code in cataloged.elsewhere
        if has_texts or untouched is None:
            view = batch.view(record, code)
            languages[code] = view.counts, "\n".join(words for row in view.rows for words in view.translated_words(row))
            untouched = untouched if has_texts else languages[code]
            for audience in view.author_views.outdated:
                outdated.setdefault(audience, set()).add(record)
        else:
            languages[code] = untouched
    documents = fields.documents(cataloged.originals)
    tag = batch.resource.original_tag
    words = [searchable(record, tag)]
    for key, value in cataloged.originals.items():
        segments = documents[key].segments.values() if key in documents else ()
        words += [searchable(one.text, tag, is_segment=True) for one in segments] or [searchable(value, tag)]
    return Counted(cataloged.position, {ORIGINALS: (Counts(), "\n".join(words)), **languages})


def _begin(connection: Connection, partition: Partition, settings: str, needs_reading: bool) -> None:
    partitions.count_anew(connection, partition, settings)
    if needs_reading:
        jobs.ask(connection, partition.site, partition.resource)


def _ask_others(connection: Connection, partition: Partition, outdated: dict[str, set[str]]) -> None:
    """Once those catalogs have the records anew, they are counted again."""
    for audience, ids in outdated.items():
        partitions.note(connection, partition._replace(audience=audience))
        jobs.ask(connection, partition.site, partition.resource, ids)
