"""Translations that would harm the API's clients: those of another JSON type, and those that add a script."""

from collections.abc import Iterator
from typing import Any

from gateway.model.parsed import parsed
from gateway.model.segments import TextFormat
from gateway.texts.qa.findings import Finding, Kind
from gateway.texts.staleness import is_blank

_KINDS = {list: "an array", dict: "an object", bool: "true or false", type(None): "null"}


def harm(text_format: TextFormat | None, original: Any, translation: Any) -> Iterator[Finding]:
    """`text_format` is that of a whole document. `original` is None where it is not known."""
    if text_format is None:
        if wrong := _wrong_type(original, translation):
            yield Finding(Kind.WRONG_TYPE, f"it {wrong}")
    elif script := text_format.adds_script(original, translation):
        yield Finding(Kind.SCRIPT, f"it adds {script}")
    elif not is_blank(translation) and not parsed(text_format, translation).is_of_format:
        yield Finding(Kind.WRONG_TYPE, "it is not a document of the field's format")


def _wrong_type(original: Any, translation: Any) -> str | None:
    """A clause such as "is text, but its original is an array". Clients rely on a field's JSON type."""
    if original is None or original == []:
        return None
    before = _kind(original)
    after = _kind(translation)
    # A title such as 1984 may come as a number.
    if before != after and not (before == "a number" and after == "text"):
        return f"is {after}, but its original is {before}"
    kinds = {_kind(item) for item in original} if type(original) is list else set()
    if len(kinds) == 1 and (others := {_kind(item) for item in translation} - kinds - {"null"}):
        return f"holds {min(others)}, but each item of its original is {kinds.pop()}"
    return None


def _kind(value: Any) -> str:
    return "text" if isinstance(value, str) else _KINDS.get(type(value), "a number")
