"""Has the store put rich text together beforehand, for records that a tool has just read."""

from collections.abc import Mapping
from contextlib import suppress

from gateway.model.site import Resource
from gateway.translating.desk import Desk
from gateway.wire.errors import Outage
from gateway.wire.jsontext import Record

_RECORDS_AT_ONCE = 500


async def prepare(desk: Desk, resource: Resource, records: Mapping[str, Record]) -> None:
    """It saves only time, so a store that cannot be written is no failure. A user's own view is not kept."""
    # SQLAlchemy is loaded only where a store is used.
    from gateway.store import preparing

    if not preparing.made_with(resource) or (desk.user and desk.user.upstream_headers):
        return
    ids, site = list(records), desk.site
    with suppress(Outage):
        for start in range(0, len(ids), _RECORDS_AT_ONCE):
            some = {key: records[key] for key in ids[start : start + _RECORDS_AT_ONCE]}
            for language in site.languages[1:]:
                if made := await desk.store.read(preparing.make, site.name, resource, language.code, some):
                    await desk.store.note(preparing.keep, site.name, resource, language.code, made)
