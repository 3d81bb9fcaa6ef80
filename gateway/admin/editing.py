"""The routes of the admin page's editor."""

import asyncio
import math
import time
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

import msgspec
from starlette.requests import Request
from starlette.responses import Response

from gateway.admin.arguments import body_of, editor_context, filter_of, required
from gateway.admin.rows import outline_of, row_json, view_json
from gateway.admin.visit import Visit, json_answer
from gateway.model.codes import plain
from gateway.model.users import refuse_drafter, signed_in
from gateway.store.catalog import partitions
from gateway.store.catalog.progress import Has
from gateway.texts.qa.context import qa_context
from gateway.texts.status import Text
from gateway.translating.editor import publishing, suggestions
from gateway.translating.editor.counting import prepare
from gateway.translating.editor.former import former_texts
from gateway.translating.editor.forms import form_of, typed
from gateway.translating.editor.page_links import page_links
from gateway.translating.editor.preview import preview
from gateway.translating.editor.publishing import Order, RecordPlan
from gateway.translating.editor.record_view import RecordView
from gateway.translating.editor.saving import submit
from gateway.translating.editor.similar import Similar
from gateway.translating.editor.submissions import Submission
from gateway.translating.editor.words import changes
from gateway.translating.save import Saved
from gateway.wire.errors import Problem
from gateway.wire.jsontext import Record

_MOST_REASONS = 10
_MOST_EXAMPLES = 5


@dataclass
class _Publication:
    until: Annotated[int, msgspec.Meta(ge=0, le=2**62)] | None = None
    """Microseconds, from a trial's answer. Without it, this is a trial."""


async def get_record(visit: Visit, request: Request) -> Response:
    editor = editor_context(visit, request)
    view = await editor.view(required(request, "id"))
    wanted = filter_of(editor, request)._replace(kinds=~Has(0))
    found = {row.key for row in view.wanted(wanted)} if wanted.words else set()
    qa = qa_context(visit.site, editor.language.code)
    former = await editor.store.read(former_texts, visit.site.name, view)
    answer = await asyncio.to_thread(view_json, view, signed_in(visit.user).name, found, former, qa)
    answer["pages"] = await page_links(editor, view.record)
    return json_answer(answer | {"hasEngine": suggestions.has_engine(editor)})


async def post_record(visit: Visit, request: Request) -> Response:
    editor = editor_context(visit, request, to_edit=True)
    entry = await body_of(visit, request, Submission)
    saved = await submit(editor, required(request, "id"), entry, signed_in(visit.user).name)
    outcome, view, key, warnings = saved.result
    row = view.by_key.get(key or "")
    return json_answer(
        {
            "outcome": outcome,
            "change": saved.change,
            "row": row and row_json(view, row, qa_context(visit.site, editor.language.code)),
            "outline": outline_of(view),
            "warnings": [*warnings, *saved.warnings],
        }
    )


async def publish(visit: Visit, request: Request) -> Response:
    editor = editor_context(visit, request, to_edit=True)
    refuse_drafter(visit.user, editor.language.code, "publish them")
    asked = await body_of(visit, request, _Publication)
    wanted = filter_of(editor, request)
    record = request.query_params.get("id")
    now = time.time_ns() // 1000
    editor.resource.must_be_writable()
    if record is None:
        await prepare(visit.live, [editor.partition])
        if await editor.store.read(partitions.count_marked, editor.partition):
            raise Problem(409, "The list is still being brought up to date. Try again in a moment.")
    await publishing.read_again(editor, wanted, record)
    if record is None:
        await prepare(visit.live, [editor.partition])
    name = signed_in(visit.user).name
    if asked.until is None:
        _, plans = await editor.store.read(publishing.plans, Order(editor, wanted, record, math.inf))
        saved = Saved(plans, None, [])
    else:
        saved = await publishing.publish(Order(editor, wanted, record, asked.until / 1e6), name)
    account = _account(saved.result, name)
    account["warnings"] += [(warning, 1, []) for warning in saved.warnings[:_MOST_REASONS]]
    return json_answer({**account, "until": now, "change": saved.change})


async def get_suggestions(visit: Visit, request: Request) -> Response:
    editor = editor_context(visit, request)
    view = await editor.view(required(request, "id"))
    row = row_in(view, request)
    await prepare(visit.live, [editor.partition])
    found = await editor.store.read(suggestions.similar, editor, view, row)
    return json_answer([_suggestion(view, row, one) for one in found])


async def ask_engine(visit: Visit, request: Request) -> Response:
    editor = editor_context(visit, request, to_edit=True)
    view = await editor.view(required(request, "id"))
    row = row_in(view, request)
    value, warnings = await suggestions.from_engine(editor, view.record, row)
    text = typed(form_of(view.resource.fields, row.key, row.original), value)
    return json_answer({"text": text, "engine": visit.site.machine.engine, "warnings": warnings})


async def post_preview(visit: Visit, request: Request) -> Response:
    editor = editor_context(visit, request)
    texts = await body_of(visit, request, dict[str, str])
    view = await editor.view(required(request, "id"))
    return json_answer({"html": await asyncio.to_thread(preview, view, texts)})


def row_in(view: RecordView, request: Request) -> Text:
    if (row := view.by_key.get(required(request, "key"))) is None:
        raise Problem(404, "The record no longer has this text.")
    return row


def _account(plans: Mapping[str, RecordPlan], publisher: str) -> Record:
    by_person = Counter[str]()
    for plan in plans.values():
        by_person.update(plan.by_person)
    return {
        "texts": sum(plan.texts for plan in plans.values()),
        "records": sum(bool(plan.texts) for plan in plans.values()),
        "byMachine": sum(plan.by_machine for plan in plans.values()),
        "byOthers": [(author, count) for author, count in by_person.most_common() if author != publisher],
        "heldBack": sum(plan.held_back.total() for plan in plans.values()),
        "reasons": _commonest({record: plan.held_back for record, plan in plans.items()}),
        "warned": sum(plan.warnings.total() for plan in plans.values()),
        "warnings": _commonest({record: plan.warnings for record, plan in plans.items()}),
    }


def _commonest(by_record: Mapping[str, Counter[str]]) -> list[tuple[str, int, list[str]]]:
    """Each clause with its count, and a few of its records."""
    counts = Counter[str]()
    records: dict[str, list[str]] = {}
    for record, own in by_record.items():
        counts.update(own)
        for clause in own:
            records.setdefault(clause, []).append(record)
    return [(clause, count, records[clause][:_MOST_EXAMPLES]) for clause, count in counts.most_common(_MOST_REASONS)]


def _suggestion(view: RecordView, row: Text, one: Similar) -> Record:
    form = form_of(view.resource.fields, row.key, row.original)
    mine = plain(row.original) if row.segment else typed(form, row.original)
    return {
        "text": typed(form, one.value),
        "likeness": one.likeness,
        "changes": changes(one.original.replace("\u2029", "\n"), mine),
        "title": one.title,
        "byMachine": one.is_by_machine,
    }
