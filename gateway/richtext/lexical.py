"""The format `lexical`: the state of a Lexical editor as JSON, such as Payload's rich text."""

from collections.abc import Iterator
from itertools import groupby
from types import MappingProxyType
from typing import Any

from gateway.model.segments import MAX_DEPTH, Document, TextFormat
from gateway.richtext import leaves, lexical_records, links
from gateway.richtext.document import Changes, RunDocument
from gateway.richtext.leaves import Path
from gateway.richtext.lexical_inline import LABELS, InlineNodes, children_of, has_own_text, type_of, words
from gateway.richtext.runs import SINGLE, Atom, Label, Markup, Run, fixed_run
from gateway.wire.jsontext import copy

_LINKS = ("link", "autolink")
_PLACES = {"listitem": "list item", "quote": "quotation", "tablecell": "table cell"}
_BLOCKS = frozenset({"paragraph", "heading", "list", "code", "table", "tablerow", *_PLACES})
_NOTHING_TO_SEE = frozenset({"root", "linebreak", "horizontalrule", *_BLOCKS})


class LexicalDocument(RunDocument):
    def __init__(self, value: dict[str, Any]) -> None:
        self._value = leaves.checked_copy(value)
        self._inline: dict[Run, InlineNodes] = {}
        self._members: dict[Label, tuple[Path, str]] = {}
        self._has_object = False
        runs = list(self._read(self._value["root"], ("root",), "paragraph"))
        super().__init__(runs, self._has_object)

    def _read(self, node: Any, path: Path, where: str) -> Iterator[Run]:
        kind = type_of(node)
        children = children_of(node)
        if labels := leaves.member_labels(node, LABELS):
            self._members |= {label: (path, name) for name, label in labels.items()}
            yield Run([Atom(SINGLE, "", Markup("obj", kind, labels=list(labels.values())))], where)
        if kind == "code":
            yield fixed_run(words(node))
        elif children:
            yield from self._read_children(children, (*path, "children"), _place(node, where))
        else:
            self._has_object |= kind not in _NOTHING_TO_SEE

    def _read_children(self, children: list[Any], path: Path, where: str) -> Iterator[Run]:
        """Nodes do not say whether they are inline. Those that stand beside text are, except for the known blocks."""
        has_text = any(map(_is_inline, children))
        for inline, group in groupby(range(len(children)), lambda at: has_text and not _is_block(children[at])):
            positions = list(group)
            if inline:
                yield self._run(InlineNodes(children, path, positions[0], positions[-1] + 1), where)
            else:
                for at in positions:
                    yield from self._read(children[at], (*path, at), where)

    def _run(self, inline: InlineNodes, where: str) -> Run:
        run = Run(leaves.nested(inline.leaves), where)
        self._inline[run] = inline
        self._members |= inline.labels
        self._has_object |= any(atom.markup.kind in ("img", "obj") for atom in run.atoms)
        return run

    def write(self, changes: Changes) -> Any:
        value = copy(self._value)
        for label, text in changes.labels.items():
            path, name = self._members[label]
            leaves.at(value, path)[name] = text
        # From the end, since a run's new length moves what follows it.
        for run, body in reversed(changes.bodies.items()):
            inline = self._inline[run]
            nodes = inline.nodes(run.lead + body + run.trail, value)
            leaves.at(value, inline.path)[inline.start : inline.end] = nodes
        return value


class Lexical(TextFormat):
    holds_records = True
    text_members = MappingProxyType({"": ("root",), "root": ("children",), "children": ("children", "text", *LABELS)})

    def parse(self, value: Any) -> Document | None:
        root = value.get("root") if isinstance(value, dict) else None
        return LexicalDocument(value) if isinstance(root, dict) and isinstance(root.get("children"), list) else None

    def adds_script(self, original: Any, new: Any) -> str | None:
        return leaves.adds_script_url(self.without_records(original), self.without_records(new))

    def with_links(self, value: Any, rewrite: links.Rewrite) -> Any:
        if not isinstance(value, dict) or "root" not in value:
            return value
        return value | {"root": _with_links(value["root"], rewrite, 0)}

    def records_in(self, value: Any) -> list[Any]:
        return lexical_records.records_in(value)

    def without_records(self, value: Any) -> Any:
        return lexical_records.without_records(value)

    def with_records(self, value: Any, present: Any) -> Any:
        return lexical_records.with_records(value, present)


def _is_inline(node: Any) -> bool:
    return has_own_text(node) or type_of(node) in (*_LINKS, "mark")


def _is_block(node: Any) -> bool:
    return type_of(node) in _BLOCKS


def _place(node: dict[str, Any], around: str) -> str:
    kind = type_of(node)
    if kind == "heading":
        return f"heading {str(node.get('tag', '')).removeprefix('h')}".strip()
    if kind == "tablecell" and node.get("headerState"):
        return "table heading"
    return _PLACES.get(kind, around)


def _with_links(node: Any, rewrite: links.Rewrite, depth: int) -> Any:
    """Records and blocks stay the same objects, since their links are rewritten in their own places."""
    children = children_of(node)
    if not children or depth > MAX_DEPTH:
        return node
    result = node | {"children": [_with_links(child, rewrite, depth + 1) for child in children]}
    if type_of(node) in _LINKS:
        result = _with_url(result, rewrite)
        if isinstance(node.get("fields"), dict):
            result["fields"] = _with_url(node["fields"], rewrite)
    return result


def _with_url(holder: dict[str, Any], rewrite: links.Rewrite) -> dict[str, Any]:
    url = holder.get("url")
    return holder | {"url": rewrite(url)} if isinstance(url, str) else holder


FORMAT = Lexical()
