"""Decides what becomes of the text in one of the editor's boxes."""

import re
from dataclasses import dataclass
from hashlib import blake2b
from typing import Any, Literal

from gateway.model.fields import spare_key
from gateway.texts.carrying import carried_over
from gateway.texts.comparing import likeness
from gateway.texts.edits import DRAFT, PUBLISHED, Edit, Stored
from gateway.texts.entry import UNKNOWN, Entry
from gateway.texts.field_edits import edits_for
from gateway.texts.lookalikes import words_digest
from gateway.texts.qa.harm import harm
from gateway.texts.staleness import is_stale, least_likeness, visible_text
from gateway.texts.status import Text
from gateway.texts.tidying import trimmed
from gateway.translating.editor.forms import Form, form_of, typed, value_of
from gateway.translating.editor.record_view import RecordView
from gateway.wire import jsontext
from gateway.wire.errors import Problem, excerpt


@dataclass(frozen=True)
class Submission:
    """A box as the translator has it before them. The record may have changed since."""

    action: Literal["draft", "publish", "discard", "unpublish"]
    key: str
    form: Form
    original: str
    stamp: str
    text: str = ""
    neighbours: tuple[str | None, str | None] = (None, None)
    """The keys of the boxes above and below it."""
    beside: frozenset[str] = frozenset()
    """The digests of the originals that stood near it. None of those is an edit of its own."""
    overrules: bool = False
    """Whether to publish it in spite of findings that the page would hold it back for."""


def stamp_of(row: Text) -> str:
    """Changes when a person changes the text or its draft. A machine's text is in nobody's way."""
    values = [text.value if text and not text.engine else None for text in (row.published, row.draft)]
    return blake2b(jsontext.encode(values), digest_size=8).hexdigest()


def shown(row: Text, form: Form, entry: Entry | None) -> str:
    """A translation or draft in a box. An outdated segment gets the codes of the present original."""
    if entry is None:
        return ""
    if row.segment and type(entry.value) is str:
        return carried_over(entry.original, row.original, entry.value)
    return typed(form, entry.value)


def is_outdated(text: Stored | None, row: Text) -> bool:
    return text is not None and is_stale(text.entry, row.original)


def row_for(view: RecordView, entry: Submission) -> Text | None:
    """Where the box's original stands now, or what it has become. None if it is gone."""
    fields = view.resource.fields
    row = view.by_key.get(entry.key)
    path = fields.path_of(entry.key)
    if path is None:
        raise Problem(400, f"{excerpt(entry.key)!r} is no translatable field of {view.resource.name}.")
    if fields.is_segment(entry.key) != (entry.form is Form.SEGMENT):
        raise Problem(400, f"{excerpt(entry.key)!r} is not of the form {entry.form}.")
    if not path.repeats or (row and (path.goes_by_id or typed(entry.form, row.original) == entry.original)):
        return row
    kin = [row for row in view.rows if fields.path_of(row.key) is path]
    between = _between(kin, *entry.neighbours)
    for row in (*between, *kin):
        known = (
            row.original,
            *(text.original for text in (row.published, row.draft) if text and text.original is not UNKNOWN),
        )
        if entry.original in (typed(entry.form, original) for original in known):
            return row
    old = visible_text(entry.original)
    new = (row for row in between if row.state != "translated" and words_digest(row.original) not in entry.beside)
    scored = [(likeness(old, visible_text(row.original)), row) for row in new]
    score, best = max(scored, key=lambda pair: pair[0], default=(0, None))
    return best if score >= least_likeness(old) else None


def _between(rows: list[Text], above: str | None, below: str | None) -> list[Text]:
    """The neighbours were other texts, however alike they are."""
    keys = [row.key for row in rows]
    return rows[keys.index(above) + 1 if above in keys else 0 : keys.index(below) if below in keys else None]


def edits_of(view: RecordView, row: Text, entry: Submission) -> list[Edit]:
    """Raises a Problem for a box that cannot be written."""
    if not view.is_writable(row):
        view.resource.must_be_writable()
        raise Problem(409, f"This text comes from the source {row.source or 'of another user'}; change it there.")
    if form_of(view.resource.fields, row.key, row.original) is not entry.form:
        raise Problem(409, "The original has become another kind of value. Copy your text, and load the page again.")
    discarding = [Edit(row.draft.address, None)] if row.draft else []
    if entry.action in ("discard", "unpublish"):
        return discarding + (
            [Edit(row.published.address, None)] if row.published and entry.action == "unpublish" else []
        )
    seen = row.original if typed(entry.form, row.original) == entry.original else value_of(entry.form, entry.original)
    if entry.action == "publish":
        edits = _publishing(view, row, entry, seen)
        return edits + [edit for edit in discarding if all(edit.address != other.address for other in edits)]
    return _drafting(view, row, entry, seen, discarding)


def left_over(view: RecordView, entry: Submission, author: str) -> list[Edit]:
    """For a box whose original is gone. Its text stays a draft, which its author can still read."""
    original = value_of(entry.form, entry.original)
    key = _left_over_key(view, entry, original, author)
    there = view.alignment.stored[DRAFT].get(key)
    if there and (there.author != author or there in view.alignment.texts(DRAFT).values()):
        raise Problem(409, "The original of this text is gone. Copy your text, and load the page again.")
    value = value_of(entry.form, entry.text) if entry.action in ("draft", "publish") else None
    address = view.version._replace(field=key, mode=DRAFT)
    return [Edit(address, value, original, lookalikes=_lookalikes(view, entry))]


def _left_over_key(view: RecordView, entry: Submission, original: Any, author: str) -> str:
    """Under a key that names another text by now, the draft would be taken for that one's."""
    alignment = view.alignment
    path = view.resource.fields.path_of(entry.key)
    if original is None or not (path and path.repeats):
        return entry.key
    for draft in alignment.unplaced(DRAFT):
        if (draft.author, draft.original) == (author, original) and draft.address.field.startswith(entry.key):
            return draft.address.field
    taken = {*alignment.originals, *alignment.stored[DRAFT], *map(alignment.stored_key, alignment.originals)}
    return spare_key(entry.key, taken.__contains__)


def _lookalikes(view: RecordView, entry: Submission) -> list[str]:
    """The present texts that alignment could take for an edit of the box's original, though `row_for` has not."""
    fields = view.resource.fields
    old = visible_text(entry.original).lower()
    kin = (row.original for row in view.rows if fields.path_of(row.key) is fields.path_of(entry.key))
    alike = (one for one in kin if likeness(old, visible_text(one).lower()) >= least_likeness(old))
    return sorted(set(map(words_digest, alike)))


def _drafting(view: RecordView, row: Text, entry: Submission, seen: Any, discarding: list[Edit]) -> list[Edit]:
    """A stray space is no review, so it leaves a stale or machine-made text as it is."""
    value = value_of(entry.form, entry.text)
    words = _words(entry.text)
    published = shown(row, entry.form, row.entry)
    needs_review = row.state == "stale" or row.engine
    if value is None or entry.text == published or (needs_review and words == _words(published)):
        return discarding
    unreviewed = row.draft if row.draft and (row.draft.engine or is_outdated(row.draft, row)) else None
    if unreviewed and words == _words(shown(row, entry.form, unreviewed.entry)):
        return []
    return [view.alignment.edit(row.key, value, DRAFT)._replace(original=seen)]


def _words(text: str) -> list[str]:
    """A Japanese indent counts as a part of its word."""
    return re.findall(r"[\S\u3000]+", text)


def _publishing(view: RecordView, row: Text, entry: Submission, seen: Any) -> list[Edit]:
    fields = view.resource.fields
    value = value_of(entry.form, trimmed(entry.text, entry.original))
    if value is None:
        raise Problem(400, "There is no text to publish.")
    if row.segment and row.state == "spare":
        raise Problem(409, "This field has a whole translation. Publish the record once each of its parts has a draft.")
    text_format = fields.format_of(row.key)
    # A harmful document stays whole, so that the checks see it and refuse it.
    if text_format and not any(harm(text_format, row.original, value)):
        as_seen = view.alignment.with_values({**view.cataloged.originals, row.key: seen})
        return edits_for(as_seen, {row.key: value}, PUBLISHED)
    return [view.alignment.edit(row.key, value, PUBLISHED)._replace(original=seen)]
