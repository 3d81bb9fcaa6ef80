"""Publishes the drafts of a record, or all that a filter shows, as one change."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from gateway.model.parsed import field_key
from gateway.store import reading
from gateway.store.catalog import browsing
from gateway.store.catalog.browsing import Filter
from gateway.store.catalog.progress import Has
from gateway.store.database import Connection
from gateway.store.texts import last_change
from gateway.tasks.batches import slices
from gateway.texts.edits import DRAFT, PUBLISHED, Edit
from gateway.texts.field_edits import publishing
from gateway.texts.status import Text
from gateway.translating.editor.checks import findings
from gateway.translating.editor.context import EditorContext
from gateway.translating.editor.record_view import RecordView
from gateway.translating.editor.submissions import is_outdated
from gateway.translating.save import Saved, Transaction, save


class Order(NamedTuple):
    editor: EditorContext
    wanted: Filter
    record: str | None
    """None for all that the filter shows."""
    until: float
    """Later drafts stay, since the person who publishes has not been told of them."""


@dataclass
class RecordPlan:
    """For one record."""

    edits: list[Edit] = field(default_factory=list)
    texts: int = 0
    by_machine: int = 0
    """They stay marked, since nobody has confirmed them one by one."""
    by_person: Counter[str] = field(default_factory=Counter)
    """The others, by author."""
    held_back: Counter[str] = field(default_factory=Counter)
    """By reason."""


def plans(connection: Connection, order: Order) -> tuple[int, dict[str, RecordPlan]]:
    """By record, after the number of the last change that they have surely seen."""
    last = last_change(connection)
    if order.record is not None:
        return last, {order.record: _plan(order.editor.view_in(connection, order.record), order)}
    ids = browsing.matching(connection, order.wanted._replace(kinds=Has.DRAFT), None)
    return last, dict(_plans(connection, order, ids))


async def publish(order: Order, author: str) -> Saved[dict[str, RecordPlan]]:
    """It plans before it takes the write lock, so that other writers need not wait."""
    seen, planned = await order.editor.store.read(plans, order)
    return await save(order.editor.context, author, "publish", partial(_carry_out, order, seen, planned))


def _carry_out(
    order: Order, seen: int, planned: dict[str, RecordPlan], transaction: Transaction
) -> dict[str, RecordPlan]:
    editor = order.editor
    where = (editor.site.name, editor.resource.name, editor.language.code)
    untouched = reading.still_drafted(transaction.connection, *where, list(planned), seen)
    found = {record: plan for record, plan in planned.items() if record in untouched}
    found |= _plans(transaction.connection, order, list(planned.keys() - untouched))
    transaction.write(edit for plan in found.values() for edit in plan.edits)
    return found


def _plans(connection: Connection, order: Order, ids: Sequence[str]) -> Iterator[tuple[str, RecordPlan]]:
    for some in slices(ids):
        for view in order.editor.batch_in(connection, some).views(order.wanted.language):
            yield view.record, _plan(view, order)


def _plan(view: RecordView, order: Order) -> RecordPlan:
    held_back = Counter[str]()
    ready: list[Text] = []
    parts: dict[str, list[Text]] = {}
    for row in (row for row in view.wanted(order.wanted.kinds, order.wanted.words) if row.draft):
        if reason := _obstacle(view, row, order.until):
            held_back[reason] += 1
        elif row.segment and row.state == "spare":
            parts.setdefault(field_key(row.key), []).append(row)
        else:
            ready.append(row)
    edits = _edits(view, ready)
    for whole, rows in parts.items():
        if reason := _against_replacing(view, whole, rows, is_in_view=order.record is not None):
            held_back[reason] += len(rows)
        else:
            edits += _replacing(view, whole, rows)
            ready += rows
    if view.access.locked_keys & {edit.address.field for edit in edits}:
        return RecordPlan(
            held_back=held_back + Counter({"its record would lose a text that you cannot see": len(ready)})
        )
    by_person = Counter(row.draft.author for row in ready if row.draft and not row.draft.engine)
    return RecordPlan(edits, len(ready), len(ready) - by_person.total(), by_person, held_back)


def _obstacle(view: RecordView, row: Text, until: float) -> str:
    draft = row.draft
    if draft is None or draft.written_at > until:
        return "it has been written since you asked"
    if not view.is_writable(row):
        return "another source has the text, and comes before the store"
    if is_outdated(draft, row):
        return "its original has changed since it was written"
    found = findings(view.resource.fields, row.key, row.original, draft.value, draft.engine)
    return next(iter((*found.faults, *found.doubts)), "")


def _edits(view: RecordView, rows: list[Text]) -> list[Edit]:
    if not rows:
        return []
    alignment = view.alignment
    held_back = alignment.stored[DRAFT].keys() - {row.draft.address.field for row in rows if row.draft}
    return [edit._replace(order=alignment.order) for edit in publishing(alignment, held_back)]


def _against_replacing(view: RecordView, whole: str, rows: list[Text], *, is_in_view: bool) -> str:
    """Segments take the place of a whole translation only all at once, or readers would lose a part of it."""
    if not is_in_view:
        return "it would replace a whole translation, which is done from its record"
    if view.by_key[whole].draft:
        return "the whole translation of its field has a draft too"
    if len(rows) < sum(row.segment is not None and field_key(row.key) == whole for row in view.rows):
        return "it would replace a whole translation, and not every part is ready yet"
    return ""


def _replacing(view: RecordView, whole: str, rows: list[Text]) -> list[Edit]:
    live = view.alignment.at(whole, PUBLISHED)
    order = view.alignment.order
    drafts = [row.draft for row in rows if row.draft]
    edits = [d.again()._replace(address=d.address._replace(mode=PUBLISHED), order=order) for d in drafts]
    return [*([Edit(live.address, None)] if live else []), *edits]
