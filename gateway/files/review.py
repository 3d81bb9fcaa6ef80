"""What a translation has lost or gained beside its original."""

import re
from collections import Counter
from typing import Any

_MARKUP = re.compile(
    r"\{\{\s*[\w.]+\s*\}\}|\{[\w.]+(?=[,:])|\{[\w.]*\}|%(?:\(\w+\)|\d+\$)?(?:\.\d+)?[sdf]\b|</?[A-Za-z][\w:-]*(?=[\s/>])"
)


def markup_difference(original: Any, translation: Any) -> str | None:
    """Placeholders and HTML tags that only one of them has."""
    if type(original) is not str or type(translation) is not str:
        return None
    before, after = _MARKUP.findall(original), _MARKUP.findall(translation)
    if before == after:
        return None
    changes = (("drops", Counter(before) - Counter(after)), ("adds", Counter(after) - Counter(before)))
    said = [f"{verb} {', '.join(map(_closed, found))}" for verb, found in changes if found]
    return " and ".join(said) or None


def _closed(mark: str) -> str:
    return f"{mark}>" if mark[0] == "<" else f"{mark}}}" if mark[0] == "{" and mark[-1] != "}" else mark
