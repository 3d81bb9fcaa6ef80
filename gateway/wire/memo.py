"""Remembers what a pure function made of a short text. Clients and upstreams send the same ones again and again."""

from collections.abc import Callable
from typing import Any, AnyStr, TypeVar

T = TypeVar("T")

_MOST = 1024
_LONGEST = 200


class _Memo(dict[Any, Any]):
    def __init__(self, work: Callable[[Any], Any]) -> None:
        self._work = work

    def __missing__(self, text: str | bytes) -> Any:
        result = self._work(text)
        if len(text) <= _LONGEST:
            if len(self) >= _MOST:
                self.clear()
            self[text] = result
        return result


def remembering(work: Callable[[AnyStr], T]) -> Callable[[AnyStr], T]:
    """Unlike `lru_cache`, it is bounded in bytes whatever a client sends. A known text costs one look-up in C."""
    return _Memo(work).__getitem__
