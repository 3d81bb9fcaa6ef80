"""Rules for the blocks that Markdown's extensions add.

A container's marks are lines of their own, so they need not be paired. That is why the containers of mdit-py-plugins
are not used: they must be named beforehand, and its admonitions do not tell where a title stands.
"""

import re
from bisect import bisect_left

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock
from mdit_py_plugins.deflist import deflist_plugin
from mdit_py_plugins.footnote import footnote_plugin

from gateway.richtext.markdown_expressions import code_at
from gateway.richtext.markdown_kept import ATTRIBUTES, LINK_HELPERS, TAG
from gateway.richtext.templates import CALL, is_value

TOKENS = frozenset({"mark", "admonition_open", "footnote_reference_open", "dl_open"})

_MARK_STARTS = ("::", "[", "import", "export", "$$", "\\", "{", "<", "///", "*[")
_CONTAINER = re.compile(r":::|::[a-z][\w-]*+[\[{]")
_CONTAINER_TITLE = re.compile(
    r""":++[ \t]*+(?:[\w-]++|\{[\w-]++\})(?:\[(?P<bracketed>.+)\](?:\{[^{}]*+\})?|[ \t]++"(?P<quoted>.+)\""""
    r"|[ \t]++(?![\w-]++=|\{[^{%]|\S+[./]\w++$)(?P<bare>.+))"
)
_TYPE = r"(?:[a-z][\w-]*+|(?i:note|tip|hint|info|warning|caution|danger|error|example|question|important|attention)\b)"
ADMONITION = re.compile(
    rf"""(?:!!!|\?\?\?\+?) ?{_TYPE}(?:(?: ++[\w-]++)*+ ++"(?P<quoted>.*)"| inline(?: end)?| ++(?P<bare>.+))?"""
    r"""|===[!+]{0,2} ++"(?P<tab>.*)\""""
)
SLASHES = re.compile(r"///++(?: *+html *+\|.*| *+[\w-]++(?: *+\| *+(?:[#<>^].*|(?P<title>.*)))?)?")
"""A mark of PyMdown's blocks. What follows the `|` is a title, or else a selector or a caption's option."""
_ABBREVIATION = re.compile(r"\*\[[^\[\]]++\] ?:[ \t]*+(?P<title>.*)")
MODULE = re.compile(
    r"""import\s++(?:["'{*]|type\s++\{|[\w$]++(?:,\s*+[{*]|\s++from\s++["']))"""
    r"|export\s++(?:(?:const|let|var)\s++(?:[\w$]++\s*+[=:]|[{\[])|default\s|(?:async\s++)?function\s++[\w$]++\s*+\(|[{*])"
)
_CONTENTS = re.compile(r"\[TOC\]|\[\[_?toc_?\]\]", re.IGNORECASE)
_SPACE = re.compile(r"[ \t]*+")
_BLANK_LINE = re.compile(r"\n[ \t>]*+\n")
_EQUATION = r"\{(?:equation|align|alignat|flalign|gather|multline|eqnarray)\*?\}"
_LABEL = re.compile(r"[ \t]*+(?:\([^()\n]*+\)|\{[^{}\n]*+\})?[ \t]*+$", re.MULTILINE)
_MATH = [
    (re.compile(r"\$\$(?!\$)"), re.compile(r"\$\$")),
    (re.compile(r"\\\\?\[[ \t]*+(?=\n)"), re.compile(r"\\\]")),
    (re.compile(rf"\\begin{_EQUATION}"), re.compile(rf"\\end{_EQUATION}")),
]
_CODE = [
    (re.compile(r"\{%-?\s*+highlight\b"), re.compile(r"\{%-?\s*+endhighlight\s*+-?%\}")),
    (re.compile(r"\{%-?\s*+comment\b"), re.compile(r"\{%-?\s*+endcomment\s*+-?%\}")),
    (re.compile(r"\{\{[<%]\s*+highlight\b"), re.compile(r"\{\{[<%]\s*+/\s*+highlight\s*+[>%]\}\}")),
]


def extended(parser: MarkdownIt) -> MarkdownIt:
    footnote_plugin(parser, inline=False, move_to_end=False)
    deflist_plugin(parser)
    parser.helpers = LINK_HELPERS
    ends = ["paragraph", "reference", "blockquote"]
    parser.block.ruler.before("table", "admonition", _admonition, {"alt": ends})
    parser.block.ruler.before("table", "mark", _mark, {"alt": ends})
    return parser


def _admonition(state: StateBlock, line: int, end_line: int, silent: bool) -> bool:
    """`!!! note "Title"` or `=== "Tab"`, with indented content."""
    match = None if state.is_code_block(line) else ADMONITION.fullmatch(_text(state, line).rstrip())
    if match is None or silent:
        return match is not None
    state.push("admonition_open", "", 1)
    _add_title(state, line, match)
    state.line = line + 1
    state.blkIndent += 4
    state.md.block.tokenize(state, line + 1, end_line)
    state.blkIndent -= 4
    state.push("admonition_close", "", -1)
    return True


def _mark(state: StateBlock, line: int, end_line: int, silent: bool) -> bool:
    """Lines that have no text for translators, except a container's title or what an abbreviation means."""
    text = _text(state, line)
    if not text.startswith(_MARK_STARTS) or state.is_code_block(line):
        return False
    is_container = _CONTAINER.match(text) is not None
    title = SLASHES.fullmatch(text.rstrip()) or _ABBREVIATION.fullmatch(text.rstrip())
    if is_container:
        title = _CONTAINER_TITLE.fullmatch(_without_closing(text))
    if is_container or title or _CONTENTS.fullmatch(text.rstrip()):
        last: int | None = line
    elif silent and state.parentType == "table":
        # The rows go on after a `{% for %}`.
        return False
    elif MODULE.match(text) and not (silent or state.level):
        last = _last_of_module(state, line, end_line)
    else:
        start = state.bMarks[line] + state.tShift[line]
        end = _end_of_verbatim(state, start) or _end_of_statements(state.src, start)
        last = bisect_left(state.eMarks, end) if end else None
    if last is None or last >= end_line:
        return False
    if not silent:
        state.push("mark", "", 0)
        if title:
            _add_title(state, line, title)
        state.line = last + 1
    return True


def _text(state: StateBlock, line: int) -> str:
    return state.src[state.bMarks[line] + state.tShift[line] : state.eMarks[line]]


def _without_closing(text: str) -> str:
    text = text.rstrip()
    return text.rstrip(":").rstrip() if text.endswith(":::") else text


def _add_title(state: StateBlock, line: int, match: re.Match[str]) -> None:
    """Its position is counted from the line's end, which the blocks around it do not change."""
    if match.lastgroup and match[match.lastgroup]:
        token = state.push("title", "", 0)
        token.content = match[match.lastgroup]
        token.map = [line, line + 1]
        token.meta["from_end"] = len(_text(state, line)) - match.start(match.lastgroup)


def _last_of_module(state: StateBlock, line: int, end_line: int) -> int:
    """MDX's `import` or `export` ends at a blank line, unless the code plainly goes on after that."""
    last = line
    while (following := state.skipEmptyLines(last + 1)) < end_line:
        if following > last + 1 and not (state.sCount[following] or _text(state, following).startswith(("}", ")"))):
            break
        last = following
    return last


def _end_of_verbatim(state: StateBlock, start: int) -> int | None:
    """Of displayed math, or of code or a comment between two template calls."""
    if state.src[start : start + 1] not in "$\\{":
        return None
    for opening, closing in (*_MATH, *_CODE):
        if (begun := opening.match(state.src, start)) and (end := _end_of_next(state, closing, begun.end())):
            blank = _end_of_next(state, _BLANK_LINE, start) if (opening, closing) in _MATH else None
            is_cut = blank is not None and blank < end
            return end if not is_cut and _LABEL.match(state.src, end) else None
    return None


def _end_of_next(state: StateBlock, pattern: re.Pattern[str], start: int) -> int | None:
    """The last answer is kept, so that many openings without a closing cost one search."""
    searches: dict[re.Pattern[str], tuple[int, re.Match[str] | None]] = state.env.setdefault("searches", {})
    since, match = searches.get(pattern, (start + 1, None))
    if start < since or (match and match.start() < start):
        match = pattern.search(state.src, start)
        searches[pattern] = start, match
    return match.end() if match else None


def _end_of_statements(source: str, position: int) -> int | None:
    """Where the line ends, if it has only attributes, components, and calls that give no words."""
    while match := _statement_at(source, position):
        space = _SPACE.match(source, match.end())
        position = space.end() if space else match.end()
        if source[position : position + 1] in ("\n", ""):
            return position
    return None


def _statement_at(source: str, position: int) -> re.Match[str] | None:
    if call := CALL.match(source, position):
        return None if is_value(call[0]) else call
    if code := code_at(source, position, len(source)):
        # One that fits on a line may be a word of the sentence around it.
        return code if "\n" in code[0] else None
    is_component = source[position + 1 : position + 2].isupper()
    return ATTRIBUTES.match(source, position) or (TAG.match(source, position) if is_component else None)
