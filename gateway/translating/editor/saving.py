"""Stores the text of one box. Only publishing asks the upstream, and for that one record."""

from contextlib import suppress
from functools import partial
from typing import Literal, NamedTuple

from gateway.texts.policy import Way
from gateway.texts.qa.context import qa_context
from gateway.texts.verdict import judge
from gateway.translating.editor.context import EditorContext
from gateway.translating.editor.record_view import RecordView
from gateway.translating.editor.submissions import Submission, edits_of, left_over, row_for, stamp_of
from gateway.translating.save import JournalWay, Saved, Transaction, save
from gateway.wire.errors import Outage


class Submitted(NamedTuple):
    outcome: Literal["saved", "conflict", "gone"]
    """After a conflict nothing is stored. Where the original is gone, the text is a draft."""
    view: RecordView
    key: str | None
    """Of the text's present place."""
    warnings: list[str]


async def submit(editor: EditorContext, record: str, submission: Submission, author: str) -> Saved[Submitted]:
    editor.resource.must_be_writable()
    if not await editor.fetch_if_absent(record) and submission.action == "publish":
        # The text is stored with the original that was seen, so an outage is no reason to refuse it.
        with suppress(Outage):
            await editor.fetch(record)
    way: JournalWay = "typing" if submission.action == "draft" else submission.action
    if way == "publish" and editor.context.only_drafts(editor.language.code):
        way = "typing"
    return await save(editor.context, author, way, partial(_submit, editor, record, submission, author))


def _submit(
    editor: EditorContext, record: str, submission: Submission, author: str, transaction: Transaction
) -> Submitted:
    view = editor.view_in(transaction.connection, record)
    row = row_for(view, submission)
    if row and stamp_of(row) != submission.stamp:
        return Submitted("conflict", view, row.key, [])
    edits = edits_of(view, row, submission) if row else left_over(view, submission, author)
    qa = qa_context(editor.site, editor.language.code)
    only_drafts = editor.context.only_drafts(editor.language.code)
    verdict = judge(view.access, edits, Way.API if submission.overrules else Way.PAGE, qa, only_drafts=only_drafts)
    judged = verdict.must_pass("This")
    if submission.action == "draft" or (row is None and submission.action == "publish"):
        transaction.write_typed(judged)
    else:
        transaction.write(judged)
    view = editor.view_in(transaction.connection, record)
    warnings = [remark.clause for remark in verdict.warnings]
    return Submitted("saved", view, row.key, warnings) if row else Submitted("gone", view, None, warnings)
