"""A finished record, as hooks get it."""

from dataclasses import dataclass
from typing import Any

from gateway.model.language import Language
from gateway.model.site import Resource, Site
from gateway.model.source import Layer
from gateway.wire.jsontext import Record


@dataclass(slots=True)
class Localized:
    """A hook may change `record` in place."""

    record: Record
    id: str | None
    site: Site
    resource: Resource
    language: Language
    originals: dict[str, Any]
    """The upstream's values of the translatable fields, by key."""
    origins: dict[str, Layer]
    """For each translated field, the language and source of its value."""

    def language_of(self, key: str) -> str:
        """The code of the language that a field's value is in."""
        return self.origins[key].code if key in self.origins else self.site.default.code
