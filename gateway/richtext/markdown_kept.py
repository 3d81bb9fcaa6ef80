"""What Markdown's extensions put inside a line, and a translation must keep: math, attributes, calls and the like.

The math rules of mdit-py-plugins are not used. They read into code spans, and take `$5, or CA$` for math.
"""

import re
from types import SimpleNamespace
from typing import Any

from markdown_it import helpers
from markdown_it.common.utils import normalizeReference
from markdown_it.rules_inline import StateInline

from gateway.richtext.markdown_expressions import expression_at
from gateway.richtext.templates import CALL, is_value

_BRACES = r"\{(?:[^{}]++|\{(?:[^{}]++|\{[^{}]*+\})*+\})*+\}"
_ATTRIBUTE = r"""(?:[#.][^\s{}"']++|[\w-]++=(?:"[^"{}\n]*+"|'[^'{}\n]*+'|[^\s{}]++))"""
ATTRIBUTES = re.compile(rf"\{{(?::[^{{}}\n]*+|(?: *+{_ATTRIBUTE})++ *+)\}}")
TAG = re.compile(rf"<[A-Za-z][\w.:-]*+\s[^<>{{}}]*+(?:{_BRACES}[^<>{{}}]*+)++>")
"""Of JSX, or of HTML with a template call. CommonMark takes some of them for text."""

_MATH = re.compile(
    r"(?<!\$)\$\$(?!\$)(?:[^$`\\]|\\[\s\S])++\$\$(?!\$)"
    r"|(?<![0-9$])\$(?![\s$])(?:[^$`\\]|\\[\s\S])++(?<!\s)\$(?![0-9$])"
    r"|(?P<slash>\\\\?)\((?:(?!\\\\?[()])[^`])++(?P=slash)\)"
    r"|(?P<other>\\\\?)\[(?:(?!\\\\?[\[\]])[^`])++(?P=other)\]"
)
_OF_MATH = re.compile(r"[=^]|\\[A-Za-z]|(?<!\\)_")
_PRICE = re.compile(r"\$[0-9]")
_WORD = re.compile(r"(?<![\\A-Za-z])[A-Za-z]{2}|[^\x00-\u036f\u2000-\u2bff]")
_SUBSCRIPT = re.compile(r"[A-Za-z]~[A-Za-z0-9+-]{1,8}~")
_WIKI_LINK_OR_CITATION = re.compile(
    r"(?:!?\[\[(?P<page>[^\[\]<`\n]++)\]\]|\[(?P<source>-?@\w[^\[\]<`]*+)\])(?!\(|\[(?![\[@^]))"
)
_NOTE_OR_DIRECTIVE = re.compile(r"\^\[|(?<!:):[a-z][a-z0-9-]*+\[(?![\[@^])")
_ADDRESS = re.compile(rf"(?:[^\s(){{<]*+(?:{CALL.pattern}))++[^\s()]*+")


def math_at(text: str, start: int, end: int) -> re.Match[str] | None:
    match = _MATH.match(text, start, end)
    if match is None or _OF_MATH.search(match[0]):
        return match
    # `\[1\]` is a bracket that has been escaped.
    is_prose = match["other"] or (_PRICE.match(match[0]) and _WORD.search(match[0]))
    return None if is_prose else match


def kept(state: StateInline, silent: bool) -> bool:
    """An inline rule. Its token has content if that is a word of the sentence."""
    where = state.src, state.pos, state.posMax
    if state.src[state.pos] == "{":
        if expression := expression_at(*where):
            return _take(state, silent, expression, is_word=True)
        match = CALL.match(*where) or ATTRIBUTES.match(*where)
        return _take(state, silent, match, is_word=bool(match and is_value(match[0])))
    return state.src[state.pos] in "$\\" and _take(state, silent, math_at(*where), is_word=True)


def kept_tag(state: StateInline, silent: bool) -> bool:
    return _take(state, silent, TAG.match(state.src, state.pos, state.posMax), is_word=False)


def kept_brackets(state: StateInline, silent: bool) -> bool:
    """An inline rule for `[[Page]]` and `[@source]`, unless a definition makes them links."""
    match = _WIKI_LINK_OR_CITATION.match(state.src, state.pos, state.posMax)
    # A link that looks for its own end would take these brackets for another link, and give up.
    if match is None or silent:
        return False
    if normalizeReference(match["page"] or match["source"]) in state.env.get("references", {}):
        return False
    return _take(state, silent, match, is_word=True)


def _take(state: StateInline, silent: bool, match: re.Match[str] | None, is_word: bool) -> bool:
    if match is None:
        return False
    if not silent:
        state.push("kept", "", 0).content = match[0] if is_word else ""
    state.pos = match.end()
    return True


def note_or_directive(state: StateInline, silent: bool) -> bool:
    """An inline rule for `^[A note]` and `:name[Text]{.class}`. mdit-py-plugins moves a note out of its sentence."""
    opening = _NOTE_OR_DIRECTIVE.match(state.src, state.pos, state.posMax)
    if opening is None:
        return False
    bracket = helpers.parseLinkLabel(state, opening.end() - 1)
    if bracket < 0 or state.src[bracket + 1 : bracket + 2] in ("(", "["):
        return False
    end = bracket + 1
    if opening[0] != "^[" and (attributes := ATTRIBUTES.match(state.src, end, state.posMax)):
        end = attributes.end()
    if not silent:
        limit = state.posMax
        state.pos = opening.end()
        state.posMax = bracket
        state.push("note_open", "", 1).markup = opening[0]
        state.md.inline.tokenize(state)
        state.push("note_close", "", -1).markup = state.src[bracket:end]
        state.posMax = limit
    state.pos = end
    return True


def tilde_of_range(state: StateInline, silent: bool) -> bool:
    """An inline rule: the `~` in `9~17` or `月~金` strikes nothing through. Those in `H~2~O` are a pair."""
    source = state.src
    position = state.pos
    if source[position] != "~" or not 0 < position < len(source) - 1:
        return False
    if not (source[position - 1].isalnum() and source[position + 1].isalnum()):
        return False
    nearby = _SUBSCRIPT.finditer(source, max(0, position - 10), position + 10)
    if any(position in (match.start() + 1, match.end() - 1) for match in nearby):
        return False
    if not silent:
        state.pending += "~"
    state.pos += 1
    return True


def _destination(source: str, start: int, end: int) -> Any:
    if match := _ADDRESS.match(source, start, end):
        return SimpleNamespace(ok=True, pos=match.end(), str=match[0], lines=0)
    return helpers.parseLinkDestination(source, start, end)


LINK_HELPERS: Any = SimpleNamespace(
    parseLinkDestination=_destination, parseLinkLabel=helpers.parseLinkLabel, parseLinkTitle=helpers.parseLinkTitle
)
"""With these, a link's address may hold template calls, spaces and all."""
