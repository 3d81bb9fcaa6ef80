"""Puts the original's slug in place of a translated one in a query's arguments."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from gateway.graphql.arguments import Given, given_values, goes_by_text, slug_owners
from gateway.graphql.document import Operation
from gateway.graphql.records import cached_record, has_rest_by_id
from gateway.graphql.splicing import Splice
from gateway.model.field_path import dig
from gateway.model.site import Resource
from gateway.model.slugs import same_slug, slug_key
from gateway.pipeline.call import Call
from gateway.pipeline.slugs import named_records, stored_slugs
from gateway.telemetry.logs import log
from gateway.wire import jsontext
from gateway.wire.errors import Outage, Problem
from gateway.wire.jsontext import Record, scalar_text

_MOST_SLUGS = 100
_MOST_HOLDERS = 10


@dataclass(slots=True)
class ForUpstream:
    """What a query's arguments become."""

    splices: list[Splice] = field(default_factory=list)
    variables: Record = field(default_factory=dict)
    """Those that have changed."""
    goes_by_original: bool = False

    def replace(self, given: Given, slug: str, variables: Record) -> None:
        if given.literal:
            self.splices.append(Splice(given.literal.start, given.literal.end, jsontext.encode(slug).decode()))
            return
        name = str(given.steps[0])
        self.variables.setdefault(name, jsontext.copy(variables[name]))
        holder: Any = self.variables
        for step in given.steps[:-1]:
            holder = holder[step]
        holder[given.steps[-1]] = slug


async def for_upstream(
    call: Call, operation: Operation, sent: Record, resources: Sequence[Resource], texts: frozenset[str]
) -> ForUpstream:
    result = ForUpstream()
    variables = operation.variables(sent)
    originals: dict[tuple[object, ...], str | None] = {}
    for given in given_values(operation, variables):
        owners = slug_owners(given, resources)
        key = (given.value, *owners)
        if not (owners and all(x.is_writable for x in owners) and (key in originals or len(originals) < _MOST_SLUGS)):
            result.goes_by_original = result.goes_by_original or goes_by_text(given, texts)
            continue
        if key not in originals:
            originals[key] = await _original(call, owners, given.value)
        if (slug := originals[key]) and slug != given.value:
            result.replace(given, slug, variables)
    return result


async def _original(call: Call, owners: Sequence[Resource], slug: str) -> str | None:
    """The slug by which the upstream knows the record that has this one, or once had it."""
    try:
        for find in (_of_present, _of_former):
            for resource in owners:
                if original := await find(call, resource, slug):
                    return original
    except Outage as outage:
        if not call.degraded:
            log.warning("%s: a slug goes upstream as it is: %s", call.label, outage.log_text())
        call.degraded = True
    return None


async def _of_present(call: Call, resource: Resource, slug: str) -> str | None:
    chain = call.language.chain
    holders = await stored_slugs(call, resource, [slug])
    if holders is None:
        # The resource has other sources beside the store, or the store has failed.
        holders = await call.live.store.slug_holders(call.site.name, resource, chain, [slug])
    holders = [text for text in holders if same_slug(scalar_text(text.value), slug)]
    holders.sort(key=lambda text: (chain.index(text.address.language), text.address.record))
    for text in holders[:_MOST_HOLDERS]:
        stored = scalar_text(text.original) if text.entry.knows_original else None
        if original := await _present_original(call, resource, text.address.record, stored):
            return original
    return None


async def _of_former(call: Call, resource: Resource, slug: str) -> str | None:
    """Only with `website`, whose index tells whether a record has this slug as its original. That one wins."""
    named = await named_records(call, resource, [slug]) if resource.slug and resource.url and call.has_links else None
    ids = named[slug_key(slug)].former[:_MOST_HOLDERS] if named else []
    originals = [await _present_original(call, resource, record_id, None) for record_id in ids]
    return None if any(same_slug(original, slug) for original in originals) else next(filter(None, originals), None)


async def _noted_slug(call: Call, resource: Resource, record_id: str) -> str | None:
    """The record's slug when it was last read as a visitor, which may be newer than its translation."""
    if resource not in call.site.addressed:
        return None
    # SQLAlchemy is loaded only where a store is used.
    from gateway.store import pages

    noted = await call.live.store.read(pages.of_records, call.site.name, resource.name, [record_id])
    return noted[record_id].slug if noted else None


async def _present_original(call: Call, resource: Resource, record_id: str, stored: str | None) -> str | None:
    """REST tells whether the caller gets the record, and whether it has been renamed."""
    if not has_rest_by_id(resource):
        return await _noted_slug(call, resource, record_id) or stored
    try:
        record = await cached_record(call, resource, record_id)
    except Outage:
        raise
    except Problem:
        return stored
    return scalar_text(dig(record, resource.slug_field))
