"""Reads one record for a GraphQL request, as its caller: by REST, or else with the query under `graphql.list`."""

from contextlib import aclosing
from dataclasses import replace

from gateway.model.site import Resource, Route
from gateway.pipeline.base_records import read_base
from gateway.pipeline.call import Call
from gateway.pipeline.current import GONE, read_current
from gateway.pipeline.fetch import keys_in, reader_for, reading_headers
from gateway.upstream import documents
from gateway.upstream.graphql_list import listed_pages
from gateway.wire.errors import Outage, Problem
from gateway.wire.jsontext import Record
from gateway.wire.messages import Request, Response
from gateway.wire.paths import Pattern


def as_rest(call: Call) -> Call:
    """A call that reads by GET with this one's credentials. Its parts count as this one's."""
    headers = [header for header in call.request.headers if header[0] != "accept"]
    request = Request("GET", call.request.path, keys_in(call), [*headers, ("accept", "application/json")])
    return call.but(request=request)


def has_rest_by_id(resource: Resource) -> bool:
    return resource.is_listed_by_id or _item_by_id(resource) is not None


def _item_by_id(resource: Resource) -> Pattern | None:
    """The item path that may take an id, or that of a resource with one record."""
    takes_ids = resource.path_id in (None, resource.id_field)
    return next((x for x in resource.items if resource.is_single or (x.has_id and takes_ids)), None)


async def single_record(call: Call, resource: Resource) -> Record | None:
    """The record of a resource that has only one, through the cache."""
    if not resource.items:
        return None
    reading = as_rest(call)
    pattern = resource.items[0]
    reading.request.path = pattern.fill()
    base = await read_base(reading, Route(resource, pattern, False), reading.request.query, overlays=True)
    _close(base.response)
    return next((record for record in base.records if type(record) is dict), None)


async def cached_record(call: Call, resource: Resource, record_id: str) -> Record | None:
    """For a resource of which `has_rest_by_id` holds. Raises a Problem if the upstream refuses."""
    reader = reader_for(as_rest(call), keys_in(call))
    found = (await reader.by_ids(resource, [record_id])).get(record_id)
    return found or (await reader.one(resource, record_id) if resource.is_listed_by_id else None)


async def current_record(call: Call, resource: Resource, record_id: str) -> Record | None:
    """With all its parts and past the cache. None if the caller gets no such record."""
    reading = as_rest(call).fork(cache=None)
    if pattern := _item_by_id(resource):
        route = Route(resource, pattern, False, record_id if pattern.has_id else "")
        response, record, _ = await read_current(reading, route, pattern.fill(route.id))
        _close(response)
        if record and (resource.is_single or resource.id_of(record) in (record_id, None)):
            return record
        if response.status not in GONE or resource.path_has_id or resource.is_single:
            return None
    if resource.list_paths:
        return await reader_for(reading, keys_in(call)).one(resource, record_id)
    return (await _listed_records(reading, resource, {record_id})).get(record_id)


async def readable_ids(call: Call, resource: Resource, ids: set[str]) -> set[str]:
    """Those of the ids for which the caller gets a record, past the cache."""
    if ids and resource.graphql_list and not _item_by_id(resource):
        return set(await _listed_records(as_rest(call).fork(cache=None), resource, ids))
    return {record_id for record_id in ids if await current_record(call, resource, record_id) is not None}


async def _listed_records(call: Call, resource: Resource, ids: set[str]) -> dict[str, Record]:
    headers = [*reading_headers(call), ("content-type", "application/json")]
    calls = 0

    async def post(body: bytes) -> Response:
        nonlocal calls
        calls += 1
        if calls > call.limits.scan_calls:
            raise Problem(400, f"The list of {resource.name} is too long to check this write (limits.scanCalls).")
        request = replace(call.request, method="POST", headers=headers, body=body)
        return await call.upstream.send(request, call.scope, documents.holding_json(call.limits))

    found: dict[str, Record] = {}
    async with aclosing(listed_pages(resource, post, call.limits)) as pages:
        async for records in pages:
            found |= {record_id: records[record_id] for record_id in ids & records.keys()}
            if len(found) == len(ids):
                break
    return found


def _close(response: Response) -> None:
    response.close()
    if response.status >= 500 or response.status == 429:
        raise Outage(503, "The record cannot be read at the moment.", f"the upstream answered {response.status}")
