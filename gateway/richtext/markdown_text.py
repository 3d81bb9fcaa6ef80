"""Escapes text so that Markdown reads it as text.

`<` and `&` become entities, since not every renderer lets a backslash escape them.
"""

import re

_ENTITY_START = r"&(?=#?\w{1,32};)"
_SPECIAL = re.compile(rf"[\\`*\[\]]|(?<!/)~|~(?![^\W_])|(?<![^\W_])_|_(?![^\W_])|<(?! )|{_ENTITY_START}")
_IN_TITLE = re.compile(rf'[\\"<]|{_ENTITY_START}')
_ENTITIES = {"<": "&lt;", "&": "&amp;"}
_BLOCK_START = re.compile(r"[>|:=]|#(?=#*(?:[ \t]|$))|-(?![^\W_])|\+(?![^\W_])|[0-9]{1,9}[.)](?=[ \t]|$)")


def escaped(text: str) -> str:
    return _SPECIAL.sub(_escape, text)


def as_description(text: str) -> str:
    # Even after a backslash, a backtick would close a code span that a stray one before the image began.
    return escaped(text).replace("\\`", "&#96;")


def as_title(text: str) -> str:
    return '"' + _IN_TITLE.sub(_escape, text).replace("`", "&#96;") + '"'


def as_entity(character: str) -> str:
    return "&nbsp;" if character == "\xa0" else f"&#{ord(character)};"


def at_line_start(line: str) -> str:
    """Keeps escaped text from starting a list, heading, quote, rule or table."""
    if not (match := _BLOCK_START.match(line)):
        return line
    mark = match[0][-1]
    return match[0][:-1] + (as_entity(mark) if mark in "|:=" else f"\\{mark}") + line[match.end() :]


def _escape(match: re.Match[str]) -> str:
    return _ENTITIES.get(match[0]) or f"\\{match[0]}"
