"""Translations in the gateway's own store."""

from gateway.model.source import Lookup, Source, Translations


class StoreSource(Source):
    writable = True

    async def lookup(self, lookup: Lookup) -> Translations:
        store = lookup.call.host.runtime.store
        wanted = (
            self.site.name,
            self.resource.name,
            lookup.codes,
            list(lookup.records),
            lookup.drafts,
            lookup.originals,
        )
        return await store.look_up(store.texts.read, *wanted)
