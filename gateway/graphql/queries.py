"""Answers a query: from the cache, or by asking the upstream with the spliced document."""

from dataclasses import dataclass, replace
from time import time
from typing import Any, NamedTuple

from msgspec import structs

from gateway.cache import keys, policy
from gateway.cache.directives import directives
from gateway.cache.driver import CacheLookup
from gateway.cache.entry import CacheEntry, CacheOutcome, derived
from gateway.graphql.answer import AnswerReader, RecordGroup
from gateway.graphql.document import Operation
from gateway.graphql.endpoint import GraphQLEndpoint
from gateway.graphql.records import single_record
from gateway.graphql.request import GraphQLRequest
from gateway.graphql.slugs import ForUpstream, for_upstream
from gateway.graphql.splicing import Spliced, additions
from gateway.graphql.translation import translate
from gateway.lists.mentions import BY_ORIGINAL
from gateway.model.site import SINGLE, Resource
from gateway.pipeline import bodies
from gateway.pipeline.call import Call
from gateway.pipeline.fetch import reading_headers
from gateway.pipeline.intake import is_from_visitor
from gateway.tasks.pacing import aside_if_long
from gateway.telemetry.logs import log
from gateway.upstream import documents
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.errors import Outage, excerpt
from gateway.wire.jsontext import Record
from gateway.wire.messages import Request, Response

_MOST_ROUNDS = 3
_OF_THE_BODY = ("content-type", "content-encoding")
_STREAMED = ("multipart/mixed", "text/event-stream")
_SAY_NOTHING_OF_THE_DOCUMENT = (429, 502, 503, 504)


class _Reply(NamedTuple):
    response: Response
    body: Record | None
    """None unless it is a JSON object."""

    @property
    def errors(self) -> list[Record]:
        errors = self.body.get("errors") if self.body else None
        return [error for error in errors if type(error) is dict] if type(errors) is list else []

    @property
    def was_executed(self) -> bool:
        """False where the upstream has refused the document as a whole."""
        has_data = self.body is not None and self.body.get("data") is not None
        return has_data or any(error.get("path") for error in self.errors)


async def answer_query(
    call: Call, endpoint: GraphQLEndpoint, request: GraphQLRequest, operation: Operation
) -> CacheOutcome:
    cache = call.cache
    if cache is None or not endpoint.ttl or not is_from_visitor(call):
        return CacheOutcome(await _Query(call, endpoint, request, operation).entry(None), "fwd=bypass")
    http = request.http
    headers = _headers_for(call, http)
    links = call.links
    key = keys.digest(
        *("graphql", call.site.name, *call.address, http.method, http.path, q.text(http.query), http.body),
        *(cache.keys.of_declared(headers), call.language.code, links.site_path, links.language_path),
        call.visitor_key,
    )
    rules = policy.Rules(endpoint.ttl, True, cache.settings.stale_while_revalidate, cache.settings.stale_if_error)
    cookies: h.Headers = []

    async def produce(stale: CacheEntry | None) -> CacheEntry:
        entry = await _Query(call.fork(), endpoint, request, operation).entry(rules)
        if entry.freshness.shareable:
            cookies.extend(header for header in entry.response.headers if header[0] == "set-cookie")
            entry.response.headers = h.without(entry.response.headers, ("set-cookie",))
        return entry

    lookup = CacheLookup(key, headers, endpoint.tags, produce, call.label, call.directives, may_be_stale=True)
    outcome = await cache.obtain(lookup)
    if outcome.reused or not cookies:
        return outcome
    # Only the caller whose own request has set a cookie gets it.
    response = outcome.entry.response
    own = structs.replace(outcome.entry, response=replace(response, headers=[*response.headers, *cookies]), slot=None)
    return structs.replace(outcome, entry=own)


def _headers_for(call: Call, request: Request) -> h.Headers:
    """Those of a read whose answer is one JSON body."""
    headers = reading_headers(call) + [header for header in request.headers if header[0] in _OF_THE_BODY]
    accepted = h.tokens(h.get(headers, "accept"))
    if any(kind.startswith(_STREAMED) for kind in accepted):
        whole = [kind for kind in accepted if not kind.startswith(_STREAMED)]
        headers = h.replaced(headers, "accept", ", ".join(whole) or "application/json")
    return headers


@dataclass(slots=True)
class _Query:
    call: Call
    endpoint: GraphQLEndpoint
    request: GraphQLRequest
    operation: Operation
    degradation: str = "translations-unavailable"

    async def entry(self, rules: policy.Rules | None) -> CacheEntry:
        """Without `rules` it is not to be cached."""
        call = self.call
        sent = time()
        is_translated = bool(call.language.chain and self.endpoint.resources)
        if is_translated:
            reply = await self._translated()
        else:
            reply = await self._ask(self.request.http, is_read=rules is not None)
        response = reply.response
        if reply.body is not None:
            response = await aside_if_long(len(response.body), lambda: bodies.rewritten(reply.response, reply.body))
        vary = keys.vary_of(response.headers, True)
        own = CacheEntry(response, _freshness(reply, rules, sent), self.endpoint.tags, vary)
        entry = derived(response, [own, *call.parts])
        entry.rewritten = reply.body is not None
        if call.degraded:
            entry.mark_degraded()
            marks = [("cache-control", "no-store"), ("x-locale-degraded", self.degradation)]
            response.headers = h.overridden(h.without(response.headers, ("expires",)), marks)
        elif call.parts:
            others = [part.response.headers for part in call.parts]
            response.headers = policy.restricted(response.headers, entry.freshness, others, time())
        return entry

    async def _translated(self) -> _Reply:
        call = self.call
        endpoint = self.endpoint
        operation = self.operation
        variables = self.request.object_at("variables", call.limits)
        arguments = await for_upstream(call, operation, variables, endpoint.resources, endpoint.text_names)
        ids = operation.ids
        reply, found = await self._ask_spliced(arguments, ids)
        if found is None:
            # The ids that it has learned may no longer fit the schema.
            operation.ids = frozenset()
            return await self._own_document(reply)
        for _ in range(_MOST_ROUNDS):
            lacking = {(one.position, one.type_name) for one in found if _lacks_id(one)} - ids
            if not lacking:
                break
            ids |= lacking
            again, with_ids = await self._ask_spliced(arguments, ids)
            if with_ids is None or not again.was_executed:
                again.response.close()
                self._degrade("the upstream refuses the ids that were added; check graphql.id", again)
                break
            operation.ids |= ids
            again.response.headers += [x for x in reply.response.headers if _is_other_cookie(x, again.response)]
            reply = again
            found = with_ids
        await self._name_singles(found)
        await translate(call, found, len(reply.response.body) * (5 if _is_compressed(reply.response) else 1))
        if arguments.goes_by_original and reply.was_executed:
            reply.response.headers.append(BY_ORIGINAL)
        return reply

    async def _ask_spliced(
        self, arguments: ForUpstream, ids: frozenset[tuple[int, str]]
    ) -> tuple[_Reply, list[RecordGroup] | None]:
        """Gives the answer without the additions, and its records. Those are None if the additions were refused."""
        operation = self.operation
        limits = self.call.limits
        spliced = Spliced(operation.text, [*additions(operation, ids, self.endpoint.id_fields), *arguments.splices])
        changes: Record = {"query": spliced.text}
        if arguments.variables:
            changes["variables"] = self.request.object_at("variables", limits) | arguments.variables
        if "persistedQuery" in (extensions := self.request.object_at("extensions", limits)):
            # The hash is that of the client's text.
            changes["extensions"] = {name: x for name, x in extensions.items() if name != "persistedQuery"} or None
        reply = await self._ask(self.request.changed(changes))
        is_refused = not reply.was_executed and reply.response.status not in _SAY_NOTHING_OF_THE_DOCUMENT
        if is_refused or any(operation.prefix in f"{x.get('path')} {x.get('message')}" for x in reply.errors):
            return reply, None
        reader = AnswerReader(operation, self.endpoint.namings)
        if (body := reply.body) is not None:
            spliced.restore_locations(body.get("errors"))
            await aside_if_long(len(reply.response.body), lambda: reader.read(body.get("data")))
        if self.call.trace:
            self.call.trace.other_types |= reader.other_types
        return reply, reader.found

    async def _own_document(self, refusal: _Reply) -> _Reply:
        """If that is refused as well, the fault is the client's, and nothing is amiss."""
        refusal.response.close()
        reply = await self._ask(self.request.http)
        if reply.was_executed:
            self._degrade("the upstream refuses the document with the gateway's additions", refusal)
        return reply

    async def _ask(self, request: Request, *, is_read: bool = True) -> _Reply:
        """Without `is_read`, the body is left as it is."""
        call = self.call
        method = "GET" if request.method == "HEAD" else request.method
        request = replace(request, method=method, headers=_headers_for(call, request))
        response = await call.upstream.send(request, call.scope, documents.holding_json(call.limits))
        if call.trace:
            call.trace.calls.append((request, CacheEntry(response, policy.refused(""))))
        try:
            body: Any = await documents.parsed_aside(response, call.limits) if is_read else None
        except Outage:
            response.close()
            raise
        return _Reply(response, body if type(body) is dict else None)

    async def _name_singles(self, found: list[RecordGroup]) -> None:
        """The only record of a resource often has no id in GraphQL. It gets the one that REST gives it."""
        ids: dict[Resource, str] = {}
        for one in found:
            resource = one.naming.resource
            if not (_is_named_by_rest(resource) and one.columns):
                continue
            if resource not in ids:
                ids[resource] = SINGLE
                try:
                    ids[resource] = resource.id_of(await single_record(self.call, resource) or {}) or SINGLE
                except Outage as outage:
                    log.warning("%s: served untranslated: %s", self.call.label, outage.log_text())
                    self.call.degraded = True
            one.ids = [ids[resource]] * len(one.objects)

    def _degrade(self, reason: str, reply: _Reply) -> None:
        said = next((str(error.get("message")) for error in reply.errors), f"status {reply.response.status}")
        log.warning("%s: served untranslated: %s: %r", self.call.label, reason, excerpt(said, 200))
        self.call.degraded = True
        self.degradation = "document-refused"


def _is_named_by_rest(resource: Resource) -> bool:
    return resource.is_single and not (resource.graphql and resource.graphql.id)


def _lacks_id(one: RecordGroup) -> bool:
    """Objects without texts need none."""
    if one.has_id_field or _is_named_by_rest(one.naming.resource):
        return False
    return any(
        meaning.path or meaning.texts or any(type(holder[key]) in (dict, list) for holder in holders)
        for holders, _, key, meaning in one.columns
    )


def _is_other_cookie(header: tuple[str, str], response: Response) -> bool:
    names = {line.partition("=")[0] for line in h.values(response.headers, "set-cookie")}
    return header[0] == "set-cookie" and header[1].partition("=")[0] not in names


def _is_compressed(response: Response) -> bool:
    return h.get(response.headers, "content-encoding") is not None


def _freshness(reply: _Reply, rules: policy.Rules | None, sent: float) -> policy.Freshness:
    """Apollo Server says no-store by default, and Django sets a cookie on every answer, so `ttl` overrules both."""
    response = reply.response
    if rules is None:
        return policy.refused("graphql.ttl is not set, or the caller is no visitor")
    if response.status != 200 or reply.body is None or reply.body.get("errors") or not reply.was_executed:
        return policy.refused("the answer has errors")
    if "private" in directives(h.get(response.headers, "cache-control")):
        return policy.refused("the upstream says private")
    vary = [header for header in response.headers if header[0] == "vary"]
    return policy.assess(Response(200, vary), frozenset(), rules, sent, time())
