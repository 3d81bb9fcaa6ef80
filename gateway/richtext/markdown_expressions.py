"""MDX's expressions: JavaScript in braces. Placeholders, ICU messages and prose have braces too."""

import re
from functools import lru_cache

_DEPTH = 6
_NAME = r"[A-Za-z_$][A-Za-z0-9_$]*+"
_START_OF_CODE = re.compile(
    rf"\{{\s*+[!(]*+(?:new )?{_NAME}"
    rf"(?:(?:\??\.{_NAME})++\s*+[-+*/<>(\[?&|=!]|\((?!s\))|\s*+(?:&&|\|\||\?\?|=>|[=!]=)|\s++(?:\?|[<>]=?)\s)"
)
_MESSAGE = re.compile(r"\{\s*+\w++\s*+,\s*+(?:plural|select|selectordinal)\s*+,")


def _braces(depth: int) -> str:
    """The limit keeps many openings without a closing from costing a search each."""
    inner = f"|{_braces(depth - 1)}" if depth > 1 else ""
    return rf"\{{(?:[^{{}}]++{inner})*+\}}"


_BRACES = re.compile(_braces(_DEPTH))


def code_at(text: str, start: int, end: int) -> re.Match[str] | None:
    """Braces that begin with a name and then a call or an operator."""
    return _BRACES.match(text, start, end) if _START_OF_CODE.match(text, start, end) else None


def expression_at(text: str, start: int, end: int) -> re.Match[str] | None:
    """In a paragraph. A branch of an ICU message may look like code, so a paragraph with a message has none."""
    match = code_at(text, start, end)
    return None if match is None or _has_message(text) else match


@lru_cache(maxsize=8)
def _has_message(text: str) -> bool:
    """Remembered, so that a paragraph is searched once and not for each expression."""
    return _MESSAGE.search(text) is not None
