"""Sends each operation of a request to a site's GraphQL endpoint down its path."""

from dataclasses import replace

from gateway.cache.entry import CacheOutcome
from gateway.graphql.endpoint import endpoint_of
from gateway.graphql.errors import GraphQLErrors
from gateway.graphql.mutations import mutate
from gateway.graphql.queries import answer_query
from gateway.graphql.request import GraphQLRequest, has_operation, may_hold_operation, read_requests
from gateway.pipeline import bodies
from gateway.pipeline.call import Call
from gateway.pipeline.deliver import with_status
from gateway.pipeline.failures import failure_response
from gateway.pipeline.sent import aside_if_large
from gateway.upstream import documents
from gateway.upstream.inprocess import AppFailure
from gateway.wire import headers as h
from gateway.wire.errors import Problem
from gateway.wire.jsontext import Record
from gateway.wire.messages import Request, Response

_OF_EACH_OPERATION = ("set-cookie", "x-locale-query", "x-locale-degraded")


async def answer(call: Call) -> Response | CacheOutcome:
    request = call.request
    if not has_operation(request) or (request.method == "OPTIONS" and not (request.body or request.stream)):
        return await _passed_through(call, request)
    body = await bodies.whole_body(request, call.limits.request_body)
    is_below = bool(call.site.graphql and call.site.graphql.is_above(request.path))
    if is_below and not may_hold_operation(request, body):
        return await _passed_through(call, request)
    found = await aside_if_large(len(body), lambda: read_requests(request, body, call.limits))
    return await (_batch(call, found) if isinstance(found, list) else _operation(call, found))


async def _operation(call: Call, request: GraphQLRequest) -> Response | CacheOutcome:
    endpoint = endpoint_of(call.site)
    operation = await endpoint.operation(request.query, request.operation_name)
    if operation.has_mutation_beside and request.is_split:
        # Some servers read the URL's parameters of a POST and some do not, so what would run is not known.
        raise Problem(400, "A document with a mutation must have all its parameters in the body, or all in the URL.")
    if operation.kind == "mutation":
        response = await mutate(call, endpoint, request, operation)
        response.headers = call.links.headers(response.headers)
        return with_status(response, "fwd=method")
    if operation.kind == "subscription" or operation.is_incremental:
        return await _passed_through(call, request.http)
    return await answer_query(call, endpoint, request, operation)


async def _passed_through(call: Call, request: Request) -> Response:
    response = await call.upstream.send(request, call.scope, documents.holding_json(call.limits))
    response.headers = call.links.headers(response.headers)
    return with_status(response, "fwd=bypass")


async def _batch(call: Call, requests: list[GraphQLRequest]) -> Response:
    """One after the other, each as a request of its own. One that fails has its error in its place."""
    answers = []
    headers: h.Headers = []
    marks: h.Headers = []
    for request in requests:
        try:
            result = await _operation(call.fork(request=replace(request.http)), request)
            response = result.entry.response if isinstance(result, CacheOutcome) else result
            answers.append(await _object_in(call, response))
            headers = headers or response.headers
        except AppFailure:
            raise
        except Problem as problem:
            response = failure_response(problem, GraphQLErrors(), call.live.registry, call.label)
            answers.append(await _object_in(call, response))
        marks += [header for header in response.headers if header[0] in _OF_EACH_OPERATION and header not in marks]
    own = [("content-type", "application/json"), ("cache-control", "no-store")]
    is_upstreams = bool(headers)
    headers = h.overridden(h.without(headers, (*_OF_EACH_OPERATION, "expires", "age", "cache-status")), own)
    response = bodies.rewritten(Response(200, headers + marks), answers)
    return with_status(response, "fwd=method") if is_upstreams else response


async def _object_in(call: Call, response: Response) -> Record:
    try:
        body = await documents.parsed_aside(response, call.limits)
    finally:
        response.close()
    if type(body) is not dict:
        raise Problem(502, f"The upstream answered {response.status}, and not with a GraphQL result.")
    return body
