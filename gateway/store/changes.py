"""A change to the store: one transaction, with its entry in the journal and its news for other processes."""

import json
import secrets
import time
from collections.abc import Collection
from itertools import islice
from typing import Any

import sqlalchemy as sa

from gateway.model import cache_tags
from gateway.store.catalog import partitions
from gateway.store.index import lists
from gateway.store.schema import changes, counter, journal
from gateway.store.texts import Position, position
from gateway.texts.edits import Address

_CHANGES_KEPT = 2000
_MOST_VERSIONS_NAMED = 200


class Change:
    """It holds the store's write lock from its first statement on. `store/writing.py` writes texts in it."""

    def __init__(self, connection: sa.Connection) -> None:
        self.connection = connection
        self.time = time.time()
        connection.execute(counter.update().values(change=counter.c.change + 1))
        found = position(connection)
        self.number = found.change
        self._follows = found.identity
        self.tags: set[str] = set()
        """What the change invalidates."""
        self.run = ""
        """What it shares with other changes, with which it makes one entry in the history."""
        self.file = ""
        """The name of the file that it imports."""
        self.undoes = 0
        """The change that it takes back."""
        self._passed_on: set[str] = set()
        self._journal: dict[str, dict[str, Any]] = {}
        self._touched: dict[str, dict[str, dict[str, list[str]]]] = {}
        """Ids by site, resource and language."""

    @property
    def is_in_journal(self) -> bool:
        """Whether it has changed a text so far."""
        return bool(self._journal)

    def touch(self, site: str, version: Address) -> None:
        """Notes that a version has been written: for the journal, the caches, the counts and the index."""
        by_code = self._touched.setdefault(site, {}).setdefault(version.resource, {})
        by_code.setdefault(version.language, []).append(version.record)

    def touched(self, site: str, resource: str) -> dict[str, list[str]]:
        """Ids by language."""
        return {code: list(dict.fromkeys(ids)) for code, ids in self._touched.get(site, {}).get(resource, {}).items()}

    def enter(self, site: str, author: str, way: str, texts: int) -> None:
        """Into the journal."""
        if texts:
            row = {"change": self.number, "site": site, "author": author, "way": way, "made_at": self.time, "texts": 0}
            self._journal.setdefault(site, row)["texts"] += texts

    def follow(self, last_change: int) -> None:
        """For rows that were put in from a dump: later changes get later numbers, and all that is cached goes."""
        self.number = max(self.number, last_change + 1)
        self.tags.add(cache_tags.EVERYTHING)
        partitions.forget_counts(self.connection)
        lists.mark_all(self.connection)

    def announce(self, more: Collection[str]) -> None:
        self._passed_on.update(more)

    def finish(self, origin: str) -> Position:
        """Returns the position that the store has once this is committed."""
        for site, resources in self._touched.items():
            for resource, by_code in resources.items():
                ids = dict.fromkeys(record for own in by_code.values() for record in own)
                partitions.mark(self.connection, site, resource, ids)
                lists.mark_written(self.connection, site, resource, by_code)
                self.tags |= cache_tags.of_translations(site, resource, ids)
        for site, entry in self._journal.items():
            touched = self._touched.get(site, {}).items()
            records = {name: {code: list(dict.fromkeys(ids)) for code, ids in own.items()} for name, own in touched}
            notes = {"run": self.run, "file": self.file, "undoes": self.undoes}
            self.connection.execute(journal.insert(), {**entry, **notes, "records": json.dumps(records)})
        row = {"change": self.number, "origin": origin, "tags": json.dumps([*self.tags, *self._passed_on])}
        self.connection.execute(
            changes.insert(), {**row, "records": self._written_versions(), "follows": self._follows}
        )
        self.connection.execute(changes.delete().where(changes.c.change <= self.number - _CHANGES_KEPT))
        reached = Position(self.number, secrets.token_hex(8))
        self.connection.execute(counter.update().values(change=reached.change, identity=reached.identity))
        return reached

    def _written_versions(self) -> str | None:
        written = (
            (site, resource, code, record)
            for site, resources in self._touched.items()
            for resource, languages in resources.items()
            for code, ids in languages.items()
            for record in ids
        )
        named = list(islice(written, _MOST_VERSIONS_NAMED + 1))
        return None if len(named) > _MOST_VERSIONS_NAMED or cache_tags.EVERYTHING in self.tags else json.dumps(named)
