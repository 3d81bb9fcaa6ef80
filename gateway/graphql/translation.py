"""Lays the translations that REST has over the records in a GraphQL answer, and keeps their links in the language."""

import asyncio
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gateway.graphql.answer import AnswerLeaf, RecordObject
from gateway.graphql.by_original import ByOriginal, ValuePlace, decoded, encoded, format_of, places_inside
from gateway.graphql.naming import Meaning, Names, Naming
from gateway.model.field_path import FieldPath
from gateway.model.site import Resource, Site
from gateway.overlay.finding import Wanted, collect
from gateway.overlay.link_places import LinkPlace, in_field, is_address
from gateway.overlay.tree import Overlay
from gateway.pipeline.call import Call
from gateway.pipeline.linking import link_records
from gateway.pipeline.localize import look_up
from gateway.wire.errors import excerpt
from gateway.wire.jsontext import Record, is_record

_LONG_ANSWER = 100_000
_CONTAINERS = (dict, list)

_Embedded = tuple[Resource, Record]


class _Placed(NamedTuple):
    """A leaf, and where its value stands in a record."""

    leaf: AnswerLeaf
    holder: Record
    name: str
    is_decoded: bool

    @property
    def only_path(self) -> FieldPath | None:
        """None for JSON, in which other paths and embedded records may lie, as blocks do in a rich text."""
        return None if type(self.holder[self.name]) in _CONTAINERS else self.leaf.meaning.path


@dataclass(slots=True)
class _AsRecord:
    """A record's object in the form that REST gives it, as far as its fields can go by their keys."""

    naming: Naming
    id: str
    records: list[Record]
    """There are more than one if a field comes under several aliases."""
    placed: list[_Placed] = field(default_factory=list)
    others: list[ValuePlace] = field(default_factory=list)
    """The values that go by their originals."""

    @property
    def resource(self) -> Resource:
        return self.naming.narrowed(frozenset([one.only_path for one in self.placed]))

    def add(self, leaf: AnswerLeaf) -> None:
        holder, key, meaning = leaf
        value = holder[key]
        if meaning.place and (meaning.path or type(value) in _CONTAINERS):
            is_decoded = type(value) is str and meaning.path is not None and meaning.path.text in self.naming.decoded
            own = self._vacant(meaning.place)
            own[meaning.place[-1]] = encoded(value) if is_decoded else value
            self.placed.append(_Placed(leaf, own, meaning.place[-1], is_decoded))
        elif type(value) in _CONTAINERS or (type(value) is str and (meaning.texts or meaning.may_be_link)):
            self.others.append(leaf)

    def _vacant(self, place: Names) -> Record:
        """The holder for a place, in the first record that has nothing there yet."""
        for record in self.records:
            holder: Any = record
            for name in place[:-1]:
                holder = holder.setdefault(name, {}) if type(holder) is dict and not self._is_value(holder) else None
            if type(holder) is dict and place[-1] not in holder and not (place[:-1] and self._is_value(holder)):
                return holder
        self.records.append(
            {self.naming.resource.id_field: self.id} if place != (self.naming.resource.id_field,) else {}
        )
        return self._vacant(place)

    def _is_value(self, holder: Record) -> bool:
        """Whether it is JSON from the answer, which must gain no member."""
        return any(holder is one.holder[one.name] for one in self.placed)


async def translate(call: Call, objects: Sequence[RecordObject], size: int) -> None:
    """In place. `size` is that of the upstream's answer."""
    found = [_as_record(one, one.id) for one in objects if one.id and one.leaves]
    wanted: Wanted = {}
    for one in found:
        collect(call.site, one.naming.resource, one.records, wanted, one.id)
    embedded = [pair for one in found for pair in _embedded_in(call.site, one.others)]
    for resource, record in embedded:
        collect(call.site, resource, [record], wanted)
    goes_by_keys = not any(one.others or any(x.leaf.meaning.texts for x in one.placed) for one in found)
    layers = await look_up(call, wanted, to_serve=goes_by_keys and not call.trace)
    finishers = [call.trace.records.append] if call.trace else []
    overlay = Overlay(call.site, call.language, layers, finishers, keeps_all=True)
    if size > _LONG_ANSWER:
        links = await asyncio.to_thread(_overlay_all, call, overlay, found, embedded)
    else:
        links = _overlay_all(call, overlay, found, embedded)
    if call.has_links:
        groups: dict[Resource, list[Record]] = {}
        for one in found:
            groups.setdefault(one.naming.resource, []).extend(one.records)
        for resource, record in embedded:
            groups.setdefault(resource, []).append(record)
        await link_records(call, list(groups.items()), links)
    for one in found:
        for leaf, holder, name, is_decoded in one.placed:
            if not is_decoded:
                leaf.holder[leaf.key] = holder[name]
            elif holder[name] != encoded(leaf.holder[leaf.key]):
                leaf.holder[leaf.key] = decoded(holder[name])


def _as_record(found: RecordObject, record_id: str) -> _AsRecord:
    resource = found.naming.resource
    result = _AsRecord(found.naming, record_id, [{resource.id_field: record_id}])
    result.id = resource.id_of(result.records[0]) or record_id
    for leaf in found.leaves:
        result.add(leaf)
    return result


def _embedded_in(site: Site, places: list[ValuePlace]) -> Iterator[_Embedded]:
    """The records inside JSON values, such as the page that a rich text links to. They have REST's form."""
    for holder, at, meaning in places:
        if meaning.embeds:
            for (name, _), values in meaning.embeds.within([{"": holder[at]}]).items():
                yield from ((site.resources[name], value) for value in values if is_record(value))


def _overlay_all(call: Call, overlay: Overlay, found: Sequence[_AsRecord], embedded: Sequence[_Embedded]) -> list[LinkPlace]:
    """Returns the places with links that lie outside the records' fields."""
    for resource, record in embedded:
        overlay.record(resource, record)
    links: list[LinkPlace] = []
    finders: dict[tuple[Naming, str], ByOriginal] = {}
    for one in found:
        unsure = [x for x in one.placed if x.leaf.meaning.texts and type(x.holder[x.name]) is str]
        resource = one.resource
        for record in one.records:
            overlay.record(resource, record, one.id)
        # A field may be plain in one of a resource's types, and rich text under another path in the next.
        left = [(x.holder, x.name, x.leaf.meaning) for x in unsure if x.holder[x.name] == x.leaf.holder[x.leaf.key]]
        if not (one.others or left):
            continue
        if (one.naming, one.id) not in finders:
            entries = overlay.entries(one.naming.resource, one.id, call.language.chain)
            finders[one.naming, one.id] = ByOriginal(one.naming, one.id, entries)
        links += _by_originals(call, one, finders[one.naming, one.id], [*one.others, *left])
    return links


def _by_originals(call: Call, one: _AsRecord, finder: ByOriginal, places: list[ValuePlace]) -> list[LinkPlace]:
    links = []
    for holder, at, meaning in places:
        original = holder[at]
        if (translation := finder.translation(original, meaning)) is not None:
            holder[at] = translation
        value = holder[at]
        is_whole = translation is not None and format_of(value, meaning) is None if type(value) in _CONTAINERS else True
        if not is_whole and meaning.may_hold_texts:
            places += places_inside(one.naming, value, meaning)
        if call.has_links and (place := _link_place(one.naming, holder, at, meaning)):
            links.append(place)
        if call.trace and meaning.texts and (translation is not None or type(original) is str):
            outcome = "no translation of this very text" if translation is None else "translated by its original"
            where = f"{one.naming.resource.name} {one.id} {'.'.join(meaning.names)}"
            call.trace.notes.append(f"{where}: {outcome}: {excerpt(str(value), 60)}")
    # The inner places come first, since rewriting an outer one replaces their holders.
    return links[::-1]


def _link_place(naming: Naming, holder: Any, at: Any, meaning: Meaning) -> LinkPlace | None:
    value = holder[at]
    if type(value) is str and is_address(value):
        return (holder, at, in_field) if meaning.may_be_link else None
    if type(value) is str and "/" not in value:
        return None
    is_done = meaning.path is not None and meaning.path.format is not None
    if is_done or any(path.text in naming.decoded for path in meaning.texts):
        return None
    text_format = format_of(value, meaning)
    return (holder, at, text_format.with_links) if text_format else None
