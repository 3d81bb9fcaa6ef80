"""Decides what becomes of a translation that no person has made for its place."""

from collections.abc import Sequence
from typing import NamedTuple

from gateway.model.parsed import field_key
from gateway.model.site import Resource
from gateway.texts.access import Access
from gateway.texts.alignment import Alignment
from gateway.texts.coded import as_coded, as_value
from gateway.texts.edits import DRAFT, PUBLISHED, Edit
from gateway.texts.memory.framing import Frame, unframed
from gateway.texts.policy import Outcome, Way
from gateway.texts.qa.context import QaContext
from gateway.texts.qa.terms import predates_a_term
from gateway.texts.status import state_of
from gateway.texts.verdict import Judged, as_stored, in_words, judge


class Place(NamedTuple):
    """A field or segment that lacks a current translation."""

    resource: Resource
    record: str
    key: str
    is_stale_elsewhere: bool = False
    """Whether another source than the store has an outdated one."""
    follows_person: bool = False
    """Whether the machine's text may take the place of a person's stale one."""
    lacks_a_term: bool = False
    """Whether it has a machine's translation, which is current but lacks a term of the glossary."""


class Candidate(NamedTuple):
    text: str
    """Coded text."""
    engine: str
    draft_reason: str = ""
    """Why it can only be a draft."""


class Decision(NamedTuple):
    edit: Judged | None = None
    reason: str = ""
    """Why it is held back. With neither, the store already has just this draft."""
    warning: str = ""
    removals: Sequence[Judged] = ()
    """Of the stale whole translation that its segment follows."""
    renewed: Sequence[Judged] = ()
    """Removes an equal draft from before the glossary's last change. Its old date would make each run ask again."""


def obstacle(alignment: Alignment, place: Place, original: str) -> str:
    """Why the place takes no translation of this coded text, not even as a draft. Empty if it does."""
    if _frame_for(alignment, place, original) is None:
        return "its original has changed meanwhile"
    for key in dict.fromkeys((place.key, field_key(place.key))):
        draft = alignment.at(key, DRAFT)
        if draft and draft.engine is None:
            return "it has a person's draft"
        live = alignment.at(key, PUBLISHED)
        if live and live.engine and place.lacks_a_term:
            continue
        if live and state_of(place.resource, key, live.entry, alignment.originals.get(key)) == "translated":
            return "it has been translated meanwhile"
    return ""


def _frame_for(alignment: Alignment, place: Place, original: str) -> Frame | None:
    """The markup that the place has around this text. None if it has another text."""
    present = as_coded(alignment.fields, place.key, alignment.originals.get(place.key)) or ""
    if present == original:
        return Frame()
    frame, bare = unframed(present)
    return frame if bare == original else None


def decide(
    alignment: Alignment, place: Place, original: str, candidate: Candidate, qa: QaContext, *, publish: bool
) -> Decision:
    if reason := obstacle(alignment, place, original):
        return Decision(None, reason)
    key = place.key
    present = alignment.originals[key]
    live = alignment.at(key, PUBLISHED)
    has_persons_text = place.is_stale_elsewhere or (live is not None and live.engine is None)
    is_beside_person = publish and has_persons_text and not place.follows_person
    mode = PUBLISHED if publish and not (is_beside_person or candidate.draft_reason) else DRAFT
    text = (_frame_for(alignment, place, original) or Frame()).around(candidate.text)
    asked = alignment.edit(key, as_value(alignment.fields, key, text, present), mode)
    whole = alignment.at(field_key(key), PUBLISHED) if alignment.fields.is_segment(key) else None
    removals = [Edit(whole.address, None)] if whole and place.follows_person and mode == PUBLISHED else []
    verdict = judge(Access(alignment), [asked._replace(engine=candidate.engine), *removals], Way.ENGINE, qa)
    reason = in_words(remark for remark in verdict.remarks if remark.outcome > Outcome.WARN) or candidate.draft_reason
    if is_beside_person and not reason:
        reason = "it is a draft beside a person's stale translation"
    edit = next(iter(verdict.edits), None)
    draft = alignment.at(key, DRAFT)
    if edit and edit.address.mode == DRAFT and draft and (draft.value, draft.original) == (edit.value, present):
        if predates_a_term(alignment.fields, draft, qa):
            return Decision(edit, reason, renewed=as_stored([Edit(draft.address, None)]))
        return Decision(None, reason)
    return Decision(edit, reason, in_words(verdict.warnings), () if reason else verdict.edits[1:])
