"""A sort that can pause."""

from bisect import bisect
from collections.abc import Awaitable, Callable, Sequence

from gateway.tasks.batches import slices

_AT_ONCE = 2048


async def sorted_in_steps(
    items: Sequence[int], value_of: Callable[[int], str], descending: bool, step: Callable[[], Awaitable[None]]
) -> list[int]:
    """Stable. It deals the items into buckets by some of their values, and sorts each bucket."""
    bounds = sorted(set(map(value_of, items[_AT_ONCE::_AT_ONCE])))
    buckets: list[list[int]] = [[] for _ in range(len(bounds) + 1)]
    for some in slices(items, _AT_ONCE):
        for item in some:
            buckets[bisect(bounds, value_of(item))].append(item)
        await step()
    found: list[int] = []
    for bucket in reversed(buckets) if descending else buckets:
        found += sorted(bucket, key=value_of, reverse=descending)
        await step()
    return found
