"""Finds the blocks of a Markdown source that hold text, and where exactly that text stands."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from markdown_it import MarkdownIt
from markdown_it.token import Token

from gateway.model.segments import MAX_DEPTH
from gateway.richtext.document import check_depth, check_size
from gateway.richtext.markdown_extensions import TOKENS, extended
from gateway.richtext.templates import CALL, MASK, with_pipes_masked

AS_BEFORE = "as_before"
"""Set in the `env` of a document that is read as release 0.2.0 did, without the extensions."""
IS_EXTENDED = "is_extended"
"""Comes to be set in the `env` of a document that uses an extension."""

_LINE_END = re.compile(r"\r\n?|\n")
_FRONT_MATTER = re.compile(
    r"""\ufeff?(?:(---|\+\+\+)[ \t]*\r?\n(?=(?:[ \t]*+(?:\#.*+)?\r?\n)*+["'\[]?[\w-][\w .-]*+["']?[ \t]*+[:=\]])"""
    r"(?:.*+\n)*?(?:\1|\.\.\.)[ \t]*(?:\r?\n|\Z))?"
)
_DELIMITER_ROW = re.compile(r"[ \t>]*+[-:|][-:| \t]*+")
_TASK_OR_ALERT = re.compile(r"\[[ xX]\][ \t]+(?=\S)|\[![A-Za-z]+\][ \t]*\n?|\[\^[^\]\s]{1,100}\]:[ \t]*")
_CALLOUT = re.compile(r"\[![A-Za-z][\w-]*+\][+-]?(?![(\[])[ \t]*+(?P<title>.*)\n?")
_PLACES = {
    "thead": "table heading",
    "tbody": "table cell",
    "li": "list item",
    "blockquote": "quotation",
    "dt": "term",
    "dd": "definition",
}


def parser(max_nesting: int, tables: bool = True) -> MarkdownIt:
    """CommonMark with tables and strikethrough. Any URL makes a link, as it does for some renderers."""
    made = _AnyLink("commonmark", {"maxNesting": max_nesting}).enable("strikethrough")
    return made.enable("table") if tables else made


class _AnyLink(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        return True

    def normalizeLink(self, url: str) -> str:
        return url

    def normalizeLinkText(self, link: str) -> str:
        return link


_BLOCKS = parser(MAX_DEPTH + 3).disable(["inline", "text_join"])
_EXTENDED_BLOCKS = extended(parser(MAX_DEPTH + 3).disable(["inline", "text_join"]))


class Block(NamedTuple):
    kind: str
    """One of paragraph, heading (with `#`), title (of a container), cell, html and code."""
    content: str
    """Without the marks and indents of the blocks around it."""
    where: str = ""
    start: int = 0
    end: int = 0
    gaps: Sequence[str] = ()
    """What the source has for each newline of the content. The last serves for any more."""
    starts_line: bool = False
    follows_line: bool = False
    """Whether the line before it is in use, maybe by a link's definition that could take a title from this one."""
    precedes_rule: bool = False
    """Whether a later line of it, or the one after it, could turn a `|` into a table."""
    has_filters: bool = False
    """Whether it is a cell whose template calls have a `|` without a backslash."""

    def in_source(self, content: str) -> str:
        """New content for the block, as the source must have it: with the marks and indents of the blocks around it."""
        if self.kind == "cell":
            # Even an escaped backslash would escape the `|` that ends the cell.
            content = content[:-2] + "&#92;" if content.endswith("\\\\") else content
            if self.has_filters:
                return with_pipes_masked(content).replace("|", "\\|").replace(MASK, "|")
            return content.replace("|", "\\|")
        first, *others = content.split("\n")
        return first + "".join(self.gaps[min(at, len(self.gaps) - 1)] + line for at, line in enumerate(others))


def block_tokens(source: str, env: dict[str, Any]) -> list[Token]:
    """Without the extensions."""
    return _BLOCKS.parse(source, env)


def _extended_tokens(source: str, env: dict[str, Any]) -> list[Token]:
    shown = with_pipes_masked(source)
    tokens = _EXTENDED_BLOCKS.parse(shown, env)
    env.pop("searches", None)
    has_calls = any(CALL.search(reference["href"]) for reference in env.get("references", {}).values())
    if shown != source or has_calls or any(token.type in TOKENS for token in tokens):
        env[IS_EXTENDED] = True
    for token in tokens if shown != source else ():
        if MASK in token.content:
            token.meta["as_cell"] = token.content.replace("|", "\\|").replace(MASK, "|")
            token.content = token.content.replace(MASK, "|")
    return tokens


def blocks(source: str, env: dict[str, Any]) -> Iterator[Block]:
    """The definitions of reference links go to `env`."""
    front_matter = _FRONT_MATTER.match(source)
    lines = _Lines(source, front_matter.end() if front_matter else 0)
    opened: list[Token] = []
    row: list[Token] = []
    tokens_of = block_tokens if env.get(AS_BEFORE) else _extended_tokens
    for token in tokens_of(source[lines.starts[0] :], env):
        line = token.map[0] if token.map else 0
        if token.nesting > 0:
            opened.append(token)
            check_depth(len(opened))
        elif token.nesting < 0:
            closed = opened.pop()
            if closed.tag == "tr" and closed.map:
                yield from lines.cells(row, closed.map[0], opened)
                row.clear()
        elif token.type in ("fence", "code_block"):
            yield Block("code", token.content, start=lines.starts[line], end=lines.ends[line])
        elif token.type == "title":
            start = lines.ends[line] - token.meta["from_end"]
            yield Block("title", token.content, "title", start, start + len(token.content))
        elif token.type == "html_block":
            yield lines.block("html", token.content, line, "text")
        elif token.type == "inline" and opened[-1].tag in ("th", "td"):
            row.append(token)
        elif token.type == "inline" and not env.get(AS_BEFORE) and (callout := _callout(token, opened)):
            env[IS_EXTENDED] = True
            if title := callout["title"].rstrip(" \t\\"):
                yield lines.block("title", title, line, "title")
            if body := token.content[callout.end() :]:
                yield lines.block("paragraph", body, line + 1, _where(opened))
        elif token.type == "inline" and token.content:
            kind = "heading" if opened[-1].markup.startswith("#") else "paragraph"
            yield lines.block(kind, token.content, line, _where(opened))


def code_ranges(source: str) -> list[tuple[int, int]]:
    """The start and the end of each block of code."""
    check_size(len(source))
    lines = _Lines(source, 0)
    maps = (token.map for token in _extended_tokens(source, {}) if token.type in ("fence", "code_block") and token.map)
    return [(lines.starts[first], lines.ends[min(after, len(lines.ends)) - 1]) for first, after in maps]


def _callout(inline: Token, opened: Sequence[Token]) -> re.Match[str] | None:
    """The line `> [!tip] Title`, which CommonMark joins with the next."""
    is_quoted = [token.type for token in opened[-2:]] == ["blockquote_open", "paragraph_open"]
    return _CALLOUT.match(inline.content) if is_quoted else None


def _where(opened: Sequence[Token]) -> str:
    if opened[-1].type == "heading_open":
        return f"heading {opened[-1].tag[1]}"
    if any(token.type == "footnote_reference_open" for token in opened):
        return "footnote"
    return next((_PLACES[token.tag] for token in reversed(opened) if token.tag in _PLACES), "paragraph")


class _Lines:
    def __init__(self, source: str, start: int) -> None:
        self.source = source.replace("\0", "\ufffd")
        breaks = list(_LINE_END.finditer(source, start))
        self.starts = [start, *(match.end() for match in breaks)]
        self.ends = [*(match.start() for match in breaks), len(source)]
        self.newline = breaks[0][0] if breaks else "\n"

    def text(self, line: int) -> str:
        return self.source[self.starts[line] : self.ends[line]] if 0 <= line < len(self.starts) else ""

    def block(self, kind: str, content: str, first: int, where: str) -> Block:
        parts = [part.lstrip(" \t") for part in content.rstrip("\n").split("\n")]
        starts = [self._start_of(part, line, kind) for line, part in enumerate(parts, first)]
        ends = [start + len(part) for start, part in zip(starts, parts, strict=True)]
        gaps = [self.source[end:start] for end, start in zip(ends, starts[1:], strict=False)]
        indent = re.sub(r"[^>\t]", " ", self.source[self.starts[first] : starts[0]])
        content = "\n".join(parts)
        mark = _TASK_OR_ALERT.match(content) if kind == "paragraph" else None
        skipped = mark.end() if mark and (mark[0][1] not in " xX" or where == "list item") else 0
        breaks = content.count("\n", 0, skipped)
        return Block(
            kind,
            content[skipped:],
            where,
            starts[1] if breaks else starts[0] + skipped,
            ends[-1],
            [*gaps[breaks:], self.newline + indent],
            starts_line=kind == "paragraph",
            follows_line=bool(self.text(first - 1).strip(" \t>")),
            precedes_rule=any(map(_DELIMITER_ROW.fullmatch, [*parts[1:], self.text(first + len(parts))])),
        )

    def _start_of(self, part: str, line: int, kind: str) -> int:
        text = self.text(line)
        if kind == "heading":
            return self.starts[line] + text.find(part, len(text) - len(text[text.find("#") :].lstrip("#")))
        return self.starts[line] + text.rfind(part)

    def cells(self, row: Sequence[Token], line: int, opened: Sequence[Token]) -> Iterator[Block]:
        text = self.text(line)
        row_start = position = _after_marks(text, line, opened)
        for cell in (cell for cell in row if cell.content):
            spelled = cell.meta.get("as_cell") or cell.content.replace("|", "\\|")
            start = text.find(spelled, position)
            position = start + len(spelled)
            offset = self.starts[line]
            block = Block("cell", cell.content, _where(opened), offset + start, offset + position)
            yield block._replace(starts_line=start == row_start, has_filters="as_cell" in cell.meta)


def _after_marks(text: str, line: int, opened: Sequence[Token]) -> int:
    """Where a line starts, past the marks of the quotes that it is in and of the list items that it begins."""
    position = 0
    for token in opened:
        if token.tag == "blockquote" or (token.tag == "li" and token.map and token.map[0] == line):
            position = text.find(token.markup, position) + 1
    return len(text) - len(text[position:].lstrip())
