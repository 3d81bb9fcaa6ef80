"""Escapes text so that Markdown reads it as text.

`<` and `&` become entities, since not every renderer lets a backslash escape them.
"""

import re

from gateway.richtext.markdown_expressions import expression_at
from gateway.richtext.markdown_extensions import ADMONITION, MODULE, SLASHES
from gateway.richtext.markdown_kept import ATTRIBUTES, math_at

_ENTITY_START = r"&(?=#?\w{1,32};)"
_SPECIAL = re.compile(rf"[\\`*\[\]]|(?<!/)~|~(?![^\W_])|(?<![^\W_])_|_(?![^\W_])|<(?! )|{_ENTITY_START}")
_IN_TITLE = re.compile(rf'[\\"<]|{_ENTITY_START}')
_ENTITIES = {"<": "&lt;", "&": "&amp;"}
_CALL_START = re.compile(r"\{(?=[{%]|/\\?\*|\Z)")
_MAY_BE_KEPT = re.compile(r"\\.|[${]")
_BLOCK_START = re.compile(
    r"[>|]|:(?![^\W_])|=(?!=*+[^\W_])|#(?=#*(?:[ \t]|$))|-(?![^\W_])|\+(?![^\W_])|[0-9]{1,9}[.)](?=[ \t]|$)"
)


def escaped(text: str) -> str:
    return _SPECIAL.sub(_escape, text)


def without_calls(text: str) -> str:
    """A translator's text never becomes a template call."""
    # Without its end, `{#` is the number in a plural.
    text = text.replace("{#", "&#123;#") if "#}" in text else text
    return _CALL_START.sub("&#123;", text)


def without_extensions(text: str, is_guarded: bool) -> str:
    """Keeps escaped text from reading as math, attributes or a call. If guarded, also together with its neighbours."""

    def spelled(match: re.Match[str]) -> str:
        if match[0] == "{":
            is_kept = ATTRIBUTES.match(text, match.start()) or expression_at(text, match.start(), len(text))
            return "&#123;" if is_guarded or is_kept else "{"
        if match[0] in ("$", "\\[", "\\\\") and (is_guarded or math_at(text, match.start(), len(text))):
            return as_entity(match[0][-1])
        return match[0]

    text = without_calls(text)
    return _MAY_BE_KEPT.sub(spelled, text)


def without_extended_block(line: str) -> str:
    is_mark = ADMONITION.fullmatch(line.rstrip()) or SLASHES.fullmatch(line.rstrip())
    starts_block = is_mark or MODULE.match(line) or line.startswith("$$")
    return as_entity(line[0]) + line[1:] if starts_block else line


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
