"""What is wrong with a text that is about to be published."""

from typing import Any, NamedTuple

from gateway.model.doubts import REUSE, doubts
from gateway.model.faults import faults, wrong_kind
from gateway.model.fields import Fields
from gateway.texts.coded import as_coded


class Findings(NamedTuple):
    """Each is a clause such as "it loses the link <a1>"."""

    faults: list[str]
    """With one of these it can only be a draft."""
    doubts: list[str]
    """A person may overrule these, one text at a time."""


def findings(fields: Fields, key: str, original: Any, value: Any, engine: str | None = None) -> Findings:
    if wrong := wrong_kind(original, value):
        return Findings([f"it {wrong}"], [])
    before = as_coded(fields, key, original)
    after = as_coded(fields, key, value)
    if before is None or after is None:
        return Findings([], [])
    lost = faults(before, after)
    if lost and fields.is_segment(key):
        return Findings(lost, [])
    return Findings([], lost if engine in (None, REUSE) else doubts(before, after))
