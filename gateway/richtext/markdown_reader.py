"""Reads the inline content of a Markdown block into a run."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from markdown_it import MarkdownIt, rules_inline
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from gateway.model.codes import has_text
from gateway.richtext.html_reader import HtmlReader
from gateway.richtext.html_tags import tag_at
from gateway.richtext.markdown_blocks import AS_BEFORE, IS_EXTENDED, parser
from gateway.richtext.markdown_kept import (
    LINK_HELPERS,
    kept,
    kept_brackets,
    kept_tag,
    note_or_directive,
    tilde_of_range,
)
from gateway.richtext.markdown_text import as_description, as_title
from gateway.richtext.runs import CLOSE, OPEN, SINGLE, Atom, Label, Markup, Run, collapse, fixed_run
from gateway.richtext.templates import is_more_than_variables

Rule = Callable[[StateInline, bool], bool]

EMPHASIS = {"strong": "b", "em": "i", "s": "s"}
"""The kind of code for each of markdown-it's tags."""
_FOOTNOTE = re.compile(r"\[\^[^\]\s\[<`*\\]{1,100}\](?!\(|\[(?!\^))")
_FORMER_FOOTNOTE = re.compile(_FOOTNOTE.pattern + r"(?!\[)")
_MAY_BE_EXTENDED = re.compile(r"\{[{%#/]|\]\[\^|(?<!~)~(?!~)|~~~")
_SPACE = re.compile(r"[ \t\n]*")


def _with_positions(rule: Rule) -> Rule:
    """Wraps a rule so that the last token it makes has its position in `meta`. markdown-it records none."""

    def noting(state: StateInline, silent: bool) -> bool:
        start = state.pos
        count = len(state.tokens)
        if not rule(state, silent):
            return False
        if len(state.tokens) > count:
            token = state.tokens[-1]
            token.meta.update(start=start, end=state.pos)
            if rule in (rules_inline.link, rules_inline.image):
                token.meta["bracket"] = state.md.helpers.parseLinkLabel(state, start + (token.type == "image"))
        return True

    return noting


def _footnote(pattern: re.Pattern[str], state: StateInline, silent: bool) -> bool:
    match = pattern.match(state.src, state.pos, state.posMax)
    if match and not silent:
        state.push("footnote", "", 0)
        state.pos = match.end()
        return True
    return False


def _inline_parser(footnote: re.Pattern[str]) -> MarkdownIt:
    made = parser(20)
    made.inline.ruler.before("link", "footnote", _with_positions(partial(_footnote, footnote)))
    made.inline.ruler.at("backticks", _with_positions(rules_inline.backtick))
    for name in ("link", "image", "autolink", "html_inline", "escape"):
        made.inline.ruler.at(name, _with_positions(getattr(rules_inline, name)))
    return made


_FORMER = _inline_parser(_FORMER_FOOTNOTE)
_INLINE = _inline_parser(_FOOTNOTE)
_INLINE.options["strikethrough_single_tilde"] = True
_INLINE.helpers = LINK_HELPERS
_INLINE.inline.ruler.before("escape", "kept", _with_positions(kept))
_INLINE.inline.ruler.before("strikethrough", "tilde_of_range", tilde_of_range)
_INLINE.inline.ruler.before("link", "note_or_directive", note_or_directive)
_INLINE.inline.ruler.before("link", "kept_brackets", _with_positions(kept_brackets))
_INLINE.inline.ruler.after("html_inline", "kept_tag", _with_positions(kept_tag))


def inline_tokens(content: str, env: dict[str, Any]) -> list[Token]:
    reader = _parser_for(env)
    return reader.inline.parse(content, reader, env, [])


def _parser_for(env: dict[str, Any]) -> MarkdownIt:
    return _FORMER if env.get(AS_BEFORE) else _INLINE


def read(content: str, where: str, env: dict[str, Any], html: HtmlReader) -> list[Run]:
    """One run at most."""
    html.begin_inline(content, where)
    tokens = list(_with_whole_autolinks(inline_tokens(content, env)))
    if _MAY_BE_EXTENDED.search(content) or any(token.type in ("kept", "note_open") for token in tokens):
        env[IS_EXTENDED] = True
    closings = _closings(tokens)
    opened: list[tuple[Markup, object | None]] = []
    is_tangled = False
    for at, token in enumerate(tokens):
        if token.nesting > 0:
            opened.append((_pair(token, closings[at], content, env), html.skipped))
            if not html.skipped:
                html.add(Atom(OPEN, "", opened[-1][0]))
        elif token.nesting < 0:
            markup, skipped = opened.pop()
            is_tangled = is_tangled or skipped is not html.skipped
            if not skipped:
                html.add(Atom(CLOSE, "", markup))
        else:
            _add_leaf(token, content, env, html)
    runs = html.finish()
    # In `*a <code>b* c</code>`, neither piece of markup can move without the other.
    return [fixed_run(run.visible_text) for run in runs] if is_tangled else runs


def _add_leaf(token: Token, content: str, env: dict[str, Any], html: HtmlReader) -> None:
    if token.type == "html_inline":
        if tag := tag_at(token.content, 0):
            html.tag(tag._replace(start=token.meta["start"], end=token.meta["end"]))
    elif token.type in ("text", "text_special", "softbreak") or html.skipped:
        if text := "\n" if token.tag == "br" else token.content:
            html.text(text)
    else:
        html.has_media = html.has_media or token.type == "image"
        html.add(Atom(SINGLE, "", _single(token, content, env)))


def _with_whole_autolinks(tokens: Sequence[Token]) -> Iterator[Token]:
    remaining = iter(tokens)
    for token in remaining:
        if token.markup == "autolink":
            yield Token("autolink", "a", 0, content=next(remaining).content, meta=next(remaining).meta)
        else:
            yield token


def _closings(tokens: Sequence[Token]) -> dict[int, Token]:
    """By the position of the opening token."""
    closings = {}
    opened = []
    for at, token in enumerate(tokens):
        if token.nesting > 0:
            opened.append(at)
        elif token.nesting < 0:
            closings[opened.pop()] = token
    return closings


def _pair(opening: Token, closing: Token, content: str, env: dict[str, Any]) -> Markup:
    if opening.tag in EMPHASIS:
        return Markup(EMPHASIS[opening.tag], opening.markup, opening.markup, identity=opening.tag)
    if opening.type == "note_open":
        return Markup("keep", opening.markup, closing.markup)
    bracket = closing.meta["bracket"]
    end = closing.meta["end"]
    tail = content[bracket:end]
    if tail in ("]", "][]"):
        tail = f"][{collapse(content[closing.meta['start'] + 1 : bracket])}]"
    titles = _offered(_title(content, bracket, end, env), env)
    return Markup("a", "[", tail, titles, identity=f"[{opening.attrs['href']}", native=bracket)


def _single(token: Token, content: str, env: dict[str, Any]) -> Markup:
    if token.type == "hardbreak":
        return Markup("br", "\\\n" if token.meta else "  \n", identity="break")
    start = token.meta["start"]
    source = content[start : token.meta["end"]]
    if token.type == "image":
        labels = _description(token, content, env) + _title(content, token.meta["bracket"], token.meta["end"], env)
        return Markup("img", source, None, _offered(labels, env), identity=f"![{token.attrs['src']}", native=start)
    if token.type == "kept":
        return Markup("keep", source, identity=collapse(source), shown=token.content)
    kind = {"code_inline": "code", "footnote": "keep"}.get(token.type, "a")
    return Markup(kind, source, identity=collapse(source), shown=token.content or source)


def _offered(labels: list[Label], env: dict[str, Any]) -> list[Label]:
    """A label has no codes, which could protect a template call."""
    return labels if env.get(AS_BEFORE) else [label for label in labels if not is_more_than_variables(label.text)]


def _description(image: Token, content: str, env: dict[str, Any]) -> list[Label]:
    text = _words(_FORMER.inline.parse(image.content, _FORMER, env, []))
    start = image.meta["start"] + 2
    bracket = image.meta["bracket"]
    end = image.meta["end"]
    if not has_text(text):
        return []
    if content[bracket:end] not in ("]", "][]"):
        return [Label(text, "image description", start, bracket, as_description)]
    reference = collapse(image.content)
    return [Label(text, "image description", start, end, lambda new: f"{as_description(new)}][{reference}]")]


def _words(tokens: Sequence[Token]) -> str:
    words = []
    for token in tokens:
        if token.tag == "br":
            words.append(" ")
        elif token.type == "image":
            words.append(_words(token.children or []))
        else:
            words.append(token.content)
    return "".join(words)


def _title(content: str, bracket: int, end: int, env: dict[str, Any]) -> list[Label]:
    """Of a link or image whose destination follows in parentheses."""
    if content[bracket : min(bracket + 2, end)] != "](":
        return []
    helpers = _parser_for(env).helpers
    destination = helpers.parseLinkDestination(content, _after_space(content, bracket + 2), end)
    start = _after_space(content, destination.pos)
    title = helpers.parseLinkTitle(content, start, end)
    if not (destination.ok and title.ok and has_text(title.str)):
        return []
    return [Label(title.str, "tooltip", start, title.pos, as_title)]


def _after_space(content: str, position: int) -> int:
    match = _SPACE.match(content, position)
    return match.end() if match else position
