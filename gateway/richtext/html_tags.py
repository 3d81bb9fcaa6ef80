"""Finds the tags in HTML as a browser does (WHATWG HTML, 13.2.5), with their positions.

`html.parser` is not used: it takes quadratic time on unfinished tags, and reads comments and raw text differently
from browsers and from one Python release to the next.
"""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

RAW_TEXT = frozenset("script style textarea title xmp iframe noembed noframes noscript plaintext".split())

_S = r"\t\n\f\r "
_ATTRIBUTE = rf"""([^{_S}/>][^{_S}/>=]*+)(?:[{_S}]*+=[{_S}]*+("[^"]*+"?|'[^']*+'?|[^{_S}>]*+))?"""
_ATTRIBUTES = re.compile(_ATTRIBUTE)
_TAG = rf"<(?P<slash>/?)(?P<name>[a-zA-Z][^{_S}/>]*+)(?>(?:[{_S}/]++|{_ATTRIBUTE})*)(?P<end>>?)"
_MARKUP = re.compile(rf"{_TAG}|<!--(?:-?>|.*?(?:--!?>|\Z))|<(?:[!?]|/(?!\Z))[^>]*+>?", re.DOTALL)
_END_TAGS = {name: re.compile(rf"</{name}[{_S}/>]", re.IGNORECASE | re.ASCII) for name in RAW_TEXT}
_IN_SCRIPT = re.compile(rf"<!(?=--)|-->|</?script[{_S}/>]", re.IGNORECASE | re.ASCII)
_LONG_NUMBER = re.compile(r"&#([0-9]{9,})")


class Tag(NamedTuple):
    name: str
    """In lower case. It is empty for a comment or declaration, and for a tag that the source's end cuts off."""
    closes: bool
    start: int
    end: int


class Attribute(NamedTuple):
    value: str
    start: int
    """Where the value starts, with its quote."""
    end: int


def tag_at(source: str, position: int) -> Tag | None:
    match = _MARKUP.match(source, position)
    return match and _tag(match)


def tags(source: str, position: int = 0) -> Iterator[Tag]:
    """What lies between them is text. The content of a script, style and the like has no tags."""
    while match := _MARKUP.search(source, position):
        tag = _tag(match)
        yield tag
        position = raw_text_end(source, tag.name, tag.end) if tag.name in RAW_TEXT and not tag.closes else tag.end


def raw_text_end(source: str, name: str, position: int) -> int:
    if name == "script":
        return _script_end(source, position)
    match = None if name == "plaintext" else _END_TAGS[name].search(source, position)
    return match.start() if match else len(source)


def attributes(source: str, tag: Tag) -> dict[str, Attribute]:
    found: dict[str, Attribute] = {}
    for match in _ATTRIBUTES.finditer(source, tag.start + len(tag.name) + 1, tag.end):
        value = match[2] or ""
        value = value[1:].removesuffix(value[0]) if value[:1] in ("'", '"') else value
        found.setdefault(match[1].lower(), Attribute(decode(value), *match.span(2)))
    return found


def decode(text: str) -> str:
    if "&" not in text:
        return text
    # Python refuses to convert integers of thousands of digits.
    return html.unescape(_LONG_NUMBER.sub(lambda match: "&#" + (match[1].lstrip("0")[:8] or "0"), text))


def encode(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\xa0", "&nbsp;")


def in_quotes(text: str) -> str:
    return '"' + encode(text).replace('"', "&quot;") + '"'


def _tag(match: re.Match[str]) -> Tag:
    slash, name, end = match.group("slash", "name", "end")
    return Tag(name.lower() if end else "", bool(slash), match.start(), match.end())


def _script_end(source: str, position: int) -> int:
    """After `<!--` and `<script>`, a `</script>` does not end the script."""
    in_comment = in_inner_script = False
    for match in _IN_SCRIPT.finditer(source, position):
        if match[0] == "<!":
            in_comment = True
        elif match[0] == "-->":
            in_comment = in_inner_script = False
        elif match[0][1] != "/":
            in_inner_script = in_comment
        elif in_inner_script:
            in_inner_script = False
        else:
            return match.start()
    return len(source)
