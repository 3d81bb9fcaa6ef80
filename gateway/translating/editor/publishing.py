"""Publishes the drafts of a record, or all that a filter shows, as one change."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import sqlalchemy as sa

from gateway.model.parsed import field_key
from gateway.store import browsing, shelves
from gateway.store.browsing import Filter
from gateway.store.edits import DRAFT, PUBLISHED, Edit
from gateway.store.progress import Has
from gateway.store.segments import publishing
from gateway.translating.editor.bench import Bench
from gateway.translating.editor.checks import findings
from gateway.translating.editor.entries import is_outdated
from gateway.translating.editor.sheet import Row, Sheet


@dataclass
class Plan:
    edits: list[Edit] = field(default_factory=list)
    texts: int = 0
    records: int = 0
    by_machine: int = 0
    """They stay marked, since nobody has confirmed them one by one."""
    held_back: Counter[str] = field(default_factory=Counter)
    """By reason."""


def plan(connection: sa.Connection, bench: Bench, wanted: Filter, record: str | None, until: float) -> Plan:
    """Drafts that were written after `until` stay, since the person who publishes has not been told of them."""
    result = Plan()
    for sheet in _sheets(connection, bench, wanted, record):
        drafted = [row for row in sheet.wanted(wanted.kinds, wanted.words) if row.draft]
        ready, parts = list[Row](), dict[str, list[Row]]()
        for row in drafted:
            if reason := _obstacle(sheet, row, until):
                result.held_back[reason] += 1
            elif row.segment and row.state == "spare":
                parts.setdefault(field_key(row.key), []).append(row)
            else:
                ready.append(row)
        edits = _edits(sheet, ready)
        for whole, rows in parts.items():
            if reason := _against_replacing(sheet, whole, rows, is_in_view=record is not None):
                result.held_back[reason] += len(rows)
            else:
                edits += _replacing(sheet, whole, rows)
                ready += rows
        result.edits += edits
        result.texts += len(ready)
        result.records += bool(ready)
        result.by_machine += sum(bool(row.draft and row.draft.engine) for row in ready)
    return result


def _sheets(connection: sa.Connection, bench: Bench, wanted: Filter, record: str | None) -> Iterator[Sheet]:
    if record is not None:
        yield bench.sheet_in(connection, record)
        return
    ids = browsing.matching(connection, wanted._replace(kinds=Has.DRAFT), None)
    for some in shelves.slices(ids):
        yield from bench.stack_in(connection, some).sheets(wanted.language)


def _obstacle(sheet: Sheet, row: Row, until: float) -> str:
    draft = row.draft
    if draft is None or draft.written_at > until:
        return "it has been written since you asked"
    if not row.is_writable:
        return "another source has the text, and comes before the store"
    if is_outdated(draft, row):
        return "its original has changed since it was written"
    found = findings(sheet.resource.fields, row.key, row.original, draft.value, draft.engine)
    return next(iter((*found.faults, *found.doubts)), "")


def _edits(sheet: Sheet, rows: list[Row]) -> list[Edit]:
    if not rows:
        return []
    placement = sheet.placement
    held_back = placement.stored[DRAFT].keys() - {row.draft.address.field for row in rows if row.draft}
    return [edit._replace(order=placement.order) for edit in publishing(placement, held_back)]


def _against_replacing(sheet: Sheet, whole: str, rows: list[Row], *, is_in_view: bool) -> str:
    """Segments take the place of a whole translation only all at once, or readers would lose a part of it."""
    if not is_in_view:
        return "it would replace a whole translation, which is done from its record"
    if sheet.by_key[whole].draft:
        return "the whole translation of its field has a draft too"
    if len(rows) < sum(row.segment is not None and field_key(row.key) == whole for row in sheet.rows):
        return "it would replace a whole translation, and not every part is ready yet"
    return ""


def _replacing(sheet: Sheet, whole: str, rows: list[Row]) -> list[Edit]:
    live, order = sheet.placement.at(whole, PUBLISHED), sheet.placement.order
    drafts = [row.draft for row in rows if row.draft]
    edits = [d.again()._replace(address=d.address._replace(mode=PUBLISHED), order=order) for d in drafts]
    return [*([Edit(live.address, None)] if live else []), *edits]
