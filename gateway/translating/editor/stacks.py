"""Reads what record views are made of: the catalog's records, their stored texts, and what other audiences get of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sqlalchemy as sa

from gateway.model.site import Resource, Site
from gateway.store import reading
from gateway.store.catalog import partitions
from gateway.store.catalog import records as catalog
from gateway.store.catalog.partitions import TOOLS, Shelf
from gateway.store.catalog.records import Kept
from gateway.texts.edits import Stored
from gateway.translating.editor.sheet import AuthorViews, RecordView
from gateway.translating.renewal import audience_of


@dataclass(frozen=True)
class RecordBatch:
    """Some records of one partition."""

    resource: Resource
    shelf: Shelf
    kept: dict[str, Kept]
    stored: dict[tuple[str, str], list[Stored]]
    """By record and language."""
    audiences: dict[str, str]
    others: dict[str, dict[str, Kept]]
    """By audience and record."""

    def view(self, record: str, code: str) -> RecordView:
        copies = {audience: kept[record] for audience, kept in self.others.items() if record in kept}
        author_views = AuthorViews(self.shelf.audience, self.audiences, copies)
        return RecordView(
            self.resource, code, record, self.kept[record], self.stored.get((record, code), ()), author_views
        )

    def views(self, code: str) -> Iterator[RecordView]:
        return (self.view(record, code) for record in self.kept)


def read_batch(
    connection: sa.Connection, site: Site, shelf: Shelf, codes: Sequence[str], ids: Sequence[str]
) -> RecordBatch:
    """It lacks the records that the partition lacks."""
    resource = site.resources[shelf.resource]
    kept = _kept(connection, resource, shelf, ids)
    stored: dict[tuple[str, str], list[Stored]] = {}
    for text in (
        reading.of_records(connection, site.name, resource.name, codes, list(kept)) if resource.is_writable else ()
    ):
        stored.setdefault((text.address.record, text.address.language), []).append(text)
    audiences = {user.name: audience_of(user) for user in site.users.values()}
    authors = {text.author for texts in stored.values() for text in texts}
    others = {}
    if asked := {TOOLS, *(audiences.get(author, TOOLS) for author in authors)} - {shelf.audience}:
        for other, condition in partitions.conditions(connection, site.name).items():
            if other.resource == resource.name and other.audience in asked:
                found = _kept(connection, resource, other, list(kept)).items()
                others[other.audience] = {
                    key: one._replace(read_at=max(one.read_at, condition.read_at)) for key, one in found
                }
    return RecordBatch(resource, shelf, kept, stored, audiences, others)


def _kept(connection: sa.Connection, resource: Resource, shelf: Shelf, ids: Sequence[str]) -> dict[str, Kept]:
    """In the order of `ids`, and without the fields that the configuration has lost since the catalog was read."""
    found = catalog.kept(connection, shelf, ids)
    for one in found.values():
        for key in [key for key in one.originals if resource.fields.path_of(key) is None]:
            del one.originals[key]
    return {key: found[key] for key in ids if key in found}
