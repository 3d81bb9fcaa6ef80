"""The places in a resource's records that hold translatable text, or other records."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping, Sequence
from typing import Any

from gateway.model.field_path import ANYWHERE, CONTAINERS, FieldPath, SegmentsPath, Slot
from gateway.model.parsed import Parsed, parsed
from gateway.model.segments import TextFormat
from gateway.wire.jsontext import Record

_SPARE = re.compile(r"~\d+$")
_NO_FENCE = frozenset[int]()

Layout = Sequence[Slot]
"""A record's slots as the overlay takes them. Those of its own members are the same for all records, and so are made
only once: they have None for their holder, and the record may lack them."""


class NestedLayout(list[Slot]):
    """A layout in which some places lie inside others, as a block's texts do in a rich text."""

    def __init__(self, slots: Iterable[Slot], depths: Mapping[str, int]) -> None:
        super().__init__(slots)
        self.depths = depths
        """For the key of each such place, the number of places around it."""

    def at_depth(self, depth: int) -> list[Slot]:
        return [slot for slot in self if self.depths.get(slot[0], 0) == depth]


class _WithoutRecords:
    """Stands in a layout for the holder of a rich text with records, so that its readers see only their ids."""

    __slots__ = ("_format", "_holder")

    def __init__(self, holder: Any, text_format: TextFormat) -> None:
        self._holder = holder
        self._format = text_format

    def __getitem__(self, at: Any) -> Any:
        return self._format.without_records(self._holder[at])

    def __setitem__(self, at: Any, value: Any) -> None:
        self._holder[at] = self._format.with_records(value, self._holder[at])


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
    """The translatable fields of a resource.

    A place that two paths name belongs to the first. One inside another's value is no place of its own if it is
    *covered*: if the other's translation includes it.
    """

    def __init__(self, paths: Iterable[FieldPath], embeds: Embeds | None = None, slug: str | None = None) -> None:
        self.paths = tuple(paths)
        self.inner = tuple(path for path in self.paths if any(_may_hold(other, path) for other in self.paths))
        """The paths whose places may lie inside those of another."""
        self._outer = frozenset(path for path in self.paths if any(_may_hold(path, other) for other in self.inner))
        with_records = (path for path in self.paths if path.format and path.format.holds_records)
        self._with_records = sorted(with_records, key=lambda path: (path.is_deep, len(path.names)))
        self._is_simple = not (self.inner or self._with_records)
        self.slug = slug
        """The key of the one that is an address, and no text."""
        self.roots = frozenset(path.root for path in self.paths)
        self.plain = tuple(path.text for n, path in enumerate(self.paths) if _stands_alone(path, self.paths[:n]))
        self.nested = tuple(path for path in self.paths if path.text not in self.plain)
        self._own_slots: list[Slot] = [(name, None, name) for name in self.plain]
        self.repeats = any(path.repeats for path in self.paths)
        self._is_deep = any(path.is_deep for path in self.paths)
        self._embeds = embeds if self._is_deep else None
        last_names = {path.names[-1] for path in self.paths}
        may_meet = self.repeats and (len(last_names) < len(self.paths) or ANYWHERE in last_names)
        self._may_overlap = may_meet or len({path.text for path in self.paths}) < len(self.paths)
        self.formatted = tuple(path for path in self.paths if path.format)
        self.moves = self.repeats or bool(self.formatted or self.inner)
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
        if self._is_simple:
            return self._own_slots + self._nested_slots(record, vacant=False) if self.nested else self._own_slots
        slots, depths = self._uncovered(record, vacant=False)
        if self._with_records:
            slots = list(map(self._without_records, slots))
        return NestedLayout(slots, depths) if depths else slots

    def slots(self, record: Record) -> list[Slot]:
        if not self._is_simple:
            return self._uncovered(record, vacant=False)[0]
        return [(key, holder or record, at) for key, holder, at in self.layout(record) if holder or at in record]

    def places(self, record: Record) -> list[Slot]:
        """Where the fields are or would be."""
        if not self._is_simple:
            return self._uncovered(record, vacant=True)[0]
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

    def _without_records(self, slot: Slot) -> Slot:
        key, holder, at = slot
        text_format = self.format_of(key)
        return (key, _WithoutRecords(holder, text_format), at) if text_format and text_format.holds_records else slot

    def _uncovered(self, record: Record, *, vacant: bool) -> tuple[list[Slot], dict[str, int]]:
        """The places that are not covered, and the depths of those among them that lie inside others."""
        fenced = self._fenced(record)
        slots: list[Slot] = [(name, record, name) for name in self.plain if vacant or name in record]
        slots += self._nested_slots(record, vacant=vacant, fenced=fenced)
        around: list[int] = []
        trees = []
        for key, holder, at in slots:
            value = holder.get(at) if type(holder) is dict else holder[at]
            if type(value) in CONTAINERS and (path := self.path_of(key)) and path in self._outer:
                around += _containers(value, fenced)
                trees.append((value, path.format))
        if not around or {id(holder) for _, holder, _ in slots}.isdisjoint(around):
            return slots, {}
        depths = Counter(around)
        covered = {(id(holder), at) for tree in trees for holder, at in covered_places(*tree)}
        slots = [(key, holder, at) for key, holder, at in slots if (id(holder), at) not in covered]
        return slots, {key: depths[id(holder)] for key, holder, _ in slots if id(holder) in depths}

    def _fenced(self, record: Record) -> frozenset[int]:
        """The `id()` of each embedded value, and of each record in a rich text."""
        fenced = _fence(self._embeds.slots(record)) if self._embeds else _NO_FENCE
        for path in self._with_records if self._is_deep else ():
            for _, holder, at in path.slots(record, fenced=fenced):
                fenced = fenced.union(map(id, path.format.records_in(holder[at]) if path.format else ()))
        return fenced

    def _nested_slots(self, record: Record, *, vacant: bool, fenced: frozenset[int] | None = None) -> list[Slot]:
        if fenced is None:
            fenced = self._fenced(record) if self._is_deep else _NO_FENCE
        slots = [slot for path in self.nested for slot in path.slots(record, vacant=vacant, fenced=fenced)]
        if not self._may_overlap:
            return slots
        first: dict[tuple[int, Any], Slot | None] = {(id(record), name): None for name in self.plain}
        for slot in slots:
            _, holder, at = slot
            first.setdefault((id(holder), at), slot)
        return list(filter(None, first.values()))


def _may_hold(outer: FieldPath, inner: FieldPath) -> bool:
    return outer is not inner and outer.may_hold(inner)


def _containers(value: Any, fenced: Container[int]) -> list[int]:
    """The `id()` of a value and of each object and array in it."""
    found = [value]
    for item in found:
        for inner in item.values() if type(item) is dict else item:
            if type(inner) in CONTAINERS and id(inner) not in fenced:
                found.append(inner)
    return list(map(id, found))


def covered_places(value: Any, text_format: TextFormat | None) -> Iterator[tuple[Any, Any]]:
    """The holder and name of each member that a translation of the value includes. Without a format, that is all."""
    waiting = [("[]" if type(value) is list else "", value)]
    while waiting:
        name, holder = waiting.pop()
        names: Collection[Any] = ()
        if type(holder) is dict:
            names = [at for at in text_format.text_members.get(name, ()) if at in holder] if text_format else holder
        elif type(holder) is list and (text_format is None or name in text_format.text_members):
            names = range(len(holder))
        for at in names:
            yield holder, at
            waiting.append((name if type(holder) is list else at, holder[at]))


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
