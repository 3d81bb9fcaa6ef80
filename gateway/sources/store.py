"""Translations in the gateway's own store."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from gateway.model.source import Lookup, Source, Translations

if TYPE_CHECKING:
    # SQLAlchemy is loaded only where a store is used.
    from gateway.store.service import Store


class StoreSource(Source):
    writable = True
    get_store: Callable[[], "Store"]
    """Set by whoever owns the store."""

    async def lookup(self, lookup: Lookup) -> Translations:
        return await self.get_store().texts(self.site.name, self.resource.name, lookup)
