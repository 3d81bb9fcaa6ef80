"""Translations in the gateway's own store."""

from typing import Any

from gateway.overlay.merge import Translation
from gateway.sources.base import Lookup, Source, Translations
from gateway.store.model import DRAFT, UNKNOWN


class StoreSource(Source):
    writable = True

    async def lookup(self, lookup: Lookup) -> Translations:
        # SQLAlchemy takes a while to import, which gateways without a store are spared.
        from gateway.store import reading

        store = lookup.call.host.runtime.store
        rows = await store.look_up(
            reading.of_records, self.site.name, self.resource.name, lookup.codes, list(lookup.records)
        )
        found: dict[str, dict[str, dict[str, Any]]] = {}
        for (_, code, record, key, mode), value, original, _, _ in sorted(
            rows, key=lambda row: row.address.mode == DRAFT
        ):
            if mode != DRAFT or lookup.drafts:
                known = lookup.originals and original is not UNKNOWN
                found.setdefault(code, {}).setdefault(record, {})[key] = (
                    Translation(value, original) if known else value
                )
        return found
