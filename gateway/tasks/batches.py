"""Work on many items: a slice at a time, or several at once."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")


def slices(items: Sequence[T], size: int = 500) -> Iterator[Sequence[T]]:
    """The usual size is one that any database takes as a statement's parameters."""
    return (items[start : start + size] for start in range(0, len(items), size))


async def each(work: Callable[[T], Awaitable[R]], items: Sequence[T], at_once: int) -> list[R]:
    """Run `work` on all items, `at_once` at a time, keeping their order. The first failure ends the rest."""
    if min(len(items), at_once) < 2:
        return [await work(item) for item in items]
    results: dict[int, R] = {}
    queue = iter(enumerate(items))

    async def worker() -> None:
        for index, item in queue:
            results[index] = await work(item)

    try:
        async with asyncio.TaskGroup() as group:
            for _ in range(min(at_once, len(items))):
                group.create_task(worker())
    except ExceptionGroup as failures:
        raise failures.exceptions[0] from None
    return [results[index] for index in range(len(items))]
