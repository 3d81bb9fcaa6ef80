"""The interface between the overlay and the places that translations come from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from gateway.config.settings import Limits
from gateway.model.options import Settings
from gateway.overlay.merge import Texts
from gateway.wire.jsontext import Record

if TYPE_CHECKING:
    from gateway.model.site import Resource, Site
    from gateway.pipeline.call import Call

Translations = Mapping[str, Mapping[str, Texts]]
"""By language code, then record id, then field key."""


@dataclass(slots=True)
class Lookup:
    records: Mapping[str, Record]
    """The base records to translate, by id. A source must not change them."""
    codes: Sequence[str]
    call: Call
    originals: bool = False
    """Whether staleness matters. A source that knows a value's original then returns a `Translation`."""
    drafts: bool = False


class Source:
    """One object serves one resource for as long as its configuration is in force."""

    Options: ClassVar[type[Settings]] = Settings
    """The source's keys in sites.yaml."""
    writable: ClassVar[bool] = False
    hides = False
    """Whether `strip` is to be applied to finished records."""

    def __init__(self, options: Any, resource: Resource, site: Site) -> None:
        self.options = options
        self.resource = resource
        self.site = site
        self.is_built_in = type(self).__module__.startswith("gateway.")

    def prepare(self, limits: Limits) -> list[str]:
        """Load what can be loaded before the first request. Returns warnings, and raises for a mistake."""
        return []

    def needs(self, codes: Sequence[str]) -> Sequence[str]:
        """The members of the base record that hold translations."""
        return ()

    def strip(self, record: Record) -> None:
        """Take those members out."""

    async def refresh(self) -> bool:
        """Called five times a second. True drops the resource's cached responses."""
        return False

    async def lookup(self, lookup: Lookup) -> Translations:
        """All translations of these records in these languages. Raise if they cannot be known."""
        raise NotImplementedError

    async def close(self) -> None:
        """Release what the source holds."""
