"""Tells which texts have the same original, so that one translation does for all."""

from hashlib import blake2b
from typing import Any, Literal, NamedTuple

from gateway.model.codes import Role, tokenize
from gateway.model.fields import Fields
from gateway.wire import jsontext


class Original(NamedTuple):
    """Equal for a title and a heading with the same words, but not for a slug that is spelled as they are."""

    kind: Literal["text", "segment", "slug", "value"]
    """A `segment` has codes. A `value` is an array, an object or a whole document."""
    digest: str


def original_of(fields: Fields, key: str, value: Any) -> Original:
    if type(value) is not str:
        return Original("value", _digest(jsontext.encode(value)))
    digest = _digest(value.encode(errors="replace"))
    if key == fields.slug:
        return Original("slug", digest)
    if fields.format_of(key):
        return Original("value", digest)
    if fields.is_segment(key) and tokenize(value) != [(Role.TEXT, value)]:
        return Original("segment", digest)
    return Original("text", digest)


def _digest(data: bytes) -> str:
    return blake2b(data, digest_size=8).hexdigest()
