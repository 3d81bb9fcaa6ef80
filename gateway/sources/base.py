"""The interface between the overlay and the places that translations come from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from gateway.config.values import Settings
from gateway.overlay.merge import Texts
from gateway.wire.jsontext import Record

if TYPE_CHECKING:
    from gateway.config.site import Resource, Site
    from gateway.pipeline.call import Call

Translations = Mapping[str, Mapping[str, Texts]]
"""By language code, then record id, then field key."""


@dataclass(slots=True)
class Lookup:
    records: Mapping[str, Record]
    """The base records to translate, by id. A source must not change them."""
    codes: Sequence[str]
    call: Call


class Source:
    """One object serves one resource for as long as its configuration is in force."""

    Options: ClassVar[type[Settings]] = Settings
    """The source's keys in sites.yaml."""

    def __init__(self, options: Any, resource: Resource, site: Site) -> None:
        self.options = options
        self.resource = resource
        self.site = site

    async def lookup(self, lookup: Lookup) -> Translations:
        """All translations of these records in these languages. Raise if they cannot be known."""
        raise NotImplementedError

    async def close(self) -> None:
        """Release what the source holds."""
