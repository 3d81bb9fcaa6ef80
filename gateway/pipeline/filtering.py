"""Filters and sorts a scan's records in small steps, within a bound on the time for all of them."""

from collections.abc import Iterator
from typing import Any

from gateway.lists.evaluation import Batch, Evaluator, Verdicts, combined, values_at
from gateway.lists.planning import Plan
from gateway.model.criteria import Condition, SortKey, leaves
from gateway.model.language import Language
from gateway.model.settings import Limits
from gateway.model.site import Resource
from gateway.tasks.pacing import Pace
from gateway.wire import jsontext
from gateway.wire.errors import Problem

_BYTES_IN_A_BATCH = 64 * 1024
_RUN = 4096


async def positions(rows: list[bytes], plan: Plan, resource: Resource, language: Language, limits: Limits) -> list[int]:
    """Those of the matching rows, sorted. Ties keep the upstream's order."""
    evaluator, pace = Evaluator(language.tag, resource.fields, resource.shape.nulls_last), Pace()

    async def step() -> None:
        await pace.step()
        if pace.spent > limits.filter_time:
            advice = "use fewer conditions or sort keys, or narrow the list by other fields"
            raise Problem(400, f"This takes more than {limits.filter_time:g} s (limits.filterTime); {advice}.")

    conditions = list(dict.fromkeys(leaves(plan.where)))
    absent = [field for field in plan.fields if field not in resource.fields]
    matching: list[int] = []
    columns: dict[SortKey, list[Any]] = {key: [] for key in plan.sort}
    for start, records in _batches(rows):
        absent = [field for field in absent if not any(values_at(record, field.split(".")) for record in records)]
        await step()
        batch, verdicts = Batch(evaluator, records), dict[Condition, Verdicts]()
        for condition in conditions:
            verdicts[condition] = batch.verdicts(condition)
            await step()
        found = sorted(combined(plan.where, verdicts, batch.everyone).true if plan.where else batch.everyone)
        matching += [start + index for index in found]
        for key, column in columns.items():
            column += [evaluator.sort_value(records[index], key) for index in found]
            await step()
    if absent and rows:
        raise Problem(400, f"{absent[0]!r} is not in the records, so it cannot be combined with translated fields.")
    order = list(range(len(matching)))
    for key, column in reversed(columns.items()):
        # Merging sorted runs is the shorter part of a sort.
        for start in range(0, len(order), _RUN):
            order[start : start + _RUN] = sorted(
                order[start : start + _RUN], key=column.__getitem__, reverse=key.descending
            )
            await step()
        order.sort(key=column.__getitem__, reverse=key.descending)
        await step()
    return [matching[index] for index in order]


def _batches(rows: list[bytes]) -> Iterator[tuple[int, list[Any]]]:
    """Each with the position of its first record."""
    start = size = 0
    for end, row in enumerate(rows, 1):
        size += len(row) + 200
        if size >= _BYTES_IN_A_BATCH or end == len(rows):
            yield start, [jsontext.decode(each) for each in rows[start:end]]
            start, size = end, 0
