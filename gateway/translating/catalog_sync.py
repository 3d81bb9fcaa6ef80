"""Puts what the tools have read from the upstream into the catalog. A client's request never fills it."""

import asyncio
import json
import re
import time
from collections.abc import AsyncIterator, Collection, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from hashlib import sha256
from typing import Any

from gateway.lists.folding import folding_version
from gateway.model.site import Resource, Site
from gateway.model.users import TOOLS, audience_of
from gateway.model.webhooks import Event
from gateway.store import events, jobs
from gateway.store.catalog import partitions
from gateway.store.catalog import records as catalog
from gateway.store.catalog.partitions import Partition
from gateway.store.catalog.positions import positions
from gateway.store.catalog.records import CatalogRow, RowDigest, source_label
from gateway.store.database import Connection
from gateway.tasks.batches import slices
from gateway.tasks.pacing import Pace
from gateway.telemetry.logs import printable
from gateway.texts.edits import is_storable
from gateway.texts.entry import as_array
from gateway.texts.labels import title_keys
from gateway.texts.staleness import visible_text
from gateway.translating.preparing import prepare
from gateway.translating.tool_context import ToolContext, in_batches
from gateway.translating.webhooks.work import backlog, note_told, work_events
from gateway.upstream.records import Progress, quiet
from gateway.wire import jsontext
from gateway.wire.errors import Outage, Problem, excerpt
from gateway.wire.jsontext import Record

_ROWS_IN_A_TRANSACTION = 2000
_TITLE_LENGTH = 120
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_REPORT_SECONDS = 0.5
_Elsewhere = Mapping[str, Mapping[str, Any]]
"""By record, and then as `catalog.CatalogRecord` has it."""


def settings_digest(site: Site, name: str) -> str:
    """Of all in the configuration that a resource's catalog and its counts depend on."""
    resource = site.resources[name]
    settings = (
        folding_version(),
        [(language.code, language.tag) for language in site.languages],
        [(path.text, type(path.format).__name__) for path in resource.fields.paths],
        [(spec.name, spec.options.model_dump(exclude={"shape"})) for spec in resource.sources],
        [pattern.text for pattern in (*resource.lists, *resource.items)],
        (resource.id_field, resource.keeps_empty, resource.base_query, resource.tool_query, resource.reads_items),
        sorted((*site.upstream.headers.items(), *resource.tool_headers.items())),
        sorted({(user.name, audience_of(user)) for user in site.users.values()}),
    )
    # An object's own spelling may hold its address, which differs from one process to the next.
    return sha256(json.dumps(settings, skipkeys=True, default=lambda value: type(value).__name__).encode()).hexdigest()


class CatalogSync:
    """Begins before the upstream is read, so that it never undoes what a later read has stored meanwhile."""

    def __init__(self, context: ToolContext, resource: Resource, ids: Collection[str] | None) -> None:
        self.partition = Partition(context.site.name, audience_of(context.user), resource.name)
        self._context = context
        self._store = context.store
        self._resource = resource
        self._title_keys = title_keys(resource)
        self._ids = ids
        self._began = time.time()
        self._before: dict[str, RowDigest] = {}

    @classmethod
    async def begin(cls, context: ToolContext, resource: Resource, ids: Collection[str] | None = None) -> "CatalogSync":
        """For these records, or for all."""
        self = cls(context, resource, ids)
        self._before = await context.store.read(catalog.snapshot, self.partition, ids)
        return self

    @property
    def known_ids(self) -> Collection[str]:
        return self._before.keys()

    @asynccontextmanager
    async def reported(self, progress: Progress = quiet) -> AsyncIterator[Progress]:
        """Around a read of all records. The admin page learns through the store how far it is, and why it failed."""
        counts = {"done": 0, "total": 0}
        failure = None

        def advance(done: int, total: int | None) -> None:
            counts.update(done=done, total=total or 0)
            progress(done, total)

        async def report() -> None:
            while True:
                await asyncio.sleep(_REPORT_SECONDS)
                await self._tell(reported_at=time.time(), **counts)

        reporter = asyncio.create_task(report())
        try:
            yield advance
        except Exception as error:
            failure = error.detail if isinstance(error, Problem) else "It has failed; the gateway's log says why."
            raise
        finally:
            reporter.cancel()
            await self._tell(reported_at=0, done=0, total=0, **({"failure": printable(failure)} if failure else {}))

    async def finish(self, records: Mapping[str, Record], *, tells_auto: bool = False) -> None:
        """A record that is not among them is gone. With `tells_auto`, new and changed ones become its jobs."""
        changed = await self._store_rows(records, await self._elsewhere(records), all_anew=self._ids is not None)
        if self._ids is None:
            settings = settings_digest(self._context.site, self._resource.name)
            await self._store.note(partitions.note, self.partition, read_at=self._began, read_with=settings, failure="")
            await self._tell_backlog()
        await prepare(self._context, self._resource, records)
        if changed and tells_auto and self.partition.audience == TOOLS:
            await self._store.note(jobs.ask, self.partition.site, self.partition.resource, changed)

    async def finish_originals(self, records: Mapping[str, Record]) -> bool:
        """Like `finish`, but it asks no source. Tells whether an original has changed."""
        found = await self._store.read(catalog.read, self.partition, records)
        return bool(await self._store_rows(records, {key: one.elsewhere for key, one in found.items()}, all_anew=False))

    async def _tell(self, **news: Any) -> None:
        with suppress(Outage):
            await self._store.note(partitions.update, self.partition, **news)

    async def _elsewhere(self, records: Mapping[str, Record]) -> _Elsewhere:
        found: dict[str, dict[str, dict[str, Any]]] = {}
        labels = [source_label(number, spec.name) for number, spec in enumerate(self._resource.sources)]
        pace = Pace()
        for batch in in_batches(records):
            for code in (language.code for language in self._context.site.languages[1:]):
                by_source = await self._context.elsewhere(self._resource, code, batch)
                for label, by_record in zip(labels, by_source, strict=True):
                    for record, entries in by_record.items():
                        arrays = {key: as_array(entry) for key, entry in entries.items()}
                        found.setdefault(record, {}).setdefault(code, {})[label] = arrays
                await pace.step()
        return found

    async def _store_rows(self, records: Mapping[str, Record], elsewhere: _Elsewhere, *, all_anew: bool) -> list[str]:
        """Returns the records whose originals are new or have changed."""
        ids = list(filter(is_storable, records))
        known = {key: seen.position for key, seen in self._before.items()}
        places = await asyncio.to_thread(positions, ids, known) if self._ids is None else {}
        ids += [key for key in self._before if key not in records]
        listed = await self._only_in_list(records)

        def differing(some: Sequence[str]) -> dict[str, CatalogRow | None]:
            found = {
                key: self._entry(records.get(key), listed.get(key, {}), elsewhere.get(key, {}), places.get(key))
                for key in some
            }
            return {key: entry for key, entry in found.items() if all_anew or not self._has(key, entry)}

        changed = []
        for some in slices(ids, _ROWS_IN_A_TRANSACTION):
            if entries := await asyncio.to_thread(differing, some):
                await self._store.note(self._replace, entries, await self._work_in(entries))
            changed += [key for key, entry in entries.items() if entry and not self._has_originals(key, entry)]
        return changed

    async def _work_in(self, entries: Mapping[str, CatalogRow | None]) -> list[Event]:
        """It parses the texts, so it is done before the store's write lock is taken."""
        site = self._context.site
        if self.partition.audience != TOOLS or not site.has_webhook_for("work"):
            return []
        return await self._store.read(work_events, site, self.partition, entries)

    async def _tell_backlog(self) -> None:
        """A new language or webhook has missed the work in the records that the catalog already had."""
        site = self._context.site
        if self.partition.audience == TOOLS:
            missed = await self._store.read(backlog, site, self.partition, list(self._before))
            if missed is not None:
                await self._store.note(note_told, site, self.partition, missed)

    def _replace(self, connection: Connection, entries: Mapping[str, CatalogRow | None], work: list[Event]) -> None:
        catalog.replace(connection, self.partition, entries, self._before)
        events.add(connection, self._context.site, work)

    async def _only_in_list(self, records: Mapping[str, Record]) -> dict[str, Record]:
        """Under `readItems` a record is its item and its entry in the list. One item alone must not lose the rest."""
        if self._ids is None or not self._resource.reads_items:
            return {}
        known = await self._store.read(catalog.originals, self.partition, records)
        path_of = self._resource.fields.path_of
        return {
            key: {
                k: v
                for k, v in values.items()
                if (path := path_of(k)) and not path.is_deep and path.root not in records[key]
            }
            for key, values in known.items()
        }

    def _has(self, key: str, entry: CatalogRow | None) -> bool:
        if entry is None or not self._has_originals(key, entry):
            return False
        seen = self._before[key]
        rest_hash = hash((entry.title, entry.elsewhere, entry.withheld))
        return seen.rest_hash == rest_hash and entry.position in (None, seen.position)

    def _has_originals(self, key: str, entry: CatalogRow) -> bool:
        return key in self._before and self._before[key].originals_hash == hash(entry.originals)

    def _entry(
        self, record: Record | None, listed: Record, elsewhere: Mapping[str, Any], position: int | None
    ) -> CatalogRow | None:
        if record is None:
            return None
        values = self._resource.fields.values(record) | listed
        spelled = (
            jsontext.encode(value).decode() for value in (values, elsewhere, sorted(self._resource.withheld(record)))
        )
        return CatalogRow(position, self._began, self._title(values), *spelled)

    def _title(self, values: Mapping[str, Any]) -> str:
        """A record is named by the first line of its title, or else of its first text. Its slug is the last resort."""
        keys = [key for key in self._title_keys if key in values]
        keys += sorted(values, key=lambda key: key == self._resource.slug)
        for key in keys:
            value = values[key]
            parsed = self._resource.fields.documents({key: value}).get(key)
            if text := parsed.document.visible_text if parsed and parsed.document else visible_text(value):
                return _CONTROLS.sub(" ", excerpt(text.strip().partition("\n")[0], _TITLE_LENGTH))
        return ""
