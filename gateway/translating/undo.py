"""Brings earlier texts back: `undo` takes back one change of the journal, and `restore` one record's."""

from collections.abc import Iterator
from typing import NamedTuple

from gateway.store import journal, reading
from gateway.tasks.batches import slices
from gateway.texts.edits import Address, Former, as_texts
from gateway.texts.history import last_removed, restoration, reversals
from gateway.translating.save import Saved, Transaction, save
from gateway.translating.tool_context import ToolContext
from gateway.wire.errors import Problem


class Undone(NamedTuple):
    texts: int
    left: list[Address]
    """The texts that have changed again since."""


async def journal_entry(context: ToolContext, number: int) -> journal.JournalEntry:
    found = await context.store.read(journal.entries, context.site.name, [number])
    if number not in found:
        raise Problem(404, f"The history of this site has no change {number}.")
    return found[number]


async def undo(context: ToolContext, entry: journal.JournalEntry, author: str) -> Saved[Undone]:
    """A text that comes back keeps its author and time, since access to it goes by its author."""
    site = context.site.name

    def work(transaction: Transaction) -> Undone:
        taken: set[Address] = set()
        left: set[Address] = set()
        for resource, code, ids in _batches(entry):
            current = reading.of_records(transaction.connection, site, resource, [code], ids)
            formers = reading.removed_since(transaction.connection, site, resource, code, ids, entry.change)
            found = list(reversals(entry.change, current, formers))
            back = {address: text for one in found for address, text in one.back.items()}
            transaction.put_back(current, back)
            taken |= as_texts(back.keys())
            left |= as_texts({address for one in found for address in one.left})
        return Undone(len(taken), sorted(left))

    return await save(context, author, "undo", work)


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


def _batches(entry: journal.JournalEntry) -> Iterator[tuple[str, str, list[str]]]:
    for resource, by_code in entry.records.items():
        for code, ids in by_code.items():
            yield from ((resource, code, list(some)) for some in slices(ids))
