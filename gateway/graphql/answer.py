"""Finds the records in the answer to a spliced document, and takes out what was added.

It takes all objects of one level that are alike at once, so that what depends only on the document is decided once.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from gateway.graphql.document import Operation, SelectedField
from gateway.graphql.naming import Meaning, Names, Naming
from gateway.graphql.splicing import id_alias, marker
from gateway.wire.jsontext import Record

_Label = TypeVar("_Label")


class Column(NamedTuple):
    """The values under one key of several objects. They may be texts or links, or hold some."""

    holders: list[Record]
    owners: Sequence[int]
    """For each holder, the number in the group of the record that it lies in."""
    key: str
    meaning: Meaning


@dataclass(slots=True)
class RecordGroup:
    """Objects of one declared type with the same keys. A record may come several times, also as a teaser."""

    naming: Naming
    type_name: str
    position: int
    """That of a selection set which applied to them."""
    objects: list[Record]
    has_id_field: bool
    ids: list[Any]
    """For each object, as the answer has it."""
    columns: list[Column] = field(default_factory=list)


class _Level(NamedTuple):
    """Values that the same fields lead to."""

    values: list[Any]
    owners: Sequence[int]
    group: RecordGroup | None
    """That of the records that they lie in."""
    names: Names
    is_single: bool
    """Whether neither a list nor an argument lies between them and their records."""

    def split(self, labels: list[_Label]) -> dict[_Label, "_Level"]:
        """Its parts with equal labels. `labels` has one for each value."""
        if labels and labels.count(labels[0]) == len(labels):
            return {labels[0]: self}
        indexes: dict[_Label, list[int]] = {}
        for index, label in enumerate(labels):
            indexes.setdefault(label, []).append(index)
        return {
            label: self._replace(values=[self.values[n] for n in own], owners=[self.owners[n] for n in own])
            for label, own in indexes.items()
        }

    def spread(self) -> "_Level":
        """With each list's items in its place."""
        values: list[Any] = []
        owners: list[int] = []
        for value, owner in zip(self.values, self.owners, strict=True):
            items = value if type(value) is list else [value]
            values += items
            owners += [owner] * len(items)
        return _Level(values, owners, self.group, self.names, False)


class _Applied(NamedTuple):
    """What the markers in an object say."""

    position: int
    marker: str
    added: list[str]
    fields: list[SelectedField]
    plain: dict[str, str]
    """The keys of the fields without arguments, by their names."""


class AnswerReader:
    """`namings` has the declared types."""

    def __init__(self, operation: Operation, namings: Mapping[str, Naming]) -> None:
        self.found: list[RecordGroup] = []
        self.other_types: set[str] = set()
        """Those with fields of their own that belong to no resource, and lie in no record."""
        self._operation = operation
        self._namings = namings
        self._positions = {marker(operation, position): position for position in range(len(operation.sets))}
        self._known: dict[tuple[str, ...], _Applied | None] = {}

    def read(self, data: Any) -> None:
        """In place. It follows only selections, so that JSON in a scalar is never taken for an object."""
        waiting = [_Level([data], [0], None, (), True)]
        for level in waiting:
            while list in map(type, level.values):
                level = level.spread()
            for keys, alike in level.split([tuple(x) if type(x) is dict else () for x in level.values]).items():
                if applied := self._applied(keys):
                    for type_name, part in alike.split([str(x[applied.marker]) for x in alike.values]).items():
                        waiting += self._read_alike(part, applied, type_name)

    def _read_alike(self, level: _Level, applied: _Applied, type_name: str) -> Iterator[_Level]:
        """Reads objects with the same keys and type. Gives the levels further in."""
        objects, owners, group, names, is_single = level
        if type_name in self._namings:
            group = self._group(objects, type_name, applied)
            self.found.append(group)
            owners = range(len(objects))
            names = ()
            is_single = True
        elif group is None and not all(one.has_selection for one in applied.fields):
            self.other_types.add(type_name)
        for key in applied.added:
            for value in objects:
                del value[key]
        for key, name, arguments, has_selection in applied.fields:
            if has_selection:
                values = [value[key] for value in objects]
                yield _Level(values, owners, group, (*names, name), is_single and not arguments)
            elif group and (meaning := group.naming.meaning((*names, name), is_single and not arguments)):
                group.columns.append(Column(objects, owners, key, meaning))

    def _group(self, objects: list[Record], type_name: str, applied: _Applied) -> RecordGroup:
        naming = self._namings[type_name]
        key = applied.plain.get(naming.resource.graphql_id) or id_alias(self._operation, type_name)
        ids = [value.get(key) for value in objects]
        return RecordGroup(naming, type_name, applied.position, objects, key in objects[0], ids)

    def _applied(self, keys: tuple[str, ...]) -> _Applied | None:
        """Objects with the same keys have the same markers. None for one without any."""
        if keys not in self._known:
            self._known[keys] = self._work_out(keys)
        return self._known[keys]

    def _work_out(self, keys: tuple[str, ...]) -> _Applied | None:
        operation = self._operation
        positions = sorted(self._positions[key] for key in keys if key in self._positions)
        if not positions:
            return None
        present = set(keys)
        # GraphQL lets two selections share a key only if they are the same field with the same arguments.
        fields = {x.key: x for position in positions for x in operation.sets[position].fields if x.key in present}
        return _Applied(
            position=positions[0],
            marker=marker(operation, positions[0]),
            added=[key for key in keys if key.startswith(operation.prefix)],
            fields=[one for one in fields.values() if not one.name.startswith("__")],
            plain={one.name: one.key for one in fields.values() if not one.arguments},
        )
