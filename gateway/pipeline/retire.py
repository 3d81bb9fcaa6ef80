"""Sets a deleted record's stored translations aside, so that a new record with its id does not inherit them."""

from gateway.model.site import Route
from gateway.pipeline.base_records import known_id
from gateway.pipeline.call import Call
from gateway.pipeline.current import GONE, read_current
from gateway.telemetry.logs import log
from gateway.translating.save import save
from gateway.translating.tool_context import ToolContext
from gateway.wire.errors import Outage

_OUT_OF_SIGHT = (*GONE, 401, 403)


async def visible_id(call: Call, route: Route) -> str | None:
    """The id of the record that a DELETE is for, if its caller can see it. Some upstreams answer 204 to anyone."""
    try:
        return await _id_at(call, route)
    except Outage as outage:
        log.warning("%s: no translations will be retired: %s", call.label, outage.log_text())
        return None


async def retire_if_gone(call: Call, route: Route, record_id: str) -> None:
    """Read the record again first: an upstream may answer a DELETE with success and still keep it."""
    try:
        if await _id_at(call, route) != record_id:
            await retire(call, route.resource.name, record_id)
    except Outage as outage:
        detail = f"The upstream has deleted the record, but its translations are still in force. {outage.detail}"
        advice = "A gateway user can delete them under /_gateway/translations/."
        raise Outage(outage.status, f"{detail} {advice}", outage.cause) from outage


async def retire(call: Call, resource: str, record_id: str) -> None:
    author = call.user.name if call.user else ""
    context = ToolContext(call.live, call.scope, call.user)
    await save(context, author, "delete", lambda transaction: transaction.retire(resource, record_id))


async def _id_at(call: Call, route: Route) -> str | None:
    response, record, _ = await read_current(call, route)
    response.close()
    if not response.ok and response.status not in _OUT_OF_SIGHT:
        raise Outage(502, f"The upstream answered {response.status}.")
    return (route.resource.id_of(record) or known_id(route)) if record else None
