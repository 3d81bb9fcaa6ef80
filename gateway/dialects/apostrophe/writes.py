"""PUT, PATCH and DELETE of one locale's version of a document."""

from gateway.dialects.editing import Editing, no_such_record, unwritable_version
from gateway.guard.simulation import WriteReader, applied
from gateway.model.site import Route
from gateway.model.users import editor_of
from gateway.pipeline import bodies
from gateway.pipeline.call import Call
from gateway.pipeline.interceptor import turn_to_draft
from gateway.texts.edits import DRAFT, PUBLISHED, VERSION, Edit
from gateway.wire.errors import Problem, excerpt
from gateway.wire.jsontext import Record
from gateway.wire.messages import Response

_MANAGED = frozenset(
    """
    aposLocale aposMode aposDocId aposPlaceholder metaType scopedArrayName permalinkIds imageIds modified createdAt
    updatedAt updatedBy lastPublishedAt cacheInvalidatedAt titleSortified highSearchText highSearchWords lowSearchText
    searchSummary _id _docId _edit _create _publish _delete _url _fields _ancestors _advisoryLock
    """.split()
)
"""Apostrophe sets these itself. A client may send back old ones, or leave them out."""


async def write(call: Call, route: Route, method: str, mode: str) -> Response | None:
    """None where the write is the upstream's, and so the guard's to check."""
    is_shared = method != "DELETE" and mode == PUBLISHED
    if is_shared and (call.user is None or not route.resource.is_writable):
        return None
    if call.user is None:
        raise Problem(403, "Only the gateway's users may delete a locale's version, or write its draft.")
    route.resource.must_be_writable()
    editing = Editing(call, route, editor_of(call.user, call.language.code), over_drafts=mode == DRAFT)
    if not await editing.load():
        raise no_such_record()
    if editing.is_unpublished:
        turn_to_draft(call, route.resource)
    if method == "DELETE":
        await _delete(editing, mode)
        return Response(200)
    body = await bodies.json_body(call.request, call.limits)
    if type(body) is not dict:
        raise Problem(400, "Send a JSON object.")
    await _save(editing, body, mode)
    return await editing.response()


async def _save(editing: Editing, body: Record, mode: str) -> None:
    if operators := [name for name in body if name.startswith("$")]:
        raise Problem(400, f"{excerpt(operators[0])} changes all locales; send it in {editing.call.site.default.code}.")
    split = await editing.version_in(await _with_whole_members(editing, body), _is_volatile)
    shared = {name: value for name, value in split.shared.items() if name not in _MANAGED}
    editing.must_be_free_to_change(shared)
    if shared and mode == DRAFT:
        raise Problem(400, f"A draft takes only localized fields, not: {excerpt(', '.join(shared))}.")
    edits = editing.edits(editing.call.language.code, {**split.texts, VERSION: True}, mode)
    await editing.check(edits)
    if shared:
        await editing.update(shared)
    await editing.commit(edits)


def _is_volatile(name: str) -> bool:
    """Whether a member is left out of comparisons. `_id` is not: it says which widget or item is meant."""
    return name in _MANAGED and name != "_id"


async def _with_whole_members(editing: Editing, body: Record) -> Record:
    """`faq.0.question` and `@widgetId.content` become changes to the members that the caller now reads."""
    dotted = {name: value for name, value in body.items() if "." in name or name.startswith("@")}
    if not dotted:
        return body
    record = {**await editing.as_shown(), **{name: body[name] for name in body.keys() - dotted.keys()}}
    assignments = list(WriteReader(editing.resource, record).assignments(dotted))
    if unknown := [".".join(found.names) for found in assignments if found.names[0] not in record]:
        raise Problem(400, f"The document has no {excerpt(unknown[0])}.")
    named = {*body, *(found.names[0] for found in assignments)}
    return {name: value for name, value in applied(record, assignments).items() if name in named}


async def _delete(editing: Editing, mode: str) -> None:
    """As in Apostrophe, deleting the draft deletes the whole version, and deleting the published one unpublishes it."""
    code = editing.call.language.code
    published = editing.own(code, PUBLISHED)
    drafts = editing.own(code, DRAFT)
    if not (published or drafts):
        if code in await editing.versions():
            raise unwritable_version()
        raise no_such_record()
    edits = [Edit(text.address, None) for text in (published + drafts if mode == DRAFT else published)]
    await editing.check(edits)
    drafted = {text.address.field for text in drafts}
    kept = (text for text in published if mode == PUBLISHED and text.address.field not in drafted)
    await editing.commit(edits, [text.again()._replace(address=text.address._replace(mode=DRAFT)) for text in kept])
