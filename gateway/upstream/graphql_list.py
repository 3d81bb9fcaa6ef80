"""Reads a resource page by page with the query under its `graphql.list`."""

from collections.abc import AsyncGenerator, Awaitable, Callable, Iterator
from itertools import count
from typing import Any, NamedTuple

from gateway.model.settings import Limits
from gateway.model.site import Resource
from gateway.upstream import documents
from gateway.upstream.walk import RefusedPage
from gateway.wire import jsontext
from gateway.wire.errors import Outage, excerpt
from gateway.wire.jsontext import Record
from gateway.wire.messages import Response

Post = Callable[[bytes], Awaitable[Response]]
"""Sends a JSON body to the site's endpoint."""

_PAGING = ("page", "offset", "cursor")


class _PageVariable(NamedTuple):
    name: str = ""
    first: int | None = None
    """Its default value."""


def fault_in_query(query: str) -> str | None:
    try:
        _page_variable(query)
    except ValueError as error:
        return str(error)
    return None


def _page_variable(query: str) -> _PageVariable:
    """Raises ValueError for a text that is no query for a list."""
    # The parser is loaded only where a site has such a query.
    from graphql import GraphQLError, IntValueNode, OperationDefinitionNode, parse

    try:
        operations = [node for node in parse(query).definitions if isinstance(node, OperationDefinitionNode)]
    except GraphQLError as error:
        raise ValueError(error.message) from None
    if [node.operation.value for node in operations] != ["query"]:
        raise ValueError("write one query, and no mutation")
    found = []
    for node in operations[0].variable_definitions or ():
        name = node.variable.name.value
        default = node.default_value
        if name in _PAGING:
            found.append(_PageVariable(name, int(default.value) if isinstance(default, IntValueNode) else None))
        elif default is None:
            raise ValueError(f"nothing sets ${name}; call it $page, $offset or $cursor, or give it a default")
    if len(found) > 1:
        raise ValueError("use only one of $page, $offset and $cursor")
    return found[0] if found else _PageVariable()


async def listed_pages(resource: Resource, post: Post, limits: Limits) -> AsyncGenerator[dict[str, Record]]:
    """Each page's new records by id. The list ends with a page that has none, since some servers repeat the last."""
    query = resource.graphql_list
    if not query:
        return
    variable = _page_variable(query)
    seen: set[str] = set()
    offset = variable.first or 0
    cursor = None
    for page in count(variable.first or 0):
        # Without a default, the first page may be 0 or 1. A server that begins at 1 refuses 0, or takes it for 1.
        may_be_idle = variable == ("page", None) and page < 2
        position = {"page": page, "offset": offset, "cursor": cursor}.get(variable.name)
        try:
            data = await _ask(resource, post, limits, query, {variable.name: position} if variable.name else {})
        except RefusedPage:
            if may_be_idle and page == 0:
                continue
            raise
        records = _records_in(resource, data)
        new = {key: record for key, record in records.items() if key not in seen}
        seen.update(new)
        yield new
        offset += len(records)
        info = next((holder for holder in _levels(data) if "endCursor" in holder or "hasNextPage" in holder), {})
        cursor = info.get("endCursor")
        if variable.name == "cursor" and new and "endCursor" not in info:
            raise Outage(502, f"graphql.list of {resource.name} must ask for pageInfo {{ endCursor }}.")
        is_last = info.get("hasNextPage") is False or (variable.name == "cursor" and not cursor)
        if not variable.name or not (new or may_be_idle) or (is_last and not (may_be_idle and not seen)):
            return


async def _ask(resource: Resource, post: Post, limits: Limits, query: str, variables: Record) -> Record:
    """An answer with any error fails, since a record or text that it lacks would pass for a deleted one."""
    response = await post(jsontext.encode({"query": query, "variables": variables}))
    try:
        body = await documents.parsed_aside(response, limits)
    finally:
        response.close()
    body = body if type(body) is dict else {}
    if response.ok and type(body.get("data")) is dict and not body.get("errors"):
        data: Record = body["data"]
        return data
    detail = f"The upstream answered graphql.list of {resource.name} with {response.status}"
    said = next((str(error["message"]) for error in _levels(body.get("errors")) if "message" in error), "")
    if said and response.status != 429 and response.status <= 500:
        raise RefusedPage(502, f"{detail} and an error.", excerpt(said, 300))
    raise Outage(502, f"{detail} and no data.")


def _levels(value: Any) -> Iterator[Record]:
    """The objects in a value, the outer ones first."""
    waiting = [value]
    for item in waiting:
        if type(item) is dict:
            yield item
            waiting += item.values()
        elif type(item) is list:
            waiting += item


def _records_in(resource: Resource, data: Record) -> dict[str, Record]:
    """The outermost objects with an id."""
    level = list(data.values())
    name = resource.graphql_id
    has_items = False
    while level:
        arrays = [value for value in level if type(value) is list]
        items = [item for array in arrays for item in array if type(item) is dict]
        has_items = has_items or bool(items)
        objects = [*(value for value in level if type(value) is dict), *items]
        if records := [{resource.id_field: one[name], **one} for one in objects if name in one]:
            return {key: record for record in records if (key := resource.id_of(record))}
        level = [value for one in objects for value in one.values()]
    if has_items:
        raise Outage(502, f"graphql.list of {resource.name} must ask for each record's {name}.")
    return {}
