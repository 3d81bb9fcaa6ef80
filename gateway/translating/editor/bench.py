"""One user's view of one resource in one language."""

from collections.abc import Sequence

import sqlalchemy as sa

from gateway.model.language import Language
from gateway.model.site import Resource
from gateway.runtime.site import LiveSite
from gateway.store.catalog import records as catalog
from gateway.store.catalog.partitions import Shelf
from gateway.texts.edits import is_storable
from gateway.translating.desk import Desk
from gateway.translating.editor.sheet import Sheet
from gateway.translating.editor.stacks import Stack, stack_of
from gateway.translating.renewal import Renewal, audience_of
from gateway.wire.errors import Outage, Problem


class Bench:
    def __init__(self, live: LiveSite, desk: Desk, resource: Resource, language: Language) -> None:
        self.live, self.desk, self.resource, self.language = live, desk, resource, language
        self.site, self.store = live.site, live.store
        self.shelf = Shelf(self.site.name, audience_of(desk.user), resource.name)

    def stack_in(self, connection: sa.Connection, ids: Sequence[str]) -> Stack:
        return stack_of(connection, self.site, self.shelf, [self.language.code], ids)

    def sheet_in(self, connection: sa.Connection, record: str) -> Sheet:
        stack = self.stack_in(connection, [record])
        if record not in stack.kept:
            raise Problem(404, f"The upstream shows you no such record of {self.resource.name}.")
        return stack.sheet(record, self.language.code)

    async def sheet(self, record: str) -> Sheet:
        await self.fetch_if_absent(record)
        return await self.store.read(self.sheet_in, record)

    async def fetch_if_absent(self, record: str) -> bool:
        """For a record that is newer than the catalog, or that no list has. Tells whether it was absent."""
        if is_absent := not await self.store.read(catalog.snapshot, self.shelf, [record]):
            await self.fetch(record)
        return is_absent

    async def fetch(self, record: str) -> None:
        """Renews one record in the catalog, where one call can. The keeper does the same for the other audiences."""
        if not (is_storable(record) and self.resource.path_has_id and any(item.has_id for item in self.resource.items)):
            return
        renewal = await Renewal.begin(self.desk, self.resource, [record])
        try:
            found = await self.desk.original(self.resource, record)
        except Problem as problem:
            if renewal.known_ids and not isinstance(problem, Outage):
                await renewal.finish({})
            raise
        has_changed = await renewal.finish_originals({record: found}) if found else bool(renewal.known_ids)
        if has_changed:
            self.live.changed.add(self.resource.name, [record])
