"""Cuts a record's rich texts as its translations need it, so that those of an earlier release's segments stay."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from gateway.model.fields import Fields
from gateway.model.parsed import Parsed, digest_in
from gateway.model.recut import Translated, digest_of
from gateway.texts.edits import Stored
from gateway.texts.entry import Entry

Texts = Mapping[str, Entry | Stored]
"""One set of a record's translations, by the keys under which they are kept."""


def documents_for(fields: Fields, values: Mapping[str, Any], layers: Iterable[Texts]) -> dict[str, Parsed]:
    """Those of a record's values that have a format, by key. `layers` are in order of precedence."""
    documents = fields.documents(values)
    if not any(found.may_be_recut for found in documents.values()):
        return documents
    # Blocks move from one key to another, so all of the record's segments count together.
    present = Counter(digest_in(suffix) for found in documents.values() for suffix in found.segments)
    translated = [_translated(fields, present, texts) for texts in layers]
    if not any(layer.others for layer in translated):
        return documents
    return {key: found.cut_for(translated) for key, found in documents.items()}


def _translated(fields: Fields, present: Counter[str], texts: Texts) -> Translated:
    kept = Counter(_digest(key, text.original) for key, text in texts.items() if fields.is_segment(key))
    return Translated({digest for digest in present if kept[digest] >= present[digest]}, kept - present)


def _digest(key: str, original: Any) -> str:
    """A translation that was renewed after an edit keeps its first key, so its original says more."""
    return digest_of(original) if type(original) is str else digest_in(key)
