"""Builds a list's index, and brings it up to date with the upstream."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Mapping, Sequence
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass
from functools import partial
from time import time

from gateway.indexing.cell_making import follow_translations, keep
from gateway.indexing.layout import IndexLayout
from gateway.indexing.reading import NotIndexed, VisitorsReader, covered_until, page_size, paging_of
from gateway.lists.pages import Page
from gateway.lists.reordering import Reordering
from gateway.model.settings import Limits
from gateway.store.catalog.positions import STEP, positions
from gateway.store.index import lists, records
from gateway.store.index.lists import IndexState
from gateway.store.leases import lease
from gateway.store.service import Store
from gateway.tasks.batches import each
from gateway.upstream.records import Progress, quiet
from gateway.wire.jsontext import Record

_AT_ONCE = 4
_GRACE = 600
_RECORDS_IN_A_TRANSACTION = 200


@dataclass(frozen=True)
class IndexSync:
    """A whole read and a check may run at once. Only a check changes the order of a list that stands."""

    store: Store
    layout: IndexLayout
    limits: Limits
    reader: VisitorsReader
    announce: Callable[[Collection[str]], Awaitable[None]]
    """Is told the records that a check has found to be changed, new or gone."""

    async def state(self) -> IndexState | None:
        return await self.store.read(lists.state, self.layout.site.name, self.layout.settings)

    def reading(self) -> AbstractAsyncContextManager[None]:
        """The lease for a whole read, or for following many translations."""
        return lease(self.store, self.layout.site.name, f"read {self.layout.settings}")

    async def read_all(self, progress: Progress = quiet) -> None:
        """Its caller holds the lease for `reading`. Raises NotIndexed, after removing what there was."""
        layout = self.layout
        began = time()
        state = await self.store.note(lists.begin, layout.site.name, layout.resource.name, layout.settings, began)
        try:
            head = await self.reader.examined()
            size = page_size(head)
            paging = head.shape.pagings.index(paging_of(head))
            order = await self._read_pages(state, head, size, began, progress)
            async with self._checking():
                state = (await self.state() or state)._replace(paging=paging, page_size=size)
                if not state.stands:
                    state = state._replace(changed_since=covered_until(head, began), checked_at=time())
                await self._check(state, (), order)
        except NotIndexed as reason:
            await self._withdraw(state, reason)
            raise
        await self.follow_translations(state)
        await self.store.note(lists.finish_read, state.list, began, time() + self.limits.catalog_age)

    async def check(self, needed_since: float, suspects: Collection[str]) -> None:
        """Unless another process has done so meanwhile. The `suspects` are read again in any case."""

        def is_needed(state: IndexState) -> bool:
            return state.stands and bool(suspects or state.checked_at < needed_since)

        if not ((state := await self.state()) and is_needed(state)):
            return
        async with self._checking():
            if (state := await self.state()) and is_needed(state):
                try:
                    await self._check(state, suspects)
                except NotIndexed as reason:
                    await self._withdraw(state, reason)
                    raise

    async def make_current(self, progress: Progress) -> None:
        """It waits for any other process that is reading the list."""
        async with self.reading():
            state = await self.state()
            if state is None or not state.stands or state.due_at <= time():
                await self.read_all(progress)
            else:
                await self.check(time(), ())
                await self.follow_translations(state)

    async def renew(self) -> None:
        """Does what is due: a whole read, or else the pending records. Its caller holds the lease for `reading`."""
        state = await self.state()
        if state is None or state.due_at <= time():
            await self.read_all()
        elif state.stands:
            await self.follow_translations(state)

    async def follow_translations(self, state: IndexState) -> None:
        while await follow_translations(self.store, self.layout, state.list):
            pass

    async def drop_abandoned(self, in_use: Collection[str]) -> None:
        """The site's lists that were made under other settings than these. Another process may still have those."""
        for number in await self.store.read(lists.abandoned, self.layout.site.name, in_use, time() - _GRACE):
            await self._empty(number)
            await self.store.note(lists.drop, number)

    def _checking(self) -> AbstractAsyncContextManager[None]:
        return lease(self.store, self.layout.site.name, f"check {self.layout.settings}")

    async def _read_pages(
        self, state: IndexState, head: Page, size: int, began: float, progress: Progress
    ) -> list[str]:
        """Returns the ids in the order in which they came."""
        order: dict[str, int] = {}
        batch: dict[str, Record] = {}
        changed: set[str] = set()

        async def store_batch() -> None:
            differing = await keep(self.store, self.layout, state, batch, began, {} if state.stands else order)
            changed.update(differing if state.stands else ())
            batch.clear()

        async for page in self.reader.records(head, size):
            batch.update(page)
            for key in page:
                order.setdefault(key, len(order) * STEP)
            if len(batch) >= _RECORDS_IN_A_TRANSACTION:
                await store_batch()
            progress(len(order), head.total)
        await store_batch()
        if changed:
            await self.announce(changed)
        return list(order)

    async def _check(self, state: IndexState, suspects: Collection[str], read_order: list[str] | None = None) -> None:
        """`read_order` is given after a whole read."""
        began = time()
        size = state.page_size
        head = await self.reader.head(self.layout.resource.shape.pagings[state.paging], size)
        moved: set[str] = set()
        async for page in self.reader.records(head, size, state.changed_since):
            moved |= await keep(self.store, self.layout, state, page, began, {})
        lost = set(await self.store.read(records.known, state.list, suspects))
        async for page in self.reader.with_ids(head, size, sorted(lost)):
            lost -= page.keys()
            moved |= await keep(self.store, self.layout, state, page, began, {})
        has_same_head = self.reader.ids_on(head) == await self._first_ids(state, len(head.records))
        if moved or lost or read_order or head.total != state.total or not has_same_head:
            moved |= await self._rearrange(state, head, moved, lost, read_order, began)
        if moved and state.stands:
            await self.announce(moved)
        facts = {"total": head.total, "paging": state.paging, "page_size": size}
        times = {"checked_at": began, "changed_since": covered_until(head, began)}
        await self.store.note(lists.update, state.list, **facts, **times)

    async def _first_ids(self, state: IndexState, count: int) -> list[str]:
        return await self.store.read(records.first_ids, state.list, count)

    async def _rearrange(
        self, state: IndexState, head: Page, moved: set[str], lost: set[str], former: list[str] | None, began: float
    ) -> set[str]:
        """Stores the list's present order. Returns the records that this has shown to be new or gone."""
        size = state.page_size
        known = await self.store.read(records.positions, state.list)
        former = former or [key for key, position in known.items() if position is not None and key not in lost]
        order = await self._present_order(head, size, former, moved)
        listed = set(order)
        new = [key for key in order if key not in known]
        gone = {key for key in known if key not in listed}
        # A list that moves while it is read may hide a record between two pages.
        async for page in self.reader.with_ids(head, size, [*new, *sorted(gone - lost)]):
            gone -= page.keys()
            await keep(self.store, self.layout, state, page, began, {})
        places = await asyncio.to_thread(_new_positions, order, known)
        await self.store.note(records.rearrange, state.list, self.layout.slots, places, gone)
        return gone.union(new)

    async def _present_order(self, head: Page, size: int, former: list[str], moved: set[str]) -> list[str]:
        reordering = await asyncio.to_thread(Reordering, former, moved, head.total or 0, size)
        reordering.pages[0] = self.reader.ids_on(head)
        while wanted := reordering.wanted():
            pages = await each(partial(self.reader.ids_at, head, size), wanted, _AT_ONCE)
            reordering.pages.update(zip(wanted, pages, strict=True))
        return await asyncio.to_thread(reordering.order)

    async def _withdraw(self, state: IndexState, reason: NotIndexed) -> None:
        due_at = time() + self.limits.catalog_age
        await self.store.note(lists.update, state.list, refusal=str(reason), read_at=0, due_at=due_at)
        await self._empty(state.list)

    async def _empty(self, number: int) -> None:
        while await self.store.note(lists.empty_somewhat, number):
            pass


def _new_positions(order: Sequence[str], known: Mapping[str, int | None]) -> dict[str, int]:
    if None not in known.values() and order == list(known) and len(set(known.values())) == len(known):
        return {}
    placed = {key: position for key, position in known.items() if position is not None}
    return {key: position for key, position in positions(order, placed).items() if placed.get(key) != position}
