"""Decides whether a file's text may replace what the store has, and says what it would change."""

from collections.abc import Iterable, Sequence
from typing import Any

from rapidfuzz.distance import Prefix

from gateway.files.review import comparable
from gateway.files.units import as_text
from gateway.model.codes import untokenize
from gateway.model.fitting import fit
from gateway.model.parsed import field_key
from gateway.texts.carrying import carried_over
from gateway.texts.edits import DRAFT, PUBLISHED, Edit, Stored
from gateway.texts.entry import UNKNOWN, Entry
from gateway.texts.staleness import is_blank, is_small_edit, is_stale, same_text
from gateway.wire.errors import excerpt

_SHOWN = 60
_LEAD = 20


def repeated(edit: Edit, texts: Iterable[Stored]) -> Stored | None:
    """The one of these texts that the edit only repeats as it was exported. None if the edit confirms its text."""
    if edit.address.mode != DRAFT and edit.confirms:
        return None
    return next((x for x in texts if any(same_text(form, edit.value) for form in _as_exported(x, edit.original))), None)


def untouched(edit: Edit, published: Stored | None, draft: Stored | None) -> Stored | None:
    """The stored text that the edit leaves as it is. A person's draft may be renewed for another original."""
    machines_draft = draft if draft and draft.engine and edit.address.mode == DRAFT else None
    return repeated(edit, filter(None, (machines_draft, published)))


def _as_exported(text: Stored, original: Any) -> list[Any]:
    """The forms that a stored text has in an export. A segment gets the codes of the present original."""
    is_segment = field_key(text.address.field) != text.address.field
    if not (is_segment and type(text.original) is str and type(original) is str):
        return [text.value]
    carried = carried_over(text.original, original, text.value)
    return [text.value, carried, untokenize(fit(original, carried))]


def reverts(
    edit: Edit, is_current: bool, published: Stored | None, draft: Stored | None, earlier: Sequence[Stored]
) -> bool:
    """Whether it brings back a text that has been corrected. `earlier` are those that its field has had."""
    is_draft = edit.address.mode == DRAFT
    if is_draft and not (published or draft):
        return repeated(edit, (text for text in earlier if text.engine)) is not None
    if any(text and same_text(text.value, edit.value) for text in (published, draft if is_draft else None)):
        return False
    if is_current and edit.confirms and not is_draft and published and is_stale(published.entry, edit.original):
        # The original may have changed back, and so may its translation.
        return False
    return any(same_text(text.value, edit.value) and (is_draft or text.address.mode == PUBLISHED) for text in earlier)


def is_copy(edit: Edit) -> bool:
    """Whether it would publish its own original. Tools fill the targets that nobody has translated in that way."""
    is_known = edit.original is not UNKNOWN and edit.address.mode == PUBLISHED
    return is_known and comparable(edit.value) == comparable(edit.original)


def displaces(edit: Edit, served: Entry | None) -> bool:
    """Whether readers would lose a translation by the edit. An earlier copy of an original is none."""
    if served is None or is_blank(served.value):
        return False
    return not (same_text(served.value, edit.value) or same_text(served.value, served.original))


def may_outdate(edit: Edit, published: Stored | None, earlier: Sequence[Stored]) -> bool:
    """Where the upstream does not tell: whether the stored text may be for a newer original, or another record's."""
    if published is None or published.original is UNKNOWN or same_text(published.original, edit.original):
        return False
    is_older = any(same_text(text.original, edit.original) for text in earlier)
    return is_older or not is_small_edit(published.original, edit.original)


def lost_drafts(edits: Iterable[Edit], replaced: Iterable[Stored], author: str) -> list[Stored]:
    """People's drafts among the replaced texts, but for those that are published or renewed by their author."""
    drafts = [text for text in replaced if text.address.mode == DRAFT and not text.engine]
    if not drafts:
        return []
    successors = {edit.address._replace(mode=DRAFT): edit for edit in edits if edit.value is not None}

    def is_lost(draft: Stored) -> bool:
        edit = successors.get(draft.address)
        if edit is None:
            return True
        is_renewed = draft.author == author and edit.address.mode == DRAFT
        return not (is_renewed or same_text(edit.value, draft.value))

    return sorted(filter(is_lost, drafts), key=lambda draft: draft.address)


def difference(edit: Edit, published: Stored | None, draft: Stored | None) -> str | None:
    """What an edit changes, such as `'Stuhl' -> 'Sessel'`."""
    is_draft = edit.address.mode == DRAFT
    current = (draft or published) if is_draft else published
    before = as_text(current.value) if current else None
    after = as_text(edit.value)
    if edit.value is None:
        return None if before is None else f"{excerpt(before, _SHOWN)!r} -> nothing"
    mark = ", as a draft" if is_draft else ""
    if before is None or current is None:
        return f"nothing -> {excerpt(after, _SHOWN)!r}{mark}"
    is_exact = edit.confirms and current.address.mode == edit.address.mode
    if before == after or (not is_exact and same_text(before, after)):
        if is_exact and current.engine and not is_draft:
            return f"{excerpt(after, _SHOWN)!r} stays, and no longer counts as a machine's"
        is_confirmed = is_exact and not same_text(current.original, edit.original)
        return f"{excerpt(after, _SHOWN)!r} stays, and now counts for the file's original" if is_confirmed else None
    # Long texts are shown from where they part.
    start = max(0, Prefix.similarity(before, after) - _LEAD) if max(len(before), len(after)) > _SHOWN else 0
    old, new = (excerpt(("…" if start else "") + text[start:], _SHOWN) for text in (before, after))
    return f"{old!r} -> {new!r}{mark}"
