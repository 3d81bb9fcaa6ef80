"""Lays the translations that REST has over the records in a GraphQL answer, and keeps their links in the language."""

import asyncio
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gateway.graphql.answer import Column, RecordGroup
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


class _Leaf(NamedTuple):
    """One value of a column."""

    holder: Record
    key: str
    meaning: Meaning


class _Placed(NamedTuple):
    """A leaf, and where its value stands in a record."""

    leaf: _Leaf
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

    def add(self, leaf: _Leaf) -> None:
        holder, key, meaning = leaf
        value = holder[key]
        if meaning.place and (meaning.path or type(value) in _CONTAINERS):
            is_decoded = type(value) is str and meaning.path is not None and meaning.path.text in self.naming.decoded
            own = self._vacant(meaning.place)
            own[meaning.place[-1]] = encoded(value) if is_decoded else value
            self.placed.append(_Placed(leaf, own, meaning.place[-1], is_decoded))
        elif type(value) in _CONTAINERS or (type(value) is str and (meaning.texts or meaning.may_be_link)):
            self.others.append(leaf)

    def write_back(self) -> None:
        for leaf, holder, name, is_decoded in self.placed:
            if not is_decoded:
                leaf.holder[leaf.key] = holder[name]
            elif holder[name] != encoded(leaf.holder[leaf.key]):
                leaf.holder[leaf.key] = decoded(holder[name])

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


class _Table:
    """A group's plain fields as REST's records, filled a column at a time.

    Most fields of most lists are such, and leaf by leaf they would double the cost of a miss.
    """

    def __init__(self, group: RecordGroup) -> None:
        self.naming = group.naming
        id_field = group.naming.resource.id_field
        self.records = [{id_field: record_id} for record_id in group.ids]
        self._objects = group.objects
        self._keys: dict[str, str] = {}
        """The answer's keys, by the records' names."""
        self._paths: set[FieldPath | None] = set()

    def __bool__(self) -> bool:
        return bool(self._keys)

    @property
    def resource(self) -> Resource:
        return self.naming.narrowed(frozenset(self._paths))

    def take(self, column: Column) -> bool:
        """False unless the column is one of the records' own members, and goes by its key alone."""
        holders, _, key, meaning = column
        path = meaning.path
        if holders is not self._objects or path is None or not path.is_plain or meaning.texts:
            return False
        if path.root in self.records[0] or path.text in self.naming.decoded:
            return False
        values = [holder[key] for holder in holders]
        if not set(map(type, values)).isdisjoint(_CONTAINERS):
            return False
        name = path.root
        for record, value in zip(self.records, values, strict=True):
            record[name] = value
        self._keys[name] = key
        self._paths.add(path)
        return True

    def write_back(self) -> None:
        for name, key in self._keys.items():
            for holder, record in zip(self._objects, self.records, strict=True):
                holder[key] = record[name]


async def translate(call: Call, groups: Sequence[RecordGroup], size: int) -> None:
    """In place. `size` is that of the upstream's answer."""
    tables: list[_Table] = []
    found: list[_AsRecord] = []
    for group in groups:
        table = _Table(group)
        found += _as_records(group, [column for column in group.columns if not table.take(column)])
        if table:
            tables.append(table)
    embedded = [pair for one in found for pair in _embedded_in(call.site, one.others)]
    parts: list[_Table | _AsRecord] = [*tables, *found]
    by_resource: dict[Resource, list[Record]] = {}
    for part in parts:
        by_resource.setdefault(part.naming.resource, []).extend(part.records)
    for resource, record in embedded:
        by_resource.setdefault(resource, []).append(record)
    wanted: Wanted = {}
    for resource, records in by_resource.items():
        collect(call.site, resource, records, wanted)

    goes_by_keys = not any(one.others or any(x.leaf.meaning.texts for x in one.placed) for one in found)
    layers = await look_up(call, wanted, to_serve=goes_by_keys and not call.trace)
    finishers = [call.trace.records.append] if call.trace else []
    overlay = Overlay(call.site, call.language, layers, finishers, keeps_all=True)

    def overlay_all() -> list[LinkPlace]:
        for table in tables:
            overlay.records(table.resource, table.records.copy())
        for resource, record in embedded:
            overlay.record(resource, record)
        return _overlay_records(call, overlay, found)

    links = await asyncio.to_thread(overlay_all) if size > _LONG_ANSWER else overlay_all()
    if call.has_links:
        await link_records(call, list(by_resource.items()), links)
    for part in parts:
        part.write_back()


def _as_records(group: RecordGroup, columns: list[Column]) -> list[_AsRecord]:
    """The group's records that have an id and a value in these columns."""
    resource = group.naming.resource
    found: dict[int, _AsRecord] = {}
    for holders, owners, key, meaning in columns:
        for holder, owner in zip(holders, owners, strict=True):
            if owner not in found:
                record = {resource.id_field: group.ids[owner]}
                found[owner] = _AsRecord(group.naming, resource.id_of(record) or "", [record])
            found[owner].add(_Leaf(holder, key, meaning))
    return [one for one in found.values() if one.id]


def _embedded_in(site: Site, places: list[ValuePlace]) -> Iterator[_Embedded]:
    """The records inside JSON values, such as the page that a rich text links to. They have REST's form."""
    for holder, at, meaning in places:
        if meaning.embeds:
            for (name, _), values in meaning.embeds.within([{"": holder[at]}]).items():
                yield from ((site.resources[name], value) for value in values if is_record(value))


def _overlay_records(call: Call, overlay: Overlay, found: Sequence[_AsRecord]) -> list[LinkPlace]:
    """Returns the places with links that lie outside the records' fields."""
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
