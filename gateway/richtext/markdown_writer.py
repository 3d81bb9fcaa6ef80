"""Writes a translated run as Markdown.

Whether `**` is bold depends on its neighbours, so the result is parsed again. If it does not read as meant, other
spellings are tried, and at last one without emphasis.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from itertools import groupby
from typing import Any

from gateway.richtext.markdown_blocks import AS_BEFORE, Block, block_tokens
from gateway.richtext.markdown_reader import EMPHASIS, inline_tokens
from gateway.richtext.markdown_text import as_entity, at_line_start, escaped, without_extended_block, without_extensions
from gateway.richtext.runs import CLOSE, OPEN, SINGLE, TEXT, Atom, Label, text_atom
from gateway.richtext.splicing import label_edits, splice, written

_DELIMITERS = frozenset({"*", "**", "_", "__", "~", "~~"})
_RESPELLINGS: list[dict[str, str]] = [{}, {"b": "**", "i": "*"}, {"b": "**", "i": "_"}, {"b": "__", "i": "*"}]
_SPACES = re.compile(r"[ \t\n\r\f\v]+")
_CLOSING_ANGLE = re.compile(r"\\.|>")
_CLOSING_HASHES = re.compile(r"(?<![^ \t])#(?=#*+\Z)")


class _Guard(IntEnum):
    """What is guarded by entities."""

    NOTHING = 0
    EMPHASIS = 1
    EXTENSIONS = 2
    """Also each `$`, `{` and bracket, at the cost of a placeholder's spelling."""


_Meaning = list[tuple[frozenset[str], str]]
"""Text without its white space, and other markup by its type, each with the kinds of emphasis on it."""


def write(atoms: Sequence[Atom], block: Block, labels: Mapping[Label, str], env: dict[str, Any]) -> str | None:
    """None if no spelling reads as meant."""
    if all(atom.role is TEXT for atom in atoms):
        return _joined([text_atom("".join(atom.text for atom in atoms))], [""], block, env, _Guard.NOTHING)
    for variant, spellings, guard in _attempts(atoms):
        marks = [_mark(atom, block, labels, spellings) for atom in variant]
        content = _joined(variant, marks, block, env, guard)
        if _is_one_block(content, block) and _read(content, env) == _meant(variant, marks, env):
            return content
    return None


def relabel(labels: Sequence[Label], block: Block, texts: Mapping[Label, str], env: dict[str, Any]) -> str:
    """The block's own content with translated labels, unless those would make it read differently."""
    edits = [(start, end, _without_pipes(text, block)) for start, end, text in sorted(label_edits(labels, texts))]
    content = splice(block.content, edits)
    return content if _read(content, env) == _read(block.content, env) else block.content


def _without_pipes(text: str, block: Block) -> str:
    return text.replace("|", "&#124;") if block.precedes_rule else text


def _attempts(atoms: Sequence[Atom]) -> Iterator[tuple[list[Atom], dict[str, str], _Guard]]:
    """The atoms, the delimiters for emphasis, and what to guard. The plainest attempt comes first."""
    tidy = _tidied(atoms)
    for spellings in _RESPELLINGS[:2]:
        yield tidy, spellings, _Guard.NOTHING
    for spellings in _RESPELLINGS:
        yield tidy, spellings, _Guard.EMPHASIS
    yield tidy, {}, _Guard.EXTENSIONS
    plain = _tidied([atom for atom in atoms if not _is_emphasis(atom)])
    yield plain, {}, _Guard.EMPHASIS
    yield plain, {}, _Guard.EXTENSIONS


def _is_emphasis(atom: Atom) -> bool:
    return atom.markup.opening in _DELIMITERS


def _is_kept(atom: Atom) -> bool:
    return atom.markup.kind == "keep"


def _is_break(atom: Atom) -> bool:
    return atom.markup.identity == "break"


def _is_space(atom: Atom) -> bool:
    return atom.text.isspace() or _is_break(atom)


def _tidied(atoms: Sequence[Atom]) -> list[Atom]:
    """With white space and breaks outside emphasis, no empty emphasis, and no break at the end."""
    result: list[Atom] = []
    opening: list[Atom] = []
    spaces: list[Atom] = []
    for atom in _with_spaces_apart(atoms):
        if _is_space(atom):
            spaces.append(atom)
        elif not _is_emphasis(atom):
            result += *spaces, *opening, atom
            spaces = []
            opening = []
        elif atom.role is OPEN:
            opening.append(atom)
        elif opening:
            opening.pop()
        else:
            result.append(atom)
    result += [atom for atom in spaces if atom.role is TEXT]
    joined: list[Atom] = []
    for is_text, group in groupby(result, lambda atom: atom.role is TEXT):
        same = list(group)
        joined += [text_atom("".join(atom.text for atom in same))] if is_text else same
    return joined


def _with_spaces_apart(atoms: Sequence[Atom]) -> Iterator[Atom]:
    for atom in atoms:
        if atom.role is not TEXT:
            yield atom
            continue
        before, words, after = atom.text.partition(atom.text.strip() or atom.text)
        yield from (text_atom(text) for text in (before, words, after) if text)


def _mark(atom: Atom, block: Block, labels: Mapping[Label, str], spellings: Mapping[str, str]) -> str:
    if _is_emphasis(atom):
        return spellings.get(atom.markup.kind, atom.markup.opening)
    if atom.role is TEXT or _is_break(atom):
        return atom.markup.opening
    mark = written(atom, block.content, labels).replace("\n", " ")
    return mark if "|" in written(atom, block.content, {}) else _without_pipes(mark, block)


def _joined(atoms: Sequence[Atom], marks: Sequence[str], block: Block, env: dict[str, Any], guard: _Guard) -> str:
    guarded = guard >= _Guard.EMPHASIS
    parts: list[str] = []
    # Where an extension is not known, the `<` in `$a<b c=1$` begins a tag, which no text may finish.
    has_open_tag = any(_is_kept(atom) and "<" in atom.markup.opening for atom in atoms)
    for at, atom in enumerate(atoms):
        starts_line = not parts or parts[-1].endswith("\n")
        if atom.role is TEXT:
            part = _text(atoms, marks, at, block, starts_line, guarded)
            if not env.get(AS_BEFORE):
                part = without_extensions(part, guard is _Guard.EXTENSIONS)
                part = "\n".join(map(without_extended_block, part.split("\n")))
                part = (
                    _CLOSING_ANGLE.sub(lambda match: "&gt;" if ">" in match[0] else match[0], part)
                    if has_open_tag
                    else part
                )
        elif _is_break(atom) and starts_line:
            part = "\\\n"
        elif starts_line and guarded and marks[at].startswith(("<", "```")):
            part = "&#32;" + marks[at]
        elif parts and parts[-1][-1] in "`$" and marks[at].startswith(parts[-1][-1]):
            part = " " + marks[at]
        else:
            part = marks[at]
        if part:
            parts.append(part)
    content = "".join(parts)
    return _CLOSING_HASHES.sub(r"\\#", content) if block.kind == "heading" else content


def _text(atoms: Sequence[Atom], marks: Sequence[str], at: int, block: Block, starts_line: bool, guarded: bool) -> str:
    following = atoms[at + 1] if at + 1 < len(atoms) else None
    ends_line = following is None or _is_break(following)
    text = _spaced(atoms[at].text, block)
    text = text.lstrip(" \n") if starts_line else text
    text = text.rstrip(" \n") if ends_line else text
    # An entity's `&` and `;` count as punctuation, which lets emphasis end before a letter and start after one.
    guards_start = guarded and at > 0 and atoms[at - 1].role is CLOSE and _is_emphasis(atoms[at - 1])
    guards_end = guarded and following is not None and following.role is OPEN and _is_emphasis(following)
    # Beside a digit, a `$` is a price's.
    guards_start = guards_start or (at > 0 and marks[at - 1].endswith("$") and text[:1].isdigit())
    guards_end = guards_end or (following is not None and marks[at + 1].startswith("$") and text[-1:].isdigit())
    first = last = ""
    if (guards_start and text[:1].isalnum()) or (starts_line and _is_blank_entity(text[:1])):
        first = as_entity(text[0])
        text = text[1:]
    if (guards_end and text[-1:].isalnum()) or (ends_line and _is_blank_entity(text[-1:])):
        text, last = text[:-1], as_entity(text[-1])
    text = first + escaped(text) + last
    if following and text.endswith("!") and marks[at + 1].startswith("["):
        text = text[:-1] + "\\!"
    if at and _ends_in_bracket(atoms[at - 1], marks[at - 1]) and text.startswith(_joining(marks[at - 1])):
        text = as_entity(text[0]) + text[1:]
    return _for_block(text, block, starts_line, is_first=not at)


def _ends_in_bracket(atom: Atom, mark: str) -> bool:
    """Whether a `(` or a `:` after it would make it a link or a definition."""
    return mark.endswith("]") and (atom.role is SINGLE or _is_kept(atom))


def _joining(mark: str) -> tuple[str, ...]:
    """What must not follow it. A wiki link has brackets inside, so it can be no definition's label."""
    return ("(",) if mark.startswith("[[") else ("(", ":")


def _is_blank_entity(character: str) -> bool:
    """Whether it is a space that must be an entity to survive at the end of a line."""
    return character.isspace() and character >= "\xa0"


def _spaced(text: str, block: Block) -> str:
    """A blank line would end the block, and two spaces before a newline would be a break."""
    newline = "\n" if block.kind == "paragraph" and not block.where.startswith(("heading", "term")) else " "
    return _SPACES.sub(lambda match: newline if "\n" in match[0] else " " * len(match[0]), text)


def _for_block(text: str, block: Block, starts_line: bool, is_first: bool) -> str:
    first, *others = text.split("\n")
    if starts_line and (block.starts_line or not is_first):
        first = at_line_start(first)
        if block.follows_line and is_first and first.startswith(('"', "'", "(")):
            first = as_entity(first[0]) + first[1:]
    return _without_pipes("\n".join([first, *map(at_line_start, others)]), block)


def _is_one_block(content: str, block: Block) -> bool:
    if not block.starts_line or ("\n" not in content and content[:1].isalpha()):
        return True
    outline = [(token.type, token.map) for token in block_tokens(content, {})]
    return outline[:1] == [("paragraph_open", [0, content.count("\n") + 1])]


def _read(content: str, env: dict[str, Any]) -> _Meaning:
    meaning: _Meaning = []
    emphasis = dict.fromkeys(EMPHASIS.values(), 0)
    for token in inline_tokens(content, env):
        if token.tag in EMPHASIS:
            emphasis[EMPHASIS[token.tag]] += token.nesting
        elif token.type in ("text", "text_special"):
            meaning.append((_active(emphasis), token.content))
        elif token.type != "softbreak":
            meaning.append((_active(emphasis), f"\0{token.type}"))
    return _compact(meaning)


def _meant(atoms: Sequence[Atom], marks: Sequence[str], env: dict[str, Any]) -> _Meaning:
    meaning: _Meaning = []
    emphasis = dict.fromkeys(EMPHASIS.values(), 0)
    for atom, mark in zip(atoms, marks, strict=True):
        if _is_emphasis(atom):
            emphasis[atom.markup.kind] += 1 if atom.role is OPEN else -1
        elif atom.role is TEXT:
            meaning.append((_active(emphasis), atom.text))
        elif atom.role is not SINGLE and atom.markup.opening.endswith("["):
            name = "note" if _is_kept(atom) else "link"
            meaning.append((_active(emphasis), f"\0{name}_open" if atom.role is OPEN else f"\0{name}_close"))
        else:
            meaning += [(_active(emphasis) | inner, text) for inner, text in _read(mark, env)]
    return _compact(meaning)


def _active(emphasis: Mapping[str, int]) -> frozenset[str]:
    return frozenset(kind for kind, depth in emphasis.items() if depth)


def _compact(meaning: _Meaning) -> _Meaning:
    words = [(kinds, "".join(text.split())) for kinds, text in meaning]
    groups = groupby((pair for pair in words if pair[1]), lambda pair: pair[0])
    return [(kinds, "".join(text for _, text in group)) for kinds, group in groups]
