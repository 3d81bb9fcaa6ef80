import asyncio
from contextlib import suppress

from gateway.tasks.background import Tasks


def test_a_step_that_swallows_its_cancellation_is_not_repeated():
    async def run():
        tasks, steps, is_inside = Tasks(), [], asyncio.Event()

        async def step():
            steps.append(1)
            is_inside.set()
            with suppress(asyncio.CancelledError):
                await asyncio.sleep(60 if len(steps) == 1 else 0)
            if len(steps) > 3:
                raise asyncio.CancelledError

        tasks.repeat(0, step)
        await is_inside.wait()
        await tasks.cancel()
        return steps

    assert asyncio.run(run()) == [1]
