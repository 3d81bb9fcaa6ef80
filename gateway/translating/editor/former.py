"""The person's texts that a machine's have followed, for whoever reviews those."""

from gateway.model.parsed import field_key
from gateway.store import reading
from gateway.store.database import Connection
from gateway.texts.edits import PUBLISHED, SPLIT, Stored
from gateway.texts.predecessors import predecessors
from gateway.texts.segmentation import split_stored
from gateway.translating.editor.record_view import RecordView


def former_texts(connection: Connection, site: str, view: RecordView) -> dict[str, Stored]:
    """By the keys of the rows that readers get from a machine. A whole translation goes to its field's first."""
    rows = {row.key: row.published for row in view.rows if row.published and row.engine and not row.is_successor}
    if not rows:
        return {}
    name, code, record, *_ = view.version
    removed = sorted(reading.removed_since(connection, site, name, code, [record], 0), key=lambda one: one.change)
    texts = (text for one in removed if one.reason != SPLIT for text in split_stored(view.resource.fields, [one.was]))
    latest = {text.address.field: text for text in texts if text.address.mode == PUBLISHED and not text.engine}
    found = {}
    for key, live in rows.items():
        if (text := latest.get(live.address.field)) and view.access.may_read_at(text, key):
            found[key] = text
        elif (whole := latest.pop(field_key(key), None)) and view.access.may_read_at(whole, field_key(key)):
            found[key] = whole
    for key, text in predecessors(view.alignment, rows.keys() - found.keys()).items():
        if not text.engine and view.access.may_read_predecessor(text, key):
            found[key] = text
    return found
