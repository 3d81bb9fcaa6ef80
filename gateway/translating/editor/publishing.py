"""Publishes the drafts of a record, or all that a filter shows, as one change."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from gateway.model.parsed import field_key
from gateway.store import reading
from gateway.store.catalog import browsing
from gateway.store.catalog.browsing import Filter
from gateway.store.catalog.progress import Has
from gateway.store.database import Connection
from gateway.store.texts import position
from gateway.tasks.batches import each, slices
from gateway.texts.edits import PUBLISHED, Edit, Stored
from gateway.texts.field_edits import publishing
from gateway.texts.policy import Way
from gateway.texts.qa.context import qa_context
from gateway.texts.status import Text
from gateway.texts.tidying import trimmed
from gateway.texts.verdict import Judged, Verdict, in_words, judge
from gateway.translating.editor.context import EditorContext
from gateway.translating.editor.record_view import RecordView
from gateway.translating.editor.submissions import is_outdated
from gateway.translating.save import Saved, Transaction, save
from gateway.wire.errors import Problem

_MOST_READ_AGAIN = 25
_READS_AT_ONCE = 4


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

    edits: list[Judged] = field(default_factory=list)
    texts: int = 0
    by_machine: int = 0
    """They stay marked, since nobody has confirmed them one by one."""
    by_person: Counter[str] = field(default_factory=Counter)
    """The others, by author."""
    held_back: Counter[str] = field(default_factory=Counter)
    """By reason."""
    warnings: Counter[str] = field(default_factory=Counter)
    """About the texts that it publishes."""

    def add(self, draft: Stored, verdict: Verdict) -> None:
        self.edits += verdict.edits
        self.texts += 1
        self.warnings.update(remark.clause for remark in verdict.warnings)
        if draft.engine:
            self.by_machine += 1
        else:
            self.by_person[draft.author] += 1


async def read_again(editor: EditorContext, wanted: Filter, record: str | None) -> None:
    """Asks the upstream for the records to be published, unless they are many.

    A draft keeps the original that it was made from, so one that gets through all the same is published as stale.
    """
    drafted = wanted._replace(kinds=Has.DRAFT)
    ids = [record] if record is not None else await editor.store.read(browsing.matching, drafted, None)

    async def fetch(one: str) -> None:
        # A record that the upstream refuses leaves the catalog.
        with suppress(Problem):
            await editor.fetch(one)

    await each(fetch, ids if len(ids) <= _MOST_READ_AGAIN else [], _READS_AT_ONCE)


def plans(connection: Connection, order: Order) -> tuple[int, dict[str, RecordPlan]]:
    """By record, after the number of the last change that they have surely seen."""
    last = position(connection).change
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
    plan = RecordPlan()
    parts: dict[str, list[tuple[Stored, Verdict]]] = {}
    qa = qa_context(order.editor.site, view.version.language)
    rows = view.wanted(order.wanted)
    # Whole translations go first, since each removes its field's published segments.
    for row in sorted(rows, key=lambda row: row.segment is not None):
        if row.draft is None:
            continue
        verdict = judge(view.access, _edits(view, row, row.draft), Way.PAGE, qa)
        if reason := _obstacle(view, row, row.draft, order.until) or in_words(verdict.errors[:1]):
            plan.held_back[reason] += 1
        elif row.segment and row.state == "spare":
            parts.setdefault(field_key(row.key), []).append((row.draft, verdict))
        else:
            plan.add(row.draft, verdict)
    for whole, ready in parts.items():
        if reason := _against_replacing(view, whole, len(ready), is_in_view=order.record is not None):
            plan.held_back[reason] += len(ready)
        else:
            for draft, verdict in ready:
                plan.add(draft, verdict)
    return plan


def _obstacle(view: RecordView, row: Text, draft: Stored, until: float) -> str:
    if draft.written_at > until:
        return "it has been written since you asked"
    if not view.is_writable(row):
        return "another source has the text, and comes before the store"
    return "its original has changed since it was written" if is_outdated(draft, row) else ""


def _edits(view: RecordView, row: Text, draft: Stored) -> list[Edit]:
    """A segment removes its field's whole translation."""
    edits = publishing(view.alignment, draft._replace(value=trimmed(draft.value, row.original)))
    whole = view.alignment.at(field_key(row.key), PUBLISHED) if row.segment and row.state == "spare" else None
    return [Edit(whole.address, None), *edits] if whole else edits


def _against_replacing(view: RecordView, whole: str, ready: int, *, is_in_view: bool) -> str:
    """Segments take the place of a whole translation only all at once, or readers would lose a part of it."""
    if not is_in_view:
        return "it would replace a whole translation, which is done from its record"
    if view.by_key[whole].draft:
        return "the whole translation of its field has a draft too"
    if ready < sum(row.segment is not None and field_key(row.key) == whole for row in view.rows):
        return "it would replace a whole translation, and not every part is ready yet"
    return ""
