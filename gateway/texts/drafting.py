"""Turns edits that were to be published into drafts, for a writer who may not publish."""

from collections.abc import Sequence
from typing import NamedTuple

from gateway.model.parsed import field_key
from gateway.texts.alignment import Alignment
from gateway.texts.edits import DRAFT, PUBLISHED, VERSION, Edit, Stored, is_same
from gateway.texts.entry import UNKNOWN
from gateway.texts.staleness import is_stale

_NEEDS_THE_RIGHT = "which takes the right to publish"


class Drafted(NamedTuple):
    edits: list[Edit]
    """None of them is of a published text."""
    refused: dict[str, str]
    """By stored key: why an edit cannot be a draft."""
    unconfirmed: dict[str, str]
    """The same, for texts that only came along unchanged beside new ones, and so stop nothing."""


def drafted(alignment: Alignment, edits: Sequence[Edit]) -> Drafted:
    """For edits of one record in one language. One that repeats the published text leaves its draft alone."""
    rewritten = {_field_of(alignment, edit.address.field) for edit in edits if edit.value is not None}
    result = {edit.address: edit for edit in edits if edit.address.mode == DRAFT}
    refused = {}
    unconfirmed = {}
    has_new_text = False
    for edit in (edit for edit in edits if edit.address.mode == PUBLISHED):
        key = edit.address.field
        address = edit.address._replace(mode=DRAFT)
        live = alignment.stored[PUBLISHED].get(key)
        if edit.value is None:
            # A whole translation and its segments make room for each other only once they are published.
            if live and _field_of(alignment, key) not in rewritten:
                refused[key] = f"that would remove a published text, {_NEEDS_THE_RIGHT}"
        elif live and is_same(live.value, edit.value):
            if _confirms(edit, live):
                unconfirmed[key] = f"it is unchanged, so that would confirm the published text, {_NEEDS_THE_RIGHT}"
        elif address.language.startswith("@"):
            refused[key] = f"that would change what all languages share, {_NEEDS_THE_RIGHT}"
        elif key == VERSION:
            if not alignment.stored[PUBLISHED]:
                result[address] = edit._replace(address=address)
        else:
            has_new_text = True
            result |= {draft.address: Edit(draft.address, None) for draft in _rivals(alignment, key)}
            result[address] = edit._replace(address=address)
    if not has_new_text:
        return Drafted(list(result.values()), refused | unconfirmed, {})
    return Drafted(list(result.values()), refused, unconfirmed)


def _confirms(edit: Edit, live: Stored) -> bool:
    is_outdated = edit.original is not UNKNOWN and is_stale(live.entry, edit.original)
    loses_mark = live.engine is not None and edit.engine is None
    return edit.confirms and (is_outdated or loses_mark)


def _rivals(alignment: Alignment, key: str) -> list[Stored]:
    """The drafts that a new one replaces: its field's whole translation, or the segments of a whole one."""
    field = _field_of(alignment, key)
    is_segment = alignment.fields.is_segment
    drafts = alignment.stored[DRAFT].items()
    return [x for own, x in drafts if is_segment(own) != is_segment(key) and _field_of(alignment, own) == field]


def _field_of(alignment: Alignment, stored_key: str) -> str:
    return field_key(alignment.place_of(stored_key))
