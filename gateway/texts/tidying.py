"""Mends what word processors leave in a pasted text."""

import re
from typing import Any

from gateway.model.codes import kind_of, spelled, tokenize

SPACES = " \t\r\n"
"""What may stand around a text by mistake. U+3000, the Japanese indent, does not."""

# Word's line break, page break, non-breaking hyphen and optional hyphen.
MEANT_BY_WORD = {"\x0b": "\n", "\x0c": "\n", "\x1e": "\u2011", "\x1f": "\u00ad"}
_OF_WORD = re.compile(f"[{''.join(MEANT_BY_WORD)}]")


def tidied(value: Any, original: Any, *, is_segment: bool) -> Any:
    """A character that the original has too stays. In a segment, a line break takes a `br` code that is still free."""
    if type(value) is list:
        return [tidied(item, original, is_segment=False) for item in value]
    if type(value) is dict:
        return {name: tidied(item, original, is_segment=False) for name, item in value.items()}
    if type(value) is not str or not _OF_WORD.search(value):
        return value
    kept = original if type(original) is str else ""
    codes = (spelled(token) for token in tokenize(kept) if is_segment and kind_of(token.value) == "br")
    free_breaks = (code for code in codes if code not in value)

    def meant(match: re.Match[str]) -> str:
        if match[0] in kept:
            return match[0]
        return next(free_breaks, "\n") if MEANT_BY_WORD[match[0]] == "\n" else MEANT_BY_WORD[match[0]]

    return _OF_WORD.sub(meant, value)


def trimmed(value: Any, original: Any) -> Any:
    """A typed text without the spaces around it, unless its original has some."""
    if type(value) is str and not (type(original) is str and original != original.strip(SPACES)):
        return value.strip(SPACES)
    return value
