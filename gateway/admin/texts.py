"""GET /_gateway/texts: a resource's texts, straight from the upstream. A site without a store has no other list."""

from starlette.requests import Request
from starlette.responses import Response

from gateway.admin.translations import etag_of, texts_of
from gateway.admin.visit import Visit, json_answer
from gateway.files.units import as_text
from gateway.lists.folding import finds, folded
from gateway.model.site import Resource
from gateway.texts.edits import Address
from gateway.texts.labels import label_of
from gateway.texts.status import Text
from gateway.translating.access import access_to
from gateway.translating.editor.words import changes
from gateway.translating.exporting import states_in
from gateway.translating.status import stored_ids, texts_for_user
from gateway.wire import headers as h
from gateway.wire.jsontext import Record

_PAGE_SIZE = 40


async def get(visit: Visit, request: Request) -> Response:
    context = visit.tool_context()
    query = request.query_params
    resource = visit.site.resource_named(query.get("resource") or "")
    language = visit.site.translated_language(query.get("locale") or "")
    states = states_in(query.get("only"))
    search = (query.get("search") or "").strip()
    words = folded(search, language.tag)
    original_words = folded(search, resource.original_tag)

    def is_found(text: Text) -> bool:
        originals = (folded(one, resource.original_tag) for one in (text.record, as_text(text.original)))
        is_in_original = any(finds(original_words, original) for original in originals)
        return is_in_original or finds(words, folded(as_text(text.value), language.tag))

    records = await context.reader.all(resource, expected=await stored_ids(context, resource, [language]))
    found = [
        text
        async for text in texts_for_user(context, resource, language, records)
        if text.state in states and (not search or is_found(text))
    ]
    last = max(1, -(-len(found) // _PAGE_SIZE))
    number = min(h.whole_number(query.get("page")) or 1, last)
    page = found[(number - 1) * _PAGE_SIZE : number * _PAGE_SIZE]
    ids = list({text.record for text in page})
    stored = await context.stored(resource, language.code, ids)
    own = {}
    for name in ids:
        version = Address(resource.name, language.code, name, "")
        own[name] = texts_of(await access_to(context, resource, version, records[name], stored))
    return json_answer(
        {
            "total": len(found),
            "page": number,
            "pages": last,
            "texts": [_row(resource, text, own[text.record]) for text in page],
        }
    )


def _row(resource: Resource, text: Text, own: Record) -> Record:
    """`own` holds the stored texts of its record."""
    is_writable = resource.shows_edits(text.source)
    label = label_of(resource.fields, text.key)
    return {
        "id": text.record,
        "field": text.key,
        "label": f"{label}, {text.where}" if text.segment else label,
        "state": text.state,
        "original": as_text(text.original),
        # The etag and the text must be of one moment, or a save could overwrite what the editor never saw.
        "value": as_text(own.get(text.key, text.value) if is_writable else text.value),
        "stored": own.get(text.key),
        "etag": etag_of(own),
        "json": not isinstance(text.original, str | None),
        "source": text.source,
        "writable": is_writable,
        "changes": changes(as_text(text.previous), as_text(text.original)) if text.state == "stale" else None,
    }
