"""Webhooks, and the events that they are told of."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from typing import Literal, NamedTuple

EventType = Literal["published", "work"]


@dataclass(frozen=True)
class Webhook:
    position: int
    """Its place in the site's list. The log and the metrics name it by that, since its URL may hold a secret."""
    events: frozenset[EventType]
    url: str = field(repr=False)
    key: bytes | None = field(repr=False)
    """The decoded secret."""

    @cached_property
    def digest(self) -> str:
        """The store knows a webhook by this digest of its URL."""
        return sha256(self.url.encode()).hexdigest()


class Event(NamedTuple):
    """Something has happened to records of one resource, in one language."""

    type: EventType
    language: str
    resource: str
    ids: Collection[str] | None
    """None stands for any of the resource's records."""
