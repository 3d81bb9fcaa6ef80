"""What is known so far about one resource of an API."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gateway.cli.onboarding.prose import words_in
from gateway.model.site import name_in_path
from gateway.wire.jsontext import Record, scalar_text
from gateway.wire.query import Query

_TRUE_IDS = ("id", "_id", "uid", "uuid", "pk")
ID_NAMES = (*_TRUE_IDS, "sku", "code", "key", "slug", "rowid")


class Addresses(NamedTuple):
    """A resource's keys `slug`, `slugFrom`, `url` and `links`."""

    slug: str | None = None
    slug_from: str | None = None
    url: str | None = None
    links: tuple[str, ...] = ()
    doubt: str = ""
    """Why its slugs stay untranslated."""


@dataclass(eq=False)
class FoundResource:
    name: str
    list_path: str | None = None
    item_paths: list[str] = field(default_factory=list)
    other_lists: list[str] = field(default_factory=list)
    slug_path: str | None = None
    """A further item path, which takes a slug."""
    writes: list[str] = field(default_factory=list)
    shape: Any = "plain"
    """A shape's name, or the keys of a mapped one."""
    id_field: str = "id"
    path_id: str | None = None
    tool_query: Query = ()
    expansion: str | None = None
    """The parameter in `tool_query` that was found to turn ids into records."""
    has_own_headers: bool = False
    """Whether the user's headers are for this resource, and not for all."""
    reads_items: bool = False
    is_combined: bool = False
    """Whether it is a list of other resources' records, such as a search of all types."""
    fields: dict[str, str] = field(default_factory=dict)
    """Each path with its format."""
    addresses: Addresses = field(default_factory=Addresses)
    embeds: dict[str, str] = field(default_factory=dict)
    side_loads: dict[str, str] = field(default_factory=dict)
    search: list[str] = field(default_factory=list)
    filters: dict[str, str] = field(default_factory=dict)
    index_keys: dict[str, str] = field(default_factory=dict)
    """`byIds` and `changed`, where its shape is named. A mapped shape holds them itself."""
    graphql: dict[str, Any] = field(default_factory=dict)
    """Its keys under `graphql`, where the endpoint has its types."""
    params: tuple[str, ...] = ()
    """The list's parameters, where the API declares them."""
    page_size: int = 0
    """How many records its list gives unasked."""
    paging_doubt: str = ""
    """Why its paging is not proved."""
    fault: str = ""
    """Why it cannot be read whole."""
    left_out: list[str] = field(default_factory=list)
    """The paths of strings that were not taken for prose."""
    doubts: list[str] = field(default_factory=list)
    """Remarks about its fields. They are made anew each time the fields are learned."""
    remarks: list[str] = field(default_factory=list)
    samples: dict[str, Record] = field(default_factory=dict)
    """Whole records, by id."""
    listed: list[Record] = field(default_factory=list)
    """Records as its list gives them."""
    envelopes: list[Record] = field(default_factory=list)
    """The bodies of its list's pages, without the records."""
    parts: list[str] = field(default_factory=list)
    """The components and relations that come only if they are asked for."""
    kinds: set[str] = field(default_factory=set)
    """The names under which other records hold its own."""

    @property
    def has_paths(self) -> bool:
        return bool(self.list_path or self.item_paths)

    def id_of(self, record: Record) -> str | None:
        return name_in_path(record, self.id_field, self.path_id if self.path_id == self.id_field else None)

    def name_items_by(self, member: str, *, is_link: bool) -> None:
        """Notes the member that fills {id} in the item path.

        A record's own URL also becomes the id, unless it has a true one: it is steadier than a slug or a title.
        """
        if is_link and self.id_field not in _TRUE_IDS:
            self.id_field = member
        self.path_id = member if is_link or member != self.id_field else None

    def add_samples(self, records: Iterable[Record]) -> None:
        for record in records:
            key = self.id_of(record) or ""
            self.samples[key] = {**record, **self.samples.get(key, {})}


def resource_name(path: str) -> str:
    segment = path.rstrip("/").rpartition("/")[2]
    return re.sub(r"[^\w-]+", "-", segment.removesuffix(".json")).strip("-_") or "records"


def unique_fields(records: Sequence[Record], preferred: str = "id") -> list[str]:
    """The fields whose values could identify a record, the likeliest first."""

    def rank(name: str) -> int:
        names = (preferred, *ID_NAMES)
        return names.index(name) if name in names else len(names) + (words_in(name)[-1:] != ["id"])

    found = []
    for name in records[0] if records else ():
        values = {scalar_text(record.get(name)) for record in records}
        are_names = all(value and (name in (preferred, *ID_NAMES) or " " not in value) for value in values)
        # A cursor names a position, which passes to another record.
        if name != "cursor" and len(values) == len(records) and are_names:
            found.append(name)
    return sorted(found, key=rank)


def id_member(objects: Sequence[Record], names: Sequence[str] = _TRUE_IDS) -> str | None:
    """The member that all of these objects have as an id, if one is named so."""
    return next((name for name in names if objects and all(scalar_text(x.get(name)) for x in objects)), None)
