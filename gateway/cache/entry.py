"""A response with what the cache must know of it."""

from collections.abc import Awaitable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from msgspec import Struct

from gateway.cache.policy import Freshness, combined
from gateway.wire.messages import Response

# Python's own bytes for an entry with its key and LRU links, and for each header and each tag.
_PER_ENTRY = 1600
_PER_HEADER = 180
_PER_NAME = 120


@dataclass(slots=True, eq=False)
class UseCount:
    """How many requests a costly result has served, by itself or in the entries that are made of it."""

    requests: int = 0


class CacheEntry(Struct, weakref=True, eq=False):
    response: Response
    freshness: Freshness
    tags: frozenset[str] = frozenset()
    vary: tuple[str, ...] = ()
    rewritten: bool = False
    """Whether the gateway made the body, and so its ETag."""
    degraded: bool = False
    from_remote: bool = False
    """Whether another process fetched it, or all of its parts."""
    payload: Any = None
    """The cached value of an entry that is no response, such as a scan."""
    payload_size: int = 0
    tallies: tuple[UseCount, ...] = ()
    recoded: bytes | None = None
    """The body in the other coding: gzip for a plain one, plain for a gzip one."""
    variant: tuple[str | None, ...] = ()
    born: float = 0
    """When its fetch began, on the monotonic clock. An invalidation from then on applies to it."""
    checked: int = -1
    """The version of the memory cache at which it was last found to be current."""
    slot: bytes | None = None
    """Its place in memory, once it has been stored."""
    remote_key: bytes | None = None
    """Its key in Redis, if it came from there or went there."""

    def mark_degraded(self, reason: str = "a source of translations failed") -> None:
        """Waiting callers may still share it, but it is never stored, and a stale entry may stand in for it."""
        self.degraded = True
        self.freshness = self.freshness._replace(refusal=reason)

    def size(self) -> int:
        headers = self.response.headers
        names = (*self.tags, *self.vary, *filter(None, self.variant))
        texts = len("".join(chain(names, *headers)))
        overhead = _PER_ENTRY + _PER_HEADER * len(headers) + _PER_NAME * len(names)
        return overhead + texts + len(self.response.body) + len(self.recoded or b"") + self.payload_size


class CacheOutcome(Struct, frozen=True):
    entry: CacheEntry
    status: str
    """The parameters of Cache-Status (RFC 9211)."""
    reused: bool = False
    """Whether it comes from the cache without the upstream's confirmation."""
    refresh: Awaitable[object] | None = None
    """The fetch of a new entry that this request has started in the background."""


def derived(response: Response, parts: Sequence[CacheEntry]) -> CacheEntry:
    """An entry that depends on all that its parts depend on."""
    if len(parts) == 1:
        [part] = parts
        return CacheEntry(
            response,
            part.freshness,
            part.tags,
            part.vary,
            degraded=part.degraded,
            from_remote=part.from_remote,
            tallies=part.tallies,
        )
    return CacheEntry(
        response,
        combined([part.freshness for part in parts]),
        frozenset().union(*(part.tags for part in parts)),
        tuple(sorted({name for part in parts for name in part.vary})),
        degraded=any(part.degraded for part in parts),
        from_remote=all(part.from_remote for part in parts),
        tallies=tuple({tally for part in parts for tally in part.tallies}),
    )
