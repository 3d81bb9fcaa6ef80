"""Finds in the history the translations that gave way to a run's, of a newer original."""

from collections.abc import Iterator, Sequence

import sqlalchemy as sa

from gateway.store.schema import history, journal
from gateway.tasks.batches import slices
from gateway.texts.edits import Address, Stored, is_storable, unpacked


def replaced_by_machine(
    connection: sa.Connection, site: str, resource: str, code: str, ids: Sequence[str]
) -> Iterator[Stored]:
    """One that a person has since removed, or undone, is left out."""
    former = history.c
    ids = list(filter(is_storable, ids))
    by_machine = sa.exists().where(journal.c.change == former.change, journal.c.way == "translate")
    query = sa.select(history, by_machine.label("by_machine"))
    query = query.where(former.site == site, former.resource == resource, former.language == code)
    for some in slices(ids):
        rows = connection.execute(query.where(former.record.in_(some)))
        last: dict[tuple[str, str], Stored | None] = {}
        for row in sorted(rows, key=lambda row: row.change):
            for stored in unpacked(Address(resource, code, row.record, "", row.mode), row.texts, row.details):
                last[row.record, repr(stored.original)] = stored if row.by_machine else None
        yield from filter(None, last.values())
