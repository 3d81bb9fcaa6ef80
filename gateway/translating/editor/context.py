"""One user's view of one resource in one language."""

from collections.abc import Sequence

from gateway.model.language import Language
from gateway.model.site import Resource
from gateway.model.users import audience_of
from gateway.runtime.site import LiveSite
from gateway.store.catalog import records as catalog
from gateway.store.catalog.partitions import Partition
from gateway.store.database import Connection
from gateway.texts.edits import is_storable
from gateway.translating.catalog_sync import CatalogSync
from gateway.translating.editor.record_batch import RecordBatch, read_batch
from gateway.translating.editor.record_view import RecordView
from gateway.translating.tool_context import ToolContext
from gateway.wire.errors import Outage, Problem


class EditorContext:
    def __init__(self, live: LiveSite, context: ToolContext, resource: Resource, language: Language) -> None:
        self.live = live
        self.context = context
        self.resource = resource
        self.language = language
        self.site = live.site
        self.store = live.store
        self.partition = Partition(self.site.name, audience_of(context.user), resource.name)

    def batch_in(self, connection: Connection, ids: Sequence[str]) -> RecordBatch:
        return read_batch(connection, self.site, self.partition, [self.language.code], ids)

    def view_in(self, connection: Connection, record: str) -> RecordView:
        batch = self.batch_in(connection, [record])
        if record not in batch.records:
            raise Problem(404, f"The upstream shows you no such record of {self.resource.name}.")
        return batch.view(record, self.language.code)

    async def view(self, record: str) -> RecordView:
        await self.fetch_if_absent(record)
        return await self.store.read(self.view_in, record)

    async def fetch_if_absent(self, record: str) -> bool:
        """For a record that is newer than the catalog, or that no list has. Tells whether it was absent."""
        if is_absent := not await self.store.read(catalog.snapshot, self.partition, [record]):
            await self.fetch(record)
        return is_absent

    async def fetch(self, record: str) -> None:
        """Syncs one record of the catalog, where one call can. The sync worker does it for the other audiences."""
        has_path = self.resource.path_has_id and any(item.has_id for item in self.resource.items)
        if not (is_storable(record) and (has_path or self.resource.is_listed_by_id)):
            return
        sync = await CatalogSync.begin(self.context, self.resource, [record])
        try:
            found = await self.context.original(self.resource, record)
        except Problem as problem:
            if sync.known_ids and not isinstance(problem, Outage):
                await sync.finish({})
            raise
        has_changed = await sync.finish_originals({record: found}) if found else bool(sync.known_ids)
        if has_changed:
            self.live.changed.add(self.resource.name, [record])
