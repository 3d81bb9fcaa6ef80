"""The places in a resource's records that hold translatable text, or other records."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from gateway.model.field_path import ANYWHERE, FieldPath, SegmentsPath, Slot
from gateway.model.parsed import Parsed, parsed
from gateway.model.segments import TextFormat
from gateway.wire.jsontext import Record

_SPARE = re.compile(r"~\d+$")
_NO_FENCE = frozenset[int]()

Layout = Sequence[Slot]
"""A record's slots as the overlay takes them. Those of its own members are the same for all records, and so are made
only once: they have None for their holder, and the record may lack them."""


class Embeds:
    """Where a resource's records hold others. `children` names the members that hold more of the resource `own`."""

    def __init__(
        self,
        paths: Iterable[tuple[FieldPath, str]] = (),
        own: str = "",
        children: Callable[[Record], Sequence[str]] | None = None,
    ) -> None:
        paths = sorted(paths, key=lambda pair: pair[0].is_deep)
        self._plain = [(path.text, name) for path, name in paths if path.is_plain]
        self._nested = [(path, name) for path, name in paths if not path.is_plain]
        self._own = own
        self._children = children

    def slots(self, record: Record) -> list[tuple[str, Slot]]:
        """The places that hold embedded records, each with the name of those records' resource."""
        return self._plain_slots(record) + self._other_slots(record)

    def within(self, records: Sequence[Record]) -> dict[tuple[str, Any], list[Any]]:
        """What those places hold in all of these records, by resource and by the place's last name or index."""
        found = {(name, at): [record[at] for record in records if at in record] for at, name in self._plain}
        for record in records if self._nested or self._children else ():
            for name, (_, holder, at) in self._other_slots(record):
                found.setdefault((name, at), []).append(holder[at])
        return {place: spread(values) for place, values in found.items() if values}

    def _plain_slots(self, record: Record) -> list[tuple[str, Slot]]:
        return [(name, (at, record, at)) for at, name in self._plain if at in record]

    def _other_slots(self, record: Record) -> list[tuple[str, Slot]]:
        found: list[tuple[str, Slot]] = []
        # Loops cost less than comprehensions here, and this runs for every record.
        for name in self._children(record) if self._children else ():
            found.append((self._own, (name, record, name)))
        for path, name in self._nested:
            fenced = _fence(self._plain_slots(record) + found) if path.is_deep else _NO_FENCE
            for slot in path.slots(record, fenced=fenced):
                found.append((name, slot))
        return found


def spread(values: list[Any]) -> list[Any]:
    """With each array's items in its place."""
    if list not in map(type, values):
        return values
    items: list[Any] = []
    for value in values:
        if type(value) is list:
            items += value
        else:
            items.append(value)
    return items


def _fence(embedded: list[tuple[str, Slot]]) -> frozenset[int]:
    """The `id()` of each embedded value, which `**` must not search."""
    return frozenset(id(holder[at]) for _, (_, holder, at) in embedded)


class Fields:
    """The translatable fields of a resource. A place that two paths name belongs to the first."""

    def __init__(self, paths: Iterable[FieldPath], embeds: Embeds | None = None, slug: str | None = None) -> None:
        self.paths = tuple(paths)
        self.slug = slug
        """The key of the one that is an address, and no text."""
        self.roots = frozenset(path.root for path in self.paths)
        self.plain = tuple(path.text for n, path in enumerate(self.paths) if _stands_alone(path, self.paths[:n]))
        self.nested = tuple(path for path in self.paths if path.text not in self.plain)
        self._own_slots: list[Slot] = [(name, None, name) for name in self.plain]
        self.repeats = any(path.repeats for path in self.paths)
        self._embeds = embeds if any(path.is_deep for path in self.paths) else None
        last_names = {path.names[-1] for path in self.paths}
        self._may_overlap = self.repeats and len(last_names) < len(self.paths)
        self.formatted = tuple(path for path in self.paths if path.format)
        self.moves = self.repeats or bool(self.formatted)
        """Whether a text can come to stand under another key."""
        self._keyed = (*self.paths, *map(SegmentsPath, self.formatted))
        self._match = re.compile("|".join(f"({p.key_pattern})" for p in self._keyed) or "(?!)", re.DOTALL).fullmatch
        self._plain_paths = {name: self._matching_path(name) for name in self.plain}

    def __bool__(self) -> bool:
        return bool(self.paths)

    def __contains__(self, key: str) -> bool:
        return self._match(key) is not None

    def path_of(self, key: str) -> FieldPath | None:
        """The path that a key belongs to. The key may be one that `spare_key` made."""
        return self._plain_paths.get(key) or self._matching_path(key)

    def _matching_path(self, key: str) -> FieldPath | None:
        match = self._match(key) or self._match(_SPARE.sub("", key))
        return self._keyed[match.lastindex - 1] if match and match.lastindex else None

    def layout(self, record: Record) -> Layout:
        return self._own_slots + self._nested_slots(record, vacant=False) if self.nested else self._own_slots

    def slots(self, record: Record) -> list[Slot]:
        return [(key, holder or record, at) for key, holder, at in self.layout(record) if holder or at in record]

    def places(self, record: Record) -> list[Slot]:
        """Where the fields are or would be."""
        return [*((name, record, name) for name in self.plain), *self._nested_slots(record, vacant=True)]

    def values(self, record: Record) -> dict[str, Any]:
        """Each place's value, by key."""
        return values_at(self.layout(record), record)

    def by_path(self, values: Mapping[str, Any]) -> dict[FieldPath, dict[str, Any]]:
        """Values by key, grouped by the path that each key belongs to."""
        grouped: dict[FieldPath, dict[str, Any]] = {}
        for key, value in values.items():
            if path := self.path_of(key):
                grouped.setdefault(path, {})[key] = value
        return grouped

    def format_of(self, key: str) -> TextFormat | None:
        """None for a segment, and for a field without a format."""
        path = self.path_of(key)
        return path.format if path else None

    def is_segment(self, key: str) -> bool:
        return isinstance(self.path_of(key), SegmentsPath)

    def documents(self, values: Mapping[str, Any]) -> dict[str, Parsed]:
        """Those of a record's values that have a format, by key."""
        paths = ((key, self.path_of(key)) for key in values) if self.formatted else ()
        return {key: parsed(path.format, values[key]) for key, path in paths if path and path.format}

    def with_segments(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """A record's values, and after them the text of each segment in them."""
        return {**values, **segment_texts(self.documents(values))}

    def with_all_segments(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Also those that only release 0.2.0 cut, which its files may name."""
        former = {key: found.cut_as_before() for key, found in self.documents(values).items() if found.may_be_recut}
        return self.with_segments(values) | segment_texts(former)

    def flattened(self, sent: Record) -> dict[str, Any]:
        """Values by key, from a record whose members are keys or nested as in the API. Unknown members stay."""
        nested = {name: value for name, value in sent.items() if name not in self}
        holding = {name for name, value in nested.items() if self.slots({name: value})}
        return {**{name: value for name, value in sent.items() if name not in holding}, **self.values(nested)}

    def _nested_slots(self, record: Record, *, vacant: bool) -> list[Slot]:
        fenced = _fence(self._embeds.slots(record)) if self._embeds else _NO_FENCE
        slots = [slot for path in self.nested for slot in path.slots(record, vacant=vacant, fenced=fenced)]
        if not self._may_overlap:
            return slots
        first: dict[tuple[int, Any], Slot | None] = {(id(record), name): None for name in self.plain}
        for slot in slots:
            _, holder, at = slot
            first.setdefault((id(holder), at), slot)
        return list(filter(None, first.values()))


def segment_texts(documents: Mapping[str, Parsed]) -> dict[str, str]:
    return {key + suffix: one.text for key, found in documents.items() for suffix, one in found.segments.items()}


def values_at(layout: Layout, record: Record) -> dict[str, Any]:
    return {key: (holder or record)[at] for key, holder, at in layout if holder or at in record}


def _stands_alone(path: FieldPath, earlier: Sequence[FieldPath]) -> bool:
    """Whether it is a member of the record itself, which no earlier path can claim."""
    return path.is_plain and not any(other.names == (ANYWHERE, path.root) for other in earlier)


def spare_key(key: str, taken: Callable[[str], bool]) -> str:
    """The first of `key`, `key~2`, `key~3` and so on that is not taken. They all belong to the same path."""
    spare = key
    number = 1
    while taken(spare):
        number += 1
        spare = f"{key}~{number}"
    return spare
