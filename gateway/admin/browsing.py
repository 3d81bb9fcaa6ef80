"""The admin page's overview and its lists of records. They come from the catalog, and make no upstream call."""

import time

from starlette.requests import Request
from starlette.responses import Response

from gateway.admin.arguments import FILTERS, editor_context, filter_of, partitions_of
from gateway.admin.visit import Visit, json_answer
from gateway.model.site import Site
from gateway.store import jobs
from gateway.store.catalog import browsing, partitions, progress
from gateway.store.catalog.browsing import Filter
from gateway.store.catalog.partitions import Partition, SyncState
from gateway.store.catalog.progress import Counts, Sum
from gateway.store.database import Connection
from gateway.translating.editor.counting import prepare
from gateway.wire.jsontext import Record

PAGE_SIZE = 40
_MOST_COUNTED = 1000
_SILENT_SECONDS = 120
"""A read that has not told of itself for this long has died with its process."""


async def get_progress(visit: Visit, request: Request) -> Response:
    own = partitions_of(visit)
    await prepare(visit.live, own)
    return json_answer(await visit.live.store.read(_overview, visit.site, own))


async def renew(visit: Visit, request: Request) -> Response:
    for partition in partitions_of(visit, request.query_params.get("resource")):
        await visit.live.store.note(partitions.note, partition)
        await visit.live.store.note(jobs.ask, partition.site, partition.resource)
    return Response(status_code=202)


async def get_records(visit: Visit, request: Request) -> Response:
    editor = editor_context(visit, request)
    query = request.query_params
    await prepare(visit.live, [editor.partition])
    return json_answer(
        await editor.store.read(_page, filter_of(editor, request), query.get("after"), query.get("before"))
    )


async def get_neighbour(visit: Visit, request: Request) -> Response:
    """The record after or before another, and the one behind which a list must begin to have it first."""
    editor = editor_context(visit, request)
    query = request.query_params
    await prepare(visit.live, [editor.partition])
    wanted = filter_of(editor, request)
    after = query.get("after")
    found = await editor.store.read(browsing.matching, wanted, 2, after or query.get("before"), backwards=not after)
    return json_answer({"id": next(iter(found), None), "after": after or next(iter(found[1:]), None)})


def _overview(connection: Connection, site: Site, own: list[Partition]) -> Record:
    known = partitions.sync_states(connection, site.name)
    now = time.time()
    asked = {job.resource for job in jobs.waiting(connection, site.name) if not (job.record or job.failures)}
    found = {}
    for partition in own:
        state = known.get(partition, SyncState())
        sums = progress.sums(connection, partition)
        is_reading = now - state.reported_at < _SILENT_SECONDS
        is_due = partition.resource in asked or not (state.read_at or state.failure)
        found[partition.resource] = {
            "age": max(0, round(now - state.read_at)) if state.read_at else None,
            "reading": {"done": state.done, "total": state.total} if is_reading or is_due else None,
            "uncounted": partitions.count_marked(connection, partition),
            "failure": state.failure or None,
            "languages": {x.code: _totals([one for one in sums if one.language == x.code]) for x in site.languages[1:]},
        }
    return found


def _totals(sums: list[Sum]) -> Record:
    counts = Counts(*map(sum, zip(*(one.texts for one in sums), strict=True)))
    return {
        "texts": counts.texts,
        "words": {"all": counts.all_words, "open": counts.open_words},
        "records": {name: sum(one.records for one in sums if one.kinds & kinds) for name, kinds in FILTERS.items()},
    }


def _page(connection: Connection, wanted: Filter, after: str | None, before: str | None) -> Record:
    """A page begins behind a record, not at a number, so none is skipped when others stop matching."""
    if before is not None:
        earlier = browsing.matching(connection, wanted, PAGE_SIZE + 1, before, backwards=True)
        after = earlier[PAGE_SIZE] if len(earlier) > PAGE_SIZE else None
    ids = browsing.matching(connection, wanted, (_MOST_COUNTED if wanted.words else PAGE_SIZE) + 1, after)
    if wanted.words:
        total = len(ids) if after is None and len(ids) <= _MOST_COUNTED else None
    else:
        sums = progress.sums(connection, wanted.partition)
        total = sum(one.records for one in sums if one.language == wanted.language and one.kinds & wanted.kinds)
    listed = browsing.listed(connection, wanted, ids[:PAGE_SIZE])
    return {
        "total": total,
        "after": after,
        "hasMore": len(ids) > PAGE_SIZE,
        "records": [{"id": one.record, "title": one.title, "texts": one.counts.texts} for one in listed],
    }
