"""Keeps an answer's links in its language. It is one step after the overlay, for all of the answer's records."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from gateway.addresses.rewriting import of_unknown_page, translatable_link
from gateway.model.field_path import dig, locate
from gateway.model.language import Language
from gateway.model.site import Resource
from gateway.model.website import is_pattern
from gateway.overlay.alternates import ALTERNATES
from gateway.overlay.finding import side_loaded
from gateway.overlay.link_places import LinkPlace, in_field, link_places, links_in, with_embeds
from gateway.pipeline.call import Call
from gateway.pipeline.intake import is_from_visitor
from gateway.telemetry.logs import log
from gateway.texts.edits import PUBLISHED
from gateway.wire.errors import Outage
from gateway.wire.jsontext import Record, scalar_text

if TYPE_CHECKING:
    from gateway.indexing.directory import Directory

_Groups = Sequence[tuple[Resource, list[Record]]]
_Own = tuple[Resource, Record, Record, str]
"""A record's resource, the record, and the holder and name of its own address."""


async def link(call: Call, resource: Resource, records: Sequence[Any], body: Any) -> bool:
    """In place. Tells whether anything changed. Without the store, links stay as they are."""
    return await link_records(call, [(resource, records), *side_loaded(call.site, resource, body).items()])


async def link_records(
    call: Call, found: Sequence[tuple[Resource, Sequence[Any]]], more: Sequence[LinkPlace] = ()
) -> bool:
    """As `link`, for records of several resources and for `more` places beside theirs."""
    directory = call.live.directory
    if directory is None or not call.has_links:
        return False
    groups = [group for resource, records in found for group in with_embeds(call.site, resource, records)]
    try:
        if call.alternates:
            await _link_alternates(call, directory, groups)
        # Each row of all languages at once would need links of its own.
        if call.language.chain and call.view.versions is None:
            places = [place for own, some in groups for place in link_places(own, some)]
            places += more
            return await _rewrite(call, directory, call.language, places, partial(_own_addresses, groups))
    except Outage as outage:
        if not call.degraded:
            log.warning("%s: served with the original's links: %s", call.label, outage.log_text())
        call.degraded = True
    return False


async def _link_alternates(call: Call, directory: "Directory", groups: _Groups) -> None:
    for language in call.site.offered[1:]:
        own = [
            (resource, record, alternate, "url")
            for resource, records in groups
            for record in records
            if (alternate := dig(record, ALTERNATES) and record[ALTERNATES].get(language.code))
        ]
        await _rewrite(call, directory, language, [(holder, at, in_field) for _, _, holder, at in own], own.copy)


def _own_addresses(groups: _Groups) -> list[_Own]:
    return [
        (resource, record, *place)
        for resource, records in groups
        if resource.url and not is_pattern(resource.url)
        for record in records
        if (place := locate(record, resource.url))
    ]


async def _rewrite(
    call: Call, directory: "Directory", language: Language, places: Sequence[LinkPlace], own: Callable[[], list[_Own]]
) -> bool:
    """`own` gives the records' own addresses among the places."""
    known = directory.remembered(language)
    try:
        values = [known.rewritten(holder[at], with_links) for holder, at, with_links in places]
    except KeyError:
        known = await directory.look_up(links_in(places), language, call.links.upstream_path)
        values = [known.rewritten(holder[at], with_links) for holder, at, with_links in places]
    addresses = ((one, one[2][one[3]]) for one in (own() if known.unknown else ()))
    unknown = [(one, link) for one, link in addresses if type(link) is str and link in known.unknown]
    changed = False
    for (holder, at, _), value in zip(places, values, strict=True):
        changed = changed or value != holder[at]
        holder[at] = value
    if unknown:
        await _add_own_slugs(call, directory, language, unknown)
    return changed


async def _add_own_slugs(
    call: Call, directory: "Directory", language: Language, unknown: Sequence[tuple[_Own, str]]
) -> None:
    """The caller gets these records, though no visitor is known to: they are private, or new."""
    links = {text: found for _, text in unknown if (found := translatable_link(directory.website, text))}
    known = await directory.along(links.values())
    for resource in {own[0] for own, _ in unknown}:
        mine = [(resource.id_of(own[1]) or "", own, text) for own, text in unknown if own[0] is resource]
        ids = [key for key, _, _ in mine]
        slugs = await _stored_slugs(call, resource, language, ids)
        for key, (_, _, holder, at), text in mine:
            holder[at] = of_unknown_page(known, links[text], language, *slugs.get(key, (None, None)))
        if is_from_visitor(call):
            call.live.pages[resource.name].note_unknown(ids)


async def _stored_slugs(
    call: Call, resource: Resource, language: Language, ids: Sequence[str]
) -> dict[str, tuple[str | None, str | None]]:
    """By id: the original that a record's slug was made for, and the slug."""
    found = {}
    for code in reversed(language.chain) if resource.slug and resource.is_writable else ():
        for text in await call.live.store.of_records(call.site.name, resource.name, code, ids):
            if (text.address.field, text.address.mode) == (resource.slug, PUBLISHED):
                found[text.address.record] = scalar_text(text.original), scalar_text(text.value)
    return found
