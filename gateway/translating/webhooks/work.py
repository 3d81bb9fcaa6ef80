"""Finds the `work` events: for changed originals, for lost translations, and for a new language or webhook."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice

from gateway.model.parsed import field_key
from gateway.model.site import Resource, Site
from gateway.model.users import TOOLS
from gateway.model.webhooks import Event, Webhook
from gateway.store import events, reading
from gateway.store.catalog import partitions
from gateway.store.catalog import records as catalog
from gateway.store.catalog.partitions import Partition, SyncState
from gateway.store.catalog.records import CatalogRecord, CatalogRow
from gateway.store.changes import Change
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
            stored = _stored(connection, site, resource, code, changed)
            for key in changed:
                version = Address(resource.name, code, key, "")
                if _has_new_work(resource, version, stored.get(key, ()), old.get(key), new[key]):
                    found.setdefault(code, []).append(key)
    return [Event("work", code, resource.name, ids) for code, ids in found.items()]


def reopened_work(change: Change, site: Site, versions: Iterable[Address]) -> list[Event]:
    """Names those of the versions in which the change has left a text missing or stale that was not so before."""
    if not site.has_webhook_for("work"):
        return []
    codes = {language.code for language in site.languages[1:]}
    records: dict[tuple[str, str], list[str]] = {}
    for version in dict.fromkeys(versions):
        if version.resource in site.resources and version.language in codes:
            records.setdefault((version.resource, version.language), []).append(version.record)
    found = []
    for (name, code), ids in records.items():
        found += _event(code, name, _reopened(change, site, site.resources[name], code, ids))
    return found


def backlog(
    connection: Connection, site: Site, partition: Partition, ids: Sequence[str]
) -> list[tuple[Webhook, Event]] | None:
    """Returns the open work in these records, for each webhook and language that has not been told of it.

    It returns None if the webhooks and languages are those that `note_told` has noted last.
    """
    state = partitions.sync_states(connection, site.name).get(partition, SyncState())
    told = json.loads(state.work_told)
    if told == _languages_by_hook(site):
        return None
    missed = []
    for code in (language.code for language in site.languages[1:]):
        hooks = [hook for hook in site.webhooks if "work" in hook.events and code not in told.get(hook.digest, ())]
        if hooks:
            found = _event(code, partition.resource, _with_work(connection, site, partition, code, ids))
            missed += [(hook, event) for hook in hooks for event in found]
    return missed


def note_told(
    connection: Connection, site: Site, partition: Partition, missed: Iterable[tuple[Webhook, Event]]
) -> None:
    """Stores the events of a `backlog`, and that it has been told."""
    for hook, event in missed:
        events.gather(connection, site.name, hook, event)
    partitions.update(connection, partition, work_told=json.dumps(_languages_by_hook(site)))


def _languages_by_hook(site: Site) -> dict[str, list[str]]:
    codes = [language.code for language in site.languages[1:]]
    return {hook.digest: codes for hook in site.webhooks if "work" in hook.events}


def _event(code: str, resource: str, ids: Iterable[str]) -> list[Event]:
    """Returns one event, or none without ids. It stops looking for more once they are too many to be named."""
    first = list(islice(ids, events.MOST_IDS + 1))
    return [Event("work", code, resource, first)] if first else []


def _reopened(change: Change, site: Site, resource: Resource, code: str, ids: Sequence[str]) -> Iterator[str]:
    connection = change.connection
    for some in slices(ids, _RECORDS_AT_ONCE):
        now = reading.of_records(connection, site.name, resource.name, [code], some)
        removed = reading.taken_out(connection, site.name, resource.name, code, some, change.number)
        before = by_record(text for text in (*now, *removed) if text.change != change.number)
        after = by_record(now)
        records = catalog.read(connection, Partition(site.name, TOOLS, resource.name), some)
        for key in filter(records.__contains__, some):
            version = Address(resource.name, code, key, "")
            work = _work_in(resource, version, after.get(key, ()), records[key])
            if work - _work_in(resource, version, before.get(key, ()), records[key]):
                yield key


def _with_work(
    connection: Connection, site: Site, partition: Partition, code: str, ids: Sequence[str]
) -> Iterator[str]:
    resource = site.resources[partition.resource]
    for some in slices(ids, _RECORDS_AT_ONCE):
        stored = _stored(connection, site, resource, code, some)
        records = catalog.read(connection, partition, some)
        for key in filter(records.__contains__, some):
            if _work_in(resource, Address(resource.name, code, key, ""), stored.get(key, ()), records[key]):
                yield key


def _stored(
    connection: Connection, site: Site, resource: Resource, code: str, ids: Sequence[str]
) -> Mapping[str, Sequence[Stored]]:
    if not resource.is_writable:
        return {}
    return by_record(reading.of_records(connection, site.name, resource.name, [code], ids))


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
    """Counts the missing and stale texts by field and original, so a text that has only moved counts as the same."""
    elsewhere = record.entries_elsewhere(resource, version.language)
    originals = {key: value for key, value in record.originals.items() if resource.fields.path_of(key)}
    alignment = Alignment(resource.fields, originals, version, stored, elsewhere)
    work = Counter[tuple[str, bytes]]()
    for text in texts_of(resource, alignment, elsewhere):
        path = resource.fields.path_of(field_key(text.key))
        if path and text.state != "translated" and not is_blank(text.original):
            work[path.text, jsontext.encode(text.original)] += 1
    return work
