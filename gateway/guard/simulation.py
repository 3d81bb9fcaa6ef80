"""Works out what a write would make of a record, however it wraps or spells the members that it sets."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

from gateway.model.site import Resource
from gateway.wire import forms
from gateway.wire.jsontext import Record, copy, scalar_text

_DEPTH = 50
_ABSENT = object()
_Kind = Literal["set", "insert", "remove"]


class Assignment(NamedTuple):
    """One change to a record. `names` lead to the member, as `faq`, `0` and `question`."""

    names: Sequence[str]
    value: Any
    kind: _Kind = "set"


def folded(name: str) -> str:
    """Servers differ on whether `metaTitle`, `MetaTitle` and `meta_title` are one name."""
    return name.lower().replace("_", "").replace("-", "")


def guarded_roots(resource: Resource) -> set[str]:
    """The members under which a record may hold text or other records."""
    return {*resource.fields.roots, *(path.root for path, _ in resource.embeds)}


def folded_roots(resource: Resource) -> set[str]:
    return {folded(name) for name in guarded_roots(resource)}


def names_record(sent: Any, resource: Resource, record: Record) -> bool:
    """Whether a sent value is the record's id or IRI."""
    return sent is not None and scalar_text(sent) in (resource.id_of(record), record.get("@id"))


def is_json_patch(sent: Any) -> bool:
    return type(sent) is list and bool(sent) and all(type(step) is dict and "op" in step for step in sent)


class WriteReader:
    """Turns writes to one base record into assignments. A member that the record lacks is taken for a wrapper."""

    def __init__(self, resource: Resource, base: Record) -> None:
        self._base = base
        self._roots = {folded(name): name for name in guarded_roots(resource)}
        self._wrapper = resource.shape.item.partition(".")[0]
        self._by_id: dict[str, list[str]] | None = None

    def assignments(self, sent: Any) -> Iterator[Assignment]:
        if is_json_patch(sent):
            for operation in sent:
                yield from self._of_patch(operation)
        elif type(sent) is list:
            for item in sent:
                yield from self.assignments(item)
        elif type(sent) is dict:
            for name, value in sent.items():
                yield from self._unwrapped(Assignment([name] if self._member(name) else forms.names_in(name), value))
        elif type(sent) is str and (inner := forms.embedded_json(sent, _DEPTH)) is not sent:
            yield from self.assignments(inner)

    def _unwrapped(self, assignment: Assignment) -> Iterator[Assignment]:
        """Each assignment that this one may stand for, once any wrappers around the record's members are taken off."""
        names = assignment.names
        if names and names[0].startswith("@") and (found := self._path_to(names[0][1:])):
            yield assignment._replace(names=[*found, *names[1:]])
            return
        for index, name in enumerate(names):
            if member := self._member(name):
                yield from _merging(assignment._replace(names=[member, *names[index + 1 :]]))
                if name != self._wrapper:
                    return
        if names:
            # `**` may find text in a member that is new.
            yield assignment
        yield from self.assignments(assignment.value)

    def _member(self, name: str) -> str | None:
        """The record's own spelling of a sent name. None if it names no member."""
        # Rails writes `blocks` as `blocks_attributes`.
        return name if name in self._base else self._roots.get(folded(name.removesuffix("_attributes")))

    def _of_patch(self, operation: Record) -> Iterator[Assignment]:
        """The assignments of one JSON Patch operation (RFC 6902)."""
        kind = operation["op"]
        target = _pointer(operation.get("path"))
        origin = _pointer(operation.get("from"))
        if kind == "move":
            yield from self._unwrapped(Assignment(origin, None, "remove"))
        if kind != "test":
            value = _at(self._base, origin) if kind in ("move", "copy") else operation.get("value")
            how: _Kind = "remove" if kind == "remove" else "set" if kind == "replace" else "insert"
            yield from self._unwrapped(Assignment(target, None if value is _ABSENT else value, how))

    def _path_to(self, inner_id: str) -> list[str] | None:
        """For `@ID.member`, which names an object anywhere in the record by its id."""
        if self._by_id is None:
            self._by_id = dict(_ids(self._base, []))
        return self._by_id.get(inner_id)


def _merging(assignment: Assignment) -> list[Assignment]:
    """JSON:API sets the attributes that it is sent, and keeps the others."""
    if list(assignment.names) != ["attributes"] or type(assignment.value) is not dict:
        return [assignment]
    return [Assignment(["attributes", name], value) for name, value in assignment.value.items()]


def _ids(value: Any, names: list[str]) -> Iterator[tuple[str, list[str]]]:
    """The id of each object inside a record, with the names that lead to it."""
    if type(value) is dict:
        if names and (own := scalar_text(value.get("_id", value.get("id")))):
            yield own, names
        for name, inner in value.items():
            yield from _ids(inner, [*names, name])
    elif type(value) is list:
        for index, inner in enumerate(value):
            yield from _ids(inner, [*names, str(index)])


def _pointer(text: Any) -> list[str]:
    return [name.replace("~1", "/").replace("~0", "~") for name in str(text or "").removeprefix("/").split("/") if name]


def _index(name: str, items: list[Any]) -> int | None:
    """The position that a name stands for. In a JSON Pointer, `-` is the one after the last item."""
    if name == "-":
        return len(items)
    return int(name) if len(name) < 10 and name.isascii() and name.isdigit() else None


def _at(value: Any, names: Sequence[str]) -> Any:
    for name in names:
        if type(value) is list and (index := _index(name, value)) is not None and index < len(value):
            value = value[index]
        elif type(value) is dict and name in value:
            value = value[name]
        else:
            return _ABSENT
    return value


def applied(base: Record, assignments: Sequence[Assignment]) -> Record:
    """A changed copy. A member is replaced whole, as most servers do it."""
    record: Record = copy(base)
    for assignment in assignments:
        # One that repeats the original must not cover up another.
        if assignment.kind != "set" or _at(base, assignment.names) != assignment.value:
            _apply(record, assignment.names[:_DEPTH], assignment)
    return record


def _apply(holder: Any, names: Sequence[str], assignment: Assignment) -> None:
    name = names[0]
    rest = names[1:]
    if type(holder) is list:
        _apply_to_items(holder, names, assignment)
    elif rest:
        if type(holder.get(name)) not in (dict, list):
            holder[name] = {}
        _apply(holder[name], rest, assignment)
    elif assignment.kind == "remove":
        holder.pop(name, None)
    else:
        holder[name] = copy(assignment.value)


def _apply_to_items(items: list[Any], names: Sequence[str], assignment: Assignment) -> None:
    index = _index(names[0], items)
    rest = names[1:]
    if index is None:
        # `faq.$.question` and the like may mean any item. One is enough to show what is at stake.
        index = 0
        rest = rest or names
    if not rest and assignment.kind == "remove":
        del items[index : index + 1]
        return
    if not rest and assignment.kind == "insert":
        items.insert(index, copy(assignment.value))
        return
    if index >= len(items):
        index = len(items)
        items.append({})
    holder = {"item": items[index]}
    _apply(holder, ["item", *rest], assignment)
    items[index] = holder["item"]


def sent_records(resource: Resource, sent: Any) -> Iterator[Record]:
    """The records in a write to a list, under any wrapper."""
    roots = folded_roots(resource)

    def search(value: Any) -> Iterator[Record]:
        if type(value) is dict:
            if resource.id_of(value) or any(folded(forms.names_in(name)[0]) in roots for name in value):
                yield value
                return
            value = list(value.values())
        if type(value) is list:
            for inner in value:
                yield from search(inner)

    return search(sent)
