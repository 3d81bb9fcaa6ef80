"""The format `strapi-blocks`: the value of Strapi's Blocks editor."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from types import MappingProxyType
from typing import Any

from gateway.model.segments import Document, TextFormat
from gateway.richtext import leaves, links
from gateway.richtext.document import Changes, RunDocument
from gateway.richtext.leaves import Leaf, Path, as_json
from gateway.richtext.runs import SINGLE, Atom, Label, Markup, Run, fixed_run
from gateway.wire.jsontext import copy

_FLAGS = {"bold": "b", "italic": "i", "underline": "u", "strikethrough": "s"}
_PLACES = {"list-item": "list item", "quote": "quotation", "paragraph": "paragraph"}
_IMAGE_LABELS = {"alternativeText": "image description", "caption": "caption"}


class StrapiDocument(RunDocument):
    def __init__(self, value: list[Any]) -> None:
        self._value = leaves.checked_copy(value)
        self._ranges: dict[Run, tuple[Path, int, int]] = {}
        self._members: dict[Label, tuple[Path, str]] = {}
        self._has_image = False
        runs = list(self._read_children(self._value, (), "text"))
        super().__init__(runs, self._has_image)

    def _read_children(self, children: list[Any], path: Path, where: str) -> Iterator[Run]:
        for inline, group in groupby(range(len(children)), lambda at: bool(path) and _is_inline(children[at])):
            positions = list(group)
            if inline:
                start = positions[0]
                end = positions[-1] + 1
                run = Run(leaves.nested(list(_leaves(children[start:end]))), where)
                self._ranges[run] = path, start, end
                yield run
            else:
                for at in positions:
                    yield from self._read_block(children[at], (*path, at))

    def _read_block(self, node: Any, path: Path) -> Iterator[Run]:
        if not isinstance(node, dict):
            return
        kind = str(node.get("type"))
        children = node.get("children")
        if kind == "image":
            self._has_image = True
            labels = leaves.member_labels(node.get("image"), _IMAGE_LABELS)
            self._members |= {label: ((*path, "image"), name) for name, label in labels.items()}
            yield Run([Atom(SINGLE, "", Markup("img", "image", labels=list(labels.values())))], "image")
        elif isinstance(children, list) and kind == "code":
            yield fixed_run("".join(child["text"] for child in children if _is_text(child)))
        elif isinstance(children, list):
            where = f"heading {node.get('level', 1)}" if kind == "heading" else _PLACES.get(kind, "text")
            yield from self._read_children(children, (*path, "children"), where)

    def write(self, changes: Changes) -> Any:
        value = copy(self._value)
        for label, text in changes.labels.items():
            path, name = self._members[label]
            leaves.at(value, path)[name] = text
        # From the end, since a run's new length moves what follows it.
        for run, body in reversed(changes.bodies.items()):
            path, start, end = self._ranges[run]
            children = leaves.at(value, path)
            nodes = _nodes(run.lead + body + run.trail)
            is_padded = len(_padded(children[start:end])) == end - start
            children[start:end] = _padded(nodes) if is_padded else nodes
        return value


class StrapiBlocks(TextFormat):
    text_members = MappingProxyType(
        {"[]": ("children", "image"), "children": ("children", "text", "image"), "image": tuple(_IMAGE_LABELS)}
    )

    def parse(self, value: Any) -> Document | None:
        if not isinstance(value, list) or not all(isinstance(node, dict) and "type" in node for node in value):
            return None
        return StrapiDocument(value)

    def adds_script(self, original: Any, new: Any) -> str | None:
        return leaves.adds_script_url(original, new)

    def with_links(self, value: Any, rewrite: links.Rewrite) -> Any:
        return links.in_tree(value, rewrite, None, "url")


def _is_text(node: Any) -> bool:
    return isinstance(node, dict) and isinstance(node.get("text"), str) and node.get("type", "text") == "text"


def _is_inline(node: Any) -> bool:
    if _is_text(node):
        return True
    is_link = isinstance(node, dict) and node.get("type") == "link" and isinstance(node.get("children"), list)
    return is_link and all(map(_is_text, node["children"]))


def _leaves(nodes: Sequence[Any]) -> Iterator[Leaf]:
    for node in nodes:
        if _is_text(node):
            yield from _text_leaves(node, [])
        elif any(child["text"] for child in node["children"]):
            source = as_json({name: item for name, item in node.items() if name != "children"})
            link = Markup("a", source, "", native=node)
            for child in node["children"]:
                yield from _text_leaves(child, [link])
        else:
            yield Leaf(Markup("x", as_json(node), stays=True, native=node), [])


def _text_leaves(node: dict[str, Any], outer: list[Markup]) -> Iterator[Leaf]:
    """A flag that Strapi itself does not have, such as a plugin's colour, is a mark too."""
    flags = [(name, item) for name, item in node.items() if name not in ("type", "text", "code") and item]
    marks = outer + [_flag(name, item) for name, item in flags]
    if node.get("code") and node["text"]:
        code = {"type": "text", "text": node["text"], "code": True}
        yield Leaf(Markup("code", as_json(code), shown=node["text"], native=code), marks)
        return
    for at, line in enumerate(node["text"].split("\n")):
        if at:
            yield Leaf(Markup("br", "\n", native={"type": "text", "text": "\n"}), marks)
        if line:
            yield Leaf(line, marks)


def _flag(name: str, item: Any) -> Markup:
    source = as_json({name: item})
    return Markup(_FLAGS.get(name, "span"), source, "", native={name: item})


def _nodes(atoms: Sequence[Atom]) -> list[Any]:
    nodes: list[Any] = []
    for link, group in groupby(leaves.flattened(atoms), _link_of):
        children: list[Any] = []
        for content, marks in group:
            if isinstance(content, Markup) and content.kind == "x":
                (nodes if link else children).append(copy(content.native))
                continue
            # A newline would be a line break, which only a code may bring.
            node = {"type": "text", "text": content.replace("\n", " ")} if isinstance(content, str) else content.native
            flags = {name: item for mark in marks if mark.kind != "a" for name, item in mark.native.items()}
            leaves.add_text(children, copy(node | flags))
        if not link:
            nodes += children
        elif children:
            nodes.append({name: children if name == "children" else copy(item) for name, item in link.native.items()})
    return nodes


def _link_of(leaf: Leaf) -> Markup | None:
    return next((mark for mark in leaf.marks if mark.kind == "a"), None)


def _padded(nodes: Sequence[Any]) -> list[Any]:
    """With a text node on both sides of each link, as the editor has them."""
    result: list[Any] = []
    for node in nodes:
        if not _is_text(node) and not (result and _is_text(result[-1])):
            result.append({"type": "text", "text": ""})
        result.append(node)
    return result if _is_text(result[-1]) else [*result, {"type": "text", "text": ""}]


FORMAT = StrapiBlocks()
