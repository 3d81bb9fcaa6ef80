"""The tags and placeholders inside a text, which translators' tools hide behind codes of their own."""

import html
import re
from collections.abc import Sequence

from gateway.model.codes import Role, Token

_PLACEHOLDER = r"\{\{\s*[\w.]+\s*\}\}|\{[\w.]*\}|%(?:\(\w+\)|\d+\$)?(?:\.\d+)?[sdf]\b"
_TAG = re.compile(r"<[A-Za-z/!][^<>]*>")
_TAG_OR_PLACEHOLDER = re.compile(rf"{_TAG.pattern}|{_PLACEHOLDER}")
_ONE_CODE = re.compile(rf"{_TAG_OR_PLACEHOLDER.pattern}|&#?\w+;|\r?\n|\t")


def without_markup(text: str) -> str:
    """What a tool that hides markup behind codes shows as text."""
    return html.unescape(_TAG_OR_PLACEHOLDER.sub("", text))


def restored(source: Sequence[Token], target: Sequence[Token], original: str, is_segment: bool = False) -> str | None:
    """The target, with the markup that each of the source's codes stands for in the original.

    None if the source does not fit the original, or the target has a code that the source lacks.
    """
    # Whoever hides HTML behind codes also decodes its entities.
    escapes = not is_segment and bool(_TAG.search(original)) and not any(_TAG.search(value) for _, value in source)
    markup = _markup_by_code(source, original, escapes)
    if markup is None or any(token.role is not Role.TEXT and token not in markup for token in target):
        return None
    return "".join(
        markup.get(token) or (html.escape(token.value, False) if escapes else token.value) for token in target
    )


def _markup_by_code(source: Sequence[Token], original: str, escapes: bool) -> dict[Token, str] | None:
    found: dict[Token, str] = {}
    position = 0
    last_code = None
    for token in source:
        if token.role is not Role.TEXT:
            if (code := _ONE_CODE.match(original, position)) is None:
                return None
            found[token] = code[0]
            position = code.end()
            last_code = token
            continue
        while (end := _end_of(token.value, original, position, escapes)) is None:
            # One code may stand for several tags in a row.
            if last_code is None or (code := _ONE_CODE.match(original, position)) is None:
                return None
            found[last_code] = found[last_code] + code[0]
            position = code.end()
        position = end
        last_code = None
    rest = original[position:]
    if last_code and not without_markup(rest).strip():
        found[last_code] += rest
    elif rest.strip():
        return None
    return found


def _end_of(text: str, original: str, start: int, escapes: bool) -> int | None:
    """Where the text ends, if the original has it at `start`."""
    if escapes:
        tag = _TAG_OR_PLACEHOLDER.search(original, start)
        end = tag.start() if tag else len(original)
        if html.unescape(original[start:end]) == text:
            return end
    return start + len(text) if original.startswith(text, start) else None
