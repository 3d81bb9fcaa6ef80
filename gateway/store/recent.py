"""Remembers the versions that a SQLite store gave lately. Embedded records recur in page after page."""

from collections.abc import Sequence

import sqlalchemy as sa

from gateway.model import cache_tags
from gateway.store import reading, texts
from gateway.store.edits import PUBLISHED
from gateway.store.schema import counter
from gateway.store.texts import Versions

_LAST_CHANGE = str(sa.select(counter.c.change))
_MOST_ON_A_SHELF = 4 * 1024 * 1024
_MOST_IN_ALL = 32 * 1024 * 1024
_PER_RECORD = 600


class _Shelf:
    """One resource in one language. None stands for a record that has no version."""

    def __init__(self) -> None:
        self.known: dict[str, dict[str, object] | None] = {}
        self.size = 0


class Recent:
    """Each read first asks the store what has changed, so nothing outdated is reused. It is for one thread."""

    def __init__(self) -> None:
        self._change: int | None = None
        self._shelves: dict[tuple[str, str, str], _Shelf] = {}

    def published(
        self, connection: sa.Connection, site: str, resource: str, codes: Sequence[str], ids: Sequence[str]
    ) -> dict[str, Versions]:
        """By language."""
        if texts.run(connection, _LAST_CHANGE, ())[0][0] != self._change:
            self._forget_changed(connection)
        return {code: self._versions(connection, (site, resource, code), ids) for code in codes}

    def _forget_changed(self, connection: sa.Connection) -> None:
        self._change, tags = reading.changes_after(connection, self._change, "")
        for site, resource, code in list(self._shelves):
            own = (cache_tags.any_record(site, resource), cache_tags.resource(site, resource))
            if tags is None or not tags.isdisjoint((cache_tags.EVERYTHING, *map(cache_tags.translations_of, own))):
                del self._shelves[site, resource, code]

    def _versions(self, connection: sa.Connection, where: tuple[str, str, str], ids: Sequence[str]) -> Versions:
        shelf = self._shelves.get(where)
        if shelf is None or shelf.size > _MOST_ON_A_SHELF:
            shelf = self._shelves[where] = _Shelf()
        known = shelf.known
        if missing := [record for record in ids if record not in known]:
            read, size = texts.versions(connection, (*where, PUBLISHED), missing)
            known |= dict.fromkeys(missing) | read
            shelf.size += 2 * size + _PER_RECORD * len(missing) + sum(map(len, missing))
            if sum(other.size for other in self._shelves.values()) > _MOST_IN_ALL:
                self._shelves.clear()
        return {record: version for record in ids if (version := known[record]) is not None}
