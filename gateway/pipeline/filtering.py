"""Filters and sorts a scan's records in small steps, within a bound on the time for all of them."""

from collections.abc import Awaitable, Callable, Iterator
from typing import Any

from gateway.lists.evaluation import Batch, Evaluator
from gateway.lists.planning import Plan, too_slow
from gateway.model.criteria import Condition, SortKey
from gateway.model.language import Language
from gateway.model.settings import Limits
from gateway.model.site import Resource
from gateway.tasks.pacing import Pace
from gateway.tasks.sorting import sorted_in_steps
from gateway.wire import jsontext

_BYTES_IN_A_BATCH = 64 * 1024

_Step = Callable[[], Awaitable[None]]
"""Lets other requests run, and raises once the time is up."""


async def positions(rows: list[bytes], plan: Plan, resource: Resource, language: Language, limits: Limits) -> list[int]:
    """The positions of the matching rows, sorted. Ties keep the upstream's order."""
    evaluator = Evaluator(language.tag, resource.fields, resource.shape.nulls_last)
    pace = Pace()

    async def step() -> None:
        await pace.step()
        if pace.spent > limits.filter_time:
            raise too_slow(limits.filter_time)

    matching: list[int] = []
    columns: dict[SortKey, list[str]] = {key: [] for key in plan.sort}
    for start, records in batches_of(rows):
        await step()
        batch = Batch(evaluator, records)
        found = sorted(await _meeting(batch, plan.where, step) if plan.where else batch.everyone)
        matching += [start + index for index in found]
        for key, column in columns.items():
            if key.first:
                firsts = await _meeting(batch, key.first, step)
                column += ["a" if index in firsts else "b" for index in found]
            else:
                column += [evaluator.sort_value(records[index], key) for index in found]
            await step()
    order = list(range(len(matching)))
    for key, column in reversed(columns.items()):
        order = await sorted_in_steps(order, column.__getitem__, key.descending, step)
    return [matching[index] for index in order]


async def _meeting(batch: Batch, condition: Condition, step: _Step) -> set[int]:
    """The positions in the batch of the records that meet the condition."""
    for _ in batch.judge(condition):
        await step()
    return batch.verdicts[condition].true


def batches_of(rows: list[bytes]) -> Iterator[tuple[int, list[Any]]]:
    """The decoded rows in batches, each with the position of its first."""
    start = size = 0
    for end, row in enumerate(rows, 1):
        size += len(row) + 200
        if size >= _BYTES_IN_A_BATCH or end == len(rows):
            yield start, [jsontext.decode(each) for each in rows[start:end]]
            start = end
            size = 0
