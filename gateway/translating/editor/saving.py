"""Stores the text of one box. Only publishing asks the upstream, and for that one record."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

from gateway.store.catalog import records as catalog
from gateway.store.writing import TYPING, Change
from gateway.texts.edits import PUBLISHED, Edit
from gateway.translating import blanks
from gateway.translating.editor.context import EditorContext
from gateway.translating.editor.record_view import RecordView
from gateway.translating.editor.submissions import Submission, edits_of, left_over, row_for, stamp_of
from gateway.translating.slugs import shared_slugs
from gateway.wire.errors import Outage
from gateway.wire.jsontext import Record

_MOST_NAMESAKES = 200


@dataclass
class Saved:
    outcome: Literal["saved", "conflict", "gone"]
    """After a conflict nothing is stored. Where the original is gone, the text is a draft."""
    view: RecordView
    key: str | None = None
    """Of the text's present place."""
    change: int | None = None
    """None if there was nothing to store."""
    edits: list[Edit] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


async def save(editor: EditorContext, record: str, entry: Submission, author: str) -> Saved:
    editor.resource.must_be_writable()
    if not await editor.fetch_if_absent(record) and entry.action == "publish":
        # The text is stored with the original that was seen, so an outage is no reason to refuse it.
        with suppress(Outage):
            await editor.fetch(record)
    saved = await editor.store.write(partial(_save, editor, record, entry, author))
    saved.warnings = await _slug_warnings(editor, saved.edits)
    return saved


def _save(editor: EditorContext, record: str, entry: Submission, author: str, change: Change) -> Saved:
    view = editor.view_in(change.connection, record)
    row = row_for(view, entry)
    if row and stamp_of(row) != entry.stamp:
        return Saved("conflict", view, row.key)
    edits = edits_of(view, row, entry) if row else left_over(view, entry, author)
    blanks.check(view.access, edits)
    is_typing = entry.action == "draft" or (row is None and entry.action == "publish")
    if not (is_typing and edits and change.go_on_typing(editor.site.name, edits[0], author)):
        change.write(editor.site, edits, author, TYPING if is_typing else entry.action)
    number = change.number if change.is_in_journal else None
    return Saved("saved" if row else "gone", editor.view_in(change.connection, record), row and row.key, number, edits)


async def _slug_warnings(editor: EditorContext, edits: list[Edit]) -> list[str]:
    """The catalog stands in for the upstream's list."""
    slug = editor.resource.slug
    written = [
        e.value for e in edits if (e.address.field, e.address.mode) == (slug, PUBLISHED) and type(e.value) is str
    ]
    if not (slug and written):
        return []
    found = await editor.store.read(catalog.mentioning, editor.partition, written[0], _MOST_NAMESAKES)
    records = {key: _nested(slug, cataloged.originals.get(slug)) for key, cataloged in found.items()}
    editor.context.take_as_listed(editor.resource, records)
    return await shared_slugs(editor.context, edits)


def _nested(path: str, value: Any) -> Record:
    name, _, rest = path.partition(".")
    return {name: _nested(rest, value) if rest else value}
