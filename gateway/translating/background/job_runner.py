"""The work behind a job: read records into the catalog, and translate them."""

import asyncio
from collections import deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from gateway.model.site import Resource
from gateway.model.users import TOOLS, readers
from gateway.overlay.finding import Wanted, collect
from gateway.runtime.site import LiveSite
from gateway.store.catalog import partitions
from gateway.store.catalog import records as catalog
from gateway.store.catalog.partitions import Partition
from gateway.tasks.batches import each
from gateway.tasks.child_process import sync_in_child_process
from gateway.telemetry.logs import log, printable
from gateway.translating.catalog_sync import CatalogSync
from gateway.translating.machine.budget import DailyBudget
from gateway.translating.machine.run import MachineRun, Records
from gateway.translating.machine.sending import Sender
from gateway.translating.tool_context import ToolContext
from gateway.upstream.walk import RefusedPage
from gateway.wire.errors import Outage, Problem
from gateway.wire.jsontext import Record

LONG = 5000
"""A resource with more records is read in a child process, since they are all in memory then."""
_AUTHOR = "machine:auto"
_READS_AT_ONCE = 4
_LINES_REMEMBERED = 200


class JobRunner:
    def __init__(self, live: LiveSite, scope: Mapping[str, Any]) -> None:
        self._live = live
        self._scope = scope
        self._site = live.site
        self._users = readers(live.site.users.values())
        self._turn = asyncio.Lock()
        self._logged: deque[str] = deque(maxlen=_LINES_REMEMBERED)
        """Each sync holds back the same texts again, which is no news."""
        machine = live.site.machine
        translatable = (r for r in live.site.resources.values() if r.fields and r.is_writable)
        self.automatic = [r.name for r in translatable if machine.auto and machine.may_send(r.name)]
        """The resources that are translated in the background."""
        self.followed = self.automatic
        """The resources whose catalog is kept even if no tool has begun it."""
        if live.site.has_webhook_for("work"):
            self.followed = [resource.name for resource in live.site.resources.values() if resource.fields]

    def synced(self, known: Iterable[Partition]) -> set[str]:
        """The resources whose changes matter."""
        return {
            *self.followed,
            *(partition.resource for partition in known if partition.resource in self._site.resources),
        }

    async def sync(self, name: str, ids: Collection[str] | None, known: Sequence[Partition]) -> Records:
        """These records or all, for each audience, also where one fails. Returns what is left to translate."""
        if ids is None and (path := self._live.served_from) and await self._is_long(name, known):
            await sync_in_child_process("catalog", path, self._site.name, name)
            return {}
        resource = self._site.resources[name]
        found: dict[Resource, Mapping[str, Record]] = {}
        audiences = {partition.audience for partition in known if partition.resource == name}
        failures = []
        for audience in sorted(audiences | {TOOLS} if name in self.followed else audiences):
            try:
                if audience == TOOLS:
                    found = await self._read(ToolContext(self._live, self._scope), resource, ids)
                else:
                    await self._sync_own(Partition(self._site.name, audience, name), resource, ids)
            except Problem as problem:
                failures.append(problem)
        if failures:
            raise failures[0]
        return found

    async def translate(self, records: Records) -> bool:
        """False if the day's budget did not suffice."""
        site = self._site
        machine = self._site.machine
        records = {resource: own for resource, own in records.items() if resource.name in self.automatic}
        if not records:
            return True
        budget = DailyBudget(self._live.store, site.name, machine.daily_characters)
        sender = Sender(machine, self._live.registry, budget, partial(log.info, "%s")) if machine.engine else None
        run = MachineRun(ToolContext(self._live, self._scope), machine, sender, _AUTHOR, turn=self._turn)
        try:
            for language in site.offered:
                if not language.is_default:
                    # An editor may undo only an entry whose languages are all theirs.
                    run.begin_entry()
                    await run.fill(language, records, records.keys())
        finally:
            if sender:
                await sender.close()
            self._report(run)
        if budget.has_refused:
            log.warning("%s: dailyCharacters is used up, so some texts wait until 00:00 UTC", site.name)
        return not budget.has_refused

    async def _is_long(self, name: str, known: Sequence[Partition]) -> bool:
        own = (partition for partition in known if partition.resource == name)
        return any([await self._live.store.read(catalog.has_more_than, partition, LONG) for partition in own])

    async def _sync_own(self, partition: Partition, resource: Resource, ids: Collection[str] | None) -> None:
        """A user whom the upstream refuses loses their catalog. In an outage they keep it, and can work on."""
        if partition.audience not in self._users:
            await self._live.store.note(partitions.drop, partition)
            return
        try:
            await self._read(ToolContext(self._live, self._scope, self._users[partition.audience]), resource, ids)
        except Problem as problem:
            if isinstance(problem, Outage) and not isinstance(problem, RefusedPage):
                raise
            await self._live.store.note(partitions.withdraw, partition, problem.detail)

    async def _read(
        self, context: ToolContext, resource: Resource, ids: Collection[str] | None
    ) -> dict[Resource, Mapping[str, Record]]:
        has_path = any(resource.path_has_id or not pattern.has_id for pattern in resource.items)
        if not (has_path or resource.is_listed_by_id):
            ids = None
        sync = await CatalogSync.begin(context, resource, ids)
        if ids is None:
            async with sync.reported() as progress:
                records = await context.reader.all(resource, progress, sync.known_ids)
                await sync.finish(records)
        else:
            read = await each(partial(_visible, context, resource), list(ids), _READS_AT_ONCE)
            records = {key: record for key, record in zip(ids, read, strict=True) if record}
            await sync.finish(records)
        return {resource: records, **await self._embedded(context, resource, records)}

    async def _embedded(self, context: ToolContext, resource: Resource, records: Mapping[str, Record]) -> Records:
        """Records without a path of their own change with those that hold them."""
        inner = [other for other in self._site.reachable(resource) if other.fields and not (other.lists or other.items)]
        wanted: Wanted = {}
        collect(self._site, resource, list(records.values()) if inner else [], wanted)
        found = {other: wanted[other.name] for other in inner if wanted.get(other.name) and other is not resource}
        for other, own in found.items():
            await (await CatalogSync.begin(context, other, own)).finish(own)
        return found

    def _report(self, run: MachineRun) -> None:
        for refusal in run.refusals:
            log.warning("%s: %s", self._site.name, refusal)
        for language, tally in run.tallies.items():
            start = f"{self._site.name}: {language.code}: "
            news = [start + reason for reason in tally.reasons() if start + reason not in self._logged]
            self._logged += news
            for line in (start + tally.counts(), *news) if tally.reused or tally.translated or news else ():
                log.info("%s", printable(line))


async def _visible(context: ToolContext, resource: Resource, record_id: str) -> Record | None:
    """An upstream may refuse a record that has been withdrawn."""
    try:
        return await context.reader.one(resource, record_id)
    except Problem as problem:
        if isinstance(problem, Outage):
            raise
        return None
