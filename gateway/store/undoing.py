"""Takes back one change of the journal."""

from collections.abc import Iterator
from typing import NamedTuple

from gateway.store import journal, reading
from gateway.store.writing import Change
from gateway.tasks.batches import slices
from gateway.texts.edits import Address, Former, Stored, as_texts
from gateway.texts.history import Reversal, reversal
from gateway.wire.errors import Problem


class Undone(NamedTuple):
    change: int | None
    """The undo's own number. None if it found nothing to take back."""
    texts: int
    left: list[Address]
    """The texts that have changed again since."""


def undo(change: Change, site: str, number: int, author: str) -> Undone:
    """A text that comes back keeps its author and time, since access to it goes by its author."""
    entry = journal.entries(change.connection, site, [number]).get(number)
    if entry is None:
        raise Problem(404, f"The history of this site has no change {number}.")
    taken: set[Address] = set()
    left: set[Address] = set()
    for resource, code, ids in _batches(entry):
        current = reading.of_records(change.connection, site, resource, [code], ids)
        formers = reading.removed_since(change.connection, site, resource, code, ids, number)
        found = list(_reversals(number, current, formers))
        back = {address: text for one in found for address, text in one.back.items()}
        change.put_back(site, current, back)
        taken |= as_texts(back.keys())
        left |= as_texts({address for one in found for address in one.left})
    change.enter(site, author, "undo", len(taken))
    return Undone(change.number if taken else None, len(taken), sorted(left))


def _batches(entry: journal.JournalEntry) -> Iterator[tuple[str, str, list[str]]]:
    for resource, by_code in entry.records.items():
        for code, ids in by_code.items():
            yield from ((resource, code, list(some)) for some in slices(ids))


def _reversals(number: int, current: list[Stored], formers: list[Former]) -> Iterator[Reversal]:
    by_record: dict[str, tuple[list[Stored], list[Former]]] = {}
    for text in current:
        by_record.setdefault(text.address.record, ([], []))[0].append(text)
    for former in formers:
        by_record.setdefault(former.was.address.record, ([], []))[1].append(former)
    return (reversal(number, *both) for both in by_record.values())
