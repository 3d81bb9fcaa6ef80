"""Makes a record's published texts ready to stand behind its drafts."""

from collections.abc import Mapping

from gateway.model.parsed import field_key
from gateway.model.site import Resource
from gateway.texts.entry import Entries
from gateway.texts.segmentation import split_up
from gateway.texts.staleness import is_blank


def behind_drafts(
    resource: Resource, published: Mapping[str, Entries], drafts: Mapping[str, Entries]
) -> dict[str, Entries]:
    """By record. A published text shows where there is no draft, or where the draft may not be served.

    Whole translations are split, so that their paragraphs fill the gaps between drafted ones. A blank draft
    takes a text away.
    """
    result = dict(published)
    for record in published.keys() & drafts.keys():
        emptied = {key for key, draft in drafts[record].items() if is_blank(draft.value)}
        kept = {key: entry for key, entry in published[record].items() if emptied.isdisjoint((key, field_key(key)))}
        has_segments = any(map(resource.fields.is_segment, drafts[record]))
        result[record] = split_up(resource.fields, kept) if has_segments else kept
    return result
