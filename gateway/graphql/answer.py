"""Finds the records in the answer to a spliced document, and takes out what was added."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gateway.graphql.document import Operation, SelectedField
from gateway.graphql.naming import Meaning, Names, Naming
from gateway.graphql.splicing import id_alias, marker
from gateway.wire.jsontext import Record, scalar_text


class AnswerLeaf(NamedTuple):
    """A value in the answer that may be a text or a link, or hold some."""

    holder: Record
    key: str
    meaning: Meaning


@dataclass(slots=True)
class RecordObject:
    """One object of a declared type. A record may come several times, with other fields or with a teaser."""

    naming: Naming
    type_name: str
    position: int
    """That of a selection set which applied to it."""
    has_id_field: bool
    id: str | None
    leaves: list[AnswerLeaf] = field(default_factory=list)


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
        self.found: list[RecordObject] = []
        self._operation = operation
        self._namings = namings
        self._positions = {marker(operation, position): position for position in range(len(operation.sets))}
        self._known: dict[tuple[str, ...], _Applied | None] = {}

    def read(self, value: Any, owner: RecordObject | None = None, names: Names = (), is_single: bool = True) -> None:
        """In place. It follows only selections, so that JSON in a scalar is never taken for an object."""
        if type(value) is list:
            for item in value:
                self.read(item, owner, names, False)
            return
        if type(value) is not dict or (applied := self._applied(tuple(value))) is None:
            return
        type_name = value[applied.marker]
        if type(type_name) is str and type_name in self._namings:
            owner = self._record_object(value, type_name, applied)
            self.found.append(owner)
            names = ()
            is_single = True
        for key in applied.added:
            del value[key]
        for key, name, arguments, has_selection in applied.fields:
            if has_selection:
                self.read(value[key], owner, (*names, name), is_single and not arguments)
            elif owner and (meaning := owner.naming.meaning((*names, name), is_single and not arguments)):
                owner.leaves.append(AnswerLeaf(value, key, meaning))

    def _record_object(self, value: Record, type_name: str, applied: _Applied) -> RecordObject:
        naming = self._namings[type_name]
        key = applied.plain.get(naming.resource.graphql_id) or id_alias(self._operation, type_name)
        return RecordObject(naming, type_name, applied.position, key in value, scalar_text(value.get(key)))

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
