"""Filters and sorts an indexed list. The evaluator decides; the columns only spare it the whole records."""

from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from time import monotonic

from gateway.indexing.layout import IndexLayout
from gateway.lists.columns import RECORD, IndexColumn, searched_columns
from gateway.lists.evaluation import Batch, Evaluator, Verdicts, combined, nested
from gateway.lists.folding import folded, spellings_in
from gateway.lists.planning import Plan, too_slow
from gateway.model.criteria import Compare, Condition, Group, Search, SortKey
from gateway.model.language import Language
from gateway.store.index import cells, records
from gateway.store.index.lists import SLOTS
from gateway.store.service import Store
from gateway.tasks.batches import each, slices
from gateway.tasks.pacing import Pace
from gateway.tasks.sorting import sorted_in_steps
from gateway.wire import jsontext
from gateway.wire.jsontext import Record

_CELLS_AT_ONCE = 10_000
_VALUES_AT_ONCE = 1000
_RECORDS_AT_ONCE = 100
_SEARCHES_AT_ONCE = 2
"""The database searches outside Python's lock, so a second core helps. The other readers stay free."""


class IndexQuery:
    """One query in one language. Records go by their numbers, and `among` is always a sorted list of those."""

    def __init__(self, store: Store, layout: IndexLayout, number: int, language: Language, seconds: float) -> None:
        self._store = store
        self._layout = layout
        self._number = number
        self._language = language
        self._evaluator = Evaluator(language.tag, layout.resource.fields, layout.resource.shape.nulls_last)
        self._seconds = seconds
        self._began = monotonic()
        self._pace = Pace()

    async def shown(self) -> list[int]:
        """The records that the language shows."""
        return sorted(await self._store.read(cells.numbers, self._slot(RECORD) or 0))

    async def order(self, shown: list[int], plan: Plan) -> list[int]:
        """Those that match, sorted. Ties keep the upstream's order."""
        matching = shown
        for condition in _all_of(plan.where):
            true = (await self._judged(condition, matching)).true
            matching = [number for number in matching if number in true]
        is_matching = set(matching).__contains__
        order = list(filter(is_matching, await self._store.read(records.in_order, self._number))) if matching else []
        for key in reversed(plan.sort):
            order = await sorted_in_steps(order, await self._sort_values(key, matching), key.descending, self._step)
        return order

    async def rows(self, among: Sequence[int]) -> AsyncIterator[dict[int, str]]:
        """The whole records in JSON, a few at a time."""
        async for found in self._cells(RECORD, among, _RECORDS_AT_ONCE):
            yield found

    async def _judged(self, condition: Condition, among: Sequence[int]) -> Verdicts:
        if isinstance(condition, Group):
            parts = [await self._judged(part, among) for part in condition.parts]
            return combined(condition.kind, parts, set(among))
        if isinstance(condition, Search):
            return await self._found(condition, among)
        verdicts = Verdicts(set(), set())
        if isinstance(condition, Compare):
            among = await self._compare_values(condition, among, verdicts)
        await self._judge_records(condition, among, verdicts)
        return verdicts

    async def _found(self, search: Search, among: Sequence[int]) -> Verdicts:
        spellings = spellings_in(folded(search.text, self._language.tag))
        parts = [spelling.strip() for spelling in spellings] if search.is_exact else spellings
        columns = searched_columns(self._layout.resource, search, parts)
        slots = list(filter(None, map(self._slot, columns)))
        has_words = len(slots) == len(columns)
        true = set(among)
        if has_words:
            true &= await self._holding(slots, among, parts)
        if search.is_exact or not has_words:
            verdicts = Verdicts(set(), set())
            await self._judge_records(search, sorted(true), verdicts)
            true = verdicts.true
        return Verdicts(true, set(among) - true)

    async def _holding(self, slots: Sequence[int], among: Sequence[int], parts: Sequence[str]) -> set[int]:
        holding: set[int] = set()

        async def search(some: Sequence[int]) -> None:
            holding.update(await self._store.read(cells.holding, slots, some, parts))
            await self._step()

        await each(search, list(slices(among, _CELLS_AT_ONCE)), _SEARCHES_AT_ONCE)
        return holding

    async def _compare_values(self, condition: Compare, among: Sequence[int], verdicts: Verdicts) -> list[int]:
        """Adds to `verdicts`, judging each distinct value once. Returns the records that have no cell for the field."""
        names = condition.field.split(".")
        judged: set[int] = set()
        async for found in self._cells(IndexColumn("values", condition.field), among, _CELLS_AT_ONCE):
            judged.update(found)
            holders: dict[str, list[int]] = {}
            for number, text in found.items():
                holders.setdefault(text, []).append(number)
            for some in slices(list(holders), _VALUES_AT_ONCE):
                partial_records = [nested(names, values) for values in jsontext.decode(f"[{','.join(some)}]".encode())]
                await self._judge(condition, partial_records, [holders[text] for text in some], verdicts)
        return [number for number in among if number not in judged]

    async def _judge_records(self, condition: Condition, among: Sequence[int], verdicts: Verdicts) -> None:
        async for found in self.rows(among):
            await self._judge(condition, _decoded(found), [[number] for number in found], verdicts)

    async def _judge(
        self, condition: Condition, judged: list[Record], owners: list[list[int]], verdicts: Verdicts
    ) -> None:
        batch = Batch(self._evaluator, judged)
        for _ in batch.judge(condition):
            await self._step()
        for numbers, indexes in zip(verdicts, batch.verdicts[condition], strict=True):
            for index in indexes:
                numbers.update(owners[index])

    async def _sort_values(self, key: SortKey, among: Sequence[int]) -> Callable[[int], str]:
        if key.first:
            firsts = (await self._judged(key.first, among)).true
            return lambda number: "a" if number in firsts else "b"
        values: dict[int, str] = {}
        async for found in self._cells(IndexColumn("key", key.field), among, _CELLS_AT_ONCE):
            values |= found
        without_key = [number for number in among if number not in values]
        # A record may be removed meanwhile.
        values |= dict.fromkeys(without_key, "")
        async for found in self.rows(without_key):
            for number, record in zip(found, _decoded(found), strict=True):
                values[number] = self._evaluator.sort_value(record, key)
        return values.__getitem__

    async def _cells(self, column: IndexColumn, among: Sequence[int], at_once: int) -> AsyncIterator[dict[int, str]]:
        if slot := self._slot(column):
            for some in slices(among, at_once):
                found = await self._store.read(cells.read, slot, some)
                yield {number: found[number] for number in some if number in found}
                await self._step()

    def _slot(self, column: IndexColumn) -> int | None:
        slot = self._layout.slot(self._language, column)
        return None if slot is None else self._number * SLOTS + slot

    async def _step(self) -> None:
        await self._pace.step()
        if monotonic() - self._began > self._seconds:
            raise too_slow(self._seconds)


def _all_of(condition: Condition | None) -> Iterator[Condition]:
    """The conditions that must each hold. Each then needs to be judged only where the earlier ones do."""
    if isinstance(condition, Group) and condition.kind == "all":
        for part in condition.parts:
            yield from _all_of(part)
    elif condition:
        yield condition


def _decoded(rows: dict[int, str]) -> list[Record]:
    return [jsontext.decode(row.encode()) for row in rows.values()]
