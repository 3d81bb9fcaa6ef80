"""Stores the text of one box. Only publishing asks the upstream, and for that one record."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

from gateway.store.catalog import records as catalog
from gateway.store.writing import TYPING, Change
from gateway.texts.edits import PUBLISHED, Edit
from gateway.translating.editor.bench import Bench
from gateway.translating.editor.sheet import Sheet
from gateway.translating.editor.submissions import Submission, edits_of, left_over, row_for, stamp_of
from gateway.translating.slugs import shared_slugs
from gateway.wire.errors import Outage
from gateway.wire.jsontext import Record

_MOST_NAMESAKES = 200


@dataclass
class Saved:
    outcome: Literal["saved", "conflict", "gone"]
    """After a conflict nothing is stored. Where the original is gone, the text is a draft."""
    sheet: Sheet
    key: str | None = None
    """Of the text's present place."""
    change: int | None = None
    """None if there was nothing to store."""
    edits: list[Edit] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


async def save(bench: Bench, record: str, entry: Submission, author: str) -> Saved:
    bench.resource.must_be_writable()
    if not await bench.fetch_if_absent(record) and entry.action == "publish":
        # The text is stored with the original that was seen, so an outage is no reason to refuse it.
        with suppress(Outage):
            await bench.fetch(record)
    saved = await bench.store.write(partial(_save, bench, record, entry, author))
    saved.warnings = await _slug_warnings(bench, saved.edits)
    return saved


def _save(bench: Bench, record: str, entry: Submission, author: str, change: Change) -> Saved:
    sheet = bench.sheet_in(change.connection, record)
    row = row_for(sheet, entry)
    if row and stamp_of(row) != entry.stamp:
        return Saved("conflict", sheet, row.key)
    edits = edits_of(sheet, row, entry) if row else left_over(sheet, entry, author)
    sheet.access.check(edits)
    is_typing = entry.action == "draft" or (row is None and entry.action == "publish")
    if not (is_typing and edits and change.go_on_typing(bench.site.name, edits[0], author)):
        change.write(bench.site, edits, author, TYPING if is_typing else entry.action)
    number = change.number if change.is_in_journal else None
    return Saved("saved" if row else "gone", bench.sheet_in(change.connection, record), row and row.key, number, edits)


async def _slug_warnings(bench: Bench, edits: list[Edit]) -> list[str]:
    """The catalog stands in for the upstream's list."""
    slug = bench.resource.slug
    written = [
        e.value for e in edits if (e.address.field, e.address.mode) == (slug, PUBLISHED) and type(e.value) is str
    ]
    if not (slug and written):
        return []
    found = await bench.store.read(catalog.mentioning, bench.shelf, written[0], _MOST_NAMESAKES)
    records = {key: _nested(slug, kept.originals.get(slug)) for key, kept in found.items()}
    bench.desk.take_as_listed(bench.resource, records)
    return await shared_slugs(bench.desk, edits)


def _nested(path: str, value: Any) -> Record:
    name, _, rest = path.partition(".")
    return {name: _nested(rest, value) if rest else value}
