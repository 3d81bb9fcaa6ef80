"""Bounds how often callers can make the gateway read a long list from the upstream."""

import asyncio
import math
from collections import deque
from contextlib import suppress
from time import monotonic

from cachetools import LRUCache

from gateway.cache.entry import UseCount
from gateway.wire.errors import Outage

FREE_CALLS = 10
_MINUTE = 60
_SEVERAL = 2
_MOST_RENEWABLE = 100
_LONGEST_WAIT = 5


class OverBudget(Outage):
    def __init__(self, seconds: int) -> None:
        detail = "This list has been read in full too often in the last minute (limits.scansPerMinute)."
        super().__init__(
            503, detail, "each credential, parameter or header value outside cache.ignoreHeaders costs a scan"
        )
        self.headers = [("retry-after", str(seconds))]


class ScanBudget:
    """Counts one resource's long scans of the last minute. A scan of at most FREE_CALLS upstream calls is free."""

    def __init__(self, per_minute: int) -> None:
        self._per_minute = per_minute
        self._paid: deque[float] = deque()
        self.undecided = 0
        """Scans that have paid, and may yet turn out to be free."""
        self.page_size = 0
        """The most records on a page that the upstream has granted."""
        self.tallies: LRUCache[bytes, UseCount] = LRUCache(_MOST_RENEWABLE)
        """How many requests each of the latest long scans has served, by its cache key."""

    @property
    def is_spent(self) -> bool:
        while self._paid and self._paid[0] <= monotonic() - _MINUTE:
            self._paid.popleft()
        return len(self._paid) >= self._per_minute

    def is_in_demand(self, key: bytes) -> bool:
        """Whether this scan's last result served several requests. Repeating it is then free."""
        tally = self.tallies.get(key)
        return tally is not None and tally.requests >= _SEVERAL

    async def pay(self) -> float:
        """Count a scan, and return a receipt for `refund`. Raises OverBudget, after waiting for any undecided scans."""
        deadline = monotonic() + _LONGEST_WAIT
        while self.is_spent:
            if not self.undecided or monotonic() > deadline:
                raise OverBudget(max(1, math.ceil(self._paid[0] + _MINUTE - monotonic())))
            await asyncio.sleep(0.01)
        self._paid.append(monotonic())
        return self._paid[-1]

    def refund(self, receipt: float) -> None:
        with suppress(ValueError):
            self._paid.remove(receipt)


class Meter:
    """Counts one scan's upstream calls. A scan that may be long pays before the first, or many could start at once."""

    def __init__(self, budget: ScanBudget, *, may_be_long: bool, is_free: bool) -> None:
        self._budget = budget
        self._may_be_long = may_be_long
        self._is_free = is_free
        self._paying = asyncio.Lock()
        self._receipt: float | None = None
        self._is_undecided = False
        self.calls = 0

    async def count(self) -> None:
        """Call it before each upstream call. Raises OverBudget."""
        async with self._paying:
            is_long = self.calls >= FREE_CALLS
            if self._receipt is None and not self._is_free and (is_long or self._may_be_long):
                self._receipt = await self._budget.pay()
            self._set_undecided(self._receipt is not None and not is_long)
            self.calls += 1

    def close(self, *, is_finished: bool) -> None:
        if is_finished and self._is_undecided and self._receipt is not None:
            self._budget.refund(self._receipt)
        self._set_undecided(False)

    def _set_undecided(self, value: bool) -> None:
        self._budget.undecided += int(value) - int(self._is_undecided)
        self._is_undecided = value
