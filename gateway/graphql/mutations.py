"""Guards a mutation, sends it once as the client wrote it, and invalidates."""

import base64
from collections.abc import Callable, Iterator
from contextlib import suppress
from http import HTTPStatus
from itertools import islice
from typing import Any

from gateway.graphql.deletions import IdsByResource, readable_before, retire_those_gone
from gateway.graphql.document import Operation, resolved
from gateway.graphql.endpoint import GraphQLEndpoint
from gateway.graphql.naming import Names, Naming
from gateway.graphql.records import as_rest, current_record, has_rest_by_id
from gateway.graphql.request import GraphQLRequest
from gateway.guard import checks
from gateway.guard.simulation import folded
from gateway.model.codes import plain
from gateway.model.site import SINGLE, Resource
from gateway.pipeline.call import Call
from gateway.pipeline.guarding import guard_record, is_guarded, may_conflict, translations_of
from gateway.pipeline.write import refuse_drafters_write
from gateway.texts.edits import is_storable
from gateway.upstream.documents import holding_json
from gateway.wire.errors import Outage, Problem, Unsent
from gateway.wire.jsontext import Record, scalar_text
from gateway.wire.messages import Response

_MOST_RECORDS = 100
_SELECTORS = ("where", "filter", "filters", "pkcolumns")
_DEEPEST_WRAPPER = 3
_NOT_EXECUTED = (401, 403, 404, 405, 429)

_Write = tuple[Naming, Record]
"""A mutation's resource, and its arguments."""


async def mutate(call: Call, endpoint: GraphQLEndpoint, request: GraphQLRequest, operation: Operation) -> Response:
    if call.trace:
        raise Problem(400, "explain runs no mutation.")
    if call.user:
        refuse_drafters_write(call)
    variables = operation.variables(request.object_at("variables", call.limits))
    writes = _fields_of(operation, variables, endpoint.mutations.changed_by)
    http = request.http
    if is_guarded(call, http):
        await _guard(call, writes)
    deletions = _fields_of(operation, variables, endpoint.mutations.deleted_by)
    readable = await readable_before(call, _named_ids(deletions))
    try:
        response = await call.upstream.send(http, call.scope, holding_json(call.limits))
    except Unsent:
        raise
    except BaseException as error:
        # It may have been applied all the same.
        is_late = isinstance(error, Outage) and error.status == HTTPStatus.GATEWAY_TIMEOUT
        await _invalidate(call, endpoint, operation, writes, is_late=is_late)
        raise
    if response.status not in _NOT_EXECUTED:
        await _invalidate(call, endpoint, operation, writes, is_late=response.status == HTTPStatus.GATEWAY_TIMEOUT)
    if response.ok:
        await retire_those_gone(call, readable)
    return response


def _fields_of(
    operation: Operation, variables: Record, resource_of: Callable[[str, str], Naming | None]
) -> list[_Write]:
    """A field counts even under @skip, and at any depth, since some schemas group their mutations."""
    return [
        (naming, resolved(one.arguments, variables))
        for selection in operation.sets
        for one in selection.fields
        if one.arguments and (naming := resource_of(one.name, selection.within))
    ]


def _named_ids(deletions: list[_Write]) -> IdsByResource:
    """All spellings of the ids of the first records that they name."""
    named = (
        (naming.resource, ids)
        for naming, arguments in deletions
        if naming.resource.is_writable
        for _, ids in _records(naming.resource, arguments)
    )
    found: IdsByResource = {}
    for resource, ids in islice(named, _MOST_RECORDS):
        found.setdefault(resource, set()).update(ids)
    return found


async def _invalidate(
    call: Call, endpoint: GraphQLEndpoint, operation: Operation, writes: list[_Write], *, is_late: bool
) -> None:
    """Any mutation may change any record. The tools read again only what it names, or what its name points to."""
    changed = call.live.changed
    for naming, arguments in writes:
        resource = naming.resource
        named = [ids[-1] for _, ids in _records(resource, arguments) if ids]
        # Without REST, one record takes the whole list anyway, and its id may have any of the spellings.
        changed.add(resource.name, named if named and not resource.graphql_list else None)
    others = {
        folded(selection.within + one.name)
        for selection in operation.sets
        for one in selection.fields
        if one.arguments and not endpoint.mutations.changed_by(one.name, selection.within)
    }
    for type_name, naming in endpoint.namings.items():
        if any(folded(type_name) in name for name in others):
            changed.add(naming.resource.name)
    if is_late:
        call.live.late_writes.expect({call.site.name})
    await call.live.invalidate({call.site.name})


async def _guard(call: Call, writes: list[_Write]) -> None:
    reading = as_rest(call)
    suspects = [
        (naming, sent, ids)
        for naming, arguments in writes
        for sent, ids in _records(naming.resource, arguments)
        if may_conflict(reading, naming.resource, [sent, _under_own_names(naming, sent)])
    ]
    if len(suspects) > _MOST_RECORDS:
        raise Problem(413, f"A mutation of over {_MOST_RECORDS} records cannot be checked; split it.")
    for naming, sent, ids in suspects:
        resource = naming.resource
        both = [sent, _under_own_names(naming, sent)]
        try:
            record_id, base = await _base(reading, resource, both, ids)
            await guard_record(reading, resource, both, base, record_id)
        except Problem as problem:
            # As with REST, no failure of the guard holds up a write in the default language.
            if problem.status == HTTPStatus.CONFLICT or not call.language.is_default:
                raise


async def _base(call: Call, resource: Resource, sent: Any, ids: list[str]) -> tuple[str | None, Record]:
    """The record that a write is for. It is empty if that is not known, and then every text that is sent counts."""
    for record_id in ids:
        is_costly = call.language.is_default and not has_rest_by_id(resource)
        if is_costly and not await _may_hold_translation(call, resource, sent, record_id):
            continue
        if (record := await current_record(call, resource, record_id)) is not None:
            return record_id, record
    return None, {}


async def _may_hold_translation(call: Call, resource: Resource, sent: Any, record_id: str) -> bool:
    """Spares an ordinary write the reading of a whole list."""
    found = await translations_of(call, resource, [{resource.id_field: record_id}], record_id)
    layers = [layer for own in found.get(resource.name, {}).values() for layer in own]
    values = [entry.value for layer in layers for entry in layer.records.get(record_id, {}).values()]
    written = _letters("".join(leaf.text for leaf in checks.leaves(sent)))
    texts = (leaf.text for value in values for leaf in checks.leaves(plain(value) if type(value) is str else value))
    return any(_letters(text) in written for text in texts)


def _letters(text: str) -> str:
    """Without what a format's markup adds to a text."""
    return "".join(filter(str.isalnum, text))


def _records(resource: Resource, arguments: Record) -> Iterator[tuple[Record, list[str]]]:
    """What a mutation sets in each record, with the spellings that the record's id may have."""
    sent = {name: value for name, value in arguments.items() if folded(name) not in _SELECTORS}
    if resource.is_single:
        yield sent, [SINGLE]
    elif ids := _ids_in(resource, arguments, 0):
        yield from ((sent, list(filter(is_storable, _spellings(resource, one)))) for one in ids)
    elif items := [x for value in sent.values() if type(value) is list for x in value if type(x) is dict]:
        yield from (found for item in items for found in _records(resource, item))
        yield {name: value for name, value in sent.items() if type(value) is not list}, []
    else:
        yield sent, []


def _ids_in(resource: Resource, holder: Record, depth: int) -> list[str]:
    """The outermost id, as in `id: 5`, `input: {id: 5}` and `where: {id: {in: [5, 6]}}`."""
    names = [folded(name) for name in (resource.graphql_id, resource.id_field, "id", "ids")]
    names += [f"{folded(name)}id" for name in (resource.graphql.types if resource.graphql else ())]
    by_name = {folded(name): value for name, value in holder.items()}
    for name in names:
        if ids := _scalars(by_name.get(name)):
            return ids
    members = {folded(path.root) for path in (*resource.fields.paths, *(path for path, _ in resource.embeds))}
    wrappers = [value for name, value in by_name.items() if type(value) is dict and name not in members]
    found = (_ids_in(resource, inner, depth + 1) for inner in wrappers if depth < 1)
    return next(filter(None, found), [])


def _scalars(value: Any) -> list[str]:
    if type(value) in (dict, list):
        return [text for inner in (value.values() if type(value) is dict else value) for text in _scalars(inner)]
    return [text] if (text := scalar_text(value)) else []


def _spellings(resource: Resource, given: str) -> list[str]:
    """A global id of Relay is `Post:5` in Base64. Without REST the records may go by it, and a mutation by the 5."""
    with suppress(ValueError):
        kind, _, own = base64.b64decode(given, validate=True).decode("ascii").partition(":")
        if kind.isidentifier() and own:
            return [given, own]
    types = resource.graphql.types if resource.graphql and resource.graphql_list and given.isdigit() else ()
    return [given, *(base64.b64encode(f"{name}:{given}".encode()).decode() for name in types)]


def _under_own_names(naming: Naming, sent: Record) -> Record:
    """The fields that a write sets under GraphQL's names, such as `seoTitle`, as the record has them."""
    record: Record = {}
    waiting: list[tuple[Record, Names]] = [(sent, ())]
    for holder, names in waiting:
        for name, value in holder.items():
            own = (*names, name)
            tails = (own[start:] for start in range(min(len(own), _DEEPEST_WRAPPER)))
            tail = next((tail for tail in tails if naming.place_of(tail)), ())
            place = naming.place_of(tail) if tail else None
            is_whole = type(value) is not dict or naming.is_text(tail)
            if place and is_whole and folded(place[0]) != folded(tail[0]):
                record[".".join(place)] = value
            elif not is_whole and (place or len(own) < _DEEPEST_WRAPPER):
                waiting.append((value, own))
    return record
