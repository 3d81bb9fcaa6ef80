"""Finds the addresses of links in Markdown: inline, in definitions, in angle brackets and in embedded HTML."""

import re
from collections.abc import Callable, Container
from contextlib import suppress
from functools import lru_cache
from urllib.parse import unquote

from markdown_it.common.utils import unescapeAll

from gateway.model.segments import TooLarge
from gateway.richtext.links import HTML_LINK, Rewrite, in_matches
from gateway.richtext.markdown_blocks import code_ranges

_LABEL = r"\[(?:[^\[\]\\]|\\.){0,1000}+\]"
_DESTINATION = r"(?<=<)[^<>\n]++(?=>)|(?:[^\s()\\<]|\\.|\([^\s()]*+\))++"
_IN_MARKDOWN = re.compile(
    "|".join(
        (
            r"\\.",
            r"(?P<ticks>`{1,8}+)(?:[^`\n]++|\n(?![ \t]*+\n)|(?!(?P=ticks)(?!`))`++){0,200}+(?P=ticks)",
            rf"!{_LABEL}\(",
            rf"\]\([ \t]*+(?:\r?\n[ \t>]*+)?+<?+(?P<inline>{_DESTINATION})",
            rf"^[ >]*+(?!\[\^){_LABEL}:\s*+<?+(?P<defined>{_DESTINATION})",
            r"<(?P<auto>https?://[^\s<>]++)>",
            HTML_LINK,
        )
    ),
    re.IGNORECASE | re.DOTALL | re.MULTILINE,
)
_MAY_HAVE_CODE = re.compile(r"```|~~~|\t| {4}")
_LONGEST_REMEMBERED = 50_000


def in_markdown(source: str, rewrite: Rewrite, linked: Callable[[], Container[str]]) -> str:
    """`linked` gives the addresses that a parser finds in Markdown's own links, as `plain_address` spells them."""
    if "]" not in source and "<" not in source:
        return source

    def checked(match: re.Match[str], group: str) -> str:
        link = match[group]
        new = rewrite(link)
        return link if new != link and group in ("inline", "defined") and plain_address(link) not in linked() else new

    pieces: list[str] = []
    done = 0
    for start, end in _code_blocks(source) if _MAY_HAVE_CODE.search(source) else ():
        pieces += (in_matches(_IN_MARKDOWN, source[done:start], checked), source[start:end])
        done = end
    return "".join(pieces) + in_matches(_IN_MARKDOWN, source[done:], checked)


def plain_address(link: str) -> str:
    return unquote(unescapeAll(link))


def _code_blocks(source: str) -> list[tuple[int, int]]:
    with suppress(TooLarge):
        return (_remembered if len(source) <= _LONGEST_REMEMBERED else code_ranges)(source)
    return [(0, len(source))]


_remembered = lru_cache(maxsize=256)(code_ranges)
