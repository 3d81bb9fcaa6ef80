"""Puts what has been read from the upstream into the catalog."""

import asyncio
import json
import time
from collections.abc import Collection, Mapping
from hashlib import sha256

from gateway.model.site import Resource
from gateway.model.users import User
from gateway.overlay.edits import visible_text
from gateway.store import catalog, chores
from gateway.store.catalog import TOOLS, Entry, Seen, Shelf
from gateway.store.edits import is_storable
from gateway.telemetry.logs import printable
from gateway.translating.desk import Desk
from gateway.wire import jsontext
from gateway.wire.errors import excerpt
from gateway.wire.jsontext import Record

_ROWS_IN_A_TRANSACTION = 2000
_TITLE_LENGTH = 120


def audience_of(user: User | None) -> str:
    if user is None or not user.upstream_headers:
        return TOOLS
    return sha256(json.dumps(sorted(user.upstream_headers)).encode()).hexdigest()


class Renewal:
    """Begins before the upstream is read, so that it never undoes what a later read has stored meanwhile."""

    def __init__(self, desk: Desk, resource: Resource, ids: Collection[str] | None) -> None:
        self.shelf = Shelf(desk.site.name, audience_of(desk.user), resource.name)
        self._store, self._fields, self._ids = desk.store, resource.fields, ids
        self._began = time.time()
        self._before: dict[str, Seen] = {}

    @classmethod
    async def begin(cls, desk: Desk, resource: Resource, ids: Collection[str] | None = None) -> "Renewal":
        """For these records, or for all."""
        self = cls(desk, resource, ids)
        self._before = await desk.store.read(catalog.snapshot, self.shelf, ids)
        return self

    @property
    def known_ids(self) -> Collection[str]:
        return self._before.keys()

    async def finish(self, records: Mapping[str, Record], *, tells_auto: bool = False) -> None:
        """A record that is not among them is gone. With `tells_auto`, new and changed ones become its chores."""
        rows = [*enumerate(filter(is_storable, records)), *((0, key) for key in self._before if key not in records)]
        changed = []
        for start in range(0, len(rows), _ROWS_IN_A_TRANSACTION):
            entries = await asyncio.to_thread(self._differing, rows[start : start + _ROWS_IN_A_TRANSACTION], records)
            if entries:
                await self._store.note(catalog.replace, self.shelf, entries, self._before)
            changed += [key for key, entry in entries.items() if entry and not self._has_originals(key, entry)]
        if self._ids is None:
            await self._store.note(catalog.note_read, self.shelf, self._began)
        if changed and tells_auto and self.shelf.audience == TOOLS:
            await self._store.note(chores.ask, self.shelf.site, self.shelf.resource, changed)

    def _differing(self, rows: list[tuple[int, str]], records: Mapping[str, Record]) -> dict[str, Entry | None]:
        found: dict[str, Entry | None] = {}
        for position, key in rows:
            entry = self._entry(records[key], position) if key in records else None
            if not (entry and self._has_originals(key, entry) and entry.position in (None, self._before[key].position)):
                found[key] = entry
        return found

    def _has_originals(self, key: str, entry: Entry) -> bool:
        return key in self._before and self._before[key].originals_hash == hash(entry.originals)

    def _entry(self, record: Record, position: int) -> Entry:
        """Its title is the first line of its first text."""
        values = self._fields.values(record)
        title = next(filter(None, map(visible_text, values.values())), "").partition("\n")[0]
        place = position if self._ids is None else None
        return Entry(place, printable(excerpt(title, _TITLE_LENGTH)), jsontext.encode(values).decode())
