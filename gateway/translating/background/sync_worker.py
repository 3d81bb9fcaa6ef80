"""Renews a site's catalog in the background, and under `machine.auto` translates what has changed.

Each process turns the writes and purges that it has seen into jobs in the store. The one with the lease does them.
"""

import asyncio
import secrets
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, Literal

from gateway.runtime.site import LiveSite
from gateway.store import jobs
from gateway.store.catalog import partitions
from gateway.store.catalog.partitions import Partition, SyncState
from gateway.store.database import Connection
from gateway.store.jobs import Job
from gateway.tasks.background import Tasks
from gateway.telemetry.logs import log
from gateway.translating.background.job_runner import JobRunner
from gateway.translating.editor.counting import count_all, waiting_partitions
from gateway.translating.machine.budget import DAY
from gateway.wire.errors import InputError, Outage, Problem

_POLL_SECONDS = 0.5
_LEASE_SECONDS = 8
_FIRST_PAUSE = 5
_RECORDS_AT_ONCE = 200
_REST = 3
"""After reading a whole resource, it is left alone for this many times as long as that took."""
_Lane = Literal["records", "resources", "counts"]


def _lane_of(job: Job) -> _Lane:
    return "resources" if job.record is None else "records"


class SyncWorker:
    """Each lane has a task of its own, so that single records and the counts never wait for a whole resource."""

    def __init__(self, live: LiveSite, scope: Mapping[str, Any], tasks: Tasks) -> None:
        self._live = live
        self._tasks = tasks
        self._site = live.site.name
        self._runner = JobRunner(live, scope)
        self._holder = secrets.token_hex(8)
        self._leased_at: float | None = None
        self._working: dict[_Lane, asyncio.Task[None]] = {}
        self._rests_until: dict[str, float] = {}
        # The configuration may have gained a language or a field since the last start.
        for resource in self._runner.followed:
            live.changed.add(resource)

    async def run(self) -> None:
        try:
            while True:
                await asyncio.sleep(_POLL_SECONDS)
                try:
                    await self._step()
                except (Outage, InputError) as error:
                    log.debug("%s: the catalog waits for the store: %s", self._site, error)
                except Exception:
                    log.exception("%s: keeping the catalog failed, and is tried again", self._site)
        finally:
            with suppress(Outage, InputError):
                await self._give_up_lease()

    async def _step(self) -> None:
        store = self._live.store
        self._working = {lane: task for lane, task in self._working.items() if not task.done()}
        known = await store.read(partitions.sync_states, self._site)
        synced = self._runner.synced(known)
        await self._pass_on_changes(synced)
        due = self._due(await store.read(jobs.waiting, self._site), known, synced) if synced else []
        must_count = any(one.counted_with for one in known.values()) and bool(await waiting_partitions(self._live))
        if not (due or must_count or self._working) or not await self._hold_lease():
            await self._give_up_lease()
            return
        for lane in {_lane_of(job) for job in due} - self._working.keys():
            first, *others = (job for job in due if _lane_of(job) == lane)
            together = [first, *(job for job in others if job.resource == first.resource)][:_RECORDS_AT_ONCE]
            self._working[lane] = self._tasks.start(self._do(together, list(known)))
        if must_count and "counts" not in self._working:
            self._working["counts"] = self._tasks.start(self._count())

    async def _pass_on_changes(self, synced: set[str]) -> None:
        changed = [(name, ids) for name, ids in self._live.changed.take() if name in synced]

        def ask(connection: Connection) -> None:
            for name, ids in changed:
                jobs.ask(connection, self._site, name, ids)

        try:
            if changed:
                await self._live.store.note(ask)
        except Outage:
            for name, ids in changed:
                self._live.changed.add(name, ids)
            raise

    def _due(self, waiting: list[Job], known: Mapping[Partition, SyncState], synced: set[str]) -> list[Job]:
        now = time.time()
        asked = {job.resource for job in waiting if job.record is None}
        old = {
            partition.resource for partition, one in known.items() if now - one.read_at > self._live.limits.catalog_age
        }
        return [
            job
            for job in (*waiting, *(Job(name, None) for name in sorted(old - asked)))
            if job.resource in synced
            and job.due <= now
            and (job.record or self._rests_until.get(job.resource, 0) <= now)
        ]

    async def _hold_lease(self) -> bool:
        now = time.monotonic()
        if self._leased_at is None or now - self._leased_at > _LEASE_SECONDS / 4:
            is_held = await self._live.store.note(jobs.hold_lease, self._site, self._holder, _LEASE_SECONDS)
            self._leased_at = now if is_held else None
        return self._leased_at is not None

    async def _give_up_lease(self) -> None:
        for task in self._working.values():
            task.cancel()
        if self._leased_at is not None:
            self._leased_at = None
            await self._live.store.note(jobs.hold_lease, self._site, self._holder, 0)

    async def _count(self) -> None:
        try:
            await count_all(self._live)
        except Exception as error:
            log.warning("%s: counting the texts failed, and is tried again: %s", self._site, self._cause(error))
            await asyncio.sleep(_FIRST_PAUSE)

    async def _do(self, together: Sequence[Job], known: Sequence[Partition]) -> None:
        """They are of one resource."""
        name = together[0].resource
        ids = [job.record for job in together if job.record]
        began = time.time()
        pause = None
        try:
            records = await self._runner.sync(name, ids or None, known)
            if not ids:
                self._rests_until[name] = time.time() + _REST * (time.time() - began)
            if not await self._runner.translate(records):
                pause = min(DAY - time.time() % DAY, self._live.limits.catalog_age)
        except Exception as error:
            pause = min(_FIRST_PAUSE * 2 ** min(job.failures for job in together), 3600)
            message = "%s: keeping %s up to date failed, and is tried again in %d s: %s"
            log.warning(message, self._site, name, pause, self._cause(error))
        later = [job._replace(due=time.time() + (pause or 0), failures=job.failures + 1) for job in together]
        await self._live.store.note(jobs.settle, self._site, later, done=pause is None)

    def _cause(self, error: Exception) -> str:
        if isinstance(error, Outage):
            return error.log_text()
        return str(error) if isinstance(error, Problem | InputError) else self._live.registry.blame(error)
