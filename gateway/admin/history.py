"""Who changed what and when, and taking a change back."""

from collections.abc import Iterator
from itertools import islice

from starlette.requests import Request
from starlette.responses import Response

from gateway.admin.arguments import change_number, editor_context, required
from gateway.admin.editing import row_in
from gateway.admin.undo_rights import reads_as_author, why_not_undo
from gateway.admin.visit import Visit, json_answer
from gateway.model.site import Site
from gateway.model.users import User, audience_of, signed_in
from gateway.store import journal, reading
from gateway.store.catalog import browsing
from gateway.store.catalog.partitions import Partition
from gateway.store.database import Connection
from gateway.store.journal import JournalEntry
from gateway.tasks.batches import slices
from gateway.texts.edits import DRAFT, SPLIT, Stored
from gateway.texts.segmentation import split_stored
from gateway.texts.status import Text
from gateway.translating.editor.forms import form_of
from gateway.translating.editor.record_view import RecordView
from gateway.translating.editor.submissions import is_outdated, shown
from gateway.translating.undo import journal_entry, undo
from gateway.wire import headers as h
from gateway.wire.errors import Problem
from gateway.wire.jsontext import Record

_CHANGES_ON_A_PAGE = 30
_MOST_VERSIONS = 50
_MOST_NAMED = 20


async def get_history(visit: Visit, request: Request) -> Response:
    before = h.whole_number(request.query_params.get("before"))
    return json_answer(await visit.live.store.read(_changes, visit.site, signed_in(visit.user), before))


async def get_versions(visit: Visit, request: Request) -> Response:
    editor = editor_context(visit, request)
    view = await editor.view(required(request, "id"))
    row = row_in(view, request)
    return json_answer(await editor.store.read(_versions, visit.site, signed_in(visit.user), view, row))


async def post_undo(visit: Visit, request: Request) -> Response:
    user = signed_in(visit.user)
    entry = await journal_entry(visit.tool_context(), change_number(request))
    if reason := why_not_undo(visit.site, user, entry):
        raise Problem(403, reason)
    saved = await undo(visit.tool_context(), entry, user.name)
    undone = saved.result
    named = [f"{one.resource}/{one.record}/{one.field}" for one in undone.left[:_MOST_NAMED]]
    answer = {"change": saved.change, "texts": undone.texts, "left": len(undone.left) + undone.hidden, "named": named}
    return json_answer(answer | {"warnings": saved.warnings[:_MOST_NAMED]})


def _changes(connection: Connection, site: Site, user: User, before: int | None) -> Record:
    found = list(islice(_visible_changes(connection, site, user, before), _CHANGES_ON_A_PAGE + 1))
    return {"changes": found[:_CHANGES_ON_A_PAGE], "hasMore": len(found) > _CHANGES_ON_A_PAGE}


def _visible_changes(connection: Connection, site: Site, user: User, before: int | None) -> Iterator[Record]:
    """The newest first. A user with headers of their own hears only of the records in their catalog."""
    while entries := journal.latest(connection, site.name, _CHANGES_ON_A_PAGE + 1, before):
        before = entries[-1].change
        taken_back = journal.taken_back(connection, site.name, before)
        for entry in entries:
            places = entry.places
            titles = _titles(connection, site, user, entry) if user.upstream_headers or len(places) == 1 else {}
            places = list(titles) if user.upstream_headers else places
            if not places and user.upstream_headers:
                continue
            may_see_file = not user.upstream_headers or reads_as_author(site, user, entry)
            refusal = why_not_undo(site, user, entry)
            yield {
                "change": entry.change,
                "author": entry.author,
                "way": entry.way,
                "time": entry.made_at,
                "resources": list(dict.fromkeys(resource for resource, _ in places)),
                "languages": entry.languages,
                "records": len(places),
                "record": {"id": places[0][1], "title": titles[places[0]]} if len(titles) == 1 else None,
                "texts": entry.texts,
                "file": entry.file if may_see_file else "",
                "undoes": entry.undoes or None,
                "takenBack": taken_back[entry.change],
                "mayUndo": not refusal,
                "againstUndo": refusal,
            }


def _titles(connection: Connection, site: Site, user: User, entry: JournalEntry) -> dict[tuple[str, str], str]:
    """By resource and id, for those of the change's records that the user's catalog has."""
    found: dict[tuple[str, str], str] = {}
    for resource, by_code in entry.records.items():
        partition = Partition(site.name, audience_of(user), resource)
        for some in slices(list({one for ids in by_code.values() for one in ids})):
            found |= {(resource, key): title for key, title in browsing.titles(connection, partition, some).items()}
    return found


def _versions(connection: Connection, site: Site, user: User, view: RecordView, row: Text) -> list[Record]:
    """The newest first."""
    fields = view.resource.fields
    address = view.version._replace(field=view.alignment.stored_key(row.key))
    present = [text for text in (row.draft, row.published) if text]
    removed = reading.removed_since(connection, site.name, address.resource, address.language, [address.record], 0)
    earlier = (text for former in removed if former.reason != SPLIT for text in split_stored(fields, [former.was]))
    own = sorted((t for t in earlier if t.address.field == address.field), key=lambda t: (-t.change, -t.written_at))
    texts = [*present, *(text for text in own[:_MOST_VERSIONS] if view.access.may_read_at(text, row.key))]
    entries = journal.entries(connection, site.name, {text.change for text in texts})

    def version(text: Stored) -> Record:
        entry = entries.get(text.change)
        is_present = text in present
        is_back = entry is not None and entry.way == "undo"
        return {
            "text": shown(row, form_of(fields, row.key, row.original), text.entry),
            "isDraft": text.address.mode == DRAFT,
            "isPresent": is_present,
            "outdated": is_outdated(text, row),
            "engine": text.engine,
            "author": entry.author if entry and is_back else text.author,
            "time": entry.made_at if entry and is_back else text.written_at,
            "way": entry and entry.way,
            "change": entry.change if entry and is_present and not why_not_undo(site, user, entry) else None,
            "changed": entry and entry.texts,
        }

    return list(map(version, texts))
