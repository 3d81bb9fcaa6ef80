"""Sets a deleted record's stored translations aside, so that a new record with its id does not inherit them."""

from gateway.model.site import Route
from gateway.pipeline.base_records import known_id, read_base
from gateway.pipeline.call import Call
from gateway.wire.errors import Outage


async def id_at(reading: Call, route: Route) -> str | None:
    """The id by which the store knows the record at a route. Ask before the record is deleted."""
    if route.id and route.resource.path_has_id:
        return known_id(route)
    base = await read_base(reading, route, reading.request.query, overlays=True)
    base.response.close()
    ids = (route.resource.id_of(record) for record in base.records if type(record) is dict)
    return next(ids, None) or known_id(route)


async def retire_if_gone(reading: Call, route: Route, record_id: str) -> None:
    """An upstream may answer a DELETE with success and still keep the record."""
    site, name = reading.site.name, route.resource.name
    try:
        response = (await read_base(reading, route, reading.request.query, overlays=False)).response
        response.close()
        if response.status >= 500:
            raise Outage(502, f"The upstream answered {response.status}.")
        if response.status in (404, 410):
            await reading.live.store.write(lambda change: change.retire(site, name, record_id))
    except Outage as outage:
        detail = f"The upstream has deleted the record, but its translations are still in force. {outage.detail}"
        raise Outage(
            outage.status, f"{detail} A gateway user can repeat the DELETE to retire them.", outage.cause
        ) from outage
