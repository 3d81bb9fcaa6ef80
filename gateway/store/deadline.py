"""The moment at which a store that is being closed gives up its work."""

from math import inf
from time import monotonic

_CLOSING_SECONDS = 5


class ClosingDeadline:
    """The store's threads look at it between statements, and while they wait."""

    def __init__(self) -> None:
        self._moment = inf

    def start(self) -> None:
        self._moment = min(self._moment, monotonic() + _CLOSING_SECONDS)

    def has_passed(self) -> bool:
        return monotonic() > self._moment

    def check(self) -> None:
        if self.has_passed():
            raise TimeoutError("given up, since the store is being closed")
