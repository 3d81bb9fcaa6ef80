"""One list's index in a running gateway: kept up to date in the background, and lent to requests."""

import asyncio
from collections.abc import Collection, Coroutine
from contextlib import suppress
from math import inf
from pathlib import Path
from time import time
from typing import Any, NamedTuple

from gateway.indexing.cell_making import follow_translations
from gateway.indexing.layout import IndexLayout
from gateway.indexing.reading import NotIndexed, ShortList, is_long
from gateway.indexing.sync import IndexSync
from gateway.store.index import lists
from gateway.store.index.lists import FEW_PENDING, IndexState
from gateway.tasks.background import Tasks
from gateway.tasks.child_process import sync_in_child_process
from gateway.telemetry.logs import log
from gateway.wire.errors import InputError, Outage, Problem

POLL_SECONDS = 0.5
SHORTEST_TTL = 1
IN_USE_FOR = 10
"""Times `ttl` after the last request that missed the cache."""
_LONGEST_WAIT = 5
_FIRST_PAUSE = 5
_REST = 3
"""After a renewal, purges wait for this many times as long as it took."""
_MOST_SUSPECTS = 1000
_QUERIES_AT_ONCE = 3
"""The store's other threads stay free for the reads that every miss needs."""


class Standing(NamedTuple):
    state: IndexState
    is_current: bool
    """Whether it has all translations, and the upstream's changes as far as `ttl` asks."""


class LiveIndex:
    """Without `run`, as in a command, it is only read. With `config_path`, long work goes to a child process."""

    def __init__(self, layout: IndexLayout, config_path: Path | None) -> None:
        self.layout = layout
        self.label = f"{layout.site.name}: the index of {layout.path}"
        self.stands = False
        """As last seen."""
        self.turns = asyncio.Semaphore(_QUERIES_AT_ONCE)
        self._config_path = config_path
        self._ttl = max(layout.resource.ttl, SHORTEST_TTL)
        self._sync: IndexSync | None = None
        self._tasks = Tasks()
        self._checking = asyncio.Lock()
        self._following = asyncio.Lock()
        self._used_at = -inf
        self._looks_long = False
        self._outdated_at = -inf
        self._purged_at = -inf
        self._rests_until = -inf
        self._check_failed_at = -inf
        self._suspects: set[str] = set()
        self._failures = 0

    def note_use(self, total: int | None, page_size: int) -> None:
        """For each miss. `page_size` is the most records that a page is known to have had, or 0."""
        self._used_at = time()
        self._looks_long = self._looks_long or is_long(total, page_size or self.layout.resource.shape.max_size)

    def note_length(self) -> None:
        """The list is in use, and known to be long."""
        self._used_at = time()
        self._looks_long = True

    async def checked(self) -> None:
        """Waits a little for a check that is overdue."""
        state = await self._sync.state() if self._sync else None
        if state and state.stands:
            await self.caught_up(state._replace(pending=0), None)

    def note_change(self, ids: Collection[str] | None = None) -> None:
        """A write, a purge or an answer has shown that the upstream may differ, perhaps in these records."""
        self._outdated_at = time()
        if ids and len(self._suspects) < _MOST_SUSPECTS:
            self._suspects.update(ids)

    def note_purge(self) -> None:
        """Any record may differ, in a way that `changed` does not report."""
        self._purged_at = time()

    async def caught_up(self, state: IndexState, total: int | None) -> Standing:
        """Waits a little for what is overdue. `total` is what the upstream has just counted, if it is the visitor's."""
        now = time()
        needed_since = now if total not in (None, state.total) else max(now - 2 * self._ttl, self._outdated_at)
        is_checked = state.checked_at >= needed_since
        if self._sync is None or (is_checked and not state.pending) or state.pending > FEW_PENDING:
            return Standing(state, is_checked and not state.pending)
        work = [self._follow(self._sync, state), *([] if is_checked else [self._check(self._sync, needed_since)])]
        followed, *_ = tasks = [self._tasks.start(one) for one in work]
        await asyncio.wait(tasks, timeout=_LONGEST_WAIT)
        later = await self._sync.state() or state
        has_followed = followed.done() and not followed.cancelled() and not followed.exception()
        # Records may come or go between the two counts.
        agrees = total is None or min(state.total, later.total) <= total <= max(state.total, later.total)
        return Standing(later, has_followed and agrees and later.stands and later.checked_at >= needed_since)

    async def run(self, sync: IndexSync, in_use: Collection[str]) -> None:
        """`in_use` are the settings of all the site's lists."""
        self._sync = sync
        self.turns = asyncio.Semaphore(_QUERIES_AT_ONCE)
        self._checking = asyncio.Lock()
        self._following = asyncio.Lock()
        lanes: dict[str, asyncio.Task[None]] = {}

        def start(lane: str, work: Coroutine[Any, Any, None]) -> None:
            if lane in lanes and not lanes[lane].done():
                work.close()
            else:
                lanes[lane] = self._tasks.start(work)

        try:
            while True:
                await asyncio.sleep(POLL_SECONDS)
                with suppress(Outage, InputError):
                    state = await sync.state()
                    self.stands = bool(state and state.stands)
                    if self._needs_renewal(state):
                        start("renewal", self._renew(sync, in_use))
                    if state and state.stands and (since := self._check_due(state)):
                        start("check", self._check(sync, since))
                    if state and state.stands and 0 < state.pending <= FEW_PENDING:
                        start("translations", self._follow(sync, state))
        finally:
            self._sync = None
            await self._tasks.cancel()

    def _needs_renewal(self, state: IndexState | None) -> bool:
        if state is None:
            return self._looks_long
        if state.refusal:
            return self._looks_long and state.due_at <= time()
        return state.due_at <= time() or state.pending > FEW_PENDING or self._is_purged(state)

    def _is_purged(self, state: IndexState) -> bool:
        return state.read_at < self._purged_at and time() > self._rests_until

    def _check_due(self, state: IndexState) -> float | None:
        """The time since which a check must have begun, if none has."""
        now = time()
        is_in_use = now - self._used_at < IN_USE_FOR * self._ttl
        needed_since = max(now - self._ttl if is_in_use else -inf, self._outdated_at)
        is_resting = now - self._check_failed_at < min(self._ttl, _FIRST_PAUSE)
        return needed_since if (self._suspects or state.checked_at < needed_since) and not is_resting else None

    async def _check(self, sync: IndexSync, needed_since: float) -> None:
        async with self._checking:
            if self._check_failed_at >= needed_since and not self._suspects:
                return
            suspects = self._suspects
            self._suspects = set()
            try:
                await sync.check(needed_since, suspects)
            except Exception as error:
                self._suspects |= suspects
                self._check_failed_at = time()
                report(self.label, "asking for its changes failed", error)

    async def _follow(self, sync: IndexSync, state: IndexState) -> None:
        async with self._following:
            await follow_translations(sync.store, self.layout, state.list)

    async def _renew(self, sync: IndexSync, in_use: Collection[str]) -> None:
        try:
            async with sync.reading():
                state = await sync.state()
                began = time()
                if not self._needs_renewal(state):
                    return
                if state and self._is_purged(state):
                    await sync.store.note(lists.update, state.list, due_at=began)
                if self._config_path:
                    await sync_in_child_process("index", self._config_path, self.layout.site.name, self.layout.path)
                else:
                    await sync.renew()
                await sync.drop_abandoned(in_use)
            self._failures = 0
            self._rests_until = time() + _REST * (time() - began)
        except Exception as error:
            report(self.label, "reading it failed, and is tried again", error)
            await asyncio.sleep(min(_FIRST_PAUSE * 2**self._failures, sync.limits.catalog_age))
            self._failures += 1


def report(name: str, what: str, error: Exception) -> None:
    if isinstance(error, NotIndexed):
        if not isinstance(error, ShortList):
            log.warning("%s is not kept, since %s", name, error)
    elif isinstance(error, Problem | InputError):
        log.warning("%s: %s: %s", name, what, error.log_text() if isinstance(error, Outage) else error)
    else:
        log.error("%s: %s", name, what, exc_info=error)
