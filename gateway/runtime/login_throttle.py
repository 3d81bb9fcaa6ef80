"""Slows down callers who guess the secrets of the gateway's users."""

from collections.abc import Hashable, Sequence

from cachetools import LRUCache, TTLCache

_FREE_FAILURES = 5
_FIRST_DELAY = 0.125
_LONGEST_DELAY = 2.0
_FORGOTTEN_AFTER = 600


class LoginThrottle:
    """Delays attempts after repeated failures. Nobody is ever refused, so a guesser cannot lock a user out."""

    def __init__(self) -> None:
        self._failures: TTLCache[Hashable, int] = TTLCache(10_000, _FORGOTTEN_AFTER)
        self._right: LRUCache[Hashable, bool] = LRUCache(10_000)
        self._wrong: LRUCache[Hashable, bool] = LRUCache(10_000)

    def has_tried(self, address: str, digest: bytes | None) -> bool:
        return (address, digest) in self._wrong

    def delay(self, address: str, name: str | None, digest: bytes | None, *, is_right: bool) -> float:
        """Note an attempt, and return the seconds that it must wait.

        A right secret waits as long as a wrong one, or a guesser would need no answer to tell them apart. That
        happens only the first time that it comes from an address.
        """
        if is_right and self._right.get((address, digest)):
            return 0
        (self._right if is_right else self._wrong)[address, digest] = True
        suspects: Sequence[Hashable] = [address, ("user", name)] if name else [address]
        failures = max(self._failures.get(suspect, 0) for suspect in suspects)
        if not is_right:
            for suspect in suspects:
                self._failures[suspect] = self._failures.get(suspect, 0) + 1
        if failures < _FREE_FAILURES:
            return 0
        return min(_LONGEST_DELAY, _FIRST_DELAY * 2.0 ** min(failures - _FREE_FAILURES, 10))
