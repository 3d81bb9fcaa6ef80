"""Finds the paths of the texts, blocks and related records in sample records."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from gateway.cli.onboarding.finding import id_member
from gateway.cli.onboarding.lexical_parts import blocks_in, relations_in
from gateway.cli.onboarding.products import Product
from gateway.cli.onboarding.prose import Prose, are_names_of_people, format_of_strings, format_of_trees, is_mixed, judge
from gateway.model.field_path import ANYWHERE, dig
from gateway.wire.jsontext import Record

Relate = Callable[[str, Sequence[Record]], str | None]
"""For a member's name and the objects under it: the resource whose records they are, if any."""

_ADDRESSABLE = re.compile(r"[^.\[\]%\s][^.\[\]%]*")
_TYPE_NAME = re.compile(r"[^\[\]%\s=]+")
_LIKE_AN_ID = re.compile(r"(?=.*\d)[\w-]{16,}|\d+")
_LAST_TYPE = re.compile(r".*(\[[^\[\]=]+=[^\[\]]+\].*)")
_BLOCK_TYPES = ("__component", "blockType", "_type", "__typename", "@type", "component", "nodeType")
_WRAPPERS = frozenset({"value", "rendered", "processed", "data", "html"})
_JUNCTIONS = {"collection": "item", "relationTo": "value"}
"""The member that names a related record's resource, with the member that holds the record."""
_OF_OWN_MEMBERS = ("attributes", "fields")
_DEEPEST = 16


@dataclass
class Structure:
    fields: dict[str, str] = field(default_factory=dict)
    """Each path with its format."""
    embeds: dict[str, str] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    doubtful: list[str] = field(default_factory=list)
    """Those of `left_out` that may be text all the same."""
    empty: list[str] = field(default_factory=list)
    """Members that are named like text, and null in all samples."""
    mixed: dict[str, str] = field(default_factory=dict)
    """Those of `fields` whose values disagree about the format."""
    containers: list[str] = field(default_factory=list)


def structure_of(
    records: Sequence[Record], id_field: str, product: Product, relate: Relate, kind: str = ""
) -> Structure:
    """`kind` is what the records are called."""
    walk = _Walk(product, relate, records, kind)
    walk.members("", "", records, (id_field,))
    return _generalized(walk.found, product)


def _generalized(found: Structure, product: Product) -> Structure:
    """Where blocks nest, one path for a type of block at any depth replaces those at which the samples have it."""
    concrete = [*found.fields, *found.embeds, *found.left_out, *found.containers]
    nesting = {_root(path) for path in concrete if path.count("=") > 1 or ANYWHERE in path}
    general = {
        path: _at_any_depth(path, product) if product.nests_blocks or _root(path) in nesting else path
        for path in concrete
    }
    meanings: dict[str, set[str | None]] = {}
    for path, wide in general.items():
        meanings.setdefault(wide, set()).add(found.fields.get(path) or found.embeds.get(path))

    def spelled(paths: dict[str, str]) -> dict[str, str]:
        """A block type that holds different things in different places keeps its exact paths."""
        return {general[x] if len(meanings[general[x]]) == 1 or ANYWHERE in x else x: v for x, v in paths.items()}

    left_out, doubtful = (list(dict.fromkeys(general[x] for x in paths)) for paths in (found.left_out, found.doubtful))
    return Structure(
        spelled(found.fields), spelled(found.embeds), left_out, doubtful, found.empty, spelled(found.mixed)
    )


def _root(path: str) -> str:
    return re.split(r"[.\[]", path)[0]


def _at_any_depth(path: str, product: Product) -> str:
    start = "" if product.nests_blocks or _root(path) == ANYWHERE else f"{_root(path)}."
    tail = path.rpartition(ANYWHERE)[2]
    if typed := _LAST_TYPE.fullmatch(tail):
        return f"{start}{ANYWHERE}{typed[1]}"
    return f"{start}{ANYWHERE}{tail}" if ANYWHERE in path else path


class _Walk:
    """Goes through all samples at once, so that each decision sees all the values at its path."""

    def __init__(self, product: Product, relate: Relate, records: Sequence[Record], kind: str) -> None:
        self._kind = kind
        self._product = product
        self._relate = relate
        self._records = records
        self.found = Structure()

    def members(self, path: str, name: str, objects: Sequence[Record], skipped: Sequence[str] = ()) -> None:
        for member in dict.fromkeys(member for each in objects for member in each):
            inner = f"{path}.{member}" if path else member
            if (
                member not in skipped
                and _ADDRESSABLE.fullmatch(member)
                and not self._product.is_protocol(inner, member)
            ):
                values = [each[member] for each in objects if member in each]
                self._values(inner, name if member in _WRAPPERS and name else member, values)

    def _values(self, path: str, name: str, values: Sequence[Any]) -> None:
        if path.count(".") + path.count("[") > _DEEPEST:
            return
        if tree_format := format_of_trees(values):
            self.found.fields[path] = tree_format
            for parts in filter(None, (blocks_in(values), relations_in(values))):
                self._blocks(f"{path}.{ANYWHERE}", "", name, parts)
            return
        objects = [value for value in values if type(value) is dict]
        items = [item for value in values if type(value) is list for item in value]
        if objects or items:
            self.found.containers.append(path)
        elif strings := [value for value in values if type(value) is str]:
            self._strings(path, name, strings)
        elif all(value is None for value in values) and judge(name, ()) is Prose.TEXT:
            self.found.empty.append(path)
        if objects:
            self._objects(path, name, objects)
        if items:
            self._items(path, name, items)

    def _strings(self, path: str, name: str, strings: Sequence[str]) -> None:
        *outer, own = re.sub(r"\[.*?\]", "", path).split(".")
        holder = next((x for x in reversed(outer) if x not in _WRAPPERS and x not in _OF_OWN_MEMBERS), self._kind)
        verdict = Prose.OTHER if own.startswith(("_", "@")) else judge(name, strings)
        if verdict is Prose.TEXT and are_names_of_people(holder, name, strings):
            verdict = Prose.MAYBE
        if verdict is not Prose.TEXT:
            self.found.left_out.append(path)
            if verdict is Prose.MAYBE:
                self.found.doubtful.append(path)
            return
        text_format = self._product.format_at(path) or format_of_strings(strings)
        if text_format != "text" and (marked := self._types_with(path, text_format)):
            self.found.fields |= {
                f"{ANYWHERE}[{self._product.type_path}={kind}].{path}": text_format for kind in marked
            }
            text_format = "text"
        elif not self._product.format_at(path) and is_mixed(strings, text_format):
            self.found.mixed[path] = text_format
        self.found.fields[path] = text_format

    def _types_with(self, path: str, text_format: str) -> list[str]:
        """The types of record in which a member has this format, if it is plain text in others."""
        if not self._product.type_path:
            return []
        by_type: dict[str, list[str]] = {}
        for record in self._records:
            if type(value := record.get(path)) is str and value:
                by_type.setdefault(str(dig(record, self._product.type_path)), []).append(value)
        marked = [kind for kind, strings in by_type.items() if format_of_strings(strings) == text_format]
        return marked if len(marked) < len(by_type) else []

    def _objects(self, path: str, name: str, objects: Sequence[Record]) -> None:
        inner = [value for each in objects for value in each.values()]
        if _type_member(objects, self._product) in _JUNCTIONS:
            self._blocks(f"{path}.{ANYWHERE}", "", name, objects)
        elif resource := self._relate(name, objects):
            self.found.embeds[path] = resource
        elif inner and all(_LIKE_AN_ID.fullmatch(key) for each in objects for key in each):
            if all(type(value) is dict for value in inner):
                self._blocks(f"{path}.{ANYWHERE}", "", name, inner)
        else:
            self.members(path, name, objects)

    def _items(self, path: str, name: str, items: Sequence[Any]) -> None:
        if not all(type(item) is dict for item in items):
            self._values(f"{path}[]", name, items)
        elif not _type_member(items, self._product) and (resource := self._relate(name, items)):
            self.found.embeds[path] = resource
        else:
            self._blocks(path, f"[{id_member(items) or ''}]", name, items)

    def _blocks(self, path: str, label: str, name: str, items: Sequence[Record]) -> None:
        member = _type_member(items, self._product)
        if member is None:
            self.members(path + label, name, items)
            return
        for kind in dict.fromkeys(item[member] for item in items):
            typed = f"{path}[{member}={kind}]"
            own = [item for item in items if item[member] == kind]
            if held := _JUNCTIONS.get(member):
                self._values(f"{typed}.{held}", kind, [item[held] for item in own])
                self.members(typed, kind, own, (member, held))
            elif resource := self._relate(kind, own):
                self.found.embeds[typed] = resource
            else:
                self.members(typed, re.split("[./]", kind)[-1], own, (member,))


def _type_member(items: Sequence[Record], product: Product) -> str | None:
    """The member that says what kind of block each item is, where the kinds hold different things."""
    junctions = [member for member, held in _JUNCTIONS.items() if all(held in item for item in items)]
    for member in (*_BLOCK_TYPES, *junctions, "type", "kind"):
        if all(type(item.get(member)) is str and _TYPE_NAME.fullmatch(item[member]) for item in items):
            layouts = {item[member]: frozenset(item) for item in items}.values()
            differ = len(set(layouts)) > 1 or any(not _WRAPPERS.isdisjoint(layout) for layout in layouts)
            if member in (*_BLOCK_TYPES, *junctions) or differ or product.is_block(items[0]):
                return member
    return None
