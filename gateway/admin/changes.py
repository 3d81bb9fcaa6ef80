"""GET /_gateway/change: the texts of one change, before and after, as far as the user may read them."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from starlette.requests import Request
from starlette.responses import Response

from gateway.admin.arguments import change_number
from gateway.admin.visit import Visit, json_answer
from gateway.model.site import Site
from gateway.model.users import audience_of, signed_in
from gateway.store import reading
from gateway.store.catalog.partitions import Partition
from gateway.store.database import Connection
from gateway.store.journal import JournalEntry
from gateway.texts.edits import DRAFT, PUBLISHED, VERSION, Address, Stored
from gateway.texts.history import Sides, sides_of
from gateway.texts.labels import label_of, positions_in
from gateway.translating.editor.forms import form_of, typed
from gateway.translating.editor.record_batch import read_batch
from gateway.translating.editor.record_view import RecordView
from gateway.translating.editor.words import changes
from gateway.translating.undo import journal_entry
from gateway.wire import headers as h
from gateway.wire.jsontext import Record

_RECORDS_ON_A_PAGE = 25


async def get_change(visit: Visit, request: Request) -> Response:
    entry = await journal_entry(visit.tool_context(), change_number(request))
    start = h.whole_number(request.query_params.get("start")) or 0
    audience = audience_of(signed_in(visit.user))
    return json_answer(await visit.live.store.read(_page, visit.site, audience, entry, start))


def _page(connection: Connection, site: Site, audience: str, entry: JournalEntry, start: int) -> Record:
    versions = [
        Address(resource, code, record, "")
        for resource, by_code in entry.records.items()
        for code in entry.languages
        for record in by_code.get(code, ())
    ]
    end = start + _RECORDS_ON_A_PAGE
    records = []
    is_whole = True
    for (resource, code), some in groupby(versions[start:end], lambda version: version[:2]):
        ids = [version.record for version in some]
        partition = Partition(site.name, audience, resource)
        found = list(_records(connection, site, partition, code, ids, entry))
        is_whole &= len(found) == len(ids) and all(record["isWhole"] for record in found)
        records += [record for record in found if record["texts"]]
    return {"records": records, "isWhole": is_whole, "next": end if end < len(versions) else None}


def _records(
    connection: Connection, site: Site, partition: Partition, code: str, ids: list[str], entry: JournalEntry
) -> Iterator[Record]:
    """Yields those of the records that the user's catalog has."""
    if partition.resource not in site.resources or all(language.code != code for language in site.languages):
        return
    batch = read_batch(connection, site, partition, [code], ids)
    formers = reading.removed_since(connection, site.name, partition.resource, code, ids, entry.change)
    for view in batch.views(code):
        own = [former for former in formers if former.was.address.record == view.record]
        yield _record(view, sides_of(entry.changes, batch.stored.get((view.record, code), ()), own))


def _record(view: RecordView, sides: Sides) -> Record:
    before = _ChangeSide(view, sides.before.values())
    after = _ChangeSide(view, sides.after.values())
    hidden = before.hidden | after.hidden
    positions = positions_in(view.cataloged.originals)
    texts = []
    for key, original in {**after.originals, **before.originals}.items():
        published = after.readable[PUBLISHED].get(key)
        for mode in (PUBLISHED, DRAFT):
            old = before.readable[mode].get(key)
            new = after.readable[mode].get(key)
            addresses = {text.address for text in (old, new) if text}
            # A draft that the change has published is shown once, as the published text.
            is_published_draft = mode == DRAFT and old and not new and published and published.value == old.value
            if addresses and hidden.isdisjoint(addresses) and not is_published_draft:
                label = label_of(view.resource.fields, key, positions)
                texts.append({"label": label, **_text(view, key, original, mode, old, new)})
    return {
        "resource": view.resource.name,
        "locale": view.version.language,
        "id": view.record,
        "title": view.cataloged.title,
        "texts": texts,
        "isWhole": not hidden,
    }


class _ChangeSide:
    """A record's texts before or after a change, at the places that the user gets now."""

    def __init__(self, view: RecordView, texts: Iterable[Stored]) -> None:
        access = view.access.with_stored(texts)
        self.originals = access.alignment.originals
        self.readable = {mode: access.readable(mode) for mode in (PUBLISHED, DRAFT)}
        shown = {text.address for by_key in self.readable.values() for text in by_key.values()}
        stored = {text.address for text in access.alignment.all_stored() if text.address.field != VERSION}
        self.hidden = stored - shown
        """The texts that the user may not read, or that have no place."""


def _text(view: RecordView, key: str, original: object, mode: str, old: Stored | None, new: Stored | None) -> Record:
    form = form_of(view.resource.fields, key, original)
    before = typed(form, old and old.value)
    after = typed(form, new and new.value)
    present = view.alignment.at(key, mode)
    return {
        "form": form.value,
        "isDraft": mode == DRAFT,
        "original": typed(form, original),
        "changes": changes(before, after),
        "formerAuthor": old and old.author,
        "hasChangedSince": typed(form, present and present.value) != after,
    }
