"""Brings earlier texts back: `undo` takes back one entry of the journal, and `restore` one record's."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from gateway.model.parsed import field_key
from gateway.model.site import Resource
from gateway.model.users import audience_by_name, readers
from gateway.store import journal, reading
from gateway.tasks.batches import each, slices
from gateway.texts.edits import PUBLISHED, Address, Former, Stored, as_texts, by_record
from gateway.texts.history import last_removed, restoration, reversals
from gateway.translating.access import access_to
from gateway.translating.save import Saved, Transaction, save
from gateway.translating.tool_context import ToolContext
from gateway.wire.errors import Outage, Problem
from gateway.wire.jsontext import Record

_READS_AT_ONCE = 8


class Undone(NamedTuple):
    texts: int
    left: list[Address]
    """The texts that have changed again since."""
    hidden: int = 0
    """How many more are left because the upstream does not show them to the user."""


async def journal_entry(context: ToolContext, number: int) -> journal.JournalEntry:
    found = await context.store.read(journal.entries, context.site.name, [number])
    if number not in found:
        raise Problem(404, f"The history of this site has no change {number}.")
    return found[number]


async def undo(context: ToolContext, entry: journal.JournalEntry, author: str) -> Saved[Undone]:
    """A text that comes back keeps its author, time and audience."""
    site = context.site.name
    out_of_sight = await _out_of_sight(context, entry) if _may_see_less(context, entry.author) else set()

    def work(transaction: Transaction) -> Undone:
        taken: set[Address] = set()
        left: set[Address] = set()
        hidden: set[Address] = set()
        for resource, code, ids in _batches(entry):
            current = reading.of_records(transaction.connection, site, resource, [code], ids)
            formers = reading.removed_since(transaction.connection, site, resource, code, ids, entry.change)
            back: dict[Address, Stored | None] = {}
            for found in reversals(entry.changes, current, formers):
                # A record goes back as a whole or not at all, or it could lose a text and not get the earlier one.
                if out_of_sight & {address._replace(mode=PUBLISHED) for address in (*found.back, *found.left)}:
                    hidden |= as_texts({*found.back, *found.left})
                else:
                    back |= found.back
                    left |= as_texts(found.left)
            transaction.put_back(current, back)
            taken |= as_texts(back.keys())
        return Undone(len(taken), sorted(left), len(hidden))

    return await save(context, author, "undo", work, undoes=entry.change)


async def restore(
    context: ToolContext, resource: str, record: str, code: str | None, change: int | None, author: str
) -> Saved[list[Former]]:
    """Brings back what one change has removed from a record: by default the last one, for each language."""
    site = context.site.name

    def work(transaction: Transaction) -> list[Former]:
        chosen = last_removed(reading.former(transaction.connection, site, resource, record), code, change)
        current = reading.of_record(transaction.connection, site, resource, record)
        transaction.restore(restoration(current, chosen))
        return chosen

    return await save(context, author, "restore", work)


def _may_see_less(context: ToolContext, author: str) -> bool:
    """Whether the upstream may hide from the context's user what the author of a change could see."""
    if context.user is None:
        return False
    theirs = readers(context.site.users.values()).get(audience_by_name(author))
    return any(user and user.upstream_headers for user in (context.user, theirs))


async def _out_of_sight(context: ToolContext, entry: journal.JournalEntry) -> set[Address]:
    """Of the present and former texts in a change's records: those that the upstream now hides from the user."""
    found: set[Address] = set()
    for name, code, ids in _batches(entry):
        resource = context.site.resource_named(name)
        records = await each(partial(_record, context, resource), ids, _READS_AT_ONCE)
        current = by_record(await context.stored(resource, code, ids))
        formers = await context.store.read(reading.removed_since, context.site.name, name, code, ids, entry.change)
        earlier = by_record(former.was for former in formers if former.change in entry.changes)
        for record_id, record in zip(ids, records, strict=True):
            version = Address(name, code, record_id, "")
            for texts in (current.get(record_id, []), earlier.get(record_id, [])):
                locked = (await access_to(context, resource, version, record, texts)).locked if record else None
                # A whole translation is locked by its segments.
                keys = {text.address.field for text in texts} if locked is None else {x.field for x in locked}
                found |= {version._replace(field=own) for key in keys for own in (key, field_key(key))}
    return found


async def _record(context: ToolContext, resource: Resource, record_id: str) -> Record | None:
    try:
        return await context.original(resource, record_id)
    except Problem as problem:
        if isinstance(problem, Outage):
            raise
        return None


def _batches(entry: journal.JournalEntry) -> Iterator[tuple[str, str, list[str]]]:
    for resource, by_code in entry.records.items():
        for code, ids in by_code.items():
            yield from ((resource, code, list(some)) for some in slices(ids))
