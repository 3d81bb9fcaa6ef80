"""The interface between the overlay and the places that translations come from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Protocol

from msgspec import Struct

from gateway.model.options import Settings
from gateway.model.settings import Limits
from gateway.model.shape import Shape
from gateway.model.site import Resource, Site
from gateway.wire.headers import Headers
from gateway.wire.jsontext import Record
from gateway.wire.query import Query

Texts = Mapping[str, Any]
"""One record's translated values in one language, by field key."""

Translations = Mapping[str, Mapping[str, Texts]]
"""By language code, then record id, then field key."""


class Translation(NamedTuple):
    """A value with the original that it was made from, by which the gateway tells that it has gone stale."""

    value: Any
    original: Any


class Layer(Struct, frozen=True):
    """What one source holds in one language: by record id and key, each as an `Entry`."""

    code: str
    source: str
    records: Mapping[str, Texts]
    is_from_upstream: bool = False


class Endpoint(NamedTuple):
    """Where translations are kept as records, on the upstream or elsewhere."""

    origin: str | None
    """None for the site's upstream."""
    shape: Shape
    headers: Headers
    cache_tags: frozenset[str]


class RowReader(Protocol):
    """Reads over HTTP as whoever asked for the look-up: a client, or one of the gateway's tools."""

    async def rows(self, resource: Resource, endpoint: Endpoint, path: str, query: Query) -> list[Record]:
        """The records on all pages."""


@dataclass(slots=True)
class Lookup:
    records: Mapping[str, Record]
    """The base records to translate, by id. A source must not change them."""
    codes: Sequence[str]
    reader: RowReader
    drafts: bool = False
    originals: bool = True
    """Always true: a source that knows a value's original returns a `Translation`."""


class Source:
    """One object serves one resource for as long as its configuration is in force."""

    Options: ClassVar[type[Settings]] = Settings
    """The source's keys in sites.yaml."""
    writable: ClassVar[bool] = False
    is_from_upstream = False
    """Whether the upstream itself gives its translations to the caller, who may therefore read them."""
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
        """Take the members that hold translations out of a record."""

    async def refresh(self) -> bool:
        """Called five times a second. True drops the resource's cached responses."""
        return False

    async def lookup(self, lookup: Lookup) -> Translations:
        """All translations of these records in these languages. Raise if they cannot be known."""
        raise NotImplementedError

    async def close(self) -> None:
        """Release what the source holds."""


class NamedSource(NamedTuple):
    name: str
    """The `type` by which the configuration names it."""
    source: Source
