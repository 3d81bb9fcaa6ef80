"""What `explain` learns while one request runs."""

from dataclasses import dataclass, field

from gateway.cache.entry import CacheEntry
from gateway.overlay.tree import Overlaid, Overlay
from gateway.wire.messages import Request


@dataclass
class Trace:
    calls: list[tuple[Request, CacheEntry]] = field(default_factory=list)
    overlays: list[Overlay] = field(default_factory=list)
    records: list[Overlaid] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """A line for each text that has no key, as in a block that GraphQL gives."""
    other_types: set[str] = field(default_factory=set)
    """The types in a GraphQL answer that no resource names."""
