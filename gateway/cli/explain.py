"""`explain`: runs one GET request or GraphQL query, and tells how its answer came about."""

import asyncio
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from time import time
from urllib.parse import unquote, urlsplit

import click

from gateway.cache.entry import CacheOutcome
from gateway.cli.explain_fields import SHOWN, abridged, field_lines
from gateway.cli.session import running
from gateway.model.config import Config
from gateway.model.field_path import dig
from gateway.overlay.finding import Wanted, collect
from gateway.overlay.tree import Overlaid
from gateway.pipeline.call import Call
from gateway.pipeline.dispatch import dispatch, prepare
from gateway.pipeline.intake import arrive, open_call
from gateway.pipeline.selection import Location
from gateway.pipeline.trace import Trace
from gateway.server.loading import load
from gateway.telemetry.logs import printable
from gateway.texts.edits import Stored
from gateway.translating.status import idle_paths
from gateway.upstream import documents
from gateway.wire import headers as h
from gateway.wire import jsontext, paths
from gateway.wire import query as q
from gateway.wire.errors import InputError, Outage, Problem, excerpt
from gateway.wire.messages import Response

_Marked = dict[tuple[str, str], list[Stored]]
"""Machine-made texts, by resource and id."""
_REASONS = {
    "": "nothing names a language, so it is the default",
    "path": "the URL has its base",
    "user": "it is the user's language",
}


def explain(
    path: str,
    config_path: Path,
    site: str | None,
    app_name: str | None,
    headers: h.Headers,
    query: str | None = None,
    variables: str | None = None,
) -> None:
    for line in asyncio.run(_run(load(config_path), path, site, headers, app_name, _graphql_body(query, variables))):
        click.echo(printable(line))


def _graphql_body(query: str | None, variables: str | None) -> bytes:
    if query is None:
        if variables is not None:
            raise InputError("--variables needs --query")
        return b""
    try:
        values = jsontext.decode((variables or "{}").encode(errors="replace"))
    except ValueError as error:
        raise InputError(f"--variables is not JSON: {error}") from None
    return jsontext.encode({"query": query, "variables": values})


async def _run(
    config: Config, target: str, site_name: str | None, headers: h.Headers, app_name: str | None, body: bytes
) -> list[str]:
    try:
        url = urlsplit(target)
    except ValueError:
        raise InputError(f"{target.partition('?')[0]!r} is not a path or a URL") from None
    site = config.site_named(site_name) if site_name else config.sites[0]
    path = paths.encoded("/" + url.path.lstrip("/"))
    if site_name and not paths.below(path, site.path):
        path = site.path + path
    given = h.overridden(
        [("host", url.netloc or site.host or "localhost"), *(site.match_headers.items() if site_name else ())],
        [(name, value) for name, value in headers if value],
    )
    async with running(config, app_name) as (runtime, scope):
        scope |= {
            "method": "POST" if body else "GET",
            "path": unquote(path),
            "raw_path": path.encode(),
            "query_string": q.encoded(url.query).encode(),
        }
        arrival = arrive(config, {**scope, "headers": h.encoded(given)})
        if arrival.location is None or arrival.own_path is not None:
            raise InputError(f"{target.partition('?')[0]} is not a path of any site; try --site, or -H 'Host: ...'")
        if config.uses_store:
            await runtime.store.news()
        call = open_call(runtime, arrival, arrival.location)
        if body and not call.is_graphql:
            raise InputError(f"--query needs the path under the site's `graphql`, and {url.path} is not that")
        if body:
            call.request.body = body
            call.request.headers = h.replaced(call.request.headers, "content-type", "application/json")
        call.trace = trace = Trace()
        taken = {name for name, _ in (*headers, *call.request.headers)}
        route = call.site.route(call.request.path)
        tool_headers = route.resource.tool_headers if route else call.site.upstream.tool_headers
        tools = [header for header in tool_headers.items() if header[0] not in taken]
        call.request.headers += tools
        try:
            result: Response | CacheOutcome | Problem = await _dispatch(call, arrival.location)
        except Problem as problem:
            result = problem
        answer = _answer(call, trace, result, await _machine_made(call, trace))
        return [*_routing(call), *_added(tools), *_calls(call, trace), *answer]


async def _dispatch(call: Call, location: Location) -> Response | CacheOutcome:
    if not call.is_graphql:
        return await dispatch(call, location)
    from gateway.graphql.dispatch import answer

    return await prepare(call, location) or await answer(call)


def _added(tools: h.Headers) -> Iterator[str]:
    for name, _ in tools:
        yield f"Header:    {name} from toolHeaders, which visitors do not send; -H '{name}:' leaves it out"


async def _machine_made(call: Call, trace: Trace) -> _Marked:
    found: _Marked = {}
    with suppress(Outage):
        for resource in {localized.resource for localized in trace.records if localized.resource.is_writable}:
            ids = [localized.id for localized in trace.records if localized.resource is resource and localized.id]
            for code in call.language.chain:
                for stored in await call.live.store.of_records(call.site.name, resource.name, code, ids):
                    if stored.engine:
                        found.setdefault((resource.name, stored.address.record), []).append(stored)
    return found


def _routing(call: Call) -> Iterator[str]:
    language = call.language
    route = call.route
    yield f"Site:      {call.site.name}"
    if call.visitor_key:
        yield "Caller:    the visitor"
    elif call.site.visitor:
        why = "it has further credentials" if call.is_keyed else "it lacks the credentials under upstream.visitor"
        yield f"Caller:    not the visitor, since {why}"
    if call.previewer:
        yield f"Preview:   with the drafts that {call.previewer.name} may edit"
    if not call.in_api:
        yield f"Language:  none; the path is outside {call.site.api_prefix}/ and passes through"
        return
    yield f"Language:  {language.code}, since {_REASONS.get(call.selector) or f'{call.selector} names it'}"
    if not language.is_default:
        order = ", ".join(
            (*language.chain, *(() if language.strict else (f"the original ({call.site.default.code})",)))
        )
        yield f"           {'strict' if language.strict else 'fallback'}: {order}"
    if call.is_graphql:
        declared = (f"{x.name} ({', '.join(x.graphql.types)})" for x in call.site.resources.values() if x.graphql)
        yield f"GraphQL:   {', '.join(declared) or 'no resource names its types'}"
    elif route is None:
        yield f"Resource:  none has the path {call.request.path}, so nothing is translated"
    else:
        fields = ", ".join(path.text for path in route.resource.fields.paths) or "none"
        sources = ", ".join(spec.name for spec in route.resource.sources) or "none"
        kind = "list" if route.is_list else "item"
        yield f"Resource:  {route.resource.name} ({kind}); fields: {fields}; sources: {sources}"


def _calls(call: Call, trace: Trace) -> Iterator[str]:
    lines = []
    for request, entry in trace.calls:
        target = q.target(request.path, call.site.visitor.masked_query(request.query))
        lines.append(f"  {request.method} {excerpt(target, 150)} -> {entry.response.status}")
    yield "Upstream calls:"
    yield from abridged(lines) or ["  none answered"]


def _answer(call: Call, trace: Trace, result: Response | CacheOutcome | Problem, marked: _Marked) -> Iterator[str]:
    if isinstance(result, Problem):
        yield f"Answer:    {result.status} {result.log_text() if isinstance(result, Outage) else result.detail}"
        return
    response = result.entry.response if isinstance(result, CacheOutcome) else result
    if records := _records_in(call, trace, response):
        yield "Fields:"
        for localized in records[:SHOWN]:
            yield from field_lines(localized, marked.get((localized.resource.name, localized.id or ""), []))
        if len(records) > SHOWN:
            yield f"  and {len(records) - SHOWN} more records"
    if trace.other_types:
        yield f"Types of no resource, which stay untranslated: {excerpt(', '.join(sorted(trace.other_types)), 300)}"
    if trace.notes:
        yield "Blocks and fields with arguments:"
        yield from abridged([f"  {note}" for note in trace.notes])
    # A GraphQL answer has only the fields that were asked for.
    for resource in () if call.is_graphql else dict.fromkeys(localized.resource for localized in trace.records):
        own = [localized.record for localized in trace.records if localized.resource is resource]
        yield from (f"Warning:   {warning} of this answer" for warning in idle_paths(resource, own))
    if dropped := [
        f"  {r.name} {record_id}: {why}" for overlay in trace.overlays for r, record_id, why in overlay.dropped
    ]:
        yield "Dropped:"
        yield from abridged(dropped)
    if call.is_graphql:
        yield from _errors_in(call, response)
    marks = [f"{name}: {value}" for name, value in response.headers if name.startswith("x-locale-")]
    yield f"Answer:    {'; '.join((str(response.status), *marks))}"
    yield f"Cache:     {_verdict(call, trace, result)}"
    response.close()


def _errors_in(call: Call, response: Response) -> list[str]:
    errors = dig(documents.parsed(response, call.limits), "errors")
    return abridged([f"Error:     {dig(error, 'message')}" for error in errors]) if type(errors) is list else []


def _records_in(call: Call, trace: Trace, response: Response) -> list[Overlaid]:
    """The finished records that are in the answer. A scan finishes more than its page shows."""
    finished: dict[tuple[str, str | None], dict[str, Overlaid]] = {}
    for one in trace.records:
        if one.originals:
            # Copies of a record may differ, as where the upstream hides a text in one of them.
            finished.setdefault((one.resource.name, one.id), {})[repr(one.originals)] = one
    wanted: Wanted = {}
    if call.route and response.ok and finished:
        content = call.route.resource.shape.content(documents.parsed(response, call.limits), call.route.is_list)
        collect(call.site, call.route.resource, content if isinstance(content, list) else [content], wanted)
    shown = [(name, record_id) for name, ids in wanted.items() for record_id in ids if (name, record_id) in finished]
    keys = shown or (finished if call.is_graphql or (call.route and not call.route.is_list) else ())
    return [one for key in keys for one in finished[key].values()]


def _verdict(call: Call, trace: Trace, result: Response | CacheOutcome) -> str:
    if call.previewer:
        return "not cached: a preview never is"
    if call.cache is None:
        return "not cached: " + ("answers to gateway users never are" if call.user else "the cache is off")
    if not isinstance(result, CacheOutcome):
        return "not cached: it is not a plain read"
    freshness = result.entry.freshness
    no_cache = any("no-cache" in (h.get(entry.response.headers, "cache-control") or "") for _, entry in trace.calls)
    advice = (
        "; cache.override: true lets ttl win" if no_cache and call.route and not call.cache.settings.override else ""
    )
    if freshness.refusal:
        return f"not cached: {freshness.refusal}{advice}"
    if (seconds := round(freshness.fresh_until - time())) > 0:
        return f"cached, and fresh for {seconds} s"
    why = "says no-cache" if no_cache else "gives it no lifetime"
    return f"stored, but revalidated on every request: the upstream {why}{advice}"
