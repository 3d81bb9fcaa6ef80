"""Values of all kinds as coded text, so that a title and a heading with the same words are one text."""

from typing import Any

from gateway.model.codes import Role, escape, spelled, tokenize
from gateway.model.fields import Fields

_BETWEEN_ITEMS = "\u2029"


def as_coded(fields: Fields, key: str, value: Any) -> str | None:
    """A segment, a string or an array of strings as coded text. None for any other value."""
    path = fields.path_of(key)
    if path is None or path.format:
        return None
    if type(value) is str:
        return value if fields.is_segment(key) else escape(value)
    is_array = type(value) is list and all(type(item) is str and _BETWEEN_ITEMS not in item for item in value)
    return escape(_BETWEEN_ITEMS.join(value)) if is_array else None


def as_value(fields: Fields, key: str, coded: str, original: Any) -> Any:
    """The inverse of `as_coded`, for a translation of `original`."""
    if fields.is_segment(key):
        return coded
    text = "".join(token.value if token.role is Role.TEXT else spelled(token) for token in tokenize(coded))
    return text.split(_BETWEEN_ITEMS) if type(original) is list else text
