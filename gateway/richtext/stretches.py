"""Compares two cuttings of one source, so that each stretch of it can be cut in either way."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gateway.model.recut import Translated, digest_of
from gateway.richtext.runs import Run


class Stretch(NamedTuple):
    """A part of the source at whose ends both cuttings have a boundary."""

    present: Sequence[Run]
    former: Sequence[Run]
    gained: frozenset[str] = frozenset()
    """The digests of the segments that only today's cutting gives."""
    lost: frozenset[str] = frozenset()

    def runs_for(self, layers: Sequence[Translated]) -> Sequence[Run]:
        """The former runs if one of their segments is translated, unless all that replace them are too."""
        for layer in layers:
            renewed = [digest in layer.present for digest in self.gained]
            if renewed and all(renewed):
                break
            if any(digest in layer.others for digest in self.lost):
                return self.former
            if any(renewed):
                break
        return self.present


def stretches(present: Sequence[Run], former: Sequence[Run]) -> Iterator[Stretch]:
    is_former = set(former)
    for group in _overlapping([*present, *former]):
        now = [run for run in group if run not in is_former]
        before = [run for run in group if run in is_former]
        gained = _texts(now) - _texts(before)
        lost = _texts(before) - _texts(now)
        yield Stretch(now, before, frozenset(map(digest_of, gained)), frozenset(map(digest_of, lost)))


def _overlapping(runs: Sequence[Run]) -> list[list[Run]]:
    groups: list[list[Run]] = []
    reached = 0
    for run in sorted(runs, key=lambda run: run.span[0]):
        start, end = run.span
        if not groups or start >= reached:
            groups.append([])
        groups[-1].append(run)
        reached = max(reached, end)
    return groups


def _texts(runs: Sequence[Run]) -> Counter[str]:
    return Counter(segment.text for run in runs for _, segment in run.places())
