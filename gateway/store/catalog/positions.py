"""Numbers a list's records so that most keep their number when others come, go or move."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence

STEP = 2**20


def positions(ids: Sequence[str], known: Mapping[str, int]) -> dict[str, int]:
    """Rising in the order of `ids`."""
    kept = _longest_rising([key for key in ids if key in known], known)
    found: dict[str, int] = {}
    waiting: list[str] = []
    low = None
    for key in ids:
        if key not in kept:
            waiting.append(key)
            continue
        step = STEP if low is None else (known[key] - low) // (len(waiting) + 1)
        if not step:
            return positions(ids, {})
        found |= {other: known[key] - step * distance for distance, other in enumerate(reversed(waiting), 1)}
        found[key] = low = known[key]
        waiting = []
    return found | {key: (low or 0) + STEP * distance for distance, key in enumerate(waiting, 1)}


def _longest_rising(ids: Sequence[str], known: Mapping[str, int]) -> set[str]:
    """By patience sorting. `ends[n]` is the lowest end of a rising sequence of n + 1."""
    ends: list[str] = []
    previous: dict[str, str | None] = {}
    for key in ids:
        length = bisect_left(ends, known[key], key=known.__getitem__)
        previous[key] = ends[length - 1] if length else None
        ends[length : length + 1] = [key]
    found = set()
    last = ends[-1] if ends else None
    while last is not None:
        found.add(last)
        last = previous[last]
    return found
