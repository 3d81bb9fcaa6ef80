"""Splits a record that is written in another language into its texts, the upstream's part, and what is neither."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from gateway.guard.simulation import names_record
from gateway.model.fields import Fields
from gateway.model.selection import ADDED_MEMBERS
from gateway.model.site import Resource, Site
from gateway.texts.staleness import is_blank
from gateway.wire.jsontext import Record, copy, scalar_text

_NONE_LEFT = object()
_IDS = ("id", "_id", "uid", "key", "_key")


@dataclass
class Split:
    texts: dict[str, Any] = field(default_factory=dict)
    """By the keys of the base record's places."""
    shared: Record = field(default_factory=dict)
    """The changed members that hold no text."""
    conflicts: dict[str, list[str]] = field(default_factory=dict)
    """By member: where one that holds text differs from the base record in anything else."""


class Splitter:
    """`shown` is the base record as this caller reads it. The upstream may change `is_volatile` members at any time."""

    def __init__(
        self, site: Site, resource: Resource, base: Record, shown: Record, is_volatile: Callable[[str], bool]
    ) -> None:
        self._site = site
        self._resource = resource
        self._base = base
        self._shown = shown
        self._is_volatile = is_volatile
        self._places = {(id(holder), at): key for key, holder, at in resource.fields.places(base)}
        self._embeds = {(id(holder), at): (name, key) for name, (key, holder, at) in resource.embedded.slots(base)}
        self._shown_embeds = {key: holder[at] for _, (key, holder, at) in resource.embedded.slots(shown)}

    def split(self, sent: Record) -> Split:
        result = Split()
        for name, value in sent.items():
            if name in ADDED_MEMBERS:
                continue
            texts: dict[str, Any] = {}
            differences = list(self._compare(value, self._base, name, name, texts))
            differences += self._moved(texts)
            if self._holds_text(name, value):
                result.texts |= texts
                if differences:
                    result.conflicts[name] = differences
            elif not self._is_unchanged(name, value, differences):
                result.shared[name] = value
        return result

    def _holds_text(self, name: str, value: Any) -> bool:
        fields = self._resource.fields
        if name in fields.roots or fields.slots({name: value}) or fields.slots({name: self._base.get(name)}):
            return True
        return self._embeds_text(self._resource, {name: value})

    def _embeds_text(self, resource: Resource, record: Record) -> bool:
        for name, (_, holder, at) in resource.embedded.slots(record):
            other = self._site.resources[name]
            if any(other.fields.slots(inner) or self._embeds_text(other, inner) for inner in _records(holder[at])):
                return True
        return False

    def _is_unchanged(self, name: str, value: Any, differences: list[str]) -> bool:
        if any(name in record and record[name] == value for record in (self._base, self._shown)):
            return True
        # Only an embed may be sent in part. Of any other member, a part may be meant to replace the whole.
        holds_embed = name in self._base and bool(self._resource.embedded.slots({name: self._base[name]}))
        return holds_embed and not differences

    def _compare(self, value: Any, holder: Any, at: Any, label: str, texts: dict[str, Any]) -> Iterator[str]:
        """Note the texts in `value`, and yield where else it differs from `holder[at]` in the base record."""
        theirs = holder.get(at) if type(holder) is dict else holder[at]
        if key := self._places.get((id(holder), at)):
            texts[key] = value
        elif embed := self._embeds.get((id(holder), at)):
            name, key = embed
            known = (theirs, self._shown_embeds.get(key))
            if not any(self._same_embed(self._site.resources[name], value, x) for x in known):
                yield label
        elif type(value) is dict and type(theirs) is dict:
            for name, inner in value.items():
                is_declared = (id(theirs), name) in self._places or (id(theirs), name) in self._embeds
                if is_declared or not self._is_volatile(name):
                    yield from self._compare(inner, theirs, name, f"{label}.{name}", texts)
        elif type(value) is list and type(theirs) is list and (positions := _positions(value, theirs)) is not None:
            for item, position in zip(value, positions, strict=True):
                yield from self._compare(item, theirs, position, f"{label}[{position}]", texts)
        elif value != theirs and not (is_blank(value) and is_blank(theirs)):
            yield label

    def _same_embed(self, resource: Resource, sent: Any, known: Any) -> bool:
        """Whether it names the same records, and changes none of the members that both have."""
        if type(sent) is list and type(known) is list:
            return len(sent) == len(known) and all(
                self._same_embed(resource, *pair) for pair in zip(sent, known, strict=True)
            )
        if type(known) is not dict:
            return bool(sent == known)
        if type(sent) is not dict:
            return names_record(sent, resource, known)
        common = [name for name in sent if name in known and (name == resource.id_field or not self._is_volatile(name))]
        if resource.id_of(sent) is not None:
            # What is nested in an embed depends on how it was asked for, and none of it is sent on.
            common = [name for name in common if type(sent[name]) not in (dict, list) or name in resource.fields.plain]
        return bool(common) and all(sent[name] == known[name] for name in common)

    def _moved(self, texts: dict[str, Any]) -> list[str]:
        """The keys that got the text of another item. That shows a new order where items have no ids."""
        fields = self._resource.fields
        if len(texts) < 2:
            return []
        shown = fields.values(self._shown)
        changed = [key for key, value in texts.items() if type(value) is str and value != shown.get(key)]
        vacated = {(fields.path_of(key), text) for key in changed if type(text := shown.get(key)) is str and text}
        return [key for key in changed if (fields.path_of(key), texts[key]) in vacated]


def _records(value: Any) -> list[Record]:
    return [inner for inner in (value if type(value) is list else [value]) if type(inner) is dict]


def _positions(sent: list[Any], base: list[Any]) -> list[int] | None:
    """Where each sent item stands in the base record's array. None if items were added, removed or moved.

    Items with ids may be sent in part, and the others then stay as they are.
    """
    known = {_identity(item): position for position, item in enumerate(base)}
    identities = [_identity(item) for item in sent]
    if sent and len(known) == len(base) and all(identity and identity in known for identity in identities):
        positions = [known[identity] for identity in identities]
        return positions if positions == sorted(set(positions)) else None
    return list(range(len(base))) if len(sent) == len(base) else None


def _identity(item: Any) -> tuple[str | None, ...] | None:
    own = next((text for name in _IDS if (text := scalar_text(item.get(name)))), None) if type(item) is dict else None
    return (own, scalar_text(item.get("__component"))) if own else None


def same_places(fields: Fields, before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    """For each key in `before`, the value in `after` that has the same position under the same path."""
    by_path = {path: iter([v for k, v in after.items() if fields.path_of(k) is path]) for path in fields.paths}
    found = {key: next(by_path[path], _NONE_LEFT) for key in before if (path := fields.path_of(key))}
    return {key: value for key, value in found.items() if value is not _NONE_LEFT}


def merged(base: Any, part: Any) -> Any:
    if type(base) is dict and type(part) is dict:
        return {**copy(base), **{name: merged(base.get(name), value) for name, value in part.items()}}
    return part
