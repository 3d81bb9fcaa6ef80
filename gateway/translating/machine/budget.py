"""How many characters may still go to an engine."""

import math
import time
from collections.abc import Sequence

from gateway.store import jobs
from gateway.store.database import Connection
from gateway.store.service import Store

DAY = 86400


class Budget:
    """For one run."""

    refusal = "it would exceed --max-characters"

    def __init__(self, characters: float = math.inf) -> None:
        self._left = characters
        self.has_refused = False

    async def take(self, sizes: Sequence[int]) -> list[int]:
        """The positions of the sizes that fit. Those count as spent."""
        granted = await self._take(sizes) if sizes else []
        self.has_refused |= len(granted) < len(sizes)
        return granted

    async def give_back(self, characters: int) -> None:
        self._left += characters

    async def _take(self, sizes: Sequence[int]) -> list[int]:
        granted = _fitting(sizes, self._left)
        self._left -= sum(sizes[at] for at in granted)
        return granted


class DailyBudget(Budget):
    """For all of a site's workers, by the days of UTC."""

    refusal = "it would exceed dailyCharacters"

    def __init__(self, store: Store, site: str, characters: int) -> None:
        super().__init__()
        self._store = store
        self._site = site
        self._each_day = characters

    async def give_back(self, characters: int) -> None:
        await self._store.note(jobs.spend, self._site, _today(), -characters)

    async def _take(self, sizes: Sequence[int]) -> list[int]:
        def take(connection: Connection, day: int) -> list[int]:
            if granted := _fitting(sizes, self._each_day - jobs.spent(connection, self._site, day)):
                jobs.spend(connection, self._site, day, sum(sizes[at] for at in granted))
            return granted

        return await self._store.note(take, _today())


def _today() -> int:
    return int(time.time() // DAY)


def _fitting(sizes: Sequence[int], left: float) -> list[int]:
    """One that is too large does not hold up those after it."""
    granted = []
    for at, size in enumerate(sizes):
        if size <= left:
            granted.append(at)
            left -= size
    return granted
