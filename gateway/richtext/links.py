"""Finds the addresses of links without parsing the whole value, since each translated answer needs that."""

import re
from collections.abc import Callable
from typing import Any

from gateway.richtext.html_tags import RAW_TEXT

Rewrite = Callable[[str], str]

_SPACE = r"[\t\n\f\r ]"
_VALUE = r""""[^"]*+"|'[^']*+'|[^\t\n\f\r >]*+"""
_OTHER_ATTRIBUTE = rf"(?!href[\t\n\f\r =])[^\t\n\f\r /><=]++(?:{_SPACE}*+={_SPACE}*+(?:{_VALUE}))?+"
_HREF = rf"""href{_SPACE}*+={_SPACE}*+["']?+(?P<href>(?<=")[^"]*+(?=")|(?<=')[^']*+(?=')|(?<!["'])[^\t\n\f\r >]++)"""
_RAW_TEXT = rf"(?P<raw>{'|'.join(sorted(RAW_TEXT))})[\t\n\f\r />].*?(?:</(?P=raw)|\Z)"
HTML_LINK = rf"<(?:a(?:rea)?{_SPACE}(?:[\t\n\f\r /]++|{_OTHER_ATTRIBUTE})*+{_HREF}|!--.*?(?:-->|\Z)|{_RAW_TEXT})"
"""It also matches what holds no links, so that a search passes over that. A link's address is the group `href`."""
_IN_HTML = re.compile(HTML_LINK, re.IGNORECASE | re.DOTALL | re.ASCII)


def in_html(source: str, rewrite: Rewrite) -> str:
    return in_matches(_IN_HTML, source, lambda match, group: rewrite(match[group]))


def in_matches(pattern: re.Pattern[str], source: str, new: Callable[[re.Match[str], str], str]) -> str:
    """Replaces each match's last group, unless that is `raw` or `ticks`."""
    pieces: list[str] = []
    done = 0
    for match in pattern.finditer(source):
        group = match.lastgroup
        if group is not None and group != "raw" and group != "ticks":
            start, end = match.span(group)
            pieces += (source[done:start], new(match, group))
            done = end
    return "".join(pieces) + source[done:] if pieces else source


def in_tree(value: Any, rewrite: Rewrite, holder: str | None, name: str) -> Any:
    """For nodes of the type `link`, whose address is the member `name`, or that of their object `holder`."""
    if type(value) is list:
        return [in_tree(item, rewrite, holder, name) for item in value]
    if type(value) is not dict:
        return value
    node = {key: in_tree(member, rewrite, holder, name) for key, member in value.items()}
    own = node.get(holder) if holder else node
    if node.get("type") == "link" and type(own) is dict and type(own.get(name)) is str:
        own[name] = rewrite(own[name])
    return node
