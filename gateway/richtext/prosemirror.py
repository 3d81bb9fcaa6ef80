"""The format `prosemirror`: a document of ProseMirror or Tiptap as JSON, with names in snake_case or camelCase."""

from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from gateway.model.segments import Document, TextFormat
from gateway.richtext import leaves, links
from gateway.richtext.document import Changes, RunDocument
from gateway.richtext.leaves import Leaf, Path, as_json
from gateway.richtext.runs import SINGLE, Atom, Label, Markup, Run, fixed_run
from gateway.wire.jsontext import copy

_MARKS = {
    "link": "a",
    "bold": "b",
    "strong": "b",
    "italic": "i",
    "em": "i",
    "underline": "u",
    "strike": "s",
    "strikethrough": "s",
    "subscript": "sub",
    "superscript": "sup",
    "highlight": "mark",
}
_PLACES = {
    "listitem": "list item",
    "taskitem": "list item",
    "blockquote": "quotation",
    "tablecell": "table cell",
    "tableheader": "table heading",
}
_LABELS = {"alt": "image description", "title": "tooltip", "caption": "caption"}
_NOTHING_TO_SEE = frozenset({"doc", "paragraph", "heading", "hardbreak", "horizontalrule", "codeblock", *_PLACES})


class _Native(NamedTuple):
    """A node or mark, and the labels among its `attrs`."""

    value: dict[str, Any]
    labels: dict[str, Label]

    def translated(self, texts: Mapping[Label, str]) -> dict[str, Any]:
        value: dict[str, Any] = copy(self.value)
        for name, label in self.labels.items():
            value["attrs"][name] = texts.get(label, label.text)
        return value


class ProseMirrorDocument(RunDocument):
    def __init__(self, value: dict[str, Any]) -> None:
        self._value = leaves.checked_copy(value)
        self._paths: dict[Run, Path] = {}
        self._members: dict[Label, tuple[Path, str]] = {}
        self._has_object = False
        runs = list(self._read(self._value, (), "paragraph"))
        super().__init__(runs, self._has_object)

    def _read(self, node: dict[str, Any], path: Path, where: str) -> Iterator[Run]:
        kind = _type(node)
        content = _objects(node, "content")
        if labels := leaves.member_labels(node.get("attrs"), _LABELS):
            self._members |= {label: ((*path, "attrs"), name) for name, label in labels.items()}
            yield Run([Atom(SINGLE, "", Markup("obj", kind, labels=list(labels.values())))], where)
        where = _heading(node) if kind == "heading" else _PLACES.get(kind, where)
        if kind == "codeblock":
            yield fixed_run(_words(node))
        elif any(map(_is_text, content)):
            self._has_object |= any(not _is_text(child) and _type(child) != "hardbreak" for child in content)
            run = Run(leaves.nested([_leaf(child) for child in content if child.get("text") != ""]), where)
            self._paths[run] = path
            yield run
        else:
            self._has_object |= not content and kind not in _NOTHING_TO_SEE
            for at, child in enumerate(content):
                yield from self._read(child, (*path, "content", at), where)

    def write(self, changes: Changes) -> Any:
        value = copy(self._value)
        for label, text in changes.labels.items():
            if label in self._members:
                path, name = self._members[label]
                leaves.at(value, path)[name] = text
        for run, path in self._paths.items():
            if changes.affect(run):
                node = leaves.at(value, path)
                atoms = run.lead + changes.bodies.get(run, run.body) + run.trail
                node["content"] = _nodes(atoms, changes.labels, node["content"])
        return value


class ProseMirror(TextFormat):
    text_members = MappingProxyType(
        {
            "": ("content",),
            "content": ("content", "text", "marks", "attrs"),
            "marks": ("attrs",),
            "attrs": tuple(_LABELS),
        }
    )

    def parse(self, value: Any) -> Document | None:
        return ProseMirrorDocument(value) if isinstance(value, dict) and value.get("type") == "doc" else None

    def adds_script(self, original: Any, new: Any) -> str | None:
        return leaves.adds_script_url(original, new)

    def with_links(self, value: Any, rewrite: links.Rewrite) -> Any:
        return links.in_tree(value, rewrite, "attrs", "href")


def _type(node: dict[str, Any]) -> str:
    return str(node.get("type")).replace("_", "").lower()


def _objects(node: dict[str, Any], name: str) -> list[dict[str, Any]]:
    """A list of nodes or marks. One that holds anything else is left alone."""
    items = node.get(name)
    return items if isinstance(items, list) and all(isinstance(item, dict) for item in items) else []


def _is_text(node: dict[str, Any]) -> bool:
    return node.get("type") == "text" and isinstance(node.get("text"), str)


def _heading(node: dict[str, Any]) -> str:
    attrs = node.get("attrs")
    return f"heading {attrs['level']}" if isinstance(attrs, dict) and "level" in attrs else "heading"


def _words(node: dict[str, Any]) -> str:
    return node["text"] if _is_text(node) else "".join(map(_words, _objects(node, "content")))


def _leaf(node: dict[str, Any]) -> Leaf:
    all_marks = _objects(node, "marks")
    marks = [_markup(_MARKS.get(_type(mark), "span"), mark, "") for mark in all_marks if _type(mark) != "code"]
    if _is_text(node) and len(marks) == len(all_marks):
        return Leaf(node["text"], marks)
    kind = "code" if _is_text(node) else {"hardbreak": "br", "image": "img"}.get(_type(node), "obj")
    markup = _markup(kind, node, None)
    if kind == "code":
        markup.identity += str(sorted({_type(mark) for mark in all_marks} - {"link"}))
    if kind in ("code", "obj"):
        # A mention or an emoji stands for a word, so it may move within the sentence.
        attrs = node.get("attrs")
        markup.shown = _words(node) or str((attrs.get("label") if isinstance(attrs, dict) else None) or " ")
    return Leaf(markup, marks)


def _markup(kind: str, value: dict[str, Any], closing: str | None) -> Markup:
    labels = leaves.member_labels(value.get("attrs"), _LABELS)
    bare = {name: item for name, item in value.items() if name != "marks"}
    source = identity = as_json(bare)
    if labels:
        identity = as_json(bare | {"attrs": value["attrs"] | dict.fromkeys(labels, "")})
    return Markup(kind, source, closing, list(labels.values()), identity, native=_Native(value, labels))


def _nodes(atoms: Sequence[Atom], texts: Mapping[Label, str], original: list[dict[str, Any]]) -> list[Any]:
    ranks = _ranks(original)
    nodes: list[Any] = []
    for content, around in leaves.flattened(atoms):
        marks = {_type(mark.native.value): mark.native.translated(texts) for mark in around}
        node: dict[str, Any]
        node = {"type": "text", "text": content} if isinstance(content, str) else content.native.translated(texts)
        if isinstance(content, Markup) and content.kind == "code":
            # In most schemas, code excludes other marks. So it gains none but a link, which must not be lost.
            own = {_type(mark): mark for mark in node["marks"]}
            marks = {kind: mark for kind, mark in marks.items() if kind in own or kind == "link"}
            marks["code"] = own["code"]
        node.pop("marks", None)
        if marks:
            node["marks"] = [marks[kind] for kind in sorted(marks, key=lambda kind: ranks.get(kind, 0))]
        if isinstance(content, str):
            leaves.add_text(nodes, node)
        else:
            nodes.append(node)
    return nodes


def _ranks(nodes: Sequence[dict[str, Any]]) -> dict[str, int]:
    """The schema's order of marks, as far as these nodes show it."""
    ranks: dict[str, int] = {}
    for marks in sorted((_objects(node, "marks") for node in nodes), key=len, reverse=True):
        for mark in marks:
            ranks.setdefault(_type(mark), len(ranks))
    return ranks


FORMAT = ProseMirror()
