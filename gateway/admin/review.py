"""GET /_gateway/drafts: a resource's drafts in one language, for a reviewer."""

from starlette.requests import Request
from starlette.responses import Response

from gateway.admin.arguments import editor_context
from gateway.admin.rows import row_json
from gateway.admin.visit import Visit, json_answer
from gateway.store.catalog import browsing
from gateway.store.catalog.browsing import Filter
from gateway.store.catalog.progress import Has
from gateway.store.database import Connection
from gateway.texts.labels import label_of, positions_in
from gateway.texts.qa.context import QaContext, qa_context
from gateway.translating.editor.context import EditorContext
from gateway.translating.editor.counting import prepare
from gateway.translating.editor.record_view import RecordView
from gateway.wire.jsontext import Record

_RECORDS_ON_A_PAGE = 15


async def get_drafts(visit: Visit, request: Request) -> Response:
    editor = editor_context(visit, request)
    await prepare(visit.live, [editor.partition])
    return json_answer(await editor.store.read(_page, editor, request.query_params.get("after")))


def _page(connection: Connection, editor: EditorContext, after: str | None) -> Record:
    code = editor.language.code
    ids = browsing.matching(connection, Filter(editor.partition, code, Has.DRAFT), _RECORDS_ON_A_PAGE + 1, after)
    views = editor.batch_in(connection, ids[:_RECORDS_ON_A_PAGE]).views(code)
    qa = qa_context(editor.site, code)
    records = [_record(view, qa) for view in views]
    return {
        "records": [record for record in records if record["rows"]],
        "next": ids[_RECORDS_ON_A_PAGE - 1] if len(ids) > _RECORDS_ON_A_PAGE else None,
    }


def _record(view: RecordView, qa: QaContext) -> Record:
    positions = positions_in(view.cataloged.originals)
    rows = [
        row_json(view, row, qa) | {"label": label_of(view.resource.fields, row.key, positions)}
        for row in view.rows
        if row.draft
    ]
    return {"id": view.record, "title": view.cataloged.title, "rows": rows}
