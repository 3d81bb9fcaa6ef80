"""Retires the translations of the records that a mutation deletes, as REST's DELETE does."""

from gateway.graphql.records import readable_ids
from gateway.model.site import Resource
from gateway.pipeline.call import Call
from gateway.pipeline.retire import retire
from gateway.telemetry.logs import log
from gateway.wire.errors import Problem

IdsByResource = dict[Resource, set[str]]


async def readable_before(call: Call, named: IdsByResource) -> IdsByResource:
    """Those of the named records that the caller can read. No failure here holds up the mutation."""
    try:
        return {resource: await readable_ids(call, resource, ids) for resource, ids in named.items()}
    except Problem as problem:
        log.warning("%s: no translations will be retired: %s", call.label, problem.detail)
        return {}


async def retire_those_gone(call: Call, readable: IdsByResource) -> None:
    """A failure is only logged, since the client needs the answer to the mutation's other fields."""
    try:
        for resource, ids in readable.items():
            for record_id in ids - await readable_ids(call, resource, ids):
                await retire(call, resource.name, record_id)
    except Problem as problem:
        log.warning("%s: a deleted record's translations may still be in force: %s", call.label, problem.detail)
