"""What the JSON formats share. They hold text as a flat list of leaves with marks, and a run holds nested pairs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from gateway.model.codes import has_text
from gateway.model.segments import MAX_DEPTH
from gateway.richtext import scripts
from gateway.richtext.document import check_depth, check_size
from gateway.richtext.runs import CLOSE, OPEN, SINGLE, TEXT, Atom, Label, Markup, text_atom
from gateway.wire.jsontext import encode

Path = tuple[str | int, ...]

_URL_MEMBERS = frozenset({"url", "href", "src"})


class Leaf(NamedTuple):
    content: str | Markup
    marks: Sequence[Markup]


def as_json(value: Any) -> str:
    return encode(value).decode()


def checked_copy(value: Any) -> Any:
    """A deep copy. Raises TooLarge past the limits of size and depth.

    Each member and item counts as a character, and a node with its list of children as one level.
    """
    size = 0

    def copy(item: Any, depth: int) -> Any:
        nonlocal size
        size += len(item) if isinstance(item, str | dict | list) else 0
        if not isinstance(item, dict | list):
            return item
        if depth > 2 * MAX_DEPTH:
            check_depth(depth)
        if isinstance(item, list):
            return [copy(inner, depth + 1) for inner in item]
        return {key: copy(inner, depth + 1) for key, inner in item.items()}

    result = copy(value, 0)
    check_size(size)
    return result


def at(value: Any, path: Path) -> Any:
    for step in path:
        value = value[step]
    return value


def member_labels(holder: Any, places: dict[str, str]) -> dict[str, Label]:
    """The labels among an object's members, by name."""
    if not isinstance(holder, dict):
        return {}
    texts = {name: holder.get(name) for name in places}
    return {name: Label(text, places[name]) for name, text in texts.items() if isinstance(text, str) and has_text(text)}


def nested(leaves: Sequence[Leaf]) -> list[Atom]:
    """The same mark on neighbouring leaves makes one pair. The longest is outermost, and a link is never cut."""
    atoms: list[Atom] = []
    opened: dict[str, Markup] = {}
    for leaf, ends in zip(leaves, _mark_ends(leaves), strict=True):
        link_end = max((ends[m.opening] for m in leaf.marks if m.kind == "a" and m.opening not in opened), default=0)
        kept = next((depth for depth, key in enumerate(opened) if ends.get(key, -1) < link_end), len(opened))
        while len(opened) > kept:
            atoms.append(Atom(CLOSE, "", opened.popitem()[1]))
        for mark in sorted(leaf.marks, key=lambda mark: (-ends[mark.opening], mark.kind != "a", mark.kind)):
            if mark.opening not in opened:
                opened[mark.opening] = replace(mark)
                atoms.append(Atom(OPEN, "", opened[mark.opening]))
        atoms.append(text_atom(leaf.content) if isinstance(leaf.content, str) else Atom(SINGLE, "", leaf.content))
    return atoms + [Atom(CLOSE, "", markup) for markup in reversed(opened.values())]


def flattened(atoms: Sequence[Atom]) -> Iterator[Leaf]:
    """The inverse of `nested`. Marks come outermost first."""
    opened: list[Markup] = []
    for atom in atoms:
        if atom.role is OPEN:
            opened.append(atom.markup)
        elif atom.role is CLOSE:
            opened.pop()
        else:
            yield Leaf(atom.text if atom.role is TEXT else atom.markup, tuple(opened[-MAX_DEPTH:]))


def add_text(nodes: list[Any], node: dict[str, Any]) -> None:
    """Append a text node, or lengthen the last if only their text differs, as editors do."""
    if nodes and isinstance(nodes[-1].get("text"), str) and {**nodes[-1], "text": ""} == {**node, "text": ""}:
        nodes[-1]["text"] += node["text"]
    else:
        nodes.append(node)


def adds_script_url(original: Any, new: Any) -> str | None:
    return scripts.added(_hazards(original), _hazards(new))


def _hazards(value: Any) -> scripts.Hazards:
    found: scripts.Hazards = Counter()
    waiting = [("", value)]
    while waiting:
        name, item = waiting.pop()
        if isinstance(item, dict):
            waiting += item.items()
        elif isinstance(item, list):
            waiting += [(name, inner) for inner in item]
        elif isinstance(item, str) and name in _URL_MEMBERS:
            found.update(scripts.in_url(item, is_image=name == "src"))
    return found


def _mark_ends(leaves: Sequence[Leaf]) -> list[dict[str, int]]:
    """For each leaf and each of its marks, the position after the last leaf in a row that has it."""
    ends: list[dict[str, int]] = [{}]
    for position in range(len(leaves), 0, -1):
        check_depth(len(leaves[position - 1].marks))
        ends.append({mark.opening: ends[-1].get(mark.opening, position) for mark in leaves[position - 1].marks})
    return ends[:0:-1]
