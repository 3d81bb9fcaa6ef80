"""Reads what record views are made of: catalog records, their stored texts, and what other audiences get of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gateway.model.site import Resource, Site
from gateway.model.users import TOOLS, audience_of, readers
from gateway.store import reading
from gateway.store.catalog import partitions
from gateway.store.catalog import records as catalog
from gateway.store.catalog.partitions import Partition
from gateway.store.catalog.records import CatalogRecord
from gateway.store.database import Connection
from gateway.texts.edits import Address, Stored
from gateway.translating.editor.record_view import AuthorViews, RecordView


@dataclass(frozen=True)
class RecordBatch:
    """Some records of one partition."""

    resource: Resource
    partition: Partition
    records: dict[str, CatalogRecord]
    stored: dict[tuple[str, str], list[Stored]]
    """By record and language."""
    audiences: dict[str, str]
    others: dict[str, dict[str, CatalogRecord]]
    """By audience and record."""

    def view(self, record: str, code: str) -> RecordView:
        copies = {audience: found[record] for audience, found in self.others.items() if record in found}
        views = AuthorViews(
            self.partition.audience, self.audiences, copies | {self.partition.audience: self.records[record]}
        )
        version = Address(self.resource.name, code, record, "")
        return RecordView(self.resource, version, self.stored.get((record, code), ()), views)

    def views(self, code: str) -> Iterator[RecordView]:
        return (self.view(record, code) for record in self.records)


def read_batch(
    connection: Connection, site: Site, partition: Partition, codes: Sequence[str], ids: Sequence[str]
) -> RecordBatch:
    """It lacks the records that the partition lacks."""
    resource = site.resources[partition.resource]
    records = _kept(connection, resource, partition, ids)
    stored: dict[tuple[str, str], list[Stored]] = {}
    for text in (
        reading.of_records(connection, site.name, resource.name, codes, list(records)) if resource.is_writable else ()
    ):
        stored.setdefault((text.address.record, text.address.language), []).append(text)
    audiences = {audience: audience_of(user) for audience, user in readers(site.users.values()).items()}
    witnesses = {text.audience for texts in stored.values() for text in texts}
    others = {}
    if asked := {TOOLS, *(audiences.get(witness, TOOLS) for witness in witnesses)} - {partition.audience}:
        for other, state in partitions.sync_states(connection, site.name).items():
            if other.resource == resource.name and other.audience in asked:
                found = _kept(connection, resource, other, list(records)).items()
                others[other.audience] = {
                    key: one._replace(read_at=max(one.read_at, state.read_at)) for key, one in found
                }
    return RecordBatch(resource, partition, records, stored, audiences, others)


def _kept(
    connection: Connection, resource: Resource, partition: Partition, ids: Sequence[str]
) -> dict[str, CatalogRecord]:
    """In the order of `ids`, and without the fields that the configuration has lost since the catalog was read."""
    found = catalog.read(connection, partition, ids)
    for one in found.values():
        for key in [key for key in one.originals if resource.fields.path_of(key) is None]:
            del one.originals[key]
    return {key: found[key] for key in ids if key in found}
