"""Finds the `work` events in what a sync is about to put into the catalog."""

from collections import Counter
from collections.abc import Mapping, Sequence

from gateway.model.parsed import field_key
from gateway.model.site import Resource, Site
from gateway.model.webhooks import Event
from gateway.store import reading
from gateway.store.catalog import records as catalog
from gateway.store.catalog.partitions import Partition
from gateway.store.catalog.records import CatalogRecord, CatalogRow
from gateway.store.database import Connection
from gateway.tasks.batches import slices
from gateway.texts.alignment import Alignment
from gateway.texts.edits import Address, Stored, by_record
from gateway.texts.staleness import is_blank
from gateway.texts.status import texts_of
from gateway.wire import jsontext

_RECORDS_AT_ONCE = 100


def work_events(
    connection: Connection, site: Site, partition: Partition, rows: Mapping[str, CatalogRow | None]
) -> list[Event]:
    """Names the records in which these rows leave a text missing or stale that was not so in the catalog's."""
    resource = site.resources[partition.resource]
    present = {key: row for key, row in rows.items() if row}
    found: dict[str, list[str]] = {}
    for ids in slices(list(present), _RECORDS_AT_ONCE):
        old = catalog.read(connection, partition, ids)
        new = {key: catalog.decoded(present[key]) for key in ids}
        changed = [key for key in ids if _differs(old.get(key), new[key])]
        for code in (language.code for language in site.languages[1:]):
            texts = reading.of_records(connection, site.name, resource.name, [code], changed)
            stored = by_record(texts if resource.is_writable else ())
            for key in changed:
                version = Address(resource.name, code, key, "")
                if _has_new_work(resource, version, stored.get(key, ()), old.get(key), new[key]):
                    found.setdefault(code, []).append(key)
    return [Event("work", code, resource.name, ids) for code, ids in found.items()]


def _differs(old: CatalogRecord | None, new: CatalogRecord) -> bool:
    return old is None or old.originals != new.originals or old.elsewhere != new.elsewhere


def _has_new_work(
    resource: Resource, version: Address, stored: Sequence[Stored], old: CatalogRecord | None, new: CatalogRecord
) -> bool:
    work = _work_in(resource, version, stored, new)
    if work and old:
        work -= _work_in(resource, version, stored, old)
    return bool(work)


def _work_in(
    resource: Resource, version: Address, stored: Sequence[Stored], record: CatalogRecord
) -> Counter[tuple[str, bytes]]:
    """The field and the original of each missing or stale text. A text that has only moved counts as the same."""
    elsewhere = record.entries_elsewhere(resource, version.language)
    originals = {key: value for key, value in record.originals.items() if resource.fields.path_of(key)}
    alignment = Alignment(resource.fields, originals, version, stored, elsewhere)
    work = Counter[tuple[str, bytes]]()
    for text in texts_of(resource, alignment, elsewhere):
        path = resource.fields.path_of(field_key(text.key))
        if path and text.state != "translated" and not is_blank(text.original):
            work[path.text, jsontext.encode(text.original)] += 1
    return work
