"""How a field's value stands in the editor's box, and how what is typed becomes a value again."""

from enum import StrEnum
from typing import Any

from gateway.model.fields import Fields
from gateway.wire import jsontext
from gateway.wire.errors import Problem

_DEEPEST = 100


class Form(StrEnum):
    TEXT = "text"
    SEGMENT = "segment"
    LINES = "lines"
    """An array of strings, one on each line."""
    JSON = "json"


def form_of(fields: Fields, key: str, original: Any) -> Form:
    if fields.is_segment(key):
        return Form.SEGMENT
    if type(original) is list and original and all(type(item) is str and _is_line(item) for item in original):
        return Form.LINES
    return Form.JSON if isinstance(original, list | dict) else Form.TEXT


def typed(form: Form, value: Any) -> str:
    if value is None or type(value) is str:
        return value or ""
    if form is Form.LINES and type(value) is list and all(type(item) is str for item in value):
        return "\n".join(value)
    return jsontext.encode(value).decode()


def value_of(form: Form, text: str) -> Any:
    """None for an empty box."""
    if not text.strip():
        return None
    if form is Form.LINES:
        return [line for line in text.split("\n") if line.strip()]
    if form is not Form.JSON:
        return text
    try:
        return jsontext.decode(text.encode(errors="replace"), depth=_DEEPEST)
    except ValueError as error:
        raise Problem(400, f"This field holds JSON, and this text is not valid yet: {error}.") from None


def _is_line(text: str) -> bool:
    return bool(text.strip()) and "\n" not in text and "\r" not in text
