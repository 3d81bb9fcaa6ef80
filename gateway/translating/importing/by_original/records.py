"""Recognizes a file's records among the upstream's by the originals that they share, whatever their ids are."""

from collections import Counter
from collections.abc import Mapping, Set
from heapq import nlargest
from itertools import groupby
from typing import NamedTuple

_MOST_HOLDERS = 50
"""An original that stands in more records than this does not help to recognize one."""
_MOST_CANDIDATES = 10


class OriginalHashes(NamedTuple):
    """Hashes of one record's originals."""

    texts: Set[int]
    """The texts and segments, which every complete export has."""
    documents: Set[int] = frozenset()
    """The whole documents, which an export has only where they are translated whole."""
    slug: int | None = None


class _Resemblance(NamedTuple):
    shared: int
    is_complete: bool
    """Whether the file has each text of the upstream's record."""
    in_file: str
    upstream: str


def recognized(in_file: Mapping[str, Set[int]], upstream: Mapping[str, OriginalHashes]) -> dict[str, str]:
    """Maps the upstream's ids to those in the file. Records that cannot be told apart are left out.

    Two records are the same if they share the slug or half of the file's originals, and no other pair shares as much.
    """
    holders: dict[int, list[str]] = {}
    for name, own in upstream.items():
        for original in _all_of(own):
            holders.setdefault(original, []).append(name)
    pairs = [pair for name, originals in in_file.items() for pair in _pairs(name, originals, holders, upstream)]
    found: dict[str, str] = {}
    done_in_file: set[str] = set()
    done_upstream: set[str] = set()
    for _, equals in groupby(sorted(pairs, reverse=True), lambda pair: (pair.shared, pair.is_complete)):
        free = [pair for pair in equals if pair.in_file not in done_in_file and pair.upstream not in done_upstream]
        from_file = Counter(pair.in_file for pair in free)
        from_upstream = Counter(pair.upstream for pair in free)
        found |= {x.upstream: x.in_file for x in free if from_file[x.in_file] == from_upstream[x.upstream] == 1}
        done_in_file.update(from_file)
        done_upstream.update(from_upstream)
    return found


def _pairs(
    name: str, originals: Set[int], holders: Mapping[int, list[str]], upstream: Mapping[str, OriginalHashes]
) -> list[_Resemblance]:
    telling = (holders.get(original, ()) for original in originals)
    pairs = []
    for other in {other for names in telling if len(names) <= _MOST_HOLDERS for other in names}:
        own = upstream[other]
        shared = len(originals & _all_of(own))
        if 2 * shared >= len(originals) or own.slug in originals:
            pairs.append(_Resemblance(shared, own.texts <= originals, name, other))
    return nlargest(_MOST_CANDIDATES, pairs)


def _all_of(own: OriginalHashes) -> set[int]:
    hashes = {*own.texts, *own.documents}
    if own.slug is not None:
        hashes.add(own.slug)
    return hashes
