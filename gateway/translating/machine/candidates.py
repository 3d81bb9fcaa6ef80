"""Decides what becomes of a translation that no person has made for its place."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from gateway.model.doubts import doubts
from gateway.model.parsed import field_key
from gateway.model.site import Resource
from gateway.texts.alignment import Alignment
from gateway.texts.coded import as_coded, as_value
from gateway.texts.edits import DRAFT, PUBLISHED, Edit
from gateway.texts.field_edits import hindrance
from gateway.texts.status import state_of


class Place(NamedTuple):
    """A field or segment that lacks a current translation."""

    resource: Resource
    record: str
    key: str
    is_stale_elsewhere: bool = False
    """Whether another source than the store has an outdated one."""


class Candidate(NamedTuple):
    text: str
    """Coded text."""
    engine: str
    doubt: str = ""
    """Why it can only be a draft."""


class Verdict(NamedTuple):
    edit: Edit | None = None
    reason: str = ""
    """Why it is held back. With neither, the store already has just this draft."""


def checked(original: str, answer: str, engine: str, keep: tuple[str, ...]) -> Candidate:
    return Candidate(answer, engine, _in_one_line(doubts(original, answer, keep)))


def _in_one_line(reasons: Iterable[str]) -> str:
    """Of those that differ only in a code or in what is lost, the first stands for all."""
    kinds: dict[str, list[str]] = {}
    for reason in reasons:
        kinds.setdefault(re.sub(r"(?<=^it loses ).*|<[^<>]*>", "", reason), []).append(reason)
    return "; ".join(f"{first}, and {len(more)} more like it" if more else first for first, *more in kinds.values())


def obstacle(alignment: Alignment, place: Place, original: str) -> str:
    """Why the place takes no translation of this coded text, not even as a draft. Empty if it does."""
    fields = alignment.fields
    if as_coded(fields, place.key, alignment.originals.get(place.key)) != original:
        return "its original has changed meanwhile"
    for key in dict.fromkeys((place.key, field_key(place.key))):
        draft = alignment.at(key, DRAFT)
        if draft and draft.engine is None:
            return "it has a person's draft"
        live = alignment.at(key, PUBLISHED)
        if live and state_of(place.resource, key, live.entry, alignment.originals.get(key)) == "translated":
            return "it has been translated meanwhile"
    return ""


def verdict(alignment: Alignment, place: Place, original: str, candidate: Candidate, publish: bool) -> Verdict:
    if reason := obstacle(alignment, place, original):
        return Verdict(None, reason)
    key = place.key
    present = alignment.originals[place.key]
    reason = candidate.doubt or (_against_publishing(alignment, place, candidate) if publish else "")
    mode = PUBLISHED if publish and not reason else DRAFT
    edit = alignment.edit(key, as_value(alignment.fields, key, candidate.text, present), mode)
    draft = alignment.at(key, DRAFT)
    if mode == DRAFT and draft and (draft.value, draft.original) == (edit.value, present):
        return Verdict(None, reason)
    return Verdict(edit._replace(engine=candidate.engine), reason)


def _against_publishing(alignment: Alignment, place: Place, candidate: Candidate) -> str:
    live = alignment.at(place.key, PUBLISHED)
    if place.is_stale_elsewhere or (live and live.engine is None):
        return "it is a draft beside a person's stale translation"
    if alignment.fields.is_segment(place.key):
        return hindrance(alignment, place.key, candidate.text, alignment.originals[place.key]) or ""
    return ""
