"""The inline nodes of a Lexical paragraph as a run's atoms, and back."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from gateway.richtext import leaves
from gateway.richtext.leaves import Leaf, Path, as_json
from gateway.richtext.lexical_records import without_records
from gateway.richtext.runs import Atom, Label, Markup
from gateway.wire.jsontext import copy

Node = dict[str, Any]

LABELS = {"altText": "image description"}
_CODE = 16
_BITS = {1: "b", 2: "i", 4: "s", 8: "u", 32: "sub", 64: "sup", 128: "mark"}
_SINGLES = {"linebreak": "br", "tab": "br", "image": "img", "inline-image": "img", "link": "a", "autolink": "a"}


class _Look(NamedTuple):
    """What a mark changes in a text node."""

    bits: int = 0
    style: str = ""
    members: Node | None = None
    """All its other members, where they are not those of the paragraph's plainest text."""


class _Element(NamedTuple):
    """A node that is no plain text, by its path in the document."""

    path: Path


class InlineNodes:
    """Neighbouring inline nodes. `path` leads to the array in which they stand from `start` to `end`."""

    def __init__(self, siblings: Sequence[Any], path: Path, start: int, end: int) -> None:
        self.path = path
        self.start = start
        self.end = end
        self.labels: dict[Label, tuple[Path, str]] = {}
        nodes = siblings[start:end]
        self._plainest = min(map(_unformatted, _prose(nodes)), key=_complexity, default={})
        self.leaves = [leaf for at in range(start, end) for leaf in self._leaves(siblings[at], (*path, at), [])]

    def nodes(self, atoms: Sequence[Atom], document: Any) -> list[Any]:
        """The nodes for these atoms. All but plain text is taken from `document`, which still has the old ones."""
        return self._nodes(list(leaves.flattened(atoms)), document, 0)

    def _leaves(self, node: Any, path: Path, outer: list[Markup]) -> Iterator[Leaf]:
        if _is_code(node):
            code = _unformatted(node) | {"text": node["text"], "format": _CODE}
            yield Leaf(Markup("code", as_json(code), shown=node["text"], native=code), outer + _marks(node))
        elif _is_text(node):
            marks = outer + _marks(node)
            if (members := _unformatted(node)) != self._plainest:
                marks.append(Markup("span", as_json(members), "", native=_Look(members=members)))
            if node["text"]:
                yield Leaf(node["text"], marks)
        elif _is_wrapper(node):
            kind = "a" if node.get("type") == "link" else "span"
            source = _source({name: item for name, item in node.items() if name != "children"})
            wrapper = Markup(kind, source, "", native=_Element(path))
            for at, child in enumerate(node["children"]):
                yield from self._leaves(child, (*path, "children", at), [*outer, wrapper])
        else:
            yield Leaf(self._single(node, path), outer)

    def _single(self, node: Any, path: Path) -> Markup:
        kind = _SINGLES.get(type_of(node), "obj")
        labels = leaves.member_labels(node, LABELS)
        self.labels |= {label: (path, name) for name, label in labels.items()}
        markup = Markup(kind, _source(node), labels=list(labels.values()), native=_Element(path))
        if labels:
            markup.identity = _source(node | dict.fromkeys(labels, ""))
        if kind == "obj":
            # An inline block or a mention stands for a word, so it may move within the sentence.
            markup.shown = words(node) or " "
        elif kind == "a":
            markup.shown = words(node)
        return markup

    def _nodes(self, flat: Sequence[Leaf], document: Any, level: int) -> list[Any]:
        nodes: list[Any] = []
        for wrapper, group in groupby(flat, lambda leaf: _wrapper_of(leaf, level)):
            if wrapper is None:
                nodes += self._siblings(list(group), document)
            else:
                children = self._nodes(list(group), document, level + 1)
                nodes.append(copy(leaves.at(document, wrapper.native.path)) | {"children": children})
        return nodes

    def _siblings(self, flat: Sequence[Leaf], document: Any) -> Iterator[Any]:
        texts: list[Any] = []
        for content, marks in flat:
            looks = [mark.native for mark in marks if isinstance(mark.native, _Look)]
            if isinstance(content, str):
                members = next((look.members for look in reversed(looks) if look.members), self._plainest)
                # A newline would be a line break, which only a code may bring.
                leaves.add_text(texts, _formatted(members | {"text": content.replace("\n", " ")}, looks))
                continue
            yield from texts
            texts = []
            if content.kind == "code":
                yield _formatted(content.native, looks)
            else:
                yield copy(leaves.at(document, content.native.path))
        yield from texts


def type_of(node: Any) -> str:
    return str(node.get("type")) if isinstance(node, dict) else ""


def children_of(node: Any) -> list[Any]:
    children = node.get("children") if isinstance(node, dict) else None
    return children if isinstance(children, list) else []


def has_own_text(node: Any) -> bool:
    return isinstance(node, dict) and isinstance(node.get("text"), str)


def words(node: Any) -> str:
    if type_of(node) == "linebreak":
        return "\n"
    return node["text"] if has_own_text(node) else "".join(map(words, children_of(node)))


def _is_text(node: Any) -> bool:
    """A token, a hashtag or a mention has a text too, but cannot be edited in it."""
    return has_own_text(node) and node.get("type") == "text" and node.get("mode", "normal") == "normal"


def _is_code(node: Any) -> bool:
    return _is_text(node) and bool(node["text"] and _bits(node) & _CODE)


def _is_wrapper(node: Any) -> bool:
    """An automatic link is none, since its text is its address."""
    return not has_own_text(node) and type_of(node) != "autolink" and bool(words(node).strip("\n"))


def _prose(nodes: Sequence[Any]) -> Iterator[Node]:
    for node in nodes:
        if _is_wrapper(node):
            yield from _prose(node["children"])
        elif _is_text(node) and node["text"] and not _is_code(node):
            yield node


def _bits(node: Mapping[str, Any]) -> int:
    bits = node.get("format")
    return bits if type(bits) is int and 0 <= bits < 1 << 32 else 0


def _style(node: Node) -> str:
    style = node.get("style")
    return style if isinstance(style, str) else ""


def _unformatted(node: Node) -> Node:
    members = node | {"text": ""}
    if _bits(node):
        members["format"] = 0
    if _style(node):
        members["style"] = ""
    return members


def _complexity(members: Node) -> tuple[int, str]:
    source = as_json(members)
    return len(source), source


def _marks(node: Node) -> list[Markup]:
    bits = _bits(node) & ~_CODE
    each = [1 << place for place in range(bits.bit_length()) if bits >> place & 1]
    marks = [Markup(_BITS.get(bit, "span"), as_json({"format": bit}), "", native=_Look(bit)) for bit in each]
    if style := _style(node):
        marks.append(Markup("span", as_json({"style": style}), "", native=_Look(style=style)))
    return marks


def _formatted(members: Node, looks: Sequence[_Look]) -> Node:
    node: Node = copy(members)
    for look in looks:
        if look.bits:
            node["format"] = _bits(node) | look.bits
        if look.style:
            node["style"] = look.style
    return node


def _source(node: Any) -> str:
    return as_json(without_records(node))


def _wrapper_of(leaf: Leaf, level: int) -> Markup | None:
    wrappers = [mark for mark in leaf.marks if isinstance(mark.native, _Element)]
    return wrappers[level] if level < len(wrappers) else None
