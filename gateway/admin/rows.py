"""A record view and its rows as the admin page gets them."""

from collections.abc import Mapping
from hashlib import blake2b

from gateway.admin.terms import terms_json
from gateway.model.codes import kind_of
from gateway.model.parsed import field_key, parsed
from gateway.model.segments import Segment
from gateway.richtext import html_tags
from gateway.texts.edits import DRAFT, Stored
from gateway.texts.entry import UNKNOWN
from gateway.texts.labels import label_of, positions_in
from gateway.texts.lookalikes import words_digest
from gateway.texts.policy import Outcome, Way, outcome_of
from gateway.texts.qa.checks import check
from gateway.texts.qa.codes import segment_errors
from gateway.texts.qa.context import QaContext
from gateway.texts.qa.placeholders import PLACEHOLDER
from gateway.texts.staleness import visible_text
from gateway.texts.status import Text, is_made_slug
from gateway.translating.editor.forms import form_of, typed
from gateway.translating.editor.record_view import RecordView, engine_of
from gateway.translating.editor.submissions import is_outdated, shown, stamp_of
from gateway.translating.editor.words import changes
from gateway.wire import jsontext
from gateway.wire.errors import excerpt
from gateway.wire.jsontext import Record

_MOST_WARNINGS = 5


def view_json(view: RecordView, reader: str, found: set[str], former: Mapping[str, Stored], qa: QaContext) -> Record:
    """`found` has the keys of the rows that a search has found."""
    parts = _parts_of_wholes(view)
    positions = positions_in(view.cataloged.originals)

    def as_json(row: Text) -> Record:
        label = label_of(view.resource.fields, row.key, positions)
        more = {"label": label, "found": row.key in found, "part": parts.get(row.key)}
        return row_json(view, row, qa) | more | {"former": _former(view, row, former.get(row.key))}

    return {
        "id": view.record,
        "title": view.cataloged.title,
        "outline": outline_of(view),
        "hidden": len(view.hidden),
        "rows": list(map(as_json, view.rows)),
        "leftOver": [_left_over(view, draft) for draft in _placeless_drafts(view) if draft.author == reader],
    }


def outline_of(view: RecordView) -> str:
    """Changes with the record's originals, and with the rows that it has."""
    return blake2b(jsontext.encode([[row.key, row.original] for row in view.rows]), digest_size=8).hexdigest()


def row_json(view: RecordView, row: Text, qa: QaContext) -> Record:
    fields = view.resource.fields
    form = form_of(fields, row.key, row.original)
    path = fields.path_of(row.key)
    original = typed(form, row.original)
    entry = row.draft.entry if row.draft else row.entry
    # While a draft is in the making, it still helps to see what has outdated the published text.
    earlier = (
        row.draft.entry if row.draft and is_outdated(row.draft, row) else row.entry if row.state == "stale" else None
    )
    value = shown(row, form, entry) if row.segment else entry and entry.value
    found = check(fields, row.key, row.original, value, qa) if entry is not None else []
    errors = [finding for finding in found if outcome_of(finding.kind, Way.API) > Outcome.WARN]
    warnings = [one for one in found if one not in errors and outcome_of(one.kind, Way.PAGE, engine_of(row))]
    return {
        "key": row.key,
        "field": field_key(row.key),
        "where": row.segment.where if row.segment else "whole" if path and path.format else None,
        "form": form.value,
        "state": row.state,
        "isMadeSlug": is_made_slug(view.resource, row.key),
        "original": original,
        "digest": words_digest(row.original),
        "goesByPosition": bool(path and path.repeats and not path.goes_by_id),
        "codes": _codes(row.segment) if row.segment else {},
        "placeholders": [one for one in dict.fromkeys(PLACEHOLDER.findall(original)) if one != "%%"],
        "terms": [] if row.key == fields.slug else terms_json(form, original, typed(form, value), qa),
        "changes": changes(typed(form, earlier.original), original) if earlier else None,
        "published": None
        if row.entry is None
        else {"text": shown(row, form, row.entry), "source": row.source, **_made(row.published)},
        "draft": row.draft
        and {"text": shown(row, form, row.draft.entry), "outdated": is_outdated(row.draft, row), **_made(row.draft)},
        "errors": [finding.clause for finding in errors],
        "warnings": [finding.clause for finding in warnings[:_MOST_WARNINGS]],
        "stamp": stamp_of(row),
        "writable": view.is_writable(row),
    }


def _former(view: RecordView, row: Text, text: Stored | None) -> Record | None:
    """A person's text that the machine's has followed, and how its original has changed."""
    if text is None:
        return None
    if row.segment and not view.resource.fields.is_segment(text.address.field):
        return {"text": visible_text(text.value), "author": text.author, "changes": None}
    form = form_of(view.resource.fields, row.key, row.original)
    changed = changes(typed(form, text.original), typed(form, row.original)) if text.entry.knows_original else None
    return {"text": shown(row, form, text.entry), "author": text.author, "changes": changed}


def _made(text: Stored | None) -> Record:
    return {"author": text.author, "time": text.written_at, "engine": text.engine} if text else {}


def _codes(segment: Segment) -> Record:
    """By name. `hint` tells one link or image from another."""
    found = {}
    for code in segment.codes:
        tag = html_tags.tag_at(code.opening, 0)
        known = html_tags.attributes(code.opening, tag) if tag and tag.name else {}
        target = next((known[name].value for name in ("href", "src") if name in known), "")
        hint = target if target or kind_of(code.name) != "a" else code.closing or ""
        found[code.name] = {
            "paired": code.paired,
            "essential": code.essential,
            "hint": excerpt(hint or code.opening, 120),
        }
    return found


def _parts_of_wholes(view: RecordView) -> dict[str, str]:
    """The parts of each whole translation that seem to belong to a segment, to begin its draft with."""
    found = {}
    for row in view.rows:
        path = view.resource.fields.path_of(row.key)
        if path and path.format and row.entry is not None:
            original = parsed(path.format, row.original)
            whole = parsed(path.format, row.value).document
            texts = original.document.align(whole) if original.document and whole else None
            for (suffix, segment), text in zip(original.segments.items(), texts or (), strict=False):
                if not segment_errors(segment.text, text):
                    found[row.key + suffix] = text
    return found


def _placeless_drafts(view: RecordView) -> list[Stored]:
    placed = {row.draft.address for row in view.rows if row.draft} | view.access.locked
    drafts = view.alignment.stored[DRAFT].items()
    return [d for key, d in drafts if d.address not in placed and view.resource.fields.path_of(key)]


def _left_over(view: RecordView, draft: Stored) -> Record:
    """Without its original, which the upstream may be hiding."""
    key = draft.address.field
    form = form_of(view.resource.fields, key, draft.value if draft.original is UNKNOWN else draft.original)
    return {
        "key": key,
        "label": label_of(view.resource.fields, key),
        "form": form.value,
        "text": typed(form, draft.value),
    }
